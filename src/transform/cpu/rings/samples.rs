//! Moving runs of a ring's samples in and out of lines.

use crate::base::float::Field;
use crate::base::simd::{Element, prefetch};

/// A few neighbouring rings, as samples or as records.
///
/// One complex FFT serves a *lane*: a complex ring, or two real ones as its two parts. Where rings
/// run out, the last one stands in for the rest, and so is merely transformed more than once.
#[derive(Clone, Copy)]
pub(crate) struct Run {
    pub(crate) field: Field,
    pub(crate) count: usize,
    /// Floats from one ring to the next.
    pub(crate) stride: usize,
}

impl Run {
    #[inline(always)]
    pub(super) fn lane(self, lane: usize) -> Lane {
        let start = |ring: usize| ring.min(self.count - 1) * self.stride;
        match self.field {
            Field::Complex => Lane::Complex(start(lane)),
            Field::Real => Lane::Real([start(2 * lane), start(2 * lane + 1)]),
        }
    }
}

/// Where a lane's rings start.
#[derive(Clone, Copy)]
pub(super) enum Lane {
    Complex(usize),
    Real([usize; 2]),
}

impl Lane {
    /// Its two rings, which are the same if it has one.
    #[inline(always)]
    pub(super) fn starts(self) -> [usize; 2] {
        match self {
            Self::Complex(ring) => [ring; 2],
            Self::Real(rings) => rings,
        }
    }

    /// Puts `count` samples from `start` on into a line.
    #[inline(always)]
    pub(super) fn read<T: Element>(
        self,
        samples: &[T],
        start: usize,
        count: usize,
        line: &mut T::Line,
    ) {
        match self {
            Self::Complex(ring) => line.as_mut()[..2 * count]
                .copy_from_slice(&samples[ring + 2 * start..][..2 * count]),
            Self::Real([first, second]) => {
                let values = samples[first + start..][..count]
                    .iter()
                    .zip(&samples[second + start..][..count]);
                for (slot, (&first, &second)) in
                    line.as_mut().as_chunks_mut().0.iter_mut().zip(values)
                {
                    *slot = [first, second];
                }
            }
        }
    }

    /// Out of line, so that the usual count stays a constant.
    #[inline(never)]
    pub(super) fn read_few<T: Element>(
        self,
        samples: &[T],
        start: usize,
        count: usize,
        line: &mut T::Line,
    ) {
        self.read(samples, start, count, line);
    }

    #[inline(always)]
    pub(super) fn fetch<T>(self, samples: &[T], start: usize) {
        match self {
            Self::Complex(ring) => prefetch(samples.as_ptr().wrapping_add(ring + 2 * start)),
            Self::Real(rings) => {
                rings.iter().for_each(|ring| prefetch(samples.as_ptr().wrapping_add(ring + start)))
            }
        }
    }

    /// Sets `count` samples from `start` on from a line.
    #[inline(always)]
    pub(super) fn write<T: Element>(
        self,
        samples: &mut [T],
        start: usize,
        count: usize,
        line: &T::Line,
    ) {
        match self {
            Self::Complex(ring) => samples[ring + 2 * start..][..2 * count]
                .copy_from_slice(&line.as_ref()[..2 * count]),
            Self::Real(rings) => {
                let line = *line;
                for (part, ring) in rings.into_iter().enumerate() {
                    let values = line.as_ref().as_chunks::<2>().0;
                    for (slot, value) in samples[ring + start..][..count].iter_mut().zip(values) {
                        *slot = value[part];
                    }
                }
            }
        }
    }

    /// Out of line, so that the usual count stays a constant.
    #[inline(never)]
    pub(super) fn write_few<T: Element>(
        self,
        samples: &mut [T],
        start: usize,
        count: usize,
        line: &T::Line,
    ) {
        self.write(samples, start, count, line);
    }
}
