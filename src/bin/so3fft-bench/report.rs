//! `--report`: what the owner of a GPU can send to show how so3fft fares on it.

use std::env::consts::{ARCH, OS};
use std::io::{self, Write};

use so3fft::gpu::profile::Profiler;
use so3fft::gpu::{self, Context};
use so3fft::unstable::Precision;
use so3fft::{Complex, Engine};

use crate::arguments::Arguments;
use crate::measure::measure;
use crate::output::Output;
use crate::{Failure, stages};

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut out = io::stdout();
    writeln!(out, "so3fft {} on {OS} {ARCH}\n\nAdapters", env!("CARGO_PKG_VERSION"))?;
    for adapter in gpu::adapters() {
        let precisions = if adapter.has_f64() { "f32 and f64" } else { "f32" };
        writeln!(out, "  {adapter}: {precisions}; driver {:?}", adapter.driver())?;
    }
    let context = Context::new(&arguments.flags.gpu_options())?;
    let limits = context.device().limits();
    writeln!(out, "\nIn use: {}", context.adapter())?;
    writeln!(out, "  bytes of a binding          {}", limits.max_storage_buffer_binding_size)?;
    writeln!(out, "  bytes of a buffer           {}", limits.max_buffer_size)?;
    writeln!(out, "  bytes of workgroup memory   {}", limits.max_compute_workgroup_storage_size)?;
    writeln!(
        out,
        "  invocations of a workgroup  {}",
        limits.max_compute_invocations_per_workgroup
    )?;

    // A part that fails is the most useful line of a report, so the rest still runs.
    let mut failures = 0;
    let precisions = [Precision::F32, Precision::F64];
    for precision in precisions.into_iter().take(1 + usize::from(context.adapter().has_f64())) {
        for part in [check, round_trips, stage_times] {
            writeln!(out)?;
            if let Err(failure) = part(arguments, &context, precision) {
                writeln!(out, "FAILED in {precision}: {failure}")?;
                failures += 1;
            }
        }
    }
    if failures == 0 {
        Ok(())
    } else {
        Err(format!("{failures} part(s) of the report failed").into())
    }
}

fn check(arguments: &Arguments, context: &Context, precision: Precision) -> Result<(), Failure> {
    let grid = &arguments.grids()?[0];
    let options = gpu::Options::new().context(context).check(true);
    match precision {
        Precision::F32 => drop(gpu::AsyncPlan::<f32>::new(grid, &options)?),
        Precision::F64 => drop(gpu::AsyncPlan::<f64>::new(grid, &options)?),
    }
    Ok(writeln!(io::stdout(), "In {precision} the adapter agrees with the reference.")?)
}

fn round_trips(arguments: &Arguments, _: &Context, precision: Precision) -> Result<(), Failure> {
    let arguments = &arguments.with_precision(precision);
    let mut output = Output::new(arguments);
    for grid in &arguments.grids()? {
        let rows = [Engine::Gpu, Engine::Cpu].map(|engine| match precision {
            Precision::F32 => measure::<Complex<f32>>(arguments, grid, engine),
            Precision::F64 => measure::<Complex<f64>>(arguments, grid, engine),
        });
        output.rows(&rows.into_iter().collect::<Result<Vec<_>, _>>()?)?;
    }
    Ok(output.finish()?)
}

fn stage_times(
    arguments: &Arguments,
    context: &Context,
    precision: Precision,
) -> Result<(), Failure> {
    if !context.device().features().contains(gpu::wgpu::Features::TIMESTAMP_QUERY) {
        return Ok(writeln!(
            io::stdout(),
            "No stage times: the adapter has no timestamp queries."
        )?);
    }
    let float_bytes = if precision == Precision::F32 { 4 } else { 8 };
    let profiler =
        Profiler::new(&gpu::Options::new().context(context), float_bytes, arguments.runs)?;
    stages::print(arguments, &profiler, precision, &arguments.grids()?)
}

impl Arguments {
    fn with_precision(&self, precision: Precision) -> Self {
        let mut arguments = self.clone();
        arguments.precision = precision;
        arguments
    }
}
