// Panels: the layout between the FFT and the coefficients. src/gpu/orbits.rs builds the list.
//
// The orbit of a >= b >= 0 is the eight modes (m, n) = (+-a, +-b) and (+-b, +-a), which share the
// product Delta_ka Delta_kb. A Quad holds (m, n) = (a, b) and then (b, a), under one of four signs:
// (+, +), (+, -), (-, -), (-, +). A real signal needs only the first two (SIGNS = 2).
//
// A panel is [signal][plane][parity of m - n][signs][couple] of Quads. A couple is the two orbits
// (a, 2j) and (a, 2j+1), one of each parity, and is listed as a + 65536 j. Slot 2 couple + parity
// names an orbit.

@group(0) @binding(4) var<storage, read> couples: array<u32>;

struct Orbit {
    a: u32,
    b: u32,
    // Not so for the spare slot of a couple. Its b is then 0, which is safe to read with.
    exists: bool,
    // Where its first Quad lies in a plane.
    place: u32,
}

fn orbit_at(slot: u32) -> Orbit {
    let parity = slot & 1u;
    let couple = couples[job.first_couple + slot / 2u];
    let a = couple & 0xffffu;
    let b = 2u * (couple >> 16u) + ((a + parity) & 1u);
    let exists = b <= a && b < job.directional_limit;
    return Orbit(a, select(0u, b, exists), exists, parity * SIGNS * job.couples + slot / 2u);
}

fn plane_size() -> u32 {
    return 2u * SIGNS * job.couples;
}

// (m, n) of the first or second half of a Quad.
fn orders(orbit: Orbit, signs: u32, swapped: bool) -> vec2<i32> {
    let sizes = vec2<i32>(select(vec2(orbit.a, orbit.b), vec2(orbit.b, orbit.a), swapped));
    return select(sizes, -sizes, vec2(signs >= 2u, signs == 1u || signs == 2u));
}

// Whether this half of a Quad is the one that speaks for its mode. Zeros and a = b make copies.
fn is_owner(orbit: Orbit, signs: u32, swapped: bool) -> bool {
    let mode = orders(orbit, signs, swapped);
    let m_differs = mode.x != 0 || signs == 0u || (signs == 1u && SIGNS == 4u);
    let n_differs = mode.y != 0 || signs == 0u || signs == 3u;
    let swap_differs = !swapped || (orbit.a != orbit.b && orbit.a < job.directional_limit);
    return orbit.exists && m_differs && n_differs && swap_differs;
}

// `orders`, with n = 0 for a mode past the directional limit, so that it is safe to read at.
fn readable_orders(orbit: Orbit, signs: u32, swapped: bool) -> vec2<i32> {
    let mode = orders(orbit, signs, swapped);
    return vec2(mode.x, select(0i, mode.y, u32(abs(mode.y)) < job.directional_limit));
}
