//! Calling into the library: without the GIL, on threads that exist, with Python's exceptions.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use so3fft::ErrorKind;
use so3fft::unstable::{Interrupt, within};

use crate::fallback;

/// Work on fewer numbers than this ends well within a second on any engine. On more, the cost of
/// starting a thread no longer shows.
const LONG_WORK: usize = 1 << 19;

/// How long to wait for the work between two looks for a signal.
const PATIENCE: Duration = Duration::from_millis(50);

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
    let result = py.detach(|| within(pool.as_deref(), work)).map_err(exception);
    fallback::warn(py).and(result)
}

/// [`compute`] for work on `size` numbers, which Ctrl-C stops if that many may take long.
///
/// Python runs signal handlers only on its own thread, so the work moves to another.
pub fn compute_on<R: Send>(
    py: Python<'_>,
    size: usize,
    work: impl FnOnce() -> so3fft::Result<R> + Send,
) -> PyResult<R> {
    if size < LONG_WORK {
        return compute(py, work);
    }
    let pool = pool_after_fork()?;
    let interrupt = Interrupt::lowered();
    let run = || interrupt.scope(|| within(pool.as_deref(), work));
    let result = py.detach(|| {
        thread::scope(|scope| {
            // Nothing is sent: the channel closes when the work ends, or panics.
            let (working, ended) = mpsc::channel::<()>();
            let worker = thread::Builder::new().spawn_scoped(scope, move || {
                let _working = working;
                run()
            })?;
            let mut handled = Ok(());
            while handled.is_ok() && ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout)
            {
                handled =
                    Python::attach(|py| py.check_signals()).inspect_err(|_| interrupt.raise());
            }
            let result = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            handled.and_then(|()| result.map_err(exception))
        })
    });
    fallback::warn(py).and(result)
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
