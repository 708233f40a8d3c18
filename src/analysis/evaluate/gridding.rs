//! The inner loops: interpolation from the fine grid to points, and its adjoint, spreading.
//!
//! ```text
//! value = Σ_ijk φ^α_i φ^β_j φ^γ_k grid[α + i][β + j][γ + k]
//! ```
//!
//! A vector holds four neighbours along γ, from a multiple of four. `OUTER` and `INNER` count the vectors of weights, for α
//! and β, and for γ.

use fearless_simd::{Level, Simd, f64x4, prelude::*};
use rayon::prelude::*;

use super::design::Design;
use super::kaiser_bessel::KaiserBessel;
use super::points::{Point, STRIP};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::simd::vectorised;

/// Points a task: enough to hide the cost of handing it to a thread.
const TASK: usize = 512;

/// Points that are spread between two looks for an interrupt. One strip may hold them all.
const RUN: usize = 1 << 15;

/// Runs a function with the best instruction set, and the counts of vectors of `$gridder`.
macro_rules! specialised {
    ($gridder:expr, $function:ident $arguments:tt) => {
        specialised!($gridder, $function $arguments; 1 1, 1 2, 2 1, 2 2, 2 3, 3 1, 3 3, 3 4, 4 1, 4 4, 4 5)
    };
    ($gridder:expr, $function:ident $arguments:tt; $($outer:literal $inner:literal),*) => {
        match $gridder.quads {
            $([$outer, $inner] => vectorised!(Level::new(), simd => {
                $gridder.$function::<_, $outer, $inner>(simd, $arguments)
            }),)*
            _ => unreachable!("no design has other counts"),
        }
    };
}

pub(super) struct Gridder {
    /// For α and β, then for γ.
    pub(super) kernels: [KaiserBessel; 2],
    quads: [usize; 2],
    /// Floats from one α to the next, and from one β to the next.
    sheet: usize,
    row: usize,
}

/// One point's weights, and where they start.
struct Stencil<S: Simd, const OUTER: usize, const INNER: usize> {
    alpha: [[f64; 4]; OUTER],
    beta: [[f64; 4]; OUTER],
    gamma: [f64x4<S>; INNER],
    start: usize,
}

impl Gridder {
    pub(super) fn new(design: &Design) -> Self {
        Self {
            kernels: [design.outer, design.inner].map(|spacing| spacing.kernel()),
            quads: design.quads(),
            sheet: 8 * design.sheet_lines(),
            row: 8 * design.row_lines(),
        }
    }

    /// Sets `values` to the signal at `points`.
    pub(super) fn interpolate(
        &self,
        grid: &[f64],
        points: &[Point],
        values: &mut [f64],
    ) -> Result<()> {
        let interrupt = Interrupt::current();
        points.par_chunks(TASK).zip(values.par_chunks_mut(TASK)).try_for_each(|(points, values)| {
            specialised!(self, interpolate_run(grid, points, values));
            interrupt.check()
        })
    }

    /// Adds `values` at `points` to the grid.
    ///
    /// A strip's points reach into the next strip and no further. So all even strips go at once, then
    /// all odd ones, with no lock, and each node gets its terms in one fixed order.
    pub(super) fn spread(&self, grid: &mut [f64], points: &[Point], values: &[f64]) -> Result<()> {
        let interrupt = Interrupt::current();
        let size = STRIP * self.sheet;
        for parity in 0..2 {
            let Some(rest) = grid.get_mut(parity * size..) else { break };
            let strips = rest.par_chunks_mut(2 * size).enumerate().with_max_len(1);
            strips.try_for_each(|(pair, sheets)| {
                let strip = 2 * pair + parity;
                let start = |strip| points.partition_point(|point| point.strip() < strip);
                let range = start(strip)..start(strip + 1);
                let mut runs = points[range.clone()].chunks(RUN).zip(values[range].chunks(RUN));
                runs.try_for_each(|(points, values)| {
                    specialised!(self, spread_run(&mut *sheets, strip * size, points, values));
                    interrupt.check()
                })
            })?;
        }
        Ok(())
    }

