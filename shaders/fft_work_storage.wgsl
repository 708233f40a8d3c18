// The lines of an FFT (fft.wgsl) that are too long for workgroup memory. Each workgroup of a
// dispatch has its own part of a scratch buffer instead.

@group(0) @binding(4) var<storage, read_write> work: array<Complex>;

fn work_origin(group: u32) -> u32 {
    return group * job.lines * job.pitch;
}

fn synchronise() {
    storageBarrier();
}
