//! Calling into the library: without the GIL, on threads that exist, with Python's exceptions.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use so3fft::ErrorKind;

/// The built-in exception for one of the library's errors, with the same message.
pub fn exception(error: so3fft::Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::InvalidInput | ErrorKind::Format => PyValueError::new_err(message),
        ErrorKind::OutOfMemory => PyMemoryError::new_err(message),
        ErrorKind::Io => PyOSError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}

/// Runs `work` with the GIL released.
pub fn compute<R: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> so3fft::Result<R> + Send,
) -> PyResult<R> {
    let pool = pool_after_fork()?;
    py.detach(|| match pool {
        Some(pool) => pool.install(work),
        None => work(),
    })
    .map_err(exception)
}

/// A forked child inherits rayon's global pool without its threads, and would wait on them for
/// ever. `multiprocessing` and PyTorch's data loaders fork, so a child gets a pool of its own.
fn pool_after_fork() -> PyResult<Option<Arc<ThreadPool>>> {
    static FIRST_PROCESS: OnceLock<u32> = OnceLock::new();
    static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);

    let process = std::process::id();
    if *FIRST_PROCESS.get_or_init(|| process) == process {
        return Ok(None);
    }
    let mut slot = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if slot.as_ref().is_none_or(|(owner, _)| *owner != process) {
        let pool = ThreadPoolBuilder::new()
            .build()
            .map_err(|error| PyOSError::new_err(format!("cannot start threads: {error}")))?;
        // Dropping an ancestor's pool would signal threads that do not exist here.
        std::mem::forget(slot.replace((process, Arc::new(pool))));
    }
    Ok(slot.as_ref().map(|(_, pool)| Arc::clone(pool)))
}
