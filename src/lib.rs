//! Exact Fourier (Wigner) transforms on the rotation group SO(3).

mod backend;
mod band;
mod coefficients;
mod cpu;
mod error;
mod float;
mod grid;
mod memory;
mod operations;
mod peaks;
mod plan;
mod reference;
mod rotation;
mod samples;
mod tables;

pub mod evaluate;
#[cfg(feature = "gpu")]
pub mod gpu;
#[cfg(feature = "cli")]
pub mod io;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod plot;
pub mod sphere;
pub mod texture;
pub mod wigner;

pub use band::{Band, MAX_BAND_LIMIT};
pub use coefficients::Coefficients;
#[doc(hidden)]
pub use cpu::timing as unstable_timing;
pub use error::{Error, ErrorKind, Result};
pub use float::{Float, Sample};
pub use grid::{Grid, GridKind};
pub use num_complex::Complex;
pub use plan::{Engine, Plan, PlanBuilder};
pub use rotation::Rotation;
pub use samples::Samples;
