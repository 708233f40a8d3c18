// The FFT (fft.wgsl) over gamma of a real signal. Two real lines x and y of a ring, half a turn
// apart in alpha, travel as the one complex line z = x + i y. As X(-n) = conj X(n),
//
//     X(n) = (Z(n) + conj Z(-n)) / 2,   Y(n) = (Z(n) - conj Z(-n)) / 2i.
//
// Samples are [ring][alpha][gamma]. Spectra are [n >= 0][line] of Quads, each X(n) and then Y(n).

struct Places {
    x: u32,
    y: u32,
    // Not so in the last line of a ring, if the number of alphas is odd.
    has_y: bool,
}

fn sample_places(line: u32, gamma: u32) -> Places {
    let ring_lines = (job.alphas + 1u) / 2u;
    let ring = line / ring_lines;
    let alpha = line - ring * ring_lines;
    let x = job.first_sample + (ring * job.alphas + alpha) * job.length + gamma;
    return Places(x, x + ring_lines * job.length, alpha + ring_lines < job.alphas);
}

fn spectrum_place(line: u32, n: u32) -> u32 {
    return n * (job.row_pitch / 2u) + line;
}
