// serial ← serial + 1, at the end of each compute pass. The host counts the passes that it submits,
// so it can tell if the driver skipped one.

@group(0) @binding(0) var<storage, read_write> serial: u32;

@compute @workgroup_size(1)
fn main() {
    serial += 1u;
}
