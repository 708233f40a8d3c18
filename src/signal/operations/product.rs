//! The matrix product C_ij = Σ_k A_ik B_kj, for a real or complex A and a complex B.
//!
//! Entries come from and go to closures, which fold in phases, transposes and precision. All is
//! done as one real product: a complex row of A is two real rows, and B's parts are interleaved.

use fearless_simd::{Level, Simd, SimdBase, SimdFloat, dispatch, f64x4};
use num_complex::Complex;

use crate::base::float::Sample;

/// A tile of sums fills twelve registers of 256 bits.
const ROWS: usize = 6;
const COLUMNS: usize = 4;

type Tile = [[Complex<f64>; COLUMNS]; ROWS];

/// Gives `store` each C_ij, for sizes [i, k, j].
pub(super) fn multiply<A: Sample>(
    [rows, inner, columns]: [usize; 3],
    a: impl Fn(usize, usize) -> A,
    b: impl Fn(usize, usize) -> Complex<f64>,
    mut store: impl FnMut(usize, usize, Complex<f64>),
) {
    let parts = if A::IS_REAL { 1 } else { 2 };
    let height = ROWS / parts;
    let mut packed = vec![[0.0; ROWS]; rows.div_ceil(height) * inner];
    for i in 0..rows {
        for (k, slot) in packed[i / height * inner..][..inner].iter_mut().enumerate() {
            let Complex { re, im } = a(i, k).to_c64();
            slot[i % height * parts..][..parts].copy_from_slice(&[re, im][..parts]);
        }
    }
    let level = Level::new();
    let mut panel = vec![[Complex::ZERO; COLUMNS]; inner];
    for first in (0..columns).step_by(COLUMNS) {
        let span = first..columns.min(first + COLUMNS);
        for (k, row) in panel.iter_mut().enumerate() {
            row.iter_mut().zip(span.clone()).for_each(|(slot, j)| *slot = b(k, j));
        }
        for (top, strip) in (0..).step_by(height).zip(packed.chunks(inner)) {
            let tile = tile(level, strip, &panel);
            for (i, sums) in (top..rows).zip(tile.chunks(parts)) {
                for j in span.clone() {
                    let imaginary = sums.get(1).map_or(Complex::ZERO, |sums| sums[j - first]);
                    store(i, j, sums[0][j - first] + Complex::new(-imaginary.im, imaginary.re));
                }
            }
        }
    }
}

#[inline(never)]
fn tile(level: Level, strip: &[[f64; ROWS]], panel: &[[Complex<f64>; COLUMNS]]) -> Tile {
    dispatch!(level, simd => tile_in(simd, strip, bytemuck::cast_slice(panel)))
}

#[inline(always)]
fn tile_in<S: Simd>(simd: S, strip: &[[f64; ROWS]], panel: &[[[f64; 4]; 2]]) -> Tile {
    let mut sums = [[f64x4::splat(simd, 0.0); 2]; ROWS];
    for (factors, terms) in strip.iter().zip(panel) {
        let terms = [f64x4::from_slice(simd, &terms[0]), f64x4::from_slice(simd, &terms[1])];
        for (sums, &factor) in sums.iter_mut().zip(factors) {
            let factor = f64x4::splat(simd, factor);
            *sums = [terms[0].mul_add(factor, sums[0]), terms[1].mul_add(factor, sums[1])];
        }
    }
    bytemuck::cast(sums.map(|row| row.map(<[f64; 4]>::from)))
}
