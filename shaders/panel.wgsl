// Panels: the layout of A_vmn and C_kmn, between the FFT and the coefficients.
//
// A panel is [signal][v or k][parity of m - n][row][|m| / 2] of Quads, each for m and then -m.
// It holds job.rows of the rows, from job.first_row. A row is one n, in the order 0, -1, 1, -2, ...
// A real signal has rows only for n = 0, 1, 2, ..., since (-m, -n) follows from (m, n).
//
// The place of m = -0, and those past the band-limit, hold anything.

// The Quads of one v or k.
fn plane_size() -> u32 {
    return 2u * job.rows * job.row_quads;
}

// Where a Quad lies in its plane, by its row, |m| and |n|.
fn place_in_plane(row: u32, m_size: u32, n_size: u32) -> u32 {
    let parity = (m_size + n_size) & 1u;
    return (parity * job.rows + row - job.first_row) * job.row_quads + m_size / 2u;
}
