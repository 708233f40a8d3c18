//! The passes of a DFT, in place on lines: each complex lane of a line is a transform of its own.
//!
//! An odd length n = 2h + 1 is folded, which leaves only real factors:
//!
//! ```text
//! X_(±k) = x_0 + Σ_(j=1..h) cos(2πjk/n) (x_j + x_(−j)) ∓ i Σ_(j=1..h) sin(2πjk/n) (x_j − x_(−j))
//! ```

use fearless_simd::{Simd, SimdBase, SimdFloat};
use num_complex::Complex;

use crate::base::simd::{Element, load, store, swap_parts};

/// Outputs k that [`dense`] sums at once.
pub(super) const GROUP: usize = 3;

/// Vectors in a line.
#[inline(always)]
pub(super) fn parts<T: Element, S: Simd>() -> usize {
    2 * T::LANES / T::Vector::<S>::LEN
}

/// [1, −1, 1, −1, …]: times a vector with its parts swapped, it gives −i times the vector.
#[inline(always)]
fn alternating<T: Element, S: Simd>(simd: S) -> T::Vector<S> {
    let plus = T::one();
    let minus = -T::one();
    let signs = [[plus, minus]; 8];
    load(simd, signs.as_flattened(), 0)
}

/// even ∓ i odd.
#[inline(always)]
fn unfold<T: Element, S: Simd>(
    simd: S,
    even: T::Vector<S>,
    odd: T::Vector<S>,
) -> [T::Vector<S>; 2] {
    let swapped = swap_parts(odd);
    let signs = alternating::<T, S>(simd);
    [swapped.mul_add(signs, even), swapped.mul_add(-signs, even)]
}

/// The DFT of three values, where `root` is e^(2πi/3).
#[inline(always)]
fn three<T: Element, S: Simd>(
    simd: S,
    x: [T::Vector<S>; 3],
    root: Complex<T>,
) -> [T::Vector<S>; 3] {
    let sum = x[1] + x[2];
    let even = sum.mul_add(T::Vector::<S>::splat(simd, root.re), x[0]);
    let (odd, sines) = (swap_parts(x[1] - x[2]), alternating::<T, S>(simd) * root.im);
    [x[0] + sum, odd.mul_add(sines, even), odd.mul_add(-sines, even)]
}

/// The DFT of four values.
#[inline(always)]
fn four<T: Element, S: Simd>(simd: S, x: [T::Vector<S>; 4]) -> [T::Vector<S>; 4] {
    let [first, third] = unfold::<T, S>(simd, x[0] - x[2], x[1] - x[3]);
    let [even, odd] = [x[0] + x[2], x[1] + x[3]];
    [even + odd, first, even - odd, third]
}

#[inline(always)]
pub(super) fn times<T: Element, S: Simd>(
    simd: S,
    value: T::Vector<S>,
    factor: Complex<T>,
) -> T::Vector<S> {
    swap_parts(value).mul_add(-alternating::<T, S>(simd) * factor.im, value * factor.re)
}

/// Butterflies of a length known at compile time. `roots` holds e^(2πij/RADIX).
///
/// If there are `factors`, RADIX for each start, the values are multiplied by them. A butterfly
/// comes `BEFORE` that product, or `AFTER` it, or both. With only one, the first factor is 1.
#[inline(always)]
pub(super) fn unrolled<
    T: Element,
    S: Simd,
    const RADIX: usize,
    const SCALES: bool,
    const BEFORE: bool,
    const AFTER: bool,
>(
    simd: S,
    lines: &mut [T::Line],
    (starts, stride): (&[usize], usize),
    [roots, factors]: [&[Complex<T>]; 2],
) {
    // A copy, so that the compiler knows that no store changes it.
    let roots: [Complex<T>; RADIX] = *roots.first_chunk().expect("a root for each output");
    let span = (RADIX - 1).checked_mul(stride).expect("the butterfly lies within the lines");
    for (index, &start) in starts.iter().enumerate() {
        let first = lines[start..][..=span].as_mut_ptr();
        for part in 0..parts::<T, S>() {
            // SAFETY: j × stride ≤ span, which the slicing above has checked once for all j.
            let line = |j: usize| unsafe { (*first.add(j * stride)).as_mut() };
            let mut x = [T::Vector::<S>::splat(simd, T::zero()); RADIX];
            for (j, x) in x.iter_mut().enumerate() {
                *x = load(simd, line(j), part);
            }
            let factors = if SCALES { &factors.as_chunks::<RADIX>().0[index] } else { &roots };
            if BEFORE {
                butterfly::<T, S, RADIX>(
                    simd,
                    x,
                    &roots,
                    #[inline(always)]
                    |k, mut value| {
                        if SCALES && (AFTER || k > 0) {
                            value = times::<T, S>(simd, value, factors[k]);
                        }
                        if AFTER { x[k] = value } else { store(value, line(k), part) }
                    },
                );
            } else {
                for k in 1..RADIX {
                    x[k] = times::<T, S>(simd, x[k], factors[k]);
                }
            }
            if AFTER {
                butterfly::<T, S, RADIX>(
                    simd,
                    x,
                    &roots,
                    #[inline(always)]
                    |k, value| store(value, line(k), part),
                );
            }
        }
    }
}

