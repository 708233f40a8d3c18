// f^l_mn = (l + 1/2) s_mn sum over k of Delta^l_km Delta^l_kn C_kmn
//
// It reads a panel with a plane for each k, and writes packed coefficients. In delta.wgsl, the
// terms are the k, and the outputs the degrees from the highest down.

@group(0) @binding(1) var<storage, read> source: array<Quad>;
@group(0) @binding(2) var<storage, read_write> destination: array<Complex>;

fn term_count(tile: Tile, output: u32) -> u32 {
    let degree = degree_at(output);
    return select(0u, u32(degree + 1i), degree >= i32(lowest_degree(tile)));
}

fn load_deltas(first_k: u32, output: u32, order: u32) -> mat4x4<Float> {
    return transpose(delta_block(degree_at(output), first_k, order));
}

fn load_term(tile: Tile, pair: Pair, k: u32) -> Orbit {
    var orbit = Orbit();
    for (var side = 0u; side < SIDES; side++) {
        let n_is_negative = n_is_negative_at(side, pair);
        if k < job.high && is_in_panel(pair, n_is_negative) {
            orbit[side] = source[job.source_start + place_in_panel(tile.signal, k, pair, n_is_negative)];
        }
    }
    for (var side = 0u; side < SIDES; side++) {
        orbit[side] = scaled(orbit[side], n_is_negative_at(side, pair), 1.0, k);
    }
    return orbit;
}

// Both Quads of a real signal's orbit, from that for n = b.
fn real_orbit(computed: Quad, pair: Pair) -> Orbit {
    var plus = select(computed, computed.xyxy, pair.a == 0u);
    let minus = reflected(plus, pair);
    // At n = 0 both m and -m were computed, and their mean makes the symmetry exact.
    plus = select(plus, (plus + minus) * 0.5, pair.b == 0u);
    let minus_first = n_is_negative_in(0u, pair);
    return Orbit(select(plus, minus, minus_first), select(minus, plus, minus_first));
}

fn store_output(tile: Tile, pair: Pair, output: u32, sums: Orbit) {
    let degree = u32(degree_at(output));
    if degree < max(pair.a, pair.b) || degree >= job.high {
        return;
    }
    var orbit = sums;
    for (var side = 0u; side < SIDES; side++) {
        let n_is_negative = n_is_negative_at(side, pair);
        let quad = scaled(orbit[side], n_is_negative, degree_factor(degree), degree);
        orbit[side] = with_fold_signs(quad, pair, n_is_negative);
    }
    if REAL {
        orbit = real_orbit(orbit[0], pair);
    }
    let block = block_of(tile.signal, degree);
    for (var turn = 0u; turn < 2u; turn++) {
        let n_is_negative = n_is_negative_in(turn, pair);
        if is_in_panel(pair, n_is_negative) {
            let places = job.destination_start + places_in(block, pair, n_is_negative);
            destination[places.x] = orbit[turn].xy;
            if pair.a != 0u {
                destination[places.y] = orbit[turn].zw;
            }
        }
    }
}
