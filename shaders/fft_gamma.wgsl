// The ends of the FFT (fft.wgsl) over gamma, for a complex signal. A line is one ring and alpha.
//
// Samples are [line][gamma]. Spectra are [row][line], with a panel's rows (panel.wgsl), so that the
// FFT over alpha finds its points side by side.

@group(0) @binding(1) var<storage, read> source: array<Complex>;
@group(0) @binding(2) var<storage, read_write> destination: array<Complex>;

const READS_ACROSS = !ANALYSIS;
const WRITES_ACROSS = ANALYSIS;

fn sample_place(line: u32, gamma: u32) -> u32 {
    return job.first_sample + line * job.length + gamma;
}

fn spectrum_place(line: u32, row: u32) -> u32 {
    return row * job.row_pitch + line;
}

fn read_slot(line: u32, slot: u32) -> Complex {
    if ANALYSIS {
        return source[job.source_start + sample_place(line, slot)];
    }
    // An even length has a Nyquist bin, which belongs to no mode.
    if slot >= job.orders {
        return Complex();
    }
    return source[job.source_start + spectrum_place(line, slot)];
}

fn point_in(slot: u32) -> u32 {
    return select(bin_of(-order_in(slot)), slot, ANALYSIS);
}

fn write_slot(line: u32, slot: u32, start: u32) {
    let place = select(sample_place(line, slot), spectrum_place(line, slot), ANALYSIS);
    let bin = select(slot, bin_of(order_in(slot)), ANALYSIS);
    destination[job.destination_start + place] = result(start, bin);
}