/// Calls `write` with each k and X_k.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "k indexes every column")]
fn butterfly<T: Element, S: Simd, const RADIX: usize>(
    simd: S,
    x: [T::Vector<S>; RADIX],
    roots: &[Complex<T>; RADIX],
    mut write: impl FnMut(usize, T::Vector<S>),
) {
    if const { RADIX == 2 } {
        write(0, x[0] + x[1]);
        write(1, x[0] - x[1]);
    } else if const { RADIX == 4 } {
        for (k, &value) in four::<T, S>(simd, [x[0], x[1], x[2], x[3]]).iter().enumerate() {
            write(k, value);
        }
    } else if const { RADIX == 8 } {
        let even = four::<T, S>(simd, [x[0], x[2], x[4], x[6]]);
        let odd = four::<T, S>(simd, [x[1], x[3], x[5], x[7]]);
        let [second, sixth] = unfold::<T, S>(simd, even[2], odd[2]);
        let half_root = T::Vector::<S>::splat(simd, roots[1].re);
        let first = unfold::<T, S>(simd, odd[1], odd[1])[0];
        let third = unfold::<T, S>(simd, odd[3], odd[3])[1];
        write(0, even[0] + odd[0]);
        write(4, even[0] - odd[0]);
        write(2, second);
        write(6, sixth);
        write(1, first.mul_add(half_root, even[1]));
        write(5, first.mul_add(-half_root, even[1]));
        write(3, third.mul_add(-half_root, even[3]));
        write(7, third.mul_add(half_root, even[3]));
    } else if const { RADIX == 9 } {
        let mut columns = [[x[0]; 3]; 3];
        for (j, column) in columns.iter_mut().enumerate() {
            *column = three::<T, S>(simd, [x[j], x[j + 3], x[j + 6]], roots[3]);
            for (k, value) in column.iter_mut().enumerate().filter(|(k, _)| j * k != 0) {
                *value = times::<T, S>(simd, *value, roots[j * k].conj());
            }
        }
        for k in 0..3 {
            let row = [columns[0][k], columns[1][k], columns[2][k]];
            for (j, &value) in three::<T, S>(simd, row, roots[3]).iter().enumerate() {
                write(k + 3 * j, value);
            }
        }
    } else if const { RADIX == 16 } {
        let mut columns = [[x[0]; 4]; 4];
        for (j, column) in columns.iter_mut().enumerate() {
            *column = four::<T, S>(simd, [x[j], x[j + 4], x[j + 8], x[j + 12]]);
            for (k, value) in column.iter_mut().enumerate().filter(|(k, _)| j * k != 0) {
                *value = times::<T, S>(simd, *value, roots[j * k].conj());
            }
        }
        for k in 0..4 {
            let row = [columns[0][k], columns[1][k], columns[2][k], columns[3][k]];
            for (j, &value) in four::<T, S>(simd, row).iter().enumerate() {
                write(k + 4 * j, value);
            }
        }
    } else {
        let y = folded::<T, S, RADIX>(simd, x, roots);
        write(0, y[0]);
        for k in 1..RADIX.div_ceil(2) {
            let [up, down] = unfold::<T, S>(simd, y[k], y[RADIX - k]);
            write(k, up);
            write(RADIX - k, down);
        }
    }
}

