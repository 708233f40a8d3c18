//! Thread pools of a size that the user chose.

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::base::error::{Error, ErrorKind, Result};

/// Refuses a number of threads that is out of range.
pub(crate) fn validate(threads: Option<usize>) -> Result<()> {
    match threads {
        Some(threads) if !(1..=1024).contains(&threads) => Err(Error::invalid(format!(
            "the number of threads must be from 1 to 1024, not {threads}"
        ))),
        _ => Ok(()),
    }
}

/// A pool of `threads`, if the caller asked for any.
pub(crate) fn pool(threads: Option<usize>) -> Result<Option<ThreadPool>> {
    validate(threads)?;
    let Some(threads) = threads else { return Ok(None) };
    let refused =
        |cause| Error::new(ErrorKind::Io, format!("cannot start {threads} threads: {cause}"));
    ThreadPoolBuilder::new().num_threads(threads).build().map(Some).map_err(refused)
}

/// Runs `work` in `pool`, or else in the caller's.
pub(crate) fn within<R: Send>(pool: Option<&ThreadPool>, work: impl FnOnce() -> R + Send) -> R {
    match pool {
        Some(pool) => pool.install(work),
        None => work(),
    }
}
