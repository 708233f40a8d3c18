// The DFT along one axis, of any length n, in one trip through memory:
//
//     y[k] = sum over j of x[j] e^(2 pi i j k / n)
//
// Synthesis gets the opposite sign by putting order m at j = -m.
//
// A workgroup loads job.lines lines into `work`, makes passes over them there in place, and stores
// them. A pass is a set of short DFTs, the butterflies, and then a factor for each point. With
// twiddles for factors, that is an FFT by decimation in frequency. With others it is Bluestein's
// convolution, on lines padded to job.points. src/transform/gpu/kernels/fft/ lists the passes.
//
// One of the files fft_work_*.wgsl supplies `work`. The file of the axis supplies the two ends:
//
//     read_slot(line, slot)            the input in one of a line's job.length slots
//     point_in(slot)                   its j
//     write_slot(line, slot, start)    stores one of the line's job.outputs slots, from `result`
//     READS_ACROSS, WRITES_ACROSS      whether memory has lines side by side, rather than slots

struct Pass {
    @align(16) radix: u32,
    // The distance between the points of a butterfly.
    span: u32,
    // Where its roots of unity start in `header.roots`.
    roots: u32,
    // Where its factors start in `table`, as [k][butterfly]; 0 if it has none.
    factors: u32,
}

struct Header {
    passes: array<Pass, MOST_PASSES>,
    // One root each. Neighbouring invocations read the same one, which is what uniforms are fast at.
    roots: array<Quad, ROOTS>,
}

@group(0) @binding(3) var<storage, read> table: array<Complex>;
@group(0) @binding(5) var<uniform> header: Header;

// The lines of a workgroup.
struct Lines {
    first: u32,
    // Where the first lies in `work`. The others follow at job.pitch.
    origin: u32,
}

// On the side of the modes, a line's slots hold the orders 0, -1, 1, -2, ...
fn order_in(slot: u32) -> i32 {
    let size = i32((slot + 1u) / 2u);
    return select(size, -size, (slot & 1u) == 1u);
}

fn bin_of(order: i32) -> u32 {
    return u32(select(order, order + i32(job.length), order < 0i));
}

// y[bin] of the line at `start`. An FFT in place leaves the digits of each bin reversed.
fn result(start: u32, bin: u32) -> Complex {
    var place = start;
    var rest = bin;
    // Were the loop counted upwards, Mesa would unroll it for all MOST_PASSES.
    for (var left = job.reversed_digits; left > 0u; left--) {
        let index = job.reversed_digits - left;
        let radix = header.passes[index].radix;
        let higher = rest / radix;
        place += (rest - higher * radix) * header.passes[index].span;
        rest = higher;
    }
    return work[place + rest];
}

struct Spot {
    line: u32,
    slot: u32,
}

// Numbers the slots of a workgroup's lines in the order of memory. job.lines is a power of two.
fn spot_at(index: u32, slots: u32, across: bool) -> Spot {
    if across {
        return Spot(index & (job.lines - 1u), index >> firstLeadingBit(job.lines));
    }
    let line = index / slots;
    return Spot(line, index - line * slots);
}

fn load(lines: Lines, lane: u32) {
    let count = job.lines * job.length;
    for (var first = lane; first < count; first += FETCHES * LANES) {
        // Several reads are under way before the first is needed.
        var values = array<Complex, FETCHES>();
        for (var fetch = 0u; fetch < FETCHES; fetch++) {
            let index = first + fetch * LANES;
            let spot = spot_at(index, job.length, READS_ACROSS);
            if index < count && lines.first + spot.line < job.line_count {
                values[fetch] = read_slot(lines.first + spot.line, spot.slot);
            }
        }
        for (var fetch = 0u; fetch < FETCHES; fetch++) {
            let index = first + fetch * LANES;
            if index < count {
                keep(lines, spot_at(index, job.length, READS_ACROSS), values[fetch]);
            }
        }
    }
    let padding = job.points - job.length;
    for (var index = lane; index < job.lines * padding; index += LANES) {
        let spot = spot_at(index, padding, true);
        work[lines.origin + spot.line * job.pitch + job.length + spot.slot] = Complex();
    }
}

fn keep(lines: Lines, spot: Spot, input: Complex) {
    let point = point_in(spot.slot);
    var value = input;
    if job.chirp != 0u {
        value = product(value, table[job.chirp + point]);
    }
    work[lines.origin + spot.line * job.pitch + point] = value;
}

fn store(lines: Lines, lane: u32) {
    for (var index = lane; index < job.lines * job.outputs; index += LANES) {
        let spot = spot_at(index, job.outputs, WRITES_ACROSS);
        if lines.first + spot.line < job.line_count {
            write_slot(lines.first + spot.line, spot.slot, lines.origin + spot.line * job.pitch);
        }
    }
}

// An invocation's share of a butterfly of radix r: y[k] and y[r-k] for PAIRS values of k.
struct Share {
    butterfly: u32,
    // Where the butterfly's first point lies in `work`.
    start: u32,
    first_k: u32,
}

