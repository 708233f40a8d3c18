//! What every layer uses: errors, number types, limits, memory and threads.

pub(crate) mod error;
pub(crate) mod float;
pub(crate) mod limits;
pub(crate) mod memory;
pub(crate) mod threads;