/// X_0, the sums with cosines at each k, and those with sines at each −k.
#[inline(always)]
fn folded<T: Element, S: Simd, const RADIX: usize>(
    simd: S,
    x: [T::Vector<S>; RADIX],
    roots: &[Complex<T>; RADIX],
) -> [T::Vector<S>; RADIX] {
    let mut y = [x[0]; RADIX];
    let mut totals = [x[0], x[1] + x[RADIX - 1]];
    for j in 2..RADIX.div_ceil(2) {
        totals[j % 2] += x[j] + x[RADIX - j];
    }
    y[0] = totals[0] + totals[1];
    // A loop this large would not be unrolled, and its roots' indices not be constants. Only the
    // first half of the roots is used, and one part at a time, so that they stay in registers.
    macro_rules! terms {
        ($($j:literal)*) => {
            $(if const { 2 * $j < RADIX } {
                let sum = x[$j.min(RADIX - 1)] + x[RADIX.saturating_sub($j)];
                for k in 1..RADIX.div_ceil(2) {
                    let turn = $j * k % RADIX;
                    y[k] = sum.mul_add(T::Vector::<S>::splat(simd, roots[turn.min(RADIX - turn)].re), y[k]);
                }
            })*
            $(if const { 2 * $j < RADIX } {
                let difference = x[$j.min(RADIX - 1)] - x[RADIX.saturating_sub($j)];
                for k in 1..RADIX.div_ceil(2) {
                    let turn = $j * k % RADIX;
                    let sine = T::Vector::<S>::splat(simd, roots[turn.min(RADIX - turn)].im);
                    let term = if 2 * turn < RADIX { difference } else { -difference };
                    y[RADIX - k] = if $j == 1 { term * sine } else { term.mul_add(sine, y[RADIX - k]) };
                }
            })*
        };
    }
    terms!(1 2 3 4 5 6 7 8);
    y
}

/// Butterflies of any odd length. `roots` holds e^(2πijk/n) as [k / GROUP][j − 1][k % GROUP], for k
/// from 0. `folded` is room for n − 1 lines.
#[inline(always)]
pub(super) fn dense<T: Element, S: Simd>(
    simd: S,
    lines: &mut [T::Line],
    starts: &[usize],
    stride: usize,
    roots: &[Complex<T>],
    folded: &mut [[T::Line; 2]],
) {
    let half = folded.len();
    let radix = 2 * folded.len() + 1;
    // Two vectors of a line at a time make twelve sums.
    let width = parts::<T, S>().min(2);
    let zero = T::Vector::<S>::splat(simd, T::zero());
    for &start in starts {
        let lines = &mut lines[start..];
        let origin = lines[0];
        for (j, [sum, difference]) in (1..).zip(folded.iter_mut()) {
            let (up, down) = (&lines[j * stride], &lines[(radix - j) * stride]);
            for part in 0..parts::<T, S>() {
                let up: T::Vector<S> = load(simd, up.as_ref(), part);
                let down: T::Vector<S> = load(simd, down.as_ref(), part);
                store(up + down, sum.as_mut(), part);
                store(up - down, difference.as_mut(), part);
            }
        }
        for (group, roots) in roots.as_chunks::<GROUP>().0.chunks_exact(half).enumerate() {
            for first in (0..parts::<T, S>() / width).map(|index| index * width) {
                let mut sums = [[[zero; 2]; 2]; GROUP];
                for ([sum, difference], roots) in folded.iter().zip(roots) {
                    for (which, term) in [sum, difference].into_iter().enumerate() {
                        for (sums, root) in sums.iter_mut().zip(roots) {
                            let factor = T::Vector::<S>::splat(simd, [root.re, root.im][which]);
                            for (part, sums) in sums[..width].iter_mut().enumerate() {
                                let term: T::Vector<S> = load(simd, term.as_ref(), first + part);
                                sums[which] = term.mul_add(factor, sums[which]);
                            }
                        }
                    }
                }
                for (offset, sums) in sums.into_iter().enumerate() {
                    let k = group * GROUP + offset;
                    if k > half {
                        continue;
                    }
                    for (part, &[even, odd]) in sums[..width].iter().enumerate() {
                        let even =
                            even + load::<S, T::Vector<S>>(simd, origin.as_ref(), first + part);
                        let [up, down] = unfold::<T, S>(simd, even, odd);
                        let negative = if k == 0 { 0 } else { radix - k };
                        store(down, lines[negative * stride].as_mut(), first + part);
                        store(up, lines[k * stride].as_mut(), first + part);
                    }
                }
            }
        }
    }
}

/// Multiplies lines by constants.
#[inline(always)]
pub(super) fn twiddle<T: Element, S: Simd>(
    simd: S,
    lines: &mut [T::Line],
    items: &[(usize, Complex<T>)],
) {
    for &(place, factor) in items {
        let line = lines[place].as_mut();
        for part in 0..parts::<T, S>() {
            store(times::<T, S>(simd, load(simd, line, part), factor), line, part);
        }
    }
}

/// (x, y) becomes (x + y, x + `factor` y).
#[inline(always)]
pub(super) fn join<T: Element, S: Simd>(
    simd: S,
    lines: &mut [T::Line],
    factor: T,
    pairs: &[[usize; 2]],
) {
    for &[first, second] in pairs {
        for part in 0..parts::<T, S>() {
            let x: T::Vector<S> = load(simd, lines[first].as_ref(), part);
            let y: T::Vector<S> = load(simd, lines[second].as_ref(), part);
            store(x + y, lines[first].as_mut(), part);
            store(y * factor + x, lines[second].as_mut(), part);
        }
    }
}
