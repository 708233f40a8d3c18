//! The errors of files, each of which names its file.

use std::fmt::Display;
use std::path::Path;

use crate::base::error::{Error, ErrorKind};

/// An error about the contents of a file.
pub(super) fn malformed(path: &Path, cause: impl Display) -> Error {
    Error::new(ErrorKind::Format, format!("{}: {cause}", path.display()))
}

/// An error from the operating system, which refused to `verb` the file.
pub(super) fn refused(verb: &str, path: &Path, cause: impl Display) -> Error {
    Error::new(ErrorKind::Io, format!("cannot {verb} {}: {cause}", path.display()))
}

/// Why a parser, which does not know its file's name, stopped.
pub(super) enum Fault {
    /// What is wrong with the contents.
    Contents(String),
    /// A failure of another kind, such as a lack of memory.
    Other(Error),
}

impl Fault {
    pub fn in_file(self, path: &Path) -> Error {
        match self {
            Self::Contents(cause) => malformed(path, cause),
            Self::Other(error) => Error::new(error.kind(), format!("{}: {error}", path.display())),
        }
    }
}

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self::Contents(cause)
    }
}

impl From<&str> for Fault {
    fn from(cause: &str) -> Self {
        Self::Contents(cause.into())
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}
