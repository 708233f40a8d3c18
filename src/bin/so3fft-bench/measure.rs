//! One engine's times and errors at one size.

use std::time::Instant;

use so3fft::{Band, Coefficients, Complex, Engine, Float, Grid, Sample, Samples};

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
    let (band, batch) = (grid.band(), arguments.batch);
    check_memory::<S>(grid, batch)?;
    // A clone would share its nodes with the engines before, and make this plan look faster.
    let grid = Grid::new(grid.kind(), band);
    let (plan, plan_time) = timed(|| arguments.plan::<S::Float>(&grid, engine))?;

    // The library's own arrays lie on large pages where they can, as NumPy's do.
    let coefficients = || repeated(Coefficients::zeros(band)?.into_vec(), batch);
    let mut samples = repeated(Samples::<S>::zeros(&grid)?.into_vec(), batch)?;
    let (mut signals, mut recovered) = (coefficients()?, coefficients()?);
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
    let each = band.coefficient_count();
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
        let (engine, device) = (measurement.engine, &measurement.device);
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

/// Refuses a batch that cannot fit, as the library sees only the slices that it is given.
fn check_memory<S: Sample>(grid: &Grid, batch: usize) -> Result<(), Failure> {
    let sample_bytes = grid.sample_count() as f64 * size_of::<S>() as f64;
    let coefficient_bytes =
        grid.band().coefficient_count() as f64 * size_of::<Complex<S::Float>>() as f64;
    let needed = batch as f64 * (sample_bytes + 2.0 * coefficient_bytes);

    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let quota = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
    let free = match system.available_memory() {
        0 => isize::MAX as u64,
        free => free.min(quota).min(isize::MAX as u64),
    };
    if needed > free as f64 {
        let [needed, free] = [needed, free as f64].map(|bytes| bytes / f64::from(1 << 30));
        return Err(format!(
            "timing a batch of {batch} on {grid} needs {needed:.1} GiB of memory, \
             but only {free:.1} GiB is available"
        )
        .into());
    }
    Ok(())
}

/// Grows one signal's zeros to a batch's.
fn repeated<V: Clone + Default>(mut values: Vec<V>, batch: usize) -> Result<Vec<V>, Failure> {
    values.try_reserve_exact((batch - 1) * values.len())?;
    values.resize(batch * values.len(), V::default());
    Ok(values)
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
    let (mut max, mut sum) = (0.0_f64, 0.0);
    for (got, want) in got.iter().zip(want) {
        let difference = got - want;
        let [re, im] = [difference.re, difference.im].map(|part| part.to_f64().unwrap_or(f64::NAN));
        let error = (re * re + im * im).sqrt();
        max = max.max(error);
        sum += error;
    }
    (max, sum / want.len() as f64)
}
