// The lines of an FFT (fft.wgsl), in workgroup memory.

var<workgroup> work: array<Complex, CAPACITY>;

fn work_origin(group: u32) -> u32 {
    return 0u;
}

fn synchronise() {
    workgroupBarrier();
}
