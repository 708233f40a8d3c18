//! The CPU engine.

use crate::backend::Backend;
use crate::error::{Error, Result};
use crate::float::Float;
use crate::grid::Grid;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) threads: Option<usize>,
    pub(crate) favour_accuracy: bool,
}

impl Options {
    pub(crate) fn validate(&self) -> Result<()> {
        match self.threads {
            Some(threads) if !(1..=1024).contains(&threads) => Err(Error::invalid(format!(
                "the number of threads must be from 1 to 1024, not {threads}"
            ))),
            _ => Ok(()),
        }
    }
}

pub(crate) trait Element: Float {}
impl Element for f32 {}
impl Element for f64 {}

/// Runs the reference's stages: there are no tuned kernels yet.
pub(crate) fn backend<T: Element>(grid: &Grid, _options: &Options) -> Result<Box<dyn Backend<T>>> {
    Ok(Box::new(crate::reference::ReferenceEngine::new(grid)?))
}
