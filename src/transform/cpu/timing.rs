//! What `benches/stages.rs` needs of the CPU engine's insides. It is no part of the API.

use std::hint::black_box;
use std::time::Instant;

use fearless_simd::{Level, Simd, SimdBase, SimdFloat};
use num_complex::Complex;

use super::pipeline::{Job, Strategy};
use super::{CpuEngine, Lattice};
use crate::base::error::Result;
use crate::base::float::Field;
use crate::base::interrupt::Interrupt;
use crate::base::memory;
use crate::base::simd::{Element, vectorised};
use crate::signal::grid::Grid;
use crate::transform::engine::Weighting;

/// What to time.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    /// f32, not f64.
    pub single: bool,
    /// A real signal.
    pub real: bool,
    /// As [`EngineOptions::favour_accuracy`](crate::EngineOptions::favour_accuracy).
    pub favours_accuracy: bool,
}

/// The best seconds of `runs`, in the current rayon pool, for the inverse's contraction and FFTs,
/// then the forward's FFTs and contraction.
pub fn stage_times(grid: &Grid, case: Case, runs: usize) -> Result<[f64; 4]> {
    if case.single { times::<f32>(grid, case, runs) } else { times::<f64>(grid, case, runs) }
}

fn times<T: Element>(grid: &Grid, case: Case, runs: usize) -> Result<[f64; 4]> {
    let field = if case.real { Field::Real } else { Field::Complex };
    let lattice = Lattice::of(grid);
    let strategy = Strategy::best::<T>(&lattice, case.favours_accuracy);
    let engine = CpuEngine::<T>::new(lattice, None, strategy)?;
    let pipeline = &engine.pipeline;
    let (floats, count) = engine.sizes(field);
    let mut samples = memory::zeros(floats, "samples")?;
    let mut records = memory::zeros(pipeline.floats_of_records(field), "records")?;
    let mut coefficients = memory::zeros(count, "coefficients")?;
    coefficients.fill(Complex::new(T::one(), T::one()));
    let interrupt = &Interrupt::current();
    let inverse = Job { weighting: Weighting::Plain, field, parallel: true, interrupt };
    let forward = Job { weighting: Weighting::Quadrature, ..inverse };
    let mut best = [f64::INFINITY; 4];
    for _ in 0..=runs {
        for (stage, best) in best.iter_mut().enumerate() {
            let start = Instant::now();
            match stage {
                0 => pipeline.contraction_synthesis(inverse, &coefficients, &mut samples)?,
                1 => pipeline.fft_synthesis(inverse, &mut samples)?,
                2 => pipeline.fft_analysis(forward, Some(&samples), &mut records)?,
                _ => pipeline.contraction_analysis(forward, &records, &mut coefficients)?,
            }
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    Ok(best)
}

/// The f64 multiply-adds a second that the calling thread does on registers alone.
pub fn multiply_add_peak() -> f64 {
    let start = Instant::now();
    let count = vectorised!(Level::new(), simd => multiply_adds(simd, 20_000_000));
    count as f64 / start.elapsed().as_secs_f64()
}

#[inline(always)]
fn multiply_adds<S: Simd>(simd: S, rounds: usize) -> usize {
    let factor = S::f64s::splat(simd, black_box(0.5));
    let mut sums = black_box([factor; 12]);
    for _ in 0..rounds {
        for sum in &mut sums {
            *sum = factor.mul_add(factor, *sum);
        }
    }
    rounds * black_box(sums).len() * S::f64s::LEN
}
