//! The GPU engine: choosing an adapter, awaiting transforms, and recording them into an
//! application's own encoder. `docs/gpu.md` is its manual.
//!
//! | to | use |
//! |---|---|
//! | transform slices, and block | [`Plan`](crate::Plan) with [`Engine::Gpu`](crate::Engine::Gpu) |
//! | transform slices, and await | [`AsyncPlan`] |
//! | transform buffers that stay on the device | [`Recorder`] |
//! | prove that recorded transforms ran | [`Receipt`] |
//! | share one device, or bring your own | [`Context`] |

mod adapter;
mod blocks;
mod check;
mod commands;
mod context;
mod copy;
mod engine;
mod host;
mod job;
mod layout;
mod ledger;
mod options;
mod orbits;
mod passes;
mod pipelines;
mod plan;
mod process;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod profile;
mod receipt;
mod recorder;
mod renewing;
mod schedule;
mod shader;
mod sharing;
mod step;
mod tables;
mod tally;
mod template;
#[cfg(test)]
mod tests;
mod tuning;
mod waiting;

pub use wgpu;

pub use self::adapter::{Adapter, adapters};
pub use self::context::Context;
pub use self::layout::Memory;
pub use self::options::{Backend, Options};
pub use self::plan::AsyncPlan;
pub use self::receipt::Receipt;
pub use self::recorder::Recorder;
use self::tuning::Tuning;
use crate::base::error::Result;
use crate::base::float::Float;
use crate::signal::grid::Grid;

/// The engine behind a [`Plan`](crate::Plan).
pub(crate) fn backend<T: Float>(
    grid: &Grid,
    options: &Options,
    hardware_only: bool,
) -> Result<Box<dyn crate::transform::backend::Backend<T>>> {
    let mut options = options.clone();
    if hardware_only {
        options.context = Some(hardware(&options, size_of::<T>())?);
    }
    Ok(Box::new(renewing::Renewing::new(grid, size_of::<T>(), &options, None)?))
}

/// The hardware device that `options` choose for this precision.
pub(crate) fn hardware(options: &Options, float_bytes: usize) -> Result<Context> {
    sharing::context(options, adapter::Needs { f64: float_bytes == 8, hardware: true })
}

/// The device for a plan and the tile shapes to use there, checked if the options ask for that.
fn open(grid: &Grid, float_bytes: usize, options: &Options) -> Result<(Context, Tuning)> {
    let needs = adapter::Needs { f64: float_bytes == 8, hardware: false };
    let context = sharing::context(options, needs)?;
    let tuning = Tuning::choose(&context, grid.band().band_limit(), float_bytes);
    match options.check {
        true if needs.f64 => check::adapter::<f64>(&context, tuning)?,
        true => check::adapter::<f32>(&context, tuning)?,
        false => {}
    }
    Ok((context, tuning))
}
