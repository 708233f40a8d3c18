//! Working memory that is kept between calls.

use std::marker::PhantomData;
use std::sync::Mutex;

use bytemuck::Pod;

use crate::base::error::Result;
use crate::base::memory;
use crate::base::threads::lock;

/// Memory whose contents are whatever its last user left.
struct Buffer(Vec<u8>);

impl Buffer {
    /// The part from the first cache line on.
    fn arena(&mut self) -> Arena<'_> {
        let misalignment = self.0.as_ptr().addr().wrapping_neg() % 64;
        Arena(&mut self.0[misalignment..])
    }
}

/// The part of a [`Buffer`] that is not yet handed out.
pub(super) struct Arena<'a>(&'a mut [u8]);

impl<'a> Arena<'a> {
    /// The room that [`Arena::take`] uses for `count` values.
    pub(super) fn bytes<V>(count: usize) -> usize {
        (count * size_of::<V>()).next_multiple_of(64)
    }

    /// The same room, for a shorter time.
    pub(super) fn reborrow(&mut self) -> Arena<'_> {
        Arena(self.0)
    }

    pub(super) fn take<V: Pod>(&mut self, count: usize) -> &'a mut [V] {
        let (taken, rest) = std::mem::take(&mut self.0).split_at_mut(Self::bytes::<V>(count));
        self.0 = rest;
        bytemuck::cast_slice_mut(&mut taken[..count * size_of::<V>()])
    }
}

/// Buffers for one purpose: as many as were ever in use at once.
#[derive(Default)]
pub(super) struct Pool(Mutex<Vec<Buffer>>);

impl Pool {
    /// Lends `work` a buffer of at least `bytes`.
    pub(super) fn with<R>(&self, bytes: usize, work: impl FnOnce(Arena<'_>) -> R) -> Result<R> {
        let idle = || lock(&self.0);
        let spare = idle().pop().filter(|buffer| buffer.0.len() >= bytes + 64);
        let mut buffer = match spare {
            Some(buffer) => buffer,
            None => Buffer(memory::zeros(bytes + 64, "the CPU engine's working space")?),
        };
        let result = work(buffer.arena());
        idle().push(buffer);
        Ok(result)
    }
}

/// A slice that several threads write at once, each at places of its own.
///
/// An orbit's places are spread over every ring and every degree, so no split into sub-slices
/// separates the threads, and staging them elsewhere would add a pass over memory.
#[derive(Clone, Copy)]
pub(super) struct Scattered<'a, V> {
    start: *mut V,
    length: usize,
    borrow: PhantomData<&'a mut [V]>,
}

// SAFETY: the only access is `part`, whose callers promise that threads keep apart.
unsafe impl<V: Send> Sync for Scattered<'_, V> {}

impl<'a, V> Scattered<'a, V> {
    pub(super) fn new(values: &'a mut [V]) -> Self {
        Self { start: values.as_mut_ptr(), length: values.len(), borrow: PhantomData }
    }

    /// For prefetching.
    pub(super) fn address(&self) -> *const V {
        self.start
    }

    /// # Safety
    /// While the result lives, nothing else may use these `count` places.
    #[inline(always)]
    #[allow(clippy::mut_from_ref)]
    pub(super) unsafe fn part(&self, first: usize, count: usize) -> &mut [V] {
        assert!(first <= self.length && count <= self.length - first);
        // SAFETY: the range is inside the borrowed slice, and the caller has it to itself.
        unsafe { std::slice::from_raw_parts_mut(self.start.add(first), count) }
    }
}
