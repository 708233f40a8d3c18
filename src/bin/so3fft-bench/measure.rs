//! One engine's times and errors at one size.

use std::time::Instant;

use so3fft::unstable::{Precision, memory};
use so3fft::{Band, Complex, Engine, Float, Grid, Sample};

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

    let each = band.coefficient_count();
    let mut samples = memory::zeros::<S>(batch * grid.sample_count(), "the batch of samples")?;
    let mut signals = memory::zeros(batch * each, "the batch of coefficients")?;
    let mut recovered = memory::zeros(batch * each, "the batch of coefficients")?;
    if plan.engine() != Engine::Reference {
        // The first call of a tuned engine also sets up its scratch space.
        plan.inverse_into(&signals, &mut samples)?;
        plan.forward_into(&samples, &mut recovered)?;
    }

    let mut measurement = Measurement {
        engine: plan.engine(),
        device: plan.device(),
        band,
        plan_time,
        forward_time: f64::INFINITY,
        inverse_time: f64::INFINITY,
        max_error: 0.0,
        mean_error: 0.0,
    };
    let mut rng = fastrand::Rng::with_seed(band.band_limit() as u64);
    let signal_count = arguments.runs as f64 * batch as f64;
    for _ in 0..arguments.runs {
        for signal in signals.chunks_mut(each) {
            randomise(signal, &mut rng);
            if arguments.real {
                make_symmetric(band, signal);
            }
        }
        let ((), inverse_time) = timed(|| plan.inverse_into(&signals, &mut samples))?;
        let ((), forward_time) = timed(|| plan.forward_into(&samples, &mut recovered))?;
        measurement.inverse_time = measurement.inverse_time.min(inverse_time / batch as f64);
        measurement.forward_time = measurement.forward_time.min(forward_time / batch as f64);
        for (got, want) in recovered.chunks(each).zip(signals.chunks(each)) {
            let (max, mean) = errors(got, want);
            measurement.max_error += max / signal_count;
            measurement.mean_error += mean / signal_count;
        }
    }
    // `max` passes over a NaN, but the sum behind the mean does not.
    if !measurement.mean_error.is_finite() {
        let engine = measurement.engine;
        let device = &measurement.device;
        return Err(
            format!("the {engine} engine on {device} gave NaN or infinity at {band}").into()
        );
    }
    Ok(measurement)
}

fn timed<R>(work: impl FnOnce() -> so3fft::Result<R>) -> so3fft::Result<(R, f64)> {
    let start = Instant::now();
    let result = work()?;
    Ok((result, start.elapsed().as_secs_f64()))
}

/// Refuses a batch that cannot fit, before anything is timed.
pub fn expect_room(arguments: &Arguments, grid: &Grid) -> so3fft::Result<()> {
    let float_bytes = if arguments.precision == Precision::F32 { 4 } else { 8 };
    let sample_floats = grid.sample_count() as u64 * if arguments.real { 1 } else { 2 };
    // The signals, and what is recovered of them.
    let coefficient_floats = 4 * grid.band().coefficient_count() as u64;
    let each = (sample_floats + coefficient_floats) * float_bytes;
    let batch = arguments.batch;
    memory::check(each.saturating_mul(batch as u64), || {
        format!("timing a batch of {batch} on {grid}")
    })
}

fn randomise<T: Float>(signal: &mut [Complex<T>], rng: &mut fastrand::Rng) {
    let mut part = || T::from(2.0 * rng.f64() - 1.0).unwrap_or_default();
    signal.fill_with(|| Complex::new(part(), part()));
}

/// Imposes f^ℓ_(−m,−n) = (−1)^(m−n) conj(f^ℓ_mn) by copying, which keeps the parts uniform.
fn make_symmetric<T: Float>(band: Band, signal: &mut [Complex<T>]) {
    for (index, (degree, m, n)) in band.indices().enumerate() {
        match band.index(degree, -m, -n) {
            Some(mirror) if mirror == index => signal[index].im = T::zero(),
            Some(mirror) if mirror < index => {
                let value = signal[mirror].conj();
                signal[index] = if (m - n) % 2 == 0 { value } else { -value };
            }
            _ => {}
        }
    }
}

/// The largest and the mean absolute error.
fn errors<T: Float>(got: &[Complex<T>], want: &[Complex<T>]) -> (f64, f64) {
    let mut max = 0.0_f64;
    let mut sum = 0.0;
    for (got, want) in got.iter().zip(want) {
        let difference = got - want;
        let [re, im] = [difference.re, difference.im].map(|part| part.to_f64().unwrap_or(f64::NAN));
        let error = (re * re + im * im).sqrt();
        max = max.max(error);
        sum += error;
    }
    (max, sum / want.len() as f64)
}
