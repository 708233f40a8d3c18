// Where one pass of a self-sorting mixed-radix FFT reads and writes. With w = e^(2 pi i / n) in
// analysis and its conjugate in synthesis, radix r, and `done` the product of the earlier radices:
//
//     y[(p r + k) done + q] = w^(p k done) sum over s of x[s n / r + p done + q] w^(s k n / r)
//
// Arrays are [ring][alpha][gamma]. A butterfly is one (p, q) on one line along the axis.
//
// Real rings 2u and 2u+1 of a signal travel as the two parts of one complex ring: the first pass
// joins them (REAL_SOURCE), or the last one parts them (REAL_DESTINATION).

#if REAL_SOURCE
@group(0) @binding(1) var<storage, read> source: array<Float>;
#else
@group(0) @binding(1) var<storage, read> source: array<Complex>;
#end
#if REAL_DESTINATION
@group(0) @binding(2) var<storage, read_write> destination: array<Float>;
#else
@group(0) @binding(2) var<storage, read_write> destination: array<Complex>;
#end

struct Butterfly {
    source: u32,
    destination: u32,
    // p done, the step in the exponent of w from one k to the next.
    turn: u32,
    // How far the second real ring lies from the first: 0 if the first is the signal's last.
    partner: u32,
}

fn butterfly(index: u32) -> Butterfly {
    let line = index / job.source_stride;
    let place = index - line * job.source_stride;
    let p = place / job.destination_stride;
    let start = line * job.source_stride * job.radix + place;
    var shift = 0u;
    var partner = 0u;
    #if REAL_SOURCE|REAL_DESTINATION
    let pairs = (job.rings + 1u) / 2u;
    let pair = start / job.ring_size;
    let ring = 2u * (pair % pairs);
    shift = (pair / pairs * job.rings + ring - pair) * job.ring_size;
    partner = select(0u, job.ring_size, ring + 1u < job.rings);
    #end
    return Butterfly(
        job.source_start + start + REAL_SOURCE * shift,
        job.destination_start + start + p * (job.radix - 1u) * job.destination_stride
            + REAL_DESTINATION * shift,
        p * job.done,
        partner,
    );
}

fn read_point(at: Butterfly, s: u32) -> Complex {
    let place = at.source + s * job.source_stride;
    #if REAL_SOURCE
    return Complex(source[place], select(Float(), source[place + at.partner], at.partner != 0u));
    #else
    return source[place];
    #end
}

fn write_point(at: Butterfly, k: u32, value: Complex) {
    let place = at.destination + k * job.destination_stride;
    #if REAL_DESTINATION
    destination[place] = value.x;
    if at.partner != 0u {
        destination[place + at.partner] = value.y;
    }
    #else
    destination[place] = value;
    #end
}