// power mod r, for a power below 2r. Below r the difference wraps round, and is the larger.
fn wrapped(power: u32, radix: u32) -> u32 {
    return min(power, power - radix);
}

// Points s and r - s are folded, and so are k and r - k, which leaves real factors:
//
//     y[k], y[r-k] = x[0] + sum over s of cos(2 pi s k / r) (x[s] + x[r-s])
//                              +- i sum over s of sin(2 pi s k / r) (x[s] - x[r-s])
//
// `sums` holds, for each k, the sum of cosines and then the sum of sines. FXC could not index it in
// a struct, and naga's HLSL would define its type twice if it had an alias. This returns y[0].
fn sum_butterfly(step: Pass, share: Share, sums: ptr<function, array<Quad, PAIRS>>) -> Complex {
    let first = work[share.start];
    var total = first;
    for (var pair = 0u; pair < PAIRS; pair++) {
        (*sums)[pair] = Quad(first, Complex());
    }
    var first_power = 0u;
    for (var s = 1u; 2u * s <= step.radix; s++) {
        let low = work[share.start + s * step.span];
        // At an even radix, point r/2 is its own partner, and counts once.
        let partner = work[share.start + (step.radix - s) * step.span];
        let high = select(partner, Complex(), 2u * s == step.radix);
        let folded = Quad(low + high, low - high);
        total += folded.xy;

        first_power = wrapped(first_power + share.first_k, step.radix);
        var power = first_power;
        for (var pair = 0u; pair < PAIRS; pair++) {
            (*sums)[pair] += folded * header.roots[step.roots + power].xxyy;
            power = wrapped(power + s, step.radix);
        }
    }
    return total;
}

// BUNCH pairs in a row. An index that is not constant would move the sums from registers to memory.
fn bunch_at(sums: ptr<function, array<Quad, PAIRS>>, index: u32) -> array<Quad, BUNCH> {
    var chosen = array<Quad, BUNCH>();
    for (var pair = 0u; pair < PAIRS; pair++) {
        let place = pair % BUNCH;
        chosen[place] = select(chosen[place], (*sums)[pair], pair / BUNCH == index);
    }
    return chosen;
}

fn store_butterfly(step: Pass, butterflies: u32, share: Share, total: Complex, sums: ptr<function, array<Quad, PAIRS>>) {
    if share.first_k == 1u {
        store_point(step, butterflies, share, 0u, total);
    }
    let end = min(share.first_k + PAIRS, step.radix / 2u + 1u);
    for (var first_k = share.first_k; first_k < end; first_k += BUNCH) {
        let bunch = bunch_at(sums, (first_k - share.first_k) / BUNCH);
        for (var pair = 0u; pair < BUNCH; pair++) {
            let k = first_k + pair;
            let cosines = bunch[pair].xy;
            let sines = times_i(bunch[pair].zw);
            if 2u * k <= step.radix {
                store_point(step, butterflies, share, k, cosines + sines);
            }
            if 2u * k < step.radix {
                store_point(step, butterflies, share, step.radix - k, cosines - sines);
            }
        }
    }
}

fn store_point(step: Pass, butterflies: u32, share: Share, k: u32, sum: Complex) {
    var value = sum;
    if step.factors != 0u {
        // The factors of each k start on a sector.
        let pitch = (butterflies + 3u) / 4u * 4u;
        value = product(value, table[step.factors + k * pitch + share.butterfly]);
    }
    work[share.start + k * step.span] = value;
}

// Where SPLITS, several invocations may share a butterfly. They do so in the same round.
fn run_pass(step: Pass, lines: Lines, lane: u32) {
    let shares = select(1u, (step.radix / 2u + PAIRS - 1u) / PAIRS, SPLITS);
    let per_round = LANES / shares;
    let own_share = select(0u, lane / per_round, SPLITS);
    let butterflies = job.points / step.radix;
    let count = job.lines * butterflies;
    for (var first = 0u; first < count; first += per_round) {
        let index = first + lane - own_share * per_round;
        let is_busy = own_share < shares && index < count;
        // Neighbours take one butterfly of different lines, and so the same factors.
        let spot = spot_at(index, butterflies, true);
        let within = spot.slot + spot.slot / step.span * step.span * (step.radix - 1u);
        let start = lines.origin + spot.line * job.pitch + within;
        let share = Share(spot.slot, start, 1u + own_share * PAIRS);

        var total = Complex();
        var sums = array<Quad, PAIRS>();
        if is_busy {
            total = sum_butterfly(step, share, &sums);
        }
        if SPLITS {
            synchronise();
        }
        if is_busy {
            store_butterfly(step, butterflies, share, total, &sums);
        }
    }
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group_id: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let lines = Lines((job.first_group + group_id.x) * job.lines, work_origin(group_id.x));
    load(lines, lane);
    synchronise();
    for (var index = 0u; index < job.pass_count; index++) {
        run_pass(header.passes[index], lines, lane);
        synchronise();
    }
    store(lines, lane);
}
