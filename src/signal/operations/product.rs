//! The matrix product C = AB, for a real or complex A and a complex B, on the engine's panels.
//!
//! A complex A takes three real products, not four (Gauss): with P = A′B′ of the real parts,
//! Q = A″B″ of the imaginary parts and S = (A′ + A″)(B′ + B″), C = P − Q + i (S − P − Q).

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::Level;
use num_complex::Complex;

use crate::base::float::{Field, Float, Sample, field_of};
use crate::base::memory;
use crate::base::panel::{self, Lanes, PANEL, PanelRow};
use crate::base::simd::{Element, vector_length, vectorised};

/// Columns of B that are multiplied at once.
const STRIP: usize = 16;

/// The most terms that are summed at once, so that both factors stay in the cache.
const DEPTH: usize = 96;

/// Sets `c` to `factor` AB. A has `inner` columns, and all three are stored row by row.
pub(super) fn multiply<A: Sample>(
    (a, inner): (&[A], usize),
    b: &[Complex<A::Float>],
    factor: f64,
    c: &mut [Complex<A::Float>],
) {
    let field = field_of::<A>();
    // These are not generic, so that the kernels are compiled once, here, and not in each caller.
    match size_of::<A::Float>() {
        4 => multiply_f32((cast_slice(a), inner, field), cast_slice(b), factor, cast_slice_mut(c)),
        _ => multiply_f64((cast_slice(a), inner, field), cast_slice(b), factor, cast_slice_mut(c)),
    }
}

/// The bytes that [`multiply`] allocates for a B of this shape.
pub(super) fn scratch_bytes<T: Float>(inner: usize, columns: usize) -> u64 {
    memory::bytes_of::<T>(3 * inner * (columns + STRIP + PANEL))
}

#[inline(never)]
fn multiply_f32(
    a: (&[f32], usize, Field),
    b: &[Complex<f32>],
    factor: f64,
    c: &mut [Complex<f32>],
) {
    multiply_floats(a, b, factor as f32, c);
}

#[inline(never)]
fn multiply_f64(
    a: (&[f64], usize, Field),
    b: &[Complex<f64>],
    factor: f64,
    c: &mut [Complex<f64>],
) {
    multiply_floats(a, b, factor, c);
}

fn multiply_floats<T: Element>(
    (a, inner, field): (&[T], usize, Field),
    b: &[Complex<T>],
    factor: T,
    c: &mut [Complex<T>],
) {
    let level = Level::new();
    let columns = b.len() / inner;
    let vector = vector_length::<T>(level);
    let products = if field == Field::Real { 2 } else { 3 };
    let strip_floats = 3 * inner * STRIP;
    let panel_floats = 3 * inner * PANEL;
    let mut room = vec![T::zero(); columns.div_ceil(STRIP) * strip_floats + panel_floats + STRIP];
    let misalignment = room.as_ptr().align_offset(64).min(STRIP);
    let (panels, strips) = room[misalignment..].split_at_mut(panel_floats);
    let panels = panels.as_chunks_mut::<PANEL>().0;
    vectorised!(level, _simd => pack_strips(b, inner, strips));
    let mut sums = [[T::zero(); PANEL * STRIP]; 3];
    for (a, c) in a.chunks(PANEL * inner * field.floats()).zip(c.chunks_mut(PANEL * columns)) {
        let rows = c.len() / columns;
        vectorised!(level, _simd => pack_panels((a, inner, field), factor, panels));
        for (strip, first) in strips.chunks_exact(strip_floats).zip((0..columns).step_by(STRIP)) {
            let count = STRIP.min(columns - first);
            let lanes = Lanes {
                errand: &|| {},
                level,
                stride: STRIP,
                first: 0,
                width: count.next_multiple_of(vector),
            };
            for (product, sums) in sums[..products].iter_mut().enumerate() {
                let panel =
                    &panels[if field == Field::Real { 0 } else { product * inner }..][..inner];
                let depth = inner.div_ceil(inner.div_ceil(DEPTH));
                for (panel, start) in panel.chunks(depth).zip((0..).step_by(depth)) {
                    let terms = &strip[(product * inner + start) * STRIP..];
                    panel::spread(lanes, (panel, rows), terms, (sums, start > 0));
                }
            }
            vectorised!(level, _simd => for (row, c) in c.chunks_exact_mut(columns).enumerate() {
                let [p, q, s] = sums.each_ref().map(|sums| &sums[row * STRIP..][..STRIP]);
                let mut values = [Complex::new(T::zero(), T::zero()); STRIP];
                for (j, value) in values.iter_mut().enumerate() {
                    *value = match field {
                        Field::Real => Complex::new(p[j], q[j]),
                        Field::Complex => Complex::new(p[j] - q[j], s[j] - p[j] - q[j]),
                    };
                }
                c[first..][..count].copy_from_slice(&values[..count]);
            });
        }
    }
}

/// B as [strip][B′, B″ or their sum][k][column].
#[inline(always)]
fn pack_strips<T: Element>(b: &[Complex<T>], inner: usize, strips: &mut [T]) {
    let strips = strips.as_chunks_mut::<STRIP>().0;
    for (k, row) in b.chunks_exact(b.len() / inner).enumerate() {
        let (whole, rest) = row.as_chunks::<STRIP>();
        let mut last = [Complex::new(T::zero(), T::zero()); STRIP];
        last[..rest.len()].copy_from_slice(rest);
        for (strip, values) in whole.iter().chain((!rest.is_empty()).then_some(&last)).enumerate() {
            let mut parts = [[T::zero(); STRIP]; 3];
            for (j, value) in values.iter().enumerate() {
                [parts[0][j], parts[1][j], parts[2][j]] = [value.re, value.im, value.re + value.im];
            }
            for (part, values) in parts.into_iter().enumerate() {
                strips[(3 * strip + part) * inner + k] = values;
            }
        }
    }
}

/// Up to [`PANEL`] rows of `factor` A, as [A′, A″ or their sum][k][row].
#[inline(always)]
fn pack_panels<T: Element>(
    (a, inner, field): (&[T], usize, Field),
    factor: T,
    panels: &mut [PanelRow<T>],
) {
    let (real, others) = panels.split_at_mut(inner);
    let (imaginary, sums) = others.split_at_mut(inner);
    let length = inner * field.floats();
    // A run of k at a time, so that the rows being filled stay in the cache.
    for first in (0..inner).step_by(32) {
        let run = first..inner.min(first + 32);
        for (row, values) in (0..PANEL).zip(a.chunks_exact(length)) {
            if field == Field::Real {
                real[run.clone()]
                    .iter_mut()
                    .zip(&values[first..])
                    .for_each(|(slot, &x)| slot[row] = x);
                continue;
            }
            let slots = real[run.clone()].iter_mut().zip(&mut imaginary[run.clone()]);
            for ((real, imaginary), &[re, im]) in slots.zip(&values.as_chunks().0[first..]) {
                (real[row], imaginary[row]) = (re, im);
            }
        }
        for ((real, imaginary), sum) in
            real[run.clone()].iter_mut().zip(&mut imaginary[run.clone()]).zip(&mut sums[run])
        {
            for row in 0..PANEL {
                real[row] *= factor;
                imaginary[row] *= factor;
                sum[row] = real[row] + imaginary[row];
            }
        }
    }
}
