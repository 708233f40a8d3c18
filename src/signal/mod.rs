//! Signals on SO(3), as samples on a grid and as coefficients in a band.

pub(crate) mod band;
pub(crate) mod coefficients;
pub(crate) mod grid;
pub(crate) mod operations;
pub(crate) mod samples;
