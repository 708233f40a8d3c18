// f^l_mn = (l + 1/2) s_mn sum over k of Delta^l_km Delta^l_kn C_kmn
//
// It reads a panel with a plane for each k, and writes packed coefficients. Block j holds the
// degrees from job.high - 1 - j TILE downwards. The table is [block][k][degree / 4][m] of Quads of
// degrees, where k and m run to the block's highest degree.

@group(0) @binding(1) var<storage, read> source: array<Quad>;
@group(0) @binding(2) var<storage, read_write> destination: array<Complex>;

fn emit(start: u32, block: Block, mode: vec2<i32>, sum: Complex) {
    let value = sum * fold_sign(mode);
    #if REAL
    destination[start + place_in(block, -mode)] = conjugate(value) * parity_sign(u32(abs(mode.x - mode.y)));
    #end
    destination[start + place_in(block, mode)] = value;
}

@compute @workgroup_size(LANES, BLOCK_LANES)
fn main(@builtin(workgroup_id) group_id: vec3<u32>, @builtin(local_invocation_id) lane: vec3<u32>) {
    let task = task_of(group_id.x, lane);
    let j = task.block;
    if task.slot >= job.slots || j * TILE >= job.high - job.low {
        return;
    }
    let orbit = orbit_at(task.slot);
    let side = job.high - j * TILE;
    if !orbit.exists || orbit.a >= side {
        return;
    }

    // The sum of side^2 over the earlier blocks.
    let earlier = j * job.high * (side + TILE) + (j - 1u) * j * (2u * j - 1u) / 6u * TILE * TILE;
    var entry = earlier * TILE_QUADS;
    var place = job.source_start + task.signal * job.band_limit * plane_size() + orbit.place;
    #for s SIGNS
    #for t TILE
    var sum_$s_$t = Quad();
    #end
    #end
    for (var k = 0u; k < side; k++) {
        #for s SIGNS
        let term_$s = source[place + $su * job.couples] * parity_sign(k & $su);
        #end
        #for q TILE/4
        // Delta is 0 in degrees below k or a.
        var products_$q = Quad();
        if max(k, orbit.a) + 4u * $qu < side {
            products_$q = table[entry + $qu * side + orbit.a] * table[entry + $qu * side + orbit.b];
        }
        #end
        #for t TILE
        #for s SIGNS
        sum_$s_$t += term_$s * products_$t/4[$t%4];
        #end
        #end
        entry += side * TILE_QUADS;
        place += plane_size();
    }

    // One degree a turn, moving the rest up: unrolled, the stores would take seconds to compile.
    let start = job.destination_start + task.signal * job.coefficient_count;
    let lowest = max(max(orbit.a, job.low), side - min(side, TILE));
    for (var above = side; above > lowest; above--) {
        let degree = above - 1u;
        let block = block_of(degree);
        #for s SIGNS
        let sums_$s = sum_$s_0 * (degree_factor(degree) * parity_sign(degree & $su));
        if is_owner(orbit, $su, false) {
            emit(start, block, orders(orbit, $su, false), sums_$s.xy);
        }
        if is_owner(orbit, $su, true) {
            emit(start, block, orders(orbit, $su, true), sums_$s.zw);
        }
        #for t TILE-1
        sum_$s_$t = sum_$s_$t+1;
        #end
        #end
    }
}
