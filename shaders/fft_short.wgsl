// An FFT pass (fft.wgsl) of a small radix, one butterfly an invocation, in registers. Points s and
// r - s are folded, and so are k and r - k, which leaves real factors:
//
//     y[k], y[r-k] = sum over s of cos(2 pi s k / r) (x[s] + x[r-s]) +- i sin(2 pi s k / r) (x[s] - x[r-s])
//
// COSINES and SINES hold those factors. The table holds the powers of e^(2 pi i / n).

@group(0) @binding(3) var<storage, read> table: array<Complex>;

fn finish(at: Butterfly, k: u32, value: Complex) {
    #if TWIDDLED
    let root = table[at.turn * k];
    write_point(at, k, value * root.x + times_i(value) * (root.y * parity_sign(job.conjugated)));
    #else
    write_point(at, k, value);
    #end
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group_id: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let index = (job.first_group + group_id.x) * LANES + lane;
    if index >= job.columns {
        return;
    }
    let at = butterfly(index);
    let direction = parity_sign(job.conjugated);

    // At an even radix, point r/2 has no partner. It goes with point 0, by the parity of k.
    let first = read_point(at, 0u);
    #if EVEN
    let middle = read_point(at, RADIX / 2u);
    let unpaired = array(first + middle, first - middle);
    var highest = unpaired[RADIX / 2u % 2u];
    #else
    let unpaired = array(first, first);
    #end
    var total = unpaired[0];
    #for s PAIRS
    let low_$s = read_point(at, $su + 1u);
    let high_$s = read_point(at, RADIX - 1u - $su);
    let sum_$s = low_$s + high_$s;
    let difference_$s = (low_$s - high_$s) * direction;
    total += sum_$s;
    #if EVEN
    highest += sum_$s * parity_sign($su + 1u);
    #end
    #end
    write_point(at, 0u, total);
    #if EVEN
    finish(at, RADIX / 2u, highest);
    #end

    #for k PAIRS
    {
        var even = unpaired[($k + 1) % 2];
        var odd = Complex();
        #for s PAIRS
        even += sum_$s * COSINES[($su + 1u) * ($ku + 1u) % RADIX];
        odd += difference_$s * SINES[($su + 1u) * ($ku + 1u) % RADIX];
        #end
        finish(at, $ku + 1u, even + times_i(odd));
        finish(at, RADIX - 1u - $ku, even - times_i(odd));
    }
    #end
}
