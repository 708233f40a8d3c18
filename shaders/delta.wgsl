// The staged product that both Delta contractions are. For a = |m| and b = |n|,
//
//     output_mn = sum over terms of Delta^l_ka Delta^l_kb term_mn
//
// where the outputs are the degrees l and the terms the frequencies k, or the other way round. One
// product serves the four modes (+-a, +-b): a mode with one negative order takes (-1)^(l+k) besides.
//
// A workgroup owns TILE_A by TILE_B pairs (a, b) and BLOCKS blocks of OUTPUTS outputs, and an
// invocation one pair and one block. A dispatch covers the degrees from job.low up to job.high.
//
// The table is [l][k / 4][m] of Quads of k. Degrees come in fours of one size, padded with zeros.
//
// delta_analysis.wgsl or delta_synthesis.wgsl supplies:
//
//     term_count(tile, output)             after so many terms, all are 0 from this output on
//     load_deltas(term, output, order)     Delta for 4 terms, as the columns, and 4 outputs
//     load_term(tile, pair, term)          an Orbit
//     store_output(tile, pair, output, sums)

@group(0) @binding(3) var<storage, read> table: array<Quad>;

// The terms that are staged at a time.
const STEP = 4u;
const PAIRS = TILE_A * TILE_B;
const INVOCATIONS = PAIRS * BLOCKS;
// The values of a, and then those of b.
const ORDERS = TILE_A + TILE_B;
const BLOCK_QUADS = OUTPUTS / 4u;
const TERM_QUADS = BLOCKS * BLOCK_QUADS * ORDERS;

// [term][output / 4][order].
var<workgroup> staged_deltas: array<Quad, STEP * TERM_QUADS>;
// [term][side][pair].
var<workgroup> staged_terms: array<Quad, STEP * SIDES * PAIRS>;

const_assert OUTPUTS % 4u == 0u;

// Not Orbits, half of which a real signal leaves unused: past 256 bytes, Apple's GPUs get an array
// in memory.
alias Sums = array<array<Quad, SIDES>, OUTPUTS>;

struct Tile {
    signal: u32,
    // Its lowest a and b.
    corner: Pair,
    first_output: u32,
}

fn tile_of(group: u32) -> Tile {
    // Groups that read the same terms are neighbours, so that they meet in the cache.
    let first_output = group % job.output_groups * BLOCKS * OUTPUTS;
    let rest = group / job.output_groups;
    // Low orders have far more terms. Shuffling the tiles gives any run of groups an even share.
    let index = rest % job.tiles * job.shuffle % job.tiles;
    let corner = Pair(index % job.a_tiles * TILE_A, job.first_b + index / job.a_tiles * TILE_B);
    return Tile(rest / job.tiles, corner, first_output);
}

// No mode of the tile has a coefficient in this dispatch below this degree.
fn lowest_degree(tile: Tile) -> u32 {
    return max(job.low, max(tile.corner.a, tile.corner.b));
}

// Degrees are counted down from the end of the highest four, so that a last, ragged block of them
// has the least work.
fn degree_at(index: u32) -> i32 {
    return i32((job.high - 1u) | 3u) - i32(index);
}

// Delta^l_km for the 4 k from first_k. The columns are a four of degrees, from its highest.
fn delta_block(degree: i32, first_k: u32, m: u32) -> mat4x4<Float> {
    if degree < i32(max(job.low, max(first_k, m))) {
        return mat4x4<Float>();
    }
    let side = u32(degree) / 4u + 1u;
    let size = 4u * side * side;
    let four_start = (side - 1u) * side * (2u * side - 1u) / 6u * 16u - job.skipped_quads;
    let place = four_start + first_k * side + m;
    return mat4x4(table[place + 3u * size], table[place + 2u * size], table[place + size], table[place]);
}

fn stage_deltas(tile: Tile, first_term: u32, member: u32) {
    for (var place = member; place < TERM_QUADS; place += INVOCATIONS) {
        let index = place % ORDERS;
        let order = select(tile.corner.b + index - TILE_A, tile.corner.a + index, index < TILE_A);
        let deltas = load_deltas(first_term, tile.first_output + place / ORDERS * 4u, order);
        staged_deltas[place] = deltas[0];
        staged_deltas[place + TERM_QUADS] = deltas[1];
        staged_deltas[place + 2u * TERM_QUADS] = deltas[2];
        staged_deltas[place + 3u * TERM_QUADS] = deltas[3];
    }
}

fn stage_terms(tile: Tile, pair: Pair, first_term: u32, lane: vec2<u32>) {
    for (var term = lane.y; term < STEP; term += BLOCKS) {
        let orbit = load_term(tile, pair, first_term + term);
        for (var side = 0u; side < SIDES; side++) {
            staged_terms[(term * SIDES + side) * PAIRS + lane.x] = orbit[side];
        }
    }
}

fn add_term(sums: ptr<function, Sums>, term: u32, lane: vec2<u32>) {
    var orbit = Orbit();
    for (var side = 0u; side < SIDES; side++) {
        orbit[side] = staged_terms[(term * SIDES + side) * PAIRS + lane.x];
    }
    let start = term * TERM_QUADS + lane.y * BLOCK_QUADS * ORDERS;
    let of_a = start + lane.x / TILE_B;
    let of_b = start + TILE_A + lane.x % TILE_B;
    for (var quad = 0u; quad < BLOCK_QUADS; quad++) {
        let products = staged_deltas[of_a + quad * ORDERS] * staged_deltas[of_b + quad * ORDERS];
        for (var index = 0u; index < 4u; index++) {
            for (var side = 0u; side < SIDES; side++) {
                (*sums)[4u * quad + index][side] += orbit[side] * products[index];
            }
        }
    }
}

// A function of its own, or FXC would doubt that every invocation reaches the caller's barriers.
// Counted upwards, Mesa would unroll the loop.
fn add_terms(sums: ptr<function, Sums>, count: u32, lane: vec2<u32>) {
    for (var left = count; left > 0u; left--) {
        add_term(sums, left - 1u, lane);
    }
}

// An index that is not constant would move the sums from registers to memory.
fn sums_at(sums: ptr<function, Sums>, index: u32) -> Orbit {
    var chosen = Orbit();
    for (var output = 0u; output < OUTPUTS; output++) {
        for (var side = 0u; side < SIDES; side++) {
            chosen[side] = select(chosen[side], (*sums)[output][side], output == index);
        }
    }
    return chosen;
}

@compute @workgroup_size(PAIRS, BLOCKS)
fn main(@builtin(workgroup_id) group_id: vec3<u32>, @builtin(local_invocation_id) lane: vec3<u32>) {
    let tile = tile_of(job.first_group + group_id.x);
    let pair = Pair(tile.corner.a + lane.x / TILE_B, tile.corner.b + lane.x % TILE_B);
    let first_output = tile.first_output + lane.y * OUTPUTS;
    let terms = term_count(tile, tile.first_output);
    let own_terms = term_count(tile, first_output);

    var sums = Sums();
    for (var first_term = 0u; first_term < terms; first_term += STEP) {
        stage_deltas(tile, first_term, lane.y * PAIRS + lane.x);
        stage_terms(tile, pair, first_term, lane.xy);
        workgroupBarrier();
        if first_term < own_terms {
            add_terms(&sums, min(STEP, terms - first_term), lane.xy);
        }
        workgroupBarrier();
    }

    for (var output = first_output; output < first_output + OUTPUTS; output++) {
        if term_count(tile, output) == 0u {
            break;
        }
        store_output(tile, pair, output, sums_at(&sums, output - first_output));
    }
}
