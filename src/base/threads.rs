//! Thread pools of a size that the user chose, and locks.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::interrupt::Interrupt;
use crate::base::error::{Error, ErrorKind, Result};

/// The stack of a thread that does nothing but wait for a pool.
const WAITER_STACK: usize = 256 << 10;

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

/// Runs `work` in `pool`, or else on the calling thread.
pub fn within<R: Send>(
    pool: Option<&ThreadPool>,
    work: impl FnOnce() -> Result<R> + Send,
) -> Result<R> {
    let Some(pool) = pool else { return work() };
    let interrupt = Interrupt::current();
    let run = || pool.install(|| interrupt.scope(work));
    if rayon::current_thread_index().is_none() || pool.current_thread_index().is_some() {
        return run();
    }
    // A worker of another pool would take that pool's next job while it waited for ours, and that
    // job would come here too, until the stack overflowed. A plain thread only waits.
    std::thread::scope(|scope| {
        let waiter = std::thread::Builder::new().stack_size(WAITER_STACK).spawn_scoped(scope, run);
        let refused = |cause| Error::new(ErrorKind::Io, format!("cannot start a thread: {cause}"));
        waiter.map_err(refused)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Runs `work` on a worker of the caller's rayon pool, so that all its parallel loops share one
/// entry into that pool.
pub(crate) fn among_workers<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    let interrupt = Interrupt::current();
    rayon::scope(|_| interrupt.scope(work))
}

/// Runs `work` on threads that serve nothing else: `threads` of them, or as many as the caller's
/// pool has. A lock may be held meanwhile, as none of them can take up a job that wants it.
#[cfg(feature = "gpu")]
pub(crate) fn apart<R: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<R> + Send,
) -> Result<R> {
    let threads = threads.unwrap_or_else(|| rayon::current_num_threads().min(1024));
    within(pool(Some(threads))?.as_ref(), work)
}

/// What the crate's locks guard stays sound if a holder panics.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
