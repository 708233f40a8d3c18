//! The GPU engine.

use crate::backend::Backend;
use crate::error::{Error, ErrorKind, Result};
use crate::float::Float;
use crate::grid::Grid;

pub use wgpu;

/// How the GPU engine chooses its adapter and uses it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {}

/// The engine behind a [`Plan`](crate::Plan).
pub(crate) fn backend<T: Float>(
    _grid: &Grid,
    _options: &Options,
    _hardware_only: bool,
) -> Result<Box<dyn Backend<T>>> {
    Err(Error::new(ErrorKind::Unsupported, "the GPU engine is not built yet"))
}
