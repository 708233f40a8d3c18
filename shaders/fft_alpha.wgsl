// The ends of the FFT (fft.wgsl) over alpha, between spectra (fft_gamma.wgsl) and the modes A_vmn
// of one panel (panel.wgsl). A line is one row and ring.

@group(0) @binding(1) var<storage, read> source: array<Complex>;
@group(0) @binding(2) var<storage, read_write> destination: array<Complex>;

const READS_ACROSS = false;
const WRITES_ACROSS = false;

fn spectrum_place(line: u32, slot: u32) -> u32 {
    let row = job.first_row + line / job.rings;
    return row * job.row_pitch + line % job.rings * job.ring_pitch + slot;
}

// The spectra of a real signal alternate between the two halves of a ring (fft_gamma_real.wgsl).
fn alpha_in(slot: u32) -> u32 {
    return select(slot, slot / 2u + (slot & 1u) * (job.ring_pitch / 2u), job.real != 0u);
}

fn mode_place(line: u32, slot: u32) -> u32 {
    let row = job.first_row + line / job.rings;
    let n_size = select((row + 1u) / 2u, row, job.real != 0u);
    let m = order_in(slot);
    let quad = line % job.rings * plane_size() + place_in_plane(row, u32(abs(m)), n_size);
    return 2u * quad + u32(m < 0i);
}

fn read_slot(line: u32, slot: u32) -> Complex {
    if ANALYSIS {
        return source[job.source_start + spectrum_place(line, slot)];
    }
    // An even length has a Nyquist bin, which belongs to no mode.
    if slot >= job.orders {
        return Complex();
    }
    return source[job.source_start + mode_place(line, slot)];
}

fn point_in(slot: u32) -> u32 {
    return select(bin_of(-order_in(slot)), alpha_in(slot), ANALYSIS);
}

fn write_slot(line: u32, slot: u32, start: u32) {
    let place = select(spectrum_place(line, slot), mode_place(line, slot), ANALYSIS);
    let bin = select(alpha_in(slot), bin_of(order_in(slot)), ANALYSIS);
    destination[job.destination_start + place] = result(start, bin);
}
