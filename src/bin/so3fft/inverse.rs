//! `so3fft inverse`.

use std::path::PathBuf;

use so3fft::io::npy::{self, Array};
use so3fft::io::output::Output;
use so3fft::unstable::{Precision, memory};
use so3fft::{Band, Complex, Grid, GridKind, Sample};

use crate::Result;
use crate::console::{Progress, note};
use crate::options::Compute;
use crate::summary::{describe, room_for};

#[derive(clap::Args)]
pub struct Arguments {
    /// Packed coefficients. Leading axes are a batch
    coefficients: PathBuf,
    /// Where the samples go; - is standard output
    #[arg(short, long, value_name = "SAMPLES")]
    output: PathBuf,
    /// The grid to sample on: gl, mw, mwss, dh or kr
    #[arg(long, default_value = "gl")]
    grid: GridKind,
    /// The coefficients have only the orders |n| < N [default: L]
    #[arg(long, value_name = "N")]
    directional_limit: Option<usize>,
    /// Keep only the real part, for about half the time and memory
    #[arg(long)]
    real: bool,
    #[command(flatten)]
    compute: Compute,
}

pub fn run(arguments: Arguments) -> Result<()> {
    arguments.compute.start()?;
    let coefficients = Array::open(&arguments.coefficients)?;
    let grid = Grid::new(arguments.grid, band_of(&coefficients, arguments.directional_limit)?);
    match (arguments.compute.precision_for(&coefficients), arguments.real) {
        (Precision::F32, true) => transform::<f32>(&arguments, coefficients, &grid),
        (Precision::F64, true) => transform::<f64>(&arguments, coefficients, &grid),
        (Precision::F32, false) => transform::<Complex<f32>>(&arguments, coefficients, &grid),
        (Precision::F64, false) => transform::<Complex<f64>>(&arguments, coefficients, &grid),
    }
}

/// The band that the last axis of `coefficients` holds.
pub fn band_of(coefficients: &Array, directional_limit: Option<usize>) -> Result<Band> {
    let shape = coefficients.shape();
    let Some(&count) = shape.last() else {
        return Err(coefficients.fault("it holds one number, not an array of coefficients").into());
    };
    Band::from_coefficient_count(count, directional_limit).map_err(|cause| {
        let on_grid = |&axes| GridKind::of_shape(axes).is_some();
        let hint = match directional_limit {
            _ if shape.last_chunk().is_some_and(on_grid) => {
                "; its shape is that of samples, which go to `so3fft forward`"
            }
            None => "; if N < L, give --directional-limit",
            Some(_) => "",
        };
        coefficients.fault(format!("{cause}{hint}")).into()
    })
}

fn transform<S: Sample>(arguments: &Arguments, file: Array, grid: &Grid) -> Result<()> {
    let output = Output::new(&arguments.output, &[&arguments.coefficients])?;
    let batch = file.shape()[..file.shape().len() - 1].to_vec();
    let signals = batch.iter().product();
    let shape = [&batch[..], &grid.shape()].concat();
    room_for::<S>(grid, signals)?;

    let progress = Progress::new(4);
    progress.step("planning");
    let plan = arguments.compute.plan(grid)?;
    progress.step("reading");
    let coefficients = file.read()?;
    progress.step("transforming");
    let mut samples = memory::zeros::<S>(signals * grid.sample_count(), "the result")?;
    plan.inverse_into(&coefficients, &mut samples)?;
    progress.step("writing");
    npy::stage(output, &shape, &samples)?.commit()?;
    drop(progress);
    note(format!("inverse: {}", describe::<S>(&plan, signals)));
    Ok(())
}
