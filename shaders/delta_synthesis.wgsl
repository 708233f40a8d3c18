// G_kmn = s_mn sum over l of Delta^l_km Delta^l_kn f^l_mn
//
// It reads packed coefficients, and writes a panel with a plane for each k. Block j holds the k from
// j TILE upwards. The table is [degree, descending][k / 4][m] of Quads of k, with k padded to whole
// blocks. The highest degrees go first, and the dispatches for lower ones add to theirs (ADD).

@group(0) @binding(1) var<storage, read> source: array<Complex>;
@group(0) @binding(2) var<storage, read_write> destination: array<Quad>;

fn coefficient(start: u32, block: Block, mode: vec2<i32>) -> Complex {
    let value = source[start + place_in(block, mode)];
    #if REAL
    // Twice the coefficient of the signal's real part.
    let opposite = source[start + place_in(block, -mode)];
    return value + conjugate(opposite) * parity_sign(u32(abs(mode.x - mode.y)));
    #else
    return value;
    #end
}

@compute @workgroup_size(LANES, BLOCK_LANES)
fn main(@builtin(workgroup_id) group_id: vec3<u32>, @builtin(local_invocation_id) lane: vec3<u32>) {
    let task = task_of(group_id.x, lane);
    let first_k = task.block * TILE;
    if task.slot >= job.slots || first_k >= job.high {
        return;
    }
    let orbit = orbit_at(task.slot);
    let start = job.source_start + task.signal * job.coefficient_count;
    #for s SIGNS
    let direct_$s = readable_orders(orbit, $su, false);
    let swapped_$s = readable_orders(orbit, $su, true);
    #for t TILE
    var sum_$s_$t = Quad();
    #end
    #end

    var degree_start = 0u;
    let lowest = max(max(orbit.a, job.low), first_k);
    for (var side = job.high; side > lowest; side--) {
        let degree = side - 1u;
        let block = block_of(degree);
        let factor = degree_factor(degree) / Float(1u + REAL);
        #for s SIGNS
        let term_$s = Quad(coefficient(start, block, direct_$s), coefficient(start, block, swapped_$s))
            * (factor * parity_sign(degree & $su));
        #end
        let entry = degree_start + task.block * TILE_QUADS * side;
        #for q TILE/4
        // Delta is 0 for k above the degree.
        var products_$q = Quad();
        if first_k + 4u * $qu < side {
            products_$q = table[entry + $qu * side + orbit.a] * table[entry + $qu * side + orbit.b];
        }
        #end
        #for t TILE
        #for s SIGNS
        sum_$s_$t += term_$s * products_$t/4[$t%4];
        #end
        #end
        degree_start += (side + TILE - 1u) / TILE * TILE_QUADS * side;
    }

    // One k a turn, moving the rest up: unrolled, the stores would take seconds to compile.
    let end = min(first_k + TILE, job.high);
    for (var k = first_k; k < end; k++) {
        let place = job.destination_start + (task.signal * job.band_limit + k) * plane_size() + orbit.place;
        #for s SIGNS
        let signs_$s = vec2(fold_sign(direct_$s), fold_sign(swapped_$s)) * parity_sign(k & $su);
        #if ADD
        destination[place + $su * job.couples] += sum_$s_0 * signs_$s.xxyy;
        #else
        destination[place + $su * job.couples] = sum_$s_0 * signs_$s.xxyy;
        #end
        #for t TILE-1
        sum_$s_$t = sum_$s_$t+1;
        #end
        #end
    }
}
