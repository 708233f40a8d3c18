//! Comparing an engine with the reference.

use bytemuck::{cast_slice, cast_slice_mut};

use super::device::context::Context;
use super::device::waiting::Waiting;
use super::kernels::job::{BatchJob, Direction};
use super::kernels::tuning::{FftTuning, Tuning};
use super::running::host_engine::HostEngine;
use crate::base::error::Result;
use crate::base::float::{Field, Float};
use crate::signal::band::Band;
use crate::signal::grid::{Grid, GridKind};
use crate::transform::engine::{Transforms, Weighting};
use crate::transform::reference::ReferenceEngine;

/// Large enough for several tiles, and odd, so that one ring lies on the equator.
const BAND_LIMIT: usize = 19;
/// The FFT lengths are then 37 and 19: a convolution, and a butterfly that invocations share.
const DIRECTIONAL_LIMIT: usize = 10;

/// Fails unless the adapter's forward and inverse transforms agree with the reference's. A device
/// is asked once for each precision and tuning.
pub(super) async fn adapter<T: Float>(
    context: &Context,
    tuning: Tuning,
    waiting: Waiting,
) -> Result<()> {
    let question = format!("{} {tuning:?}", T::NAME);
    if let Some(verdict) = context.verdicts().get(&question) {
        return verdict.clone();
    }
    let verdict = verdict::<T>(context, measure::<T>(context, tuning, waiting).await?);
    context.verdicts().insert(question, verdict.clone());
    verdict
}

async fn measure<T: Float>(
    context: &Context,
    tuning: Tuning,
    waiting: Waiting,
) -> Result<[f64; 2]> {
    let grid =
        Grid::new(GridKind::GaussLegendre, Band::directional(BAND_LIMIT, DIRECTIONAL_LIMIT)?);
    let tuning = Tuning { fft: FftTuning { largest_radix: 32, ..tuning.fft }, ..tuning };
    let engine = HostEngine::new(context, &grid, size_of::<T>(), tuning, None)?;
    let weightings = [Weighting::Quadrature, Weighting::Plain];
    errors::<T>(&engine, &grid, weightings, Field::Complex, 1, waiting).await
}

pub(super) fn verdict<T: Float>(context: &Context, errors: [f64; 2]) -> Result<()> {
    // Rounding gives 1 to 2 ε. NaN must fail too.
    let bound = 32.0 * T::epsilon().widened();
    match errors.into_iter().find(|error| !(0.0..=bound).contains(error)) {
        None => Ok(()),
        Some(error) => Err(context.fault(format!(
            "its {} transform at L = {BAND_LIMIT} differs from the reference's by {error:.1e}, \
             where {bound:.1e} is allowed: update its driver, or use another adapter or the CPU engine",
            T::NAME
        ))),
    }
}

/// The relative errors of analysis and of synthesis, under these weightings, on noise.
pub(super) async fn errors<T: Float>(
    engine: &HostEngine,
    grid: &Grid,
    weightings: [Weighting; 2],
    field: Field,
    batch: usize,
    waiting: Waiting,
) -> Result<[f64; 2]> {
    let samples = noise::<T>(batch * grid.sample_count() * field.floats());
    let coefficients = noise::<T>(batch * grid.band().coefficient_count() * 2);
    let blank = || [vec![T::nan(); coefficients.len()], vec![T::nan(); samples.len()]];

    let mut got = blank();
    for (index, direction) in Direction::BOTH.into_iter().enumerate() {
        let job = BatchJob { direction, weighting: weightings[index], field, batch };
        let (input, _) = direction.order(&samples, &coefficients);
        let output = cast_slice_mut(&mut got[index]);
        engine.run(job, engine.manner(waiting), cast_slice(input), output).await?;
    }
    let mut want = blank();
    let reference = ReferenceEngine::new(grid)?;
    reference.analyse(weightings[0], field, &samples, cast_slice_mut(&mut want[0]))?;
    reference.synthesise(weightings[1], field, cast_slice(&coefficients), &mut want[1])?;
    Ok([0, 1].map(|index| relative_error(&got[index], &want[index])))
}

/// ‖got − want‖ / ‖want‖.
pub(super) fn relative_error<T: Float, U: Float>(got: &[T], want: &[U]) -> f64 {
    assert_eq!(got.len(), want.len());
    let squares = got.iter().zip(want).map(|(got, want)| (got.widened() - want.widened()).powi(2));
    (squares.sum::<f64>() / want.iter().map(|want| want.widened().powi(2)).sum::<f64>()).sqrt()
}

/// Values spread over [−1, 1], the same on every run.
pub(super) fn noise<T: Float>(count: usize) -> Vec<T> {
    let next = |state: &u64| Some(state.wrapping_mul(0xd134_2543_de82_ef95).wrapping_add(1));
    let states = std::iter::successors(Some(0x9e37_79b9_7f4a_7c15), next).take(count);
    states.map(|state| T::rounded(state as i64 as f64 / i64::MAX as f64)).collect()
}
