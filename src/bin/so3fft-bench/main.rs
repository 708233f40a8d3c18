//! `so3fft-bench`: the engines' times and round-trip errors, side by side.

mod arguments;
#[path = "../common/engine.rs"]
mod engine;
mod measure;
mod output;
#[cfg(feature = "gpu")]
mod report;
#[cfg(feature = "gpu")]
mod stages;

use std::io;
use std::process::ExitCode;

use clap::Parser;
use so3fft::unstable::Precision;
use so3fft::{Complex, Engine, ErrorKind, Grid};

use crate::arguments::Arguments;
use crate::measure::{Measurement, expect_room, measure};
use crate::output::Output;

/// Anything that ends the benchmark. Its `Display` form names the cause.
type Failure = Box<dyn std::error::Error>;

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) if is_closed_pipe(&failure) => ExitCode::SUCCESS,
        Err(failure) => {
            eprintln!("error: {failure}");
            ExitCode::FAILURE
        }
    }
}

/// A reader such as `head` has all that it wants.
fn is_closed_pipe(failure: &Failure) -> bool {
    failure
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

fn run(arguments: &Arguments) -> Result<(), Failure> {
    arguments.flags.start_threads()?;
    let grids = arguments.grids()?;
    #[cfg(feature = "gpu")]
    if arguments.report {
        return report::run(arguments);
    } else if arguments.stages {
        return stages::run(arguments, &grids);
    }
    grids.iter().try_for_each(|grid| expect_room(arguments, grid))?;
    let engines = engines(arguments)?;
    let mut output = Output::new(arguments);
    for grid in &grids {
        let measurements = engines.iter().map(|&engine| measure_as_asked(arguments, grid, engine));
        output.rows(&measurements.collect::<Result<Vec<_>, _>>()?)?;
    }
    Ok(output.finish()?)
}

/// The engines named, or by default the CPU, and the GPU if this machine can run it.
fn engines(arguments: &Arguments) -> Result<Vec<Engine>, Failure> {
    if !arguments.engines.is_empty() {
        return Ok(arguments.engines.clone());
    }
    if arguments.flags.names_an_adapter() {
        return Ok(vec![Engine::Gpu, Engine::Cpu]);
    }
    let grid = Grid::gauss_legendre(1)?;
    let trial = match arguments.precision {
        Precision::F32 => arguments.plan::<f32>(&grid, Engine::Gpu).map(drop),
        Precision::F64 => arguments.plan::<f64>(&grid, Engine::Gpu).map(drop),
    };
    match trial {
        Ok(()) => Ok(vec![Engine::Gpu, Engine::Cpu]),
        Err(error) if matches!(error.kind(), ErrorKind::NoAdapter | ErrorKind::Unsupported) => {
            eprintln!("note: leaving out the gpu engine: {error}");
            Ok(vec![Engine::Cpu])
        }
        Err(error) => Err(error.into()),
    }
}

fn measure_as_asked(
    arguments: &Arguments,
    grid: &Grid,
    engine: Engine,
) -> Result<Measurement, Failure> {
    match (arguments.precision, arguments.real) {
        (Precision::F32, true) => measure::<f32>(arguments, grid, engine),
        (Precision::F64, true) => measure::<f64>(arguments, grid, engine),
        (Precision::F32, false) => measure::<Complex<f32>>(arguments, grid, engine),
        (Precision::F64, false) => measure::<Complex<f64>>(arguments, grid, engine),
    }
}
