//! The inner loops: interpolation from a window to points, and its adjoint, spreading.
//!
//! ```text
//! value = Σ_ijk φ^β_i φ^α_j φ^γ_k window[α + j][slot(β + i)][γ + k]
//! ```
//!
//! A vector holds two complex neighbours along γ. `QUADS` is a quarter of the kernel's padded width.

use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch, f64x4, prelude::*};
use rayon::prelude::*;

use super::C64;
use super::kaiser_bessel::KaiserBessel;
use super::points::{Point, STRIP};
use super::window::WindowShape;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;

/// Points a task: enough to hide the cost of handing it to a thread.
const TASK: usize = 256;

/// Points that are spread between two looks for an interrupt. One strip may hold them all.
const RUN: usize = 1 << 15;

/// Neighbouring points that visit each α together. One point's w³ values would fill the L1 cache,
/// but a group's values at one α fit there beside its weights.
const GROUP: usize = 32;

/// Runs a kernel with the best instruction set and the `QUADS` of `$kernel`.
macro_rules! specialised {
    ($kernel:expr, $function:ident($($argument:expr),*)) => {
        match $kernel.padded_width() / 4 {
            1 => dispatch!(Level::new(), simd => $function::<_, 1>(simd, $kernel, $($argument),*)),
            2 => dispatch!(Level::new(), simd => $function::<_, 2>(simd, $kernel, $($argument),*)),
            3 => dispatch!(Level::new(), simd => $function::<_, 3>(simd, $kernel, $($argument),*)),
            _ => dispatch!(Level::new(), simd => $function::<_, 4>(simd, $kernel, $($argument),*)),
        }
    };
}

/// Sets `values` to the signal at `points`, whose rings the window holds.
pub(super) fn interpolate(
    kernel: &KaiserBessel,
    layout: WindowShape,
    window: &[C64],
    points: &[Point],
    values: &mut [C64],
) -> Result<()> {
    let interrupt = Interrupt::current();
    points.par_chunks(TASK).zip(values.par_chunks_mut(TASK)).try_for_each(|(points, values)| {
        specialised!(kernel, interpolate_run(layout, window, points, values));
        interrupt.check()
    })
}

/// Adds `values` at the `points` of one slab to the window.
///
/// A strip's points reach into the next strip and no further. So all even strips go at once, then
/// all odd ones, with no lock, and each node gets its terms in one fixed order.
pub(super) fn spread(
    kernel: &KaiserBessel,
    layout: WindowShape,
    window: &mut [C64],
    points: &[Point],
    values: &[C64],
) -> Result<()> {
    let interrupt = Interrupt::current();
    let size = STRIP * layout.sheet();
    for parity in 0..2 {
        let Some(rest) = window.get_mut(parity * size..) else { break };
        let strips = rest.par_chunks_mut(2 * size).enumerate().with_max_len(1);
        strips.try_for_each(|(pair, sheets)| {
            let strip = 2 * pair + parity;
            let start = |strip| points.partition_point(|point| point.strip() < strip);
            let range = start(strip)..start(strip + 1);
            let mut runs = points[range.clone()].chunks(RUN).zip(values[range].chunks(RUN));
            runs.try_for_each(|(points, values)| {
                specialised!(kernel, spread_run(layout, sheets, points, values));
                interrupt.check()
            })
        })?;
    }
    Ok(())
}

#[inline(always)]
fn interpolate_run<S: Simd, const QUADS: usize>(
    simd: S,
    kernel: &KaiserBessel,
    layout: WindowShape,
    window: &[C64],
    points: &[Point],
    values: &mut [C64],
) {
    let zero = f64x4::splat(simd, 0.0);
    let width = kernel.width();
    let mut stencils = [Stencil::<QUADS>::EMPTY; GROUP];
    let mut values = values.iter_mut();
    for group in groups(points) {
        let stencils = &mut stencils[..group.len()];
        let mut totals = [zero; GROUP];
        for (stencil, point) in stencils.iter_mut().zip(group) {
            stencil.place(simd, kernel, layout, point, C64::new(1.0, 1.0));
        }
        for a in sheets_of(group, width) {
            let sheet = bytemuck::cast_slice(&window[a * layout.sheet()..][..layout.sheet()]);
            for (stencil, total) in stencils.iter().zip(&mut totals) {
                let Some(alpha) = stencil.alpha_weight(a, width) else { continue };
                let mut sums = [[zero; 2]; QUADS];
                for (start, beta) in stencil.rows(width) {
                    let row = sheet[start..start + 8 * QUADS].as_chunks::<4>().0;
                    let beta = f64x4::splat(simd, beta);
                    for (sum, pair) in sums.as_flattened_mut().iter_mut().zip(row) {
                        *sum = f64x4::load_array_ref(simd, pair).mul_add(beta, *sum);
                    }
                }
                let mut halves = [zero; 2];
                for (sums, gamma) in sums.iter().zip(stencil.gamma_weights(simd)) {
                    for half in 0..2 {
                        halves[half] = sums[half].mul_add(gamma[half], halves[half]);
                    }
                }
                *total = (halves[0] + halves[1]).mul_add(f64x4::splat(simd, alpha), *total);
            }
        }
        for (total, value) in totals[..group.len()].iter().zip(&mut values) {
            *value = C64::new(total[0] + total[2], total[1] + total[3]);
        }
    }
}

