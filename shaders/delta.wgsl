// What the two Delta contractions share. An invocation owns one orbit (orbit.wgsl) and a block of
// TILE degrees or frequencies. A dispatch covers the degrees from job.low up to job.high.
//
// Only Delta_ka and Delta_kb are read: a mode with one negative order takes (-1)^(l+k) besides.

@group(0) @binding(3) var<storage, read> table: array<Quad>;

const TILE_QUADS = TILE / 4u;

struct Task {
    signal: u32,
    slot: u32,
    block: u32,
}

fn task_of(group_index: u32, lane: vec3<u32>) -> Task {
    let group = job.first_group + group_index;
    let rest = group / job.block_groups;
    // Low orders have far more terms. Shuffling the groups gives any run of them an even share.
    let slot_group = rest % job.slot_groups * job.shuffle % job.slot_groups;
    return Task(
        rest / job.slot_groups,
        slot_group * LANES + lane.x,
        group % job.block_groups * BLOCK_LANES + lane.y,
    );
}

// s_mn: +1, -1, -1, +1 by (n - m) mod 4.
fn fold_sign(mode: vec2<i32>) -> Float {
    return parity_sign(u32((mode.y - mode.x + 1i) & 3i) >> 1u);
}

// l + 1/2 under the quadrature's weights, else 1.
fn degree_factor(degree: u32) -> Float {
    return select(Float(1.0), Float(degree) + 0.5, job.weighted != 0u);
}

// The packed coefficients of one degree.
struct Block {
    // Where (m, n) = (0, 0) lies, counted from degree job.low.
    centre: u32,
    width: i32,
}

fn block_of(degree: u32) -> Block {
    let full = min(degree, job.directional_limit);
    let start = (4u * full * full - 1u) * full / 3u
        + (degree * degree - full * full) * (2u * job.directional_limit - 1u);
    let reach = min(degree, job.directional_limit - 1u);
    let width = 2u * reach + 1u;
    return Block(start - job.skipped + degree * width + reach, i32(width));
}

fn place_in(block: Block, mode: vec2<i32>) -> u32 {
    return u32(i32(block.centre) + mode.x * block.width + mode.y);
}
