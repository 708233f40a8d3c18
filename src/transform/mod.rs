//! The transforms between samples and coefficients: plans, and the engines behind them.

pub(crate) mod cpu;
pub(crate) mod engine;
#[cfg(feature = "gpu")]
pub mod gpu;
pub(crate) mod options;
pub(crate) mod plan;
pub(crate) mod reference;
mod resample;
