//! The GPU engine.

mod adapter;
mod context;
mod options;

pub use wgpu;

pub use self::adapter::{Adapter, adapters};
pub use self::context::Context;
pub use self::options::{Backend, Options};
use crate::error::{Error, ErrorKind, Result};
use crate::float::Float;
use crate::grid::Grid;

/// The engine behind a [`Plan`](crate::Plan).
pub(crate) fn backend<T: Float>(
    _grid: &Grid,
    options: &Options,
    hardware_only: bool,
) -> Result<Box<dyn crate::backend::Backend<T>>> {
    let needs = adapter::Needs { f64: size_of::<T>() == 8, hardware: hardware_only };
    pollster::block_on(Context::open(options, needs))?;
    Err(Error::new(ErrorKind::Unsupported, "the GPU engine is not built yet"))
}
