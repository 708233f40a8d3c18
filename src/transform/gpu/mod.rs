//! The GPU engine: choosing an adapter, awaiting transforms, and recording them into an
//! application's own encoder. `docs/gpu.md` is its manual.
//!
//! | to | use |
//! |---|---|
//! | transform slices, and block | [`Plan`](crate::Plan) with [`Engine::Gpu`](crate::Engine::Gpu) |
//! | transform slices, and await | [`AsyncPlan`] |
//! | transform buffers that stay on the device | [`Recorder`] |
//! | share one device, or bring your own | [`Context`] |

mod adapter;
mod check;
mod commands;
mod context;
mod engine;
mod host;
mod job;
mod layout;
mod options;
mod orbits;
mod passes;
mod pipelines;
mod plan;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod profile;
mod recorder;
mod schedule;
mod shader;
mod step;
mod tables;
mod template;
#[cfg(test)]
mod tests;
mod tuning;

pub use wgpu;

pub use self::adapter::{Adapter, adapters};
pub use self::context::Context;
pub use self::layout::Memory;
pub use self::options::{Backend, Options};
pub use self::plan::AsyncPlan;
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
    Ok(Box::new(plan::HostEngine::open(grid, size_of::<T>(), options, hardware_only)?))
}

/// The device for a plan and the tile shapes to use there, checked if the options ask for that.
fn open(
    grid: &Grid,
    float_bytes: usize,
    options: &Options,
    hardware_only: bool,
) -> Result<(Context, Tuning)> {
    let needs = adapter::Needs { f64: float_bytes == 8, hardware: hardware_only };
    let context = pollster::block_on(Context::open(options, needs))?;
    let tuning = Tuning::choose(&context, grid.band().band_limit(), float_bytes);
    match options.check {
        true if needs.f64 => check::adapter::<f64>(&context, tuning)?,
        true => check::adapter::<f32>(&context, tuning)?,
        false => {}
    }
    Ok((context, tuning))
}
