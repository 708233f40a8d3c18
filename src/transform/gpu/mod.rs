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
//!
//! A browser cannot block. There, use [`AsyncPlan::new_async`] and the other calls that are awaited.

mod check;
mod device;
mod kernels;
mod opening;
mod options;
mod plan;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod profile;
mod receipt;
mod recorder;
mod renewing;
mod running;
mod sharing;
mod steps;
#[cfg(test)]
mod tests;

pub use wgpu;

#[doc(hidden)]
pub use self::device::adapter::ADAPTER_ADVICE;
pub use self::device::adapter::Adapter;
#[cfg(not(target_family = "wasm"))]
pub use self::device::adapter::adapters;
pub use self::device::backend::Backend;
pub use self::device::context::Context;
pub(crate) use self::device::process::PerProcess;
pub(crate) use self::opening::{adapter, expect_within_limit, hardware};
pub use self::options::Options;
pub use self::plan::AsyncPlan;
pub use self::receipt::Receipt;
pub use self::recorder::Recorder;
pub(crate) use self::sharing::{has_tables, open_hardware};
pub use self::steps::layout::Memory;
use crate::base::error::Result;
use crate::base::float::Float;
use crate::signal::grid::Grid;
use crate::transform::engine::Transforms;

/// The engine behind a [`Plan`](crate::Plan). `threads` bounds those that work on the host.
pub(crate) fn backend<T: Float>(
    grid: &Grid,
    options: &Options,
    threads: Option<usize>,
) -> Result<Box<dyn Transforms<T>>> {
    Ok(Box::new(renewing::Renewing::new(grid, size_of::<T>(), options, threads)?))
}
