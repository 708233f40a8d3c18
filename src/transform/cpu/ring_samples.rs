//! Moving runs of a ring's samples in and out of lines.

use super::simd::{Element, prefetch};

/// The samples that one complex FFT serves: a complex ring, or two real ones as its two parts.
pub(super) enum Ring<Floats> {
    Complex(Floats),
    Real([Floats; 2]),
}

impl<T: Element> Ring<&[T]> {
    /// Puts `count` samples from `start` on into a line.
    #[inline(always)]
    pub(super) fn read(&self, start: usize, count: usize, line: &mut T::Line) {
        match *self {
            Self::Complex(ring) => {
                line.as_mut()[..2 * count].copy_from_slice(&ring[2 * start..][..2 * count])
            }
            Self::Real([north, south]) => {
                let values = north[start..][..count].iter().zip(&south[start..][..count]);
                for (slot, (&north, &south)) in
                    line.as_mut().as_chunks_mut().0.iter_mut().zip(values)
                {
                    *slot = [north, south];
                }
            }
        }
    }

    /// Out of line, so that the usual count stays a constant.
    #[inline(never)]
    pub(super) fn read_few(&self, start: usize, count: usize, line: &mut T::Line) {
        self.read(start, count, line);
    }

    #[inline(always)]
    pub(super) fn fetch(&self, start: usize) {
        match *self {
            Self::Complex(ring) => prefetch(ring.as_ptr().wrapping_add(2 * start)),
            Self::Real(rings) => {
                rings.iter().for_each(|ring| prefetch(ring.as_ptr().wrapping_add(start)))
            }
        }
    }
}

impl<T: Element> Ring<&mut [T]> {
    /// Sets `count` samples from `start` on from a line.
    #[inline(always)]
    pub(super) fn write(&mut self, start: usize, count: usize, line: &T::Line) {
        match self {
            Self::Complex(ring) => {
                ring[2 * start..][..2 * count].copy_from_slice(&line.as_ref()[..2 * count])
            }
            Self::Real(rings) => {
                let line = *line;
                for (part, ring) in rings.iter_mut().enumerate() {
                    for (slot, value) in
                        ring[start..][..count].iter_mut().zip(line.as_ref().as_chunks::<2>().0)
                    {
                        *slot = value[part];
                    }
                }
            }
        }
    }

    /// Out of line, so that the usual count stays a constant.
    #[inline(never)]
    pub(super) fn write_few(&mut self, start: usize, count: usize, line: &T::Line) {
        self.write(start, count, line);
    }
}
