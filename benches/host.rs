//! Times the host's part in the GPU engine: building a plan again, and a call beside a copy.
//!
//! `cargo bench --bench host -- [L ...]`. A call's time is the host's alone on a driver that
//! executes nothing, such as `amd` of `scripts/gpu_lab`.

use std::time::Instant;

use rayon::prelude::*;
use so3fft::{Complex, Engine, ErrorKind, Grid, Plan, Result, gpu};

const RUNS: usize = 31;

fn main() -> Result<()> {
    let mut band_limits: Vec<usize> =
        std::env::args().filter_map(|word| word.parse().ok()).collect();
    if band_limits.is_empty() {
        band_limits = vec![64, 128];
    }
    let context = gpu::Context::new(&gpu::Options::new())?;
    let threads = rayon::current_num_threads();
    println!("{}, {threads} thread(s), complex f32. Medians of {RUNS}, in ms.", context.adapter());

    println!("\n   L  first plan  beside it  after it is dropped");
    for band_limit in [8, 16, 32] {
        plans(band_limit)?;
    }
    println!("\n   L  threaded copy   forward (of copy)   inverse (of copy)");
    for band_limit in band_limits {
        calls(&context, band_limit)?;
    }
    Ok(())
}

fn plan(band_limit: usize, options: gpu::Options) -> Result<Plan<f32>> {
    let grid = Grid::gauss_legendre(band_limit)?;
    Plan::builder(&grid).engine(Engine::Gpu).gpu_options(options).build()
}

fn milliseconds<R>(work: impl FnOnce() -> Result<R>) -> Result<(R, f64)> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64() * 1e3))
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn plans(band_limit: usize) -> Result<()> {
    let build = || milliseconds(|| plan(band_limit, gpu::Options::new()));
    let again = || (0..RUNS).map(|_| Ok(build()?.1)).collect::<Result<_>>().map(median);
    let (kept, first) = build()?;
    let beside = again()?;
    drop(kept);
    println!("{band_limit:4} {first:11.2} {beside:10.2} {:20.2}", again()?);
    Ok(())
}

fn calls(context: &gpu::Context, band_limit: usize) -> Result<()> {
    // A plan keeps a device that it is given, even one whose calls fail.
    let plan = plan(band_limit, gpu::Options::new().context(context))?;
    let mut samples = vec![Complex::ONE; plan.grid().sample_count()];
    let mut coefficients = vec![Complex::ONE; plan.grid().band().coefficient_count()];
    let mut spare_samples = samples.clone();
    let spare_coefficients = coefficients.clone();

    let mut is_idle = false;
    // A driver that executes nothing is found out only when the host has done all of its part.
    let mut tolerate = |outcome: Result<()>| match outcome {
        Err(error)
            if error.kind() == ErrorKind::Device && error.to_string().contains("not run") =>
        {
            is_idle = true;
            Ok(())
        }
        outcome => outcome,
    };
    let mut times: [Vec<f64>; 3] = Default::default();
    for _ in 0..RUNS {
        let copies = || {
            copy(&samples, &mut spare_samples);
            copy(&spare_coefficients, &mut coefficients);
            Ok(())
        };
        times[0].push(milliseconds(copies)?.1);
        times[1].push(milliseconds(|| tolerate(plan.forward_into(&samples, &mut coefficients)))?.1);
        times[2].push(milliseconds(|| tolerate(plan.inverse_into(&coefficients, &mut samples)))?.1);
    }
    let [copy, forward, inverse] = times.map(median);
    let [forward, inverse] =
        [forward, inverse].map(|time| format!("{time:9.2} ({:5.2})", time / copy));
    let note = if is_idle { "the driver executed nothing" } else { "with the device's time" };
    println!("{band_limit:4} {copy:14.2} {forward}   {inverse}     {note}");
    Ok(())
}

fn copy(from: &[Complex<f32>], to: &mut [Complex<f32>]) {
    let share = from.len().div_ceil(rayon::current_num_threads());
    to.par_chunks_mut(share)
        .zip(from.par_chunks(share))
        .for_each(|(to, from)| to.copy_from_slice(from));
}
