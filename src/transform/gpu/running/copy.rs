//! Copying between the host's slices and mapped buffers, on several threads.
//!
//! They serve nothing else. A call holds its plan's workspace while it copies, and a worker of the
//! caller's pool could take up another call on the same plan, which would wait for the first. And
//! they are kept, as a new thread may wait some milliseconds for its turn on its parent's core.

use std::sync::{Mutex, OnceLock};

use rayon::ThreadPool;
use rayon::prelude::*;
use wgpu::WriteOnly;

use crate::base::error::Result;
use crate::base::threads::{self, lock};
use crate::transform::gpu::device::process::PerProcess;

/// Copying this much takes some times longer than waking a thread.
const BYTES_A_THREAD: usize = 1 << 20;
/// More would only wait for the memory.
const MOST_THREADS: usize = 8;

/// `None` if its threads would not start.
fn pool() -> Option<&'static ThreadPool> {
    static POOL: PerProcess<OnceLock<Option<ThreadPool>>> = PerProcess::new();
    let start = || {
        let cores = std::thread::available_parallelism().ok()?.get();
        threads::pool(Some(cores.min(MOST_THREADS))).ok()?
    };
    POOL.get().get_or_init(start).as_ref()
}

/// Copies on up to `threads` threads, or else as many as the caller's rayon pool has.
pub(crate) fn copy(from: &[u8], mut to: WriteOnly<[u8]>, threads: Option<usize>) -> Result<()> {
    let threads = match from.len() / BYTES_A_THREAD {
        0 | 1 => 1,
        useful => threads.unwrap_or_else(rayon::current_num_threads).min(useful),
    };
    let Some(pool) = (threads > 1).then(pool).flatten() else {
        to.copy_from_slice(from);
        return Ok(());
    };
    // Pieces go to whoever is free, so a thread that starts late holds nobody up.
    let pieces = Mutex::new(from.chunks(BYTES_A_THREAD).map(|from| {
        let (head, tail) = std::mem::take(&mut to).split_at(from.len());
        to = tail;
        (from, head)
    }));
    let next = || lock(&pieces).next();
    let work = |_| {
        while let Some((from, mut to)) = next() {
            to.copy_from_slice(from);
        }
    };
    threads::within(Some(pool), || {
        (0..threads.min(MOST_THREADS)).into_par_iter().for_each(work);
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_length_is_copied_whole_on_any_number_of_threads() {
        let bytes: Vec<u8> = (0..9u32 << 20).map(|index| (index % 251) as u8).collect();
        for length in [0, 4, 2 << 20, (3 << 20) + 4, bytes.len() - 4092] {
            for threads in [None, Some(1), Some(3), Some(1024)] {
                let mut copied = vec![255; length];
                copy(&bytes[..length], copied.as_mut_slice().into(), threads).unwrap();
                assert!(copied == bytes[..length], "{length} bytes on {threads:?}");
            }
        }
    }
}
