//! Reading rotations from files: tables and EBSD scans.

mod draft;
mod input;
mod rotations;
mod scan;
mod table;
mod text;

// These serve the binaries, and are no part of the crate's promised API.
#[doc(hidden)]
pub mod npy;
#[doc(hidden)]
pub mod output;
#[doc(hidden)]
pub mod picture;

use std::fmt::Display;
use std::path::Path;

#[doc(hidden)]
pub use self::input::Input;
pub use self::rotations::{RotationFile, RotationReader, Unit};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::float::Sample;
use crate::base::memory;

/// An error about the contents of a file.
fn malformed(path: &Path, cause: impl Display) -> Error {
    Error::new(ErrorKind::Format, format!("{}: {cause}", path.display()))
}

/// An error from the operating system, which refused to `verb` the file.
fn refused(verb: &str, path: &Path, cause: impl Display) -> Error {
    Error::new(ErrorKind::Io, format!("cannot {verb} {}: {cause}", path.display()))
}

/// Fails if `what` cannot have `bytes` more of memory.
#[doc(hidden)]
pub fn check_memory(bytes: u64, what: &str) -> Result<()> {
    memory::check(bytes, || what.to_owned())
}

/// `count` zeros, or an error that says how much `what` needs.
#[doc(hidden)]
pub fn zeros<S: Sample>(count: usize, what: &str) -> Result<Vec<S>> {
    memory::zeros(count, what)
}
