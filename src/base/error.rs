//! The crate's one error type.

/// The result of any call in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure. Its `Display` form names the cause; [`Error::kind`] sorts it for programs.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument has a wrong value, length or shape, or is past a stated limit.
    InvalidInput,
    /// The work needs more host or device memory than there is.
    OutOfMemory,
    /// No GPU adapter matches the request.
    NoAdapter,
    /// The adapter, or this build of the crate, lacks what the request needs.
    Unsupported,
    /// The GPU was lost, rejected a command, or gave a wrong result.
    Device,
    /// The operating system refused a file or a thread.
    Io,
    /// A file's contents are not what its reader expects.
    Format,
    /// A front end stopped the call, as Python does on Ctrl-C.
    #[doc(hidden)]
    Interrupted,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidInput, message)
    }

    /// The class of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}
