//! What every layer uses: errors, number types, limits, memory, threads and interruption.

pub(crate) mod error;
pub(crate) mod float;
pub(crate) mod integers;
pub(crate) mod interrupt;
pub(crate) mod limits;
pub(crate) mod memory;
pub(crate) mod names;
pub(crate) mod overflow;
pub(crate) mod panel;
pub(crate) mod simd;
pub(crate) mod threads;
