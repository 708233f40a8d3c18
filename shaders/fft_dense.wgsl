// The last FFT pass of an axis (fft.wgsl), of any radix, as a tiled product (product.wgsl):
//
//     y[k], y[r-k] = sum over s of cos(2 pi s k / r) (x[s] + x[r-s]) +- i sin(2 pi s k / r) (x[s] - x[r-s])
//
// for s and k up to r/2.

alias Value = Complex;

fn column(layer: u32, index: u32) -> Butterfly {
    return butterfly(index);
}

fn opposite(s: u32) -> u32 {
    return select(job.radix - s, 0u, s == 0u);
}

// power mod r, for a power below 2r. Below r the difference wraps round, and is the larger.
fn wrapped(power: u32) -> u32 {
    return min(power, power - job.radix);
}

fn load(at: Butterfly, s: u32) -> Folded {
    let low = read_point(at, s);
    let high = read_point(at, opposite(s));
    // A point that is its own partner counts once.
    return Folded(low + select(high, Complex(), opposite(s) == s), low - high);
}

fn store(at: Butterfly, k: u32, sums: Folded) {
    let turned = times_i(sums.odd) * parity_sign(job.conjugated);
    write_point(at, k, sums.even + turned);
    if opposite(k) != k {
        write_point(at, opposite(k), sums.even - turned);
    }
}
