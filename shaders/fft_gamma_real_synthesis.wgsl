// The ends of the FFT from spectra to real samples (fft_gamma_real.wgsl).

@group(0) @binding(1) var<storage, read> source: array<Quad>;
@group(0) @binding(2) var<storage, read_write> destination: array<Float>;

const READS_ACROSS = true;
const WRITES_ACROSS = false;

fn read_slot(line: u32, slot: u32) -> Complex {
    // An even length has a Nyquist bin, which belongs to no mode.
    if slot >= job.orders {
        return Complex();
    }
    let n = order_in(slot);
    let stored = source[job.source_start + spectrum_place(line, u32(abs(n)))];
    // Conjugate for n < 0, and real at n = 0.
    let turn = Float(sign(n));
    let spectra = stored * Quad(1.0, turn, 1.0, turn);
    return spectra.xy + times_i(select(Complex(), spectra.zw, sample_places(line, 0u).has_y));
}

fn point_in(slot: u32) -> u32 {
    return bin_of(-order_in(slot));
}

fn write_slot(line: u32, gamma: u32, start: u32) {
    let places = sample_places(line, gamma);
    let z = result(start, gamma);
    destination[job.destination_start + places.x] = z.x;
    if places.has_y {
        destination[job.destination_start + places.y] = z.y;
    }
}
