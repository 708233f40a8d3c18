//! Reading files: rotations from tables and EBSD scans, and signals on the sphere.

mod fault;
mod input;
mod rotations;

// These serve the front ends, and are no part of the crate's promised API.
#[doc(hidden)]
pub mod npy;
#[doc(hidden)]
pub mod output;
#[doc(hidden)]
pub mod picture;
#[doc(hidden)]
pub mod sphere;

#[doc(hidden)]
pub use self::input::Input;
pub use self::rotations::{RotationFile, RotationReader, Unit};
pub use self::sphere::read_signal;
#[doc(hidden)]
pub use crate::base::memory::zeros;

/// Fails if `what` cannot have `bytes` more of memory.
#[doc(hidden)]
pub fn check_memory(bytes: u64, what: &str) -> crate::Result<()> {
    crate::base::memory::check(bytes, || what.to_owned())
}
