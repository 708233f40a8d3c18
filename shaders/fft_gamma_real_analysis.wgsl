// The ends of the FFT from real samples to spectra (fft_gamma_real.wgsl).

@group(0) @binding(1) var<storage, read> source: array<Float>;
@group(0) @binding(2) var<storage, read_write> destination: array<Quad>;

const READS_ACROSS = false;
const WRITES_ACROSS = true;

fn read_slot(line: u32, gamma: u32) -> Complex {
    let places = sample_places(line, gamma);
    var z = Complex(source[job.source_start + places.x], 0.0);
    if places.has_y {
        z.y = source[job.source_start + places.y];
    }
    return z;
}

fn point_in(gamma: u32) -> u32 {
    return gamma;
}

fn write_slot(line: u32, n: u32, start: u32) {
    let direct = result(start, n);
    let opposite = conjugate(result(start, bin_of(-i32(n))));
    let spectra = Quad(direct + opposite, times_i(opposite - direct)) * 0.5;
    destination[job.destination_start + spectrum_place(line, n)] = spectra;
}
