// A yardstick for the speed of memory: destination[i] = source[i].

@group(0) @binding(1) var<storage, read> source: array<Quad>;
@group(0) @binding(2) var<storage, read_write> destination: array<Quad>;

@compute @workgroup_size(128)
fn main(@builtin(workgroup_id) group_id: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let index = (job.first_group + group_id.x) * 128u + lane;
    destination[index] = source[index];
}