/// `sheets` starts at the points' strip.
#[inline(always)]
fn spread_run<S: Simd, const QUADS: usize>(
    simd: S,
    kernel: &KaiserBessel,
    layout: WindowShape,
    sheets: &mut [C64],
    points: &[Point],
    values: &[C64],
) {
    let mut stencils = [Stencil::<QUADS>::EMPTY; GROUP];
    let width = kernel.width();
    let mut values = values.iter();
    for group in groups(points) {
        let stencils = &mut stencils[..group.len()];
        for ((stencil, point), &value) in stencils.iter_mut().zip(group).zip(&mut values) {
            stencil.place(simd, kernel, layout, point, value);
        }
        for a in sheets_of(group, width) {
            let first = (a - group[0].strip() * STRIP) * layout.sheet();
            let sheet = bytemuck::cast_slice_mut(&mut sheets[first..][..layout.sheet()]);
            for stencil in &*stencils {
                let Some(alpha) = stencil.alpha_weight(a, width) else { continue };
                let mut terms = stencil.gamma_weights(simd);
                for term in terms.as_flattened_mut() {
                    *term *= f64x4::splat(simd, alpha);
                }
                for (start, beta) in stencil.rows(width) {
                    let row = sheet[start..start + 8 * QUADS].as_chunks_mut::<4>().0;
                    let beta = f64x4::splat(simd, beta);
                    for (term, pair) in terms.as_flattened().iter().zip(row) {
                        term.mul_add(beta, f64x4::load_array_ref(simd, pair)).store_array(pair);
                    }
                }
            }
        }
    }
}

fn groups(points: &[Point]) -> impl Iterator<Item = &[Point]> {
    points.chunk_by(|a, b| a.tile() == b.tile()).flat_map(|tile| tile.chunks(GROUP))
}

/// The α that a group touches. Within a tile, points ascend in α.
#[inline(always)]
fn sheets_of(group: &[Point], width: usize) -> Range<usize> {
    usize::from(group[0].cell[1])..usize::from(group[group.len() - 1].cell[1]) + width
}

/// One point's weights, and where they apply.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
struct Stencil<const QUADS: usize> {
    /// Each weight twice, for a real and an imaginary part.
    gamma: [[f64; 8]; QUADS],
    beta: [[f64; 4]; QUADS],
    alpha: [[f64; 4]; QUADS],
    /// Where each row starts within a sheet, counted in reals.
    starts: [[u32; 4]; QUADS],
    first_alpha: usize,
}

impl<const QUADS: usize> Stencil<QUADS> {
    const EMPTY: Self = Self {
        gamma: [[0.0; 8]; QUADS],
        beta: [[0.0; 4]; QUADS],
        alpha: [[0.0; 4]; QUADS],
        starts: [[0; 4]; QUADS],
        first_alpha: 0,
    };

    /// The weights along γ are multiplied by `scale`, part by part.
    #[inline(always)]
    fn place<S: Simd>(
        &mut self,
        simd: S,
        kernel: &KaiserBessel,
        layout: WindowShape,
        point: &Point,
        scale: C64,
    ) {
        // Where the padding leaves room, rows start at an even γ, so that vectors are aligned.
        let delayed = kernel.width() < 4 * QUADS && point.cell[2] % 2 == 1;
        let [beta, alpha, gamma] = kernel.weights::<S, QUADS>(simd, point.offsets, delayed);
        let scale = f64x4::load_array(simd, [scale.re, scale.im, scale.re, scale.im]);
        for quad in 0..QUADS {
            beta[quad].store_array(&mut self.beta[quad]);
            alpha[quad].store_array(&mut self.alpha[quad]);
            let (low, high) = gamma[quad].interleave(gamma[quad]);
            (low * scale).store_slice(&mut self.gamma[quad][..4]);
            (high * scale).store_slice(&mut self.gamma[quad][4..]);
        }
        let mut ring = layout.ring_start(point.cell[0].into());
        for start in self.starts.as_flattened_mut() {
            *start = 2 * (ring as u32 + u32::from(point.cell[2]) - u32::from(delayed));
            ring = if ring + layout.row == layout.sheet() { 0 } else { ring + layout.row };
        }
        self.first_alpha = point.cell[1].into();
    }

    #[inline(always)]
    fn alpha_weight(&self, a: usize, width: usize) -> Option<f64> {
        self.alpha.as_flattened()[..width].get(a.wrapping_sub(self.first_alpha)).copied()
    }

    /// Each row's start and weight.
    #[inline(always)]
    fn rows(&self, width: usize) -> impl Iterator<Item = (usize, f64)> {
        let starts = self.starts.as_flattened()[..width].iter();
        starts.zip(self.beta.as_flattened()).map(|(&start, &beta)| (start as usize, beta))
    }

    #[inline(always)]
    fn gamma_weights<S: Simd>(&self, simd: S) -> [[f64x4<S>; 2]; QUADS] {
        let mut weights = [[f64x4::splat(simd, 0.0); 2]; QUADS];
        let pairs = self.gamma.as_flattened().as_chunks::<4>().0;
        for (weight, pair) in weights.as_flattened_mut().iter_mut().zip(pairs) {
            *weight = f64x4::load_array_ref(simd, pair);
        }
        weights
    }
}