    #[inline(always)]
    fn stencil<S: Simd, const OUTER: usize, const INNER: usize>(
        &self,
        simd: S,
        point: &Point,
    ) -> Stencil<S, OUTER, INNER> {
        let [outer, inner] = &self.kernels;
        let cell = point.place.map(|place| place as u32);
        let offset = |axis: usize| point.place[axis] - f64::from(cell[axis]);
        let mut stencil = Stencil {
            alpha: [[0.0; 4]; OUTER],
            beta: [[0.0; 4]; OUTER],
            gamma: inner.weights(simd, offset(2), cell[2] as usize % 4),
            start: cell[0] as usize * self.sheet
                + cell[1] as usize * self.row
                + cell[2] as usize / 4 * 4,
        };
        let (alpha, beta) = (
            outer.weights::<S, OUTER>(simd, offset(0), 0),
            outer.weights::<S, OUTER>(simd, offset(1), 0),
        );
        for quad in 0..OUTER {
            alpha[quad].store_array(&mut stencil.alpha[quad]);
            beta[quad].store_array(&mut stencil.beta[quad]);
        }
        stencil
    }

    #[inline(always)]
    fn interpolate_run<S: Simd, const OUTER: usize, const INNER: usize>(
        &self,
        simd: S,
        (grid, points, values): (&[f64], &[Point], &mut [f64]),
    ) {
        let zero = f64x4::splat(simd, 0.0);
        let width = self.kernels[0].width();
        for (point, value) in points.iter().zip(values) {
            let Stencil { alpha, beta, gamma, start } =
                self.stencil::<S, OUTER, INNER>(simd, point);
            let mut totals = [zero; INNER];
            for (a, &alpha) in alpha.as_flattened()[..width].iter().enumerate() {
                let mut sums = [zero; INNER];
                let mut first = start + a * self.sheet;
                for &beta in &beta.as_flattened()[..width] {
                    let row = grid[first..first + 4 * INNER].as_chunks::<4>().0;
                    let beta = f64x4::splat(simd, beta);
                    for (sum, quad) in sums.iter_mut().zip(row) {
                        *sum = f64x4::load_array_ref(simd, quad).mul_add(beta, *sum);
                    }
                    first += self.row;
                }
                for (total, sum) in totals.iter_mut().zip(sums) {
                    *total = sum.mul_add(f64x4::splat(simd, alpha), *total);
                }
            }
            let mut sum = zero;
            for (total, gamma) in totals.into_iter().zip(gamma) {
                sum = total.mul_add(gamma, sum);
            }
            *value = (sum[0] + sum[2]) + (sum[1] + sum[3]);
        }
    }

    /// `sheets` starts at the float `origin` of the grid.
    #[inline(always)]
    fn spread_run<S: Simd, const OUTER: usize, const INNER: usize>(
        &self,
        simd: S,
        (sheets, origin, points, values): (&mut [f64], usize, &[Point], &[f64]),
    ) {
        let width = self.kernels[0].width();
        for (point, &value) in points.iter().zip(values) {
            let Stencil { alpha, beta, gamma, start } =
                self.stencil::<S, OUTER, INNER>(simd, point);
            for (a, &alpha) in alpha.as_flattened()[..width].iter().enumerate() {
                let mut terms = gamma;
                for term in &mut terms {
                    *term *= f64x4::splat(simd, alpha * value);
                }
                let mut first = start - origin + a * self.sheet;
                for &beta in &beta.as_flattened()[..width] {
                    let row = sheets[first..first + 4 * INNER].as_chunks_mut::<4>().0;
                    let beta = f64x4::splat(simd, beta);
                    for (term, quad) in terms.iter().zip(row) {
                        term.mul_add(beta, f64x4::load_array_ref(simd, quad)).store_array(quad);
                    }
                    first += self.row;
                }
            }
        }
    }
}
