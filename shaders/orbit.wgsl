// The four modes (m, n) = (+-a, +-b): their signs, and their places in a panel (panel.wgsl) and
// among the packed coefficients.

struct Pair {
    a: u32,
    b: u32,
}

// A Quad for each sign of n, which holds m = a and then m = -a. A real signal needs only n = b.
alias Orbit = array<Quad, 2>;

const SIDES = select(2u, 1u, REAL);

// Among the coefficients, a row m ends with its positive n and the next starts with its negative n.
// So neighbouring a take the two signs in opposite order, and each request has runs twice as long.
fn n_is_negative_in(turn: u32, pair: Pair) -> bool {
    return ((turn + pair.a) & 1u) == 1u;
}

// An orbit keeps its Quads in that order.
fn n_is_negative_at(side: u32, pair: Pair) -> bool {
    return !REAL && n_is_negative_in(side, pair);
}

fn row_of(pair: Pair, n_is_negative: bool) -> u32 {
    return select(2u * pair.b - u32(n_is_negative), pair.b, REAL);
}

// Whether the panel holds the modes of this sign of n, or in a real signal those that they follow from.
fn is_in_panel(pair: Pair, n_is_negative: bool) -> bool {
    let is_repeat = n_is_negative && pair.b == 0u;
    // Before the first row, the difference wraps round.
    let has_row = row_of(pair, n_is_negative) - job.first_row < job.rows;
    return has_row && !is_repeat && pair.a < job.band_limit;
}

fn place_in_panel(signal: u32, k: u32, pair: Pair, n_is_negative: bool) -> u32 {
    let within = place_in_plane(row_of(pair, n_is_negative), pair.a, pair.b);
    return (signal * job.band_limit + k) * plane_size() + within;
}

// `factor`, and (-1)^power besides for the mode with one negative order.
fn scaled(quad: Quad, n_is_negative: bool, factor: Float, power: u32) -> Quad {
    let factors = vec2(factor, factor * parity_sign(power));
    return quad * select(factors, factors.yx, n_is_negative).xxyy;
}

// s_mn: +1, -1, -1, +1 by (n - m) mod 4.
fn fold_sign(m: i32, n: i32) -> Float {
    return parity_sign(u32((n - m + 1i) & 3i) >> 1u);
}

fn with_fold_signs(quad: Quad, pair: Pair, n_is_negative: bool) -> Quad {
    let n = select(i32(pair.b), -i32(pair.b), n_is_negative);
    return quad * vec2(fold_sign(i32(pair.a), n), fold_sign(-i32(pair.a), n)).xxyy;
}

// A real signal's coefficients for the other sign of n: f_(-m,-n) = (-1)^(m-n) conj f_mn.
fn reflected(quad: Quad, pair: Pair) -> Quad {
    return Quad(conjugate(quad.zw), conjugate(quad.xy)) * parity_sign(pair.a + pair.b);
}

// l + 1/2 under the quadrature's weights, else 1.
fn degree_factor(degree: u32) -> Float {
    return select(Float(1.0), Float(degree) + 0.5, job.weighted != 0u);
}

// The packed coefficients of one degree.
struct Block {
    // Where (m, n) = (0, 0) lies, counted from degree job.low of the first signal.
    centre: u32,
    width: u32,
}

fn block_of(signal: u32, degree: u32) -> Block {
    let reach = min(degree, job.directional_limit - 1u);
    let width = 2u * reach + 1u;
    // As if all lower degrees were as wide, less what the narrower ones lack.
    let centre = width * degree * (degree + 1u) - width * reach * (reach + 1u) / 3u + reach;
    return Block(signal * job.coefficient_count - job.skipped_coefficients + centre, width);
}

// Where the coefficients for m = a and m = -a lie.
fn places_in(block: Block, pair: Pair, n_is_negative: bool) -> vec2<u32> {
    let middle = select(block.centre + pair.b, block.centre - pair.b, n_is_negative);
    return vec2(middle + pair.a * block.width, middle - pair.a * block.width);
}
