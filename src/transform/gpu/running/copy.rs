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
/// A copy of this much is part of more than a cache holds.
const UNCACHED_BYTES: usize = 6 << 20;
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
    let is_large = from.len() >= UNCACHED_BYTES;
    let copy_piece = |from: &[u8], mut to: WriteOnly<[u8]>| match is_large {
        true => copy_past_the_cache(from, to),
        false => to.copy_from_slice(from),
    };
    let Some(pool) = (threads > 1).then(pool).flatten() else {
        copy_piece(from, to);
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
        while let Some((from, to)) = next() {
            copy_piece(from, to);
        }
    };
    threads::within(Some(pool), || {
        (0..threads.min(MOST_THREADS)).into_par_iter().for_each(work);
        Ok(())
    })
}

/// An ordinary store first reads the line that it overwrites, which takes half as long again.
#[cfg(target_arch = "x86_64")]
fn copy_past_the_cache(from: &[u8], mut to: WriteOnly<[u8]>) {
    use std::arch::x86_64::{__m128i, _mm_loadu_si128, _mm_sfence, _mm_stream_si128};
    assert_eq!(from.len(), to.len());
    let unaligned = to.as_raw_element_ptr().align_offset(64).min(from.len());
    let (lines, rest) = from[unaligned..].as_chunks::<64>();
    let (mut head, tail) = to.split_at(unaligned);
    let (mut middle, mut tail) = tail.split_at(size_of_val(lines));
    head.copy_from_slice(&from[..unaligned]);
    tail.copy_from_slice(rest);
    let target = middle.as_raw_element_ptr().cast::<__m128i>().as_ptr();
    // SAFETY: `middle` is ours to write, aligned, and as long as `lines`. x86-64 always has SSE2,
    // and the fence comes before any other use of what was written.
    unsafe {
        for index in 0..4 * lines.len() {
            let value = _mm_loadu_si128(lines.as_ptr().cast::<__m128i>().add(index));
            _mm_stream_si128(target.add(index), value);
        }
        _mm_sfence();
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn copy_past_the_cache(from: &[u8], mut to: WriteOnly<[u8]>) {
    to.copy_from_slice(from);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_length_is_copied_whole_on_any_number_of_threads() {
        let bytes: Vec<u8> = (0..9u32 << 20).map(|index| (index % 251) as u8).collect();
        for length in [0, 4, 2 << 20, (3 << 20) + 4, bytes.len() - 4092] {
            for threads in [None, Some(1), Some(3), Some(1024)] {
                let mut copied = vec![255; length + 6];
                copy(&bytes[..length], (&mut copied[3..][..length]).into(), threads).unwrap();
                let want = [&[255; 3], &bytes[..length], &[255; 3]].concat();
                assert!(copied == want, "{length} bytes on {threads:?}");
            }
        }
    }
}
