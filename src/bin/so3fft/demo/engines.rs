//! The paper's experiment on every engine: random coefficients to samples, and back.

use std::time::Instant;

use so3fft::unstable::Trial;
use so3fft::{Complex, Engine, ErrorKind, Float, Grid, Plan};

use crate::Result;
use crate::console::{Progress, say};
use crate::engine::EngineFlags;
use crate::summary::room_for;

/// Prints a row of errors and times for each engine and precision that this machine has.
pub fn compare(band_limit: usize, flags: &EngineFlags) -> Result<()> {
    let grid = Grid::gauss_legendre(band_limit)?;
    room_for::<Complex<f64>>(&grid, 2)?;
    let samples = grid.sample_count();
    let coefficients = grid.band().coefficient_count();
    say(format!("{coefficients} random coefficients to {samples} samples and back, on {grid}"))?;
    say("")?;
    say("engine     type     inverse     forward  largest error  mean error  device")?;
    row::<f64>(&grid, Engine::Reference, flags)?;
    row::<f64>(&grid, Engine::Cpu, flags)?;
    row::<f32>(&grid, Engine::Cpu, flags)?;
    if row::<f32>(&grid, Engine::Gpu, flags)? {
        row::<f64>(&grid, Engine::Gpu, flags)?;
    }
    Ok(())
}

/// Whether the engine could run. Having no adapter is no failure, unless one was asked for.
fn row<T: Float>(grid: &Grid, engine: Engine, flags: &EngineFlags) -> Result<bool> {
    let label = format!("{engine:<10} {}", std::any::type_name::<T>());
    let progress = Progress::new(2);
    progress.step("planning");
    let absent = |kind| match kind {
        ErrorKind::NoAdapter => !flags.names_an_adapter(),
        _ => kind == ErrorKind::Unsupported,
    };
    let plan = match Plan::<T>::builder(grid).engine_options(&flags.options(engine, true)).build() {
        Err(cause) if absent(cause.kind()) => {
            drop(progress);
            return say(format!("{label}   not run: {cause}")).map(|()| false);
        }
        plan => plan?,
    };
    progress.step("transforming");
    let figures = round_trip(&plan)?;
    drop(progress);
    say(format!("{label}  {figures}  {}", plan.device())).map(|()| true)
}

fn round_trip<T: Float>(plan: &Plan<T>) -> Result<String> {
    let mut trial = Trial::<Complex<T>>::new(plan.grid(), 1)?;
    trial.draw();
    let mut times = [0.0; 2];
    // The first calls compile shaders and allocate scratch space.
    for _ in 0..2 {
        times = [
            milliseconds(|| plan.inverse_into(&trial.signals, &mut trial.samples))?,
            milliseconds(|| plan.forward_into(&trial.samples, &mut trial.recovered))?,
        ];
    }
    trial.score();
    let [inverse, forward] = times;
    let [largest, mean] = trial.errors().unwrap_or([f64::NAN; 2]);
    Ok(format!("{inverse:8.2} ms {forward:8.2} ms {largest:14.1e} {mean:11.1e}"))
}

fn milliseconds(work: impl FnOnce() -> so3fft::Result<()>) -> Result<f64> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed().as_secs_f64() * 1e3)
}
