//! Copying between the host's slices and mapped buffers, on several threads.
//!
//! These are not rayon's. A call holds its plan's workspace while it copies, and a worker that
//! waited for rayon could take up another call on the same plan, which would wait for the first.

use std::sync::Mutex;

use wgpu::WriteOnly;

use crate::base::threads::lock;

/// Copying this much takes some times longer than starting a thread.
const BYTES_A_THREAD: usize = 1 << 20;
/// More would only wait for the memory.
const MOST_THREADS: usize = 8;

/// Copies on up to `threads` threads, or else as many as the caller's rayon pool has.
pub(crate) fn copy(from: &[u8], mut to: WriteOnly<[u8]>, threads: Option<usize>) {
    let useful = (from.len() / BYTES_A_THREAD).min(MOST_THREADS);
    if useful < 2 {
        return to.copy_from_slice(from);
    }
    let threads = threads.unwrap_or_else(rayon::current_num_threads).min(useful);
    // Long copies bypass the cache, so pieces are as long as can be. They go to whoever is free,
    // so a thread that starts late, or never, holds nobody up.
    let piece = from.len().div_ceil(threads).next_multiple_of(4096);
    let pieces = Mutex::new(from.chunks(piece).map(|from| {
        let (head, tail) = std::mem::take(&mut to).split_at(from.len());
        to = tail;
        (from, head)
    }));
    let next = || lock(&pieces).next();
    let work = || {
        while let Some((from, mut to)) = next() {
            to.copy_from_slice(from);
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            _ = std::thread::Builder::new().stack_size(64 << 10).spawn_scoped(scope, work);
        }
        work();
    });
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
                copy(&bytes[..length], copied.as_mut_slice().into(), threads);
                assert!(copied == bytes[..length], "{length} bytes on {threads:?}");
            }
        }
    }
}
