//! One engine's times and errors at one size.

use std::time::Instant;

use so3fft::unstable::{Precision, Trial};
use so3fft::{Band, Complex, Engine, Grid, Sample};

use crate::Failure;
use crate::arguments::Arguments;

/// Times are in seconds; those of transforms are for one signal.
#[derive(Debug)]
pub struct Measurement {
    pub engine: Engine,
    pub device: String,
    pub band: Band,
    pub plan_time: f64,
    pub forward_time: f64,
    pub inverse_time: f64,
    pub max_error: f64,
    pub mean_error: f64,
}

/// Runs the round trip on samples of type `S`. Every engine gets the same signals.
pub fn measure<S: Sample>(
    arguments: &Arguments,
    grid: &Grid,
    engine: Engine,
) -> Result<Measurement, Failure> {
    let band = grid.band();
    let batch = arguments.batch;
    // A clone would share its nodes with the engines before, and make this plan look faster.
    let grid = Grid::new(grid.kind(), band);
    let (plan, plan_time) = timed(|| arguments.plan::<S::Float>(&grid, engine))?;

    let mut trial = Trial::<S>::new(&grid, batch)?;
    let round_trip = |trial: &mut Trial<S>| -> so3fft::Result<_> {
        let ((), inverse) = timed(|| plan.inverse_into(&trial.signals, &mut trial.samples))?;
        let ((), forward) = timed(|| plan.forward_into(&trial.samples, &mut trial.recovered))?;
        Ok((forward / batch as f64, inverse / batch as f64))
    };
    if plan.engine() != Engine::Reference {
        // The first call of a tuned engine also sets up its scratch space.
        round_trip(&mut trial)?;
    }
    let mut forward_time = f64::INFINITY;
    let mut inverse_time = f64::INFINITY;
    for _ in 0..arguments.runs {
        trial.draw();
        let (forward, inverse) = round_trip(&mut trial)?;
        forward_time = forward_time.min(forward);
        inverse_time = inverse_time.min(inverse);
        trial.score();
    }
    let engine = plan.engine();
    let device = plan.device();
    let Some([max_error, mean_error]) = trial.errors() else {
        return Err(
            format!("the {engine} engine on {device} gave NaN or infinity at {band}").into()
        );
    };
    Ok(Measurement {
        engine,
        device,
        band,
        plan_time,
        forward_time,
        inverse_time,
        max_error,
        mean_error,
    })
}

fn timed<R>(work: impl FnOnce() -> so3fft::Result<R>) -> so3fft::Result<(R, f64)> {
    let start = Instant::now();
    let result = work()?;
    Ok((result, start.elapsed().as_secs_f64()))
}

/// Refuses a batch that cannot fit, before anything is timed.
pub fn expect_room(arguments: &Arguments, grid: &Grid) -> so3fft::Result<()> {
    let expect = match (arguments.precision, arguments.real) {
        (Precision::F32, true) => Trial::<f32>::expect_room,
        (Precision::F32, false) => Trial::<Complex<f32>>::expect_room,
        (Precision::F64, true) => Trial::<f64>::expect_room,
        (Precision::F64, false) => Trial::<Complex<f64>>::expect_room,
    };
    expect(grid, arguments.batch)
}
