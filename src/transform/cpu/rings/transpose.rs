//! Transposing a square tile of complex numbers, a line to a row.

use bytemuck::{bytes_of, bytes_of_mut};
use fearless_simd::{Bytes, Simd, SimdBase, SimdCombine, f64x2, u8x16, u8x32};

use crate::base::simd::{Element, load, store};

/// Complex numbers in a line of f32.
pub(super) const MOST_LANES: usize = 8;

/// Calls `write` with the index and the contents of each column of the first `T::LANES` rows.
#[inline(always)]
pub(super) fn transpose<T: Element, S: Simd>(
    simd: S,
    rows: [&T::Line; MOST_LANES],
    mut write: impl FnMut(usize, T::Line),
) {
    // A quarter of a line is one complex f64, or two complex f32, each of which moves as one f64.
    for quarter in 0..4 {
        let mut pieces = [f64x2::splat(simd, 0.0); MOST_LANES];
        for (piece, row) in pieces[..T::LANES].iter_mut().zip(rows) {
            *piece = load::<S, u8x16<S>>(simd, bytes_of(row), quarter).bitcast();
        }
        if const { T::LANES == 4 } {
            write(quarter, join::<T, S>([pieces[0], pieces[1], pieces[2], pieces[3]]));
        } else {
            let [mut low, mut high] = [[pieces[0]; 4]; 2];
            for pair in 0..4 {
                (low[pair], high[pair]) = pieces[2 * pair].interleave(pieces[2 * pair + 1]);
            }
            write(2 * quarter, join::<T, S>(low));
            write(2 * quarter + 1, join::<T, S>(high));
        }
    }
}

#[inline(always)]
fn join<T: Element, S: Simd>(quarters: [f64x2<S>; 4]) -> T::Line {
    let mut line = T::Line::default();
    for half in 0..2 {
        let both: u8x32<S> = quarters[2 * half].combine(quarters[2 * half + 1]).bitcast();
        store(both, bytes_of_mut(&mut line), half);
    }
    line
}

/// A value for each lane. Entries past the last lane repeat the first.
#[inline(always)]
pub(super) fn tile_of<T: Element, V: Copy>(value: impl Fn(usize) -> V) -> [V; MOST_LANES] {
    let mut values = [value(0); MOST_LANES];
    for (lane, slot) in values[..T::LANES].iter_mut().enumerate() {
        *slot = value(lane);
    }
    values
}
