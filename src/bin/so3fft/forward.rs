//! `so3fft forward`.

use std::path::PathBuf;

use so3fft::io::npy::{self, Array};
use so3fft::io::output::Output;
use so3fft::unstable::{Precision, memory};
use so3fft::{Complex, Grid, GridKind, Sample};

use crate::Result;
use crate::console::{Progress, note};
use crate::options::Compute;
use crate::summary::{describe, room_for};

#[derive(clap::Args)]
pub struct Arguments {
    /// Real or complex samples, of shape [β, α, γ]. Leading axes are a batch
    samples: PathBuf,
    /// Where the coefficients go; - is standard output
    #[arg(short, long, value_name = "COEFFICIENTS")]
    output: PathBuf,
    /// The grid that the samples lie on: gl, mw, mwss, dh or kr
    #[arg(long, default_value = "gl")]
    grid: GridKind,
    /// Fail unless the samples' shape has this directional limit
    #[arg(long, value_name = "N")]
    directional_limit: Option<usize>,
    #[command(flatten)]
    compute: Compute,
}

pub fn run(arguments: Arguments) -> Result<()> {
    arguments.compute.start()?;
    let samples = Array::open(&arguments.samples)?;
    let grid = grid_of(&samples, arguments.grid, arguments.directional_limit)?;
    match (arguments.compute.precision_for(&samples), samples.is_complex()) {
        (Precision::F32, false) => transform::<f32>(&arguments, samples, &grid),
        (Precision::F64, false) => transform::<f64>(&arguments, samples, &grid),
        (Precision::F32, true) => transform::<Complex<f32>>(&arguments, samples, &grid),
        (Precision::F64, true) => transform::<Complex<f64>>(&arguments, samples, &grid),
    }
}

/// The grid that the last three axes of `samples` lie on.
pub fn grid_of(samples: &Array, kind: GridKind, directional_limit: Option<usize>) -> Result<Grid> {
    let shape = samples.shape();
    let Some(&axes) = shape.last_chunk() else {
        let hint = if shape.len() == 1 { " (coefficients go to `so3fft inverse`)" } else { "" };
        let cause = format!("samples have the three axes [β, α, γ], not shape {shape:?}{hint}");
        return Err(samples.fault(cause).into());
    };
    let grid = Grid::from_shape(kind, axes).map_err(|cause| samples.fault(cause))?;
    let have = grid.band().directional_limit();
    match directional_limit {
        Some(asked) if asked != have => {
            let cause = format!("shape {shape:?} has the directional limit {have}, not {asked}");
            Err(samples.fault(cause).into())
        }
        _ => Ok(grid),
    }
}

fn transform<S: Sample>(arguments: &Arguments, file: Array, grid: &Grid) -> Result<()> {
    let output = Output::new(&arguments.output, &[&arguments.samples])?;
    let batch = file.shape()[..file.shape().len() - 3].to_vec();
    let signals = batch.iter().product();
    let shape = [&batch[..], &[grid.band().coefficient_count()]].concat();
    room_for::<S>(grid, signals)?;

    let progress = Progress::new(4);
    progress.step("planning");
    let plan = arguments.compute.plan(grid)?;
    progress.step("reading");
    let mut samples = file.read::<S>()?;
    progress.step("transforming");
    let mut coefficients = memory::zeros(shape.iter().product(), "the result")?;
    plan.forward_overwriting_into(&mut samples, &mut coefficients)?;
    progress.step("writing");
    npy::stage(output, &shape, &coefficients)?.commit()?;
    drop(progress);
    note(format!("forward: {}", describe::<S>(&plan, signals)));
    Ok(())
}
