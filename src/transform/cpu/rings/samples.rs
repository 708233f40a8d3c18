//! Moving runs of a ring's samples in and out of lines.

use fearless_simd::Simd;

use super::transpose::{MOST_LANES, tile_of, transpose};
use crate::base::float::Field;
use crate::base::simd::{Element, prefetch};

/// A few neighbouring rings, as samples or as records.
///
/// One complex FFT serves a *lane*: a complex ring, or two real ones as its two parts. Where rings
/// run out, the last one stands in for the rest, and so is merely transformed more than once.
#[derive(Clone, Copy)]
pub(crate) struct RingRun {
    pub(crate) field: Field,
    pub(crate) count: usize,
    /// Floats from one ring to the next.
    pub(crate) stride: usize,
}

impl RingRun {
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

    /// What is left after `count` samples.
    #[inline(always)]
    pub(super) fn skip(self, count: usize) -> Self {
        match self {
            Self::Complex(ring) => Self::Complex(ring + 2 * count),
            Self::Real([first, second]) => Self::Real([first + count, second + count]),
        }
    }

    #[inline(always)]
    pub(super) fn fetch<T>(self, samples: &[T], start: usize) {
        let [first, second] = self.skip(start).starts();
        prefetch(samples.as_ptr().wrapping_add(first));
        if let Self::Real(_) = self {
            prefetch(samples.as_ptr().wrapping_add(second));
        }
    }

    /// Its first `count` samples.
    #[inline(always)]
    fn read<T: Element>(self, samples: &[T], count: usize) -> T::Line {
        let mut line = T::Line::default();
        match self {
            Self::Complex(ring) => {
                line.as_mut()[..2 * count].copy_from_slice(&samples[ring..][..2 * count])
            }
            Self::Real([first, second]) => {
                let (first, second) = (&samples[first..][..count], &samples[second..][..count]);
                for index in 0..count {
                    line.as_mut()[2 * index] = first[index];
                    line.as_mut()[2 * index + 1] = second[index];
                }
            }
        }
        line
    }

    #[inline(always)]
    fn write<T: Element>(self, samples: &mut [T], count: usize, line: T::Line) {
        match self {
            Self::Complex(ring) => {
                samples[ring..][..2 * count].copy_from_slice(&line.as_ref()[..2 * count])
            }
            Self::Real(rings) => {
                for (part, &ring) in rings.iter().enumerate() {
                    for (index, slot) in samples[ring..][..count].iter_mut().enumerate() {
                        *slot = line.as_ref()[2 * index + part];
                    }
                }
            }
        }
    }
}

/// Runs `$body` for each lane from the last to the first, with its kind known to the compiler. All
/// lanes of a tile are of one kind.
macro_rules! for_each_lane {
    ($lanes:expr, $start:expr, |$index:ident, $lane:ident| $body:expr) => {
        if let Lane::Complex(_) = $lanes[0] {
            for $index in (0..T::LANES).rev() {
                let $lane = Lane::Complex($lanes[$index].starts()[0]).skip($start);
                $body;
            }
        } else {
            for $index in (0..T::LANES).rev() {
                let $lane = Lane::Real($lanes[$index].starts()).skip($start);
                $body;
            }
        }
    };
}

type Tile<T> = [<T as Element>::Line; MOST_LANES];

/// Calls `write` with a line for each of `count` samples from `start` on, and then with zeros.
#[inline(always)]
pub(super) fn read_tile<T: Element, S: Simd>(
    simd: S,
    lanes: &[Lane; MOST_LANES],
    samples: &[T],
    start: usize,
    count: usize,
    write: impl FnMut(usize, T::Line),
) {
    // Out of line, so that the usual count stays a constant.
    #[inline(never)]
    fn few<T: Element>(
        lanes: &[Lane; MOST_LANES],
        samples: &[T],
        start: usize,
        count: usize,
    ) -> Tile<T> {
        let mut rows = Tile::<T>::default();
        for_each_lane!(lanes, start, |index, lane| rows[index] = lane.read(samples, count));
        rows
    }
    let mut rows = Tile::<T>::default();
    if count == T::LANES {
        for_each_lane!(lanes, start, |index, lane| rows[index] = lane.read(samples, T::LANES));
        transpose::<T, S>(simd, tile_of::<T, _>(|lane| &rows[lane]), write);
    } else {
        let rows = few(lanes, samples, start, count);
        transpose::<T, S>(simd, tile_of::<T, _>(|lane| &rows[lane]), write);
    }
}

/// The reverse of [`read_tile`]. Of lanes that are the same, the first counts.
#[inline(always)]
pub(super) fn write_tile<T: Element, S: Simd>(
    simd: S,
    columns: [&T::Line; MOST_LANES],
    lanes: &[Lane; MOST_LANES],
    samples: &mut [T],
    start: usize,
    count: usize,
) {
    #[inline(never)]
    fn few<T: Element>(
        rows: &Tile<T>,
        lanes: &[Lane; MOST_LANES],
        samples: &mut [T],
        start: usize,
        count: usize,
    ) {
        for_each_lane!(lanes, start, |index, lane| lane.write(samples, count, rows[index]));
    }
    // Each branch has its own rows, so that those of the first stay in registers.
    if count == T::LANES {
        let mut rows = Tile::<T>::default();
        transpose::<T, S>(simd, columns, |index, row| rows[index] = row);
        for_each_lane!(lanes, start, |index, lane| lane.write(samples, T::LANES, rows[index]));
    } else {
        let mut rows = Tile::<T>::default();
        transpose::<T, S>(simd, columns, |index, row| rows[index] = row);
        few(&rows, lanes, samples, start, count);
    }
}
