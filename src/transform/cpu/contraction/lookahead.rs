//! Prefetching the records, which are too many streams for hardware to follow.

use std::cell::Cell;
use std::ops::Range;

use crate::base::simd::prefetch;

/// Signals below this many bytes are in the cache already.
const CACHED: usize = 1 << 20;

/// About how many lines memory delivers during one tile of a product.
const LINES_AT_ONCE: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Lookahead {
    records: *const u8,
    float_bytes: usize,
    /// Bytes from one record to the next.
    stride: usize,
    rings: usize,
}

impl Lookahead {
    pub(super) fn new<T>(rings: usize, records: *const T, stride: usize) -> Self {
        let stride = stride * size_of::<T>();
        let rings = if rings * stride > CACHED { rings } else { 0 };
        Self { records: records.cast(), float_bytes: size_of::<T>(), stride, rings }
    }

    /// Each call fetches, for a few more records, the lines that start within these floats.
    pub(super) fn errand(self, floats: Range<usize>) -> impl Fn() {
        let bytes = floats.len() * self.float_bytes;
        let share = (LINES_AT_ONCE * 64).div_ceil(bytes);
        let done = Cell::new(0);
        move || {
            let rings = done.get()..self.rings.min(done.get() + share);
            done.set(rings.end);
            for ring in rings {
                let start =
                    self.records.wrapping_add(ring * self.stride + floats.start * self.float_bytes);
                let mut offset = start.addr().wrapping_neg() % 64;
                while offset < bytes {
                    prefetch(start.wrapping_add(offset));
                    offset += 64;
                }
            }
        }
    }
}
