// G_kmn = s_mn sum over l of Delta^l_km Delta^l_kn f^l_mn
//
// It reads packed coefficients, and writes a panel with a plane for each k. In delta.wgsl, the
// terms are the degrees from the highest down, and the outputs the k. The dispatch for the highest
// degrees goes first, and those for lower ones add to what it wrote.

@group(0) @binding(1) var<storage, read> source: array<Complex>;
@group(0) @binding(2) var<storage, read_write> destination: array<Quad>;

fn term_count(tile: Tile, k: u32) -> u32 {
    let lowest = max(k, lowest_degree(tile));
    return select(0u, u32(degree_at(0u)) + 1u - lowest, lowest < job.high);
}

fn load_deltas(term: u32, first_k: u32, order: u32) -> mat4x4<Float> {
    return delta_block(degree_at(term), first_k, order);
}

// The coefficients for n = b of a signal's real part.
fn real_part(orbit: Orbit, pair: Pair) -> Quad {
    let minus_first = n_is_negative_in(0u, pair);
    let plus = select(orbit[0], orbit[1], minus_first);
    let minus = select(orbit[1], orbit[0], minus_first);
    return (plus + reflected(select(minus, plus, pair.b == 0u), pair)) * 0.5;
}

fn load_term(tile: Tile, pair: Pair, term: u32) -> Orbit {
    // Below degree 0, this wraps round.
    let degree = u32(degree_at(term));
    let has_degree = degree >= max(job.low, max(pair.a, pair.b)) && degree < job.high;
    let block = block_of(tile.signal, degree);
    var orbit = Orbit();
    for (var turn = 0u; turn < 2u; turn++) {
        let n_is_negative = n_is_negative_in(turn, pair);
        if has_degree && is_in_panel(pair, n_is_negative) {
            let places = job.source_start + places_in(block, pair, n_is_negative);
            orbit[turn] = Quad(source[places.x], source[places.y]);
        }
    }
    if REAL {
        orbit[0] = real_part(orbit, pair);
    }
    for (var side = 0u; side < SIDES; side++) {
        orbit[side] = scaled(orbit[side], n_is_negative_at(side, pair), degree_factor(degree), degree);
    }
    return orbit;
}

fn store_output(tile: Tile, pair: Pair, k: u32, sums: Orbit) {
    for (var side = 0u; side < SIDES; side++) {
        let n_is_negative = n_is_negative_at(side, pair);
        if is_in_panel(pair, n_is_negative) {
            let place = job.destination_start + place_in_panel(tile.signal, k, pair, n_is_negative);
            var sum = with_fold_signs(scaled(sums[side], n_is_negative, 1.0, k), pair, n_is_negative);
            if job.high < job.band_limit {
                sum += destination[place];
            }
            destination[place] = sum;
        }
    }
}
