//! The inner loops: interpolation from a window to points, and its adjoint, spreading.
//!
//! ```text
//! value = Σ_ijk φ^β_i φ^α_j φ^γ_k window[α + j][slot(β + i)][γ + k]
//! ```
//!
//! A vector holds two complex neighbours along γ. `QUADS` is a quarter of the kernel's padded width.

use fearless_simd::{Level, Simd, dispatch, f64x4, prelude::*};
use rayon::prelude::*;

use super::C64;
use super::kernel::{Kernel, MAX_WIDTH};
use super::points::{Point, STRIP};
use super::window::Layout;

/// Points a task: enough to hide the cost of handing it to a thread.
const TASK: usize = 256;

/// Four complex neighbours along γ.
type Quad<S> = [f64x4<S>; 2];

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
    kernel: &Kernel,
    layout: Layout,
    window: &[C64],
    points: &[Point],
    values: &mut [C64],
) {
    points.par_chunks(TASK).zip(values.par_chunks_mut(TASK)).for_each(|(points, values)| {
        specialised!(kernel, interpolate_run(layout, window, points, values));
    });
}

/// Adds `values` at the `points` of one slab to the window.
///
/// A strip's points reach into the next strip and no further. So all even strips go at once, then
/// all odd ones, with no lock, and each node gets its terms in one fixed order.
pub(super) fn spread(
    kernel: &Kernel,
    layout: Layout,
    window: &mut [C64],
    points: &[Point],
    values: &[C64],
) {
    let size = STRIP * layout.sheet();
    for parity in 0..2 {
        let Some(rest) = window.get_mut(parity * size..) else { break };
        rest.par_chunks_mut(2 * size).enumerate().with_max_len(1).for_each(|(pair, sheets)| {
            let strip = 2 * pair + parity;
            let start = |strip| points.partition_point(|point| point.strip() < strip);
            let range = start(strip)..start(strip + 1);
            let (points, values) = (&points[range.clone()], &values[range]);
            specialised!(kernel, spread_run(layout, sheets, points, values));
        });
    }
}

#[inline(always)]
fn interpolate_run<S: Simd, const QUADS: usize>(
    simd: S,
    kernel: &Kernel,
    layout: Layout,
    window: &[C64],
    points: &[Point],
    values: &mut [C64],
) {
    let (window, zero) = (bytemuck::cast_slice::<_, f64>(window), f64x4::splat(simd, 0.0));
    for (point, value) in points.iter().zip(values) {
        let stencil = Stencil::<S, QUADS>::new(simd, kernel, layout, point);
        let first = usize::from(point.cell[1]) * 2 * layout.sheet();
        let mut total = [[zero; 2]; QUADS];
        for (j, &alpha) in stencil.alpha[..kernel.width()].iter().enumerate() {
            let sheet = &window[first + j * 2 * layout.sheet()..];
            // A fresh sum for each α keeps the chains of dependent additions short.
            let mut sums = [[zero; 2]; QUADS];
            for (&start, &beta) in stencil.starts[..kernel.width()].iter().zip(&stencil.beta) {
                let row = sheet[start..start + 8 * QUADS].as_chunks::<4>().0;
                let beta = f64x4::splat(simd, beta);
                for (sum, pair) in sums.as_flattened_mut().iter_mut().zip(row) {
                    *sum = f64x4::load_array_ref(simd, pair).mul_add(beta, *sum);
                }
            }
            for (total, sum) in total.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
                *total = sum.mul_add(f64x4::splat(simd, alpha), *total);
            }
        }
        let mut pair = zero;
        for (total, &gamma) in total.as_flattened().iter().zip(stencil.gamma.as_flattened()) {
            pair = total.mul_add(gamma, pair);
        }
        *value = C64::new(pair[0] + pair[2], pair[1] + pair[3]);
    }
}

/// `sheets` starts at the points' strip.
#[inline(always)]
fn spread_run<S: Simd, const QUADS: usize>(
    simd: S,
    kernel: &Kernel,
    layout: Layout,
    sheets: &mut [C64],
    points: &[Point],
    values: &[C64],
) {
    let sheets = bytemuck::cast_slice_mut::<_, f64>(sheets);
    for (point, value) in points.iter().zip(values) {
        let stencil = Stencil::<S, QUADS>::new(simd, kernel, layout, point);
        let first = usize::from(point.cell[1]) % STRIP * 2 * layout.sheet();
        let mut terms = stencil.gamma;
        for term in terms.as_flattened_mut() {
            *term *= f64x4::load_array(simd, [value.re, value.im, value.re, value.im]);
        }
        for (j, &alpha) in stencil.alpha[..kernel.width()].iter().enumerate() {
            let sheet = &mut sheets[first + j * 2 * layout.sheet()..];
            for (&start, &beta) in stencil.starts[..kernel.width()].iter().zip(&stencil.beta) {
                let row = sheet[start..start + 8 * QUADS].as_chunks_mut::<4>().0;
                let weight = f64x4::splat(simd, alpha * beta);
                for (term, pair) in terms.as_flattened().iter().zip(row) {
                    term.mul_add(weight, f64x4::load_array_ref(simd, pair)).store_array(pair);
                }
            }
        }
    }
}

/// One point's weights, and where its rows start within a sheet, counted in reals.
struct Stencil<S: Simd, const QUADS: usize> {
    beta: [f64; MAX_WIDTH],
    alpha: [f64; MAX_WIDTH],
    /// Each weight twice, for a real and an imaginary part.
    gamma: [Quad<S>; QUADS],
    starts: [usize; MAX_WIDTH],
}

impl<S: Simd, const QUADS: usize> Stencil<S, QUADS> {
    #[inline(always)]
    fn new(simd: S, kernel: &Kernel, layout: Layout, point: &Point) -> Self {
        let [beta, alpha, gamma] = kernel.weights::<S, QUADS>(simd, point.offsets);
        let mut stencil = Self {
            beta: [0.0; MAX_WIDTH],
            alpha: [0.0; MAX_WIDTH],
            gamma: [[gamma[0]; 2]; QUADS],
            starts: [0; MAX_WIDTH],
        };
        for quad in 0..QUADS {
            beta[quad].store_slice(&mut stencil.beta[4 * quad..][..4]);
            alpha[quad].store_slice(&mut stencil.alpha[4 * quad..][..4]);
            stencil.gamma[quad] = gamma[quad].interleave(gamma[quad]).into();
        }
        let mut ring = layout.ring_start(point.cell[0].into());
        for start in &mut stencil.starts[..4 * QUADS] {
            *start = 2 * (ring + usize::from(point.cell[2]));
            ring = if ring + layout.row == layout.sheet() { 0 } else { ring + layout.row };
        }
        stencil
    }
}
