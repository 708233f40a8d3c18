//! The 2-D FFT of one ring, between a *plane* of modes and rows of samples.
//!
//! A plane is [n / LANES][line of m][n % LANES], with n taken modulo G. The FFTs over α run in place
//! on each block of it. Those over γ take LANES rows at a time, transposed into lines.

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::Level;
use num_complex::Complex;

use super::fft::Fft;
use super::simd::{Element, prefetch};
use crate::grid::Grid;

/// The samples that one complex FFT serves: a complex ring, or two real ones as its two parts.
pub(super) enum Ring<Floats> {
    Complex(Floats),
    Real([Floats; 2]),
}

pub(super) struct PlaneFft<T> {
    alpha: Fft<T>,
    gamma: Fft<T>,
    /// The row of samples at each line of a block, in synthesis and in analysis.
    rows: [Vec<usize>; 2],
    /// Lines in a block: A, rounded up.
    height: usize,
}

#[inline(always)]
fn lanes<T: Element>(line: &T::Line) -> &[Complex<T>] {
    cast_slice(line.as_ref())
}

#[inline(always)]
fn lanes_mut<T: Element>(line: &mut T::Line) -> &mut [Complex<T>] {
    cast_slice_mut(line.as_mut())
}

impl<T: Element> PlaneFft<T> {
    pub(super) fn new(grid: &Grid, level: Level) -> Self {
        let [_, alphas, gammas] = grid.shape();
        let (alpha, gamma) = (Fft::new(alphas, level), Fft::new(gammas, level));
        let rows = [&alpha.synthesised, &alpha.to_analyse].map(|lines| {
            let mut rows: Vec<_> = (0..alphas).collect();
            rows.sort_by_key(|&row| lines[row]);
            rows
        });
        // An odd number of tiles keeps the blocks from falling on the same sets of the cache.
        Self { alpha, gamma, rows, height: (alphas.div_ceil(T::LANES) | 1) * T::LANES }
    }

    /// Lines in a plane.
    pub(super) fn plane_lines(&self) -> usize {
        self.gamma.length().div_ceil(T::LANES) * self.height
    }

    /// Lines of working space.
    pub(super) fn work_lines(&self) -> usize {
        self.gamma.length() + self.alpha.length()
    }

    /// Where A_mn lies in a plane, in complex numbers.
    pub(super) fn place(&self, m: isize, n: isize) -> usize {
        let line = self.alpha.modes[m.rem_euclid(self.alpha.length() as isize) as usize];
        let column = n.rem_euclid(self.gamma.length() as isize) as usize;
        (column / T::LANES * self.height + line) * T::LANES + column % T::LANES
    }

    /// f(α, γ) = Σ A_mn e^(−i(mα+nγ)). It destroys the plane.
    pub(super) fn synthesise(
        &self,
        plane: &mut [T::Line],
        mut ring: Ring<&mut [T]>,
        work: &mut [T::Line],
    ) {
        let (alphas, gammas) = (self.alpha.length(), self.gamma.length());
        let (lines, spare) = work.split_at_mut(gammas);
        // An even length has one mode that is outside the band.
        let unused =
            |fft: &Fft<T>| fft.length().is_multiple_of(2).then(|| fft.modes[fft.length() / 2]);
        for block in plane.chunks_exact_mut(self.height) {
            if let Some(line) = unused(&self.alpha) {
                block[line] = T::Line::default();
            }
            self.alpha.synthesise(block, spare);
        }
        for first in (0..alphas).step_by(T::LANES) {
            for (block, places) in
                plane.chunks_exact(self.height).zip(self.gamma.modes.chunks(T::LANES))
            {
                let tile = &block[first..][..T::LANES];
                for (column, &place) in places.iter().enumerate().take(T::LANES) {
                    for (slot, row) in lanes_mut::<T>(&mut lines[place]).iter_mut().zip(tile) {
                        *slot = lanes::<T>(row)[column];
                    }
                }
            }
            if let Some(line) = unused(&self.gamma) {
                lines[line] = T::Line::default();
            }
            self.gamma.synthesise(lines, spare);
            for (lane, &row) in self.rows[0][first..].iter().enumerate().take(T::LANES) {
                let values =
                    self.gamma.synthesised.iter().map(|&place| lanes::<T>(&lines[place])[lane]);
                match &mut ring {
                    Ring::Complex(ring) => {
                        let row: &mut [Complex<T>] = &mut cast_slice_mut(ring)[row * gammas..];
                        row.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
                    }
                    Ring::Real([north, south]) => {
                        let slots =
                            north[row * gammas..].iter_mut().zip(&mut south[row * gammas..]);
                        for ((north, south), value) in slots.zip(values) {
                            (*north, *south) = (value.re, value.im);
                        }
                    }
                }
            }
        }
    }

    /// Transposes into `lines` the rows of samples that belong at a block's lines from `first` on.
    fn read_rows(&self, ring: &Ring<&[T]>, first: usize, lines: &mut [T::Line]) {
        let (rows, places) = (&self.rows[1], &self.gamma.to_analyse[..]);
        let start = |index: usize| rows[index.min(rows.len() - 1)] * places.len();
        // Rows come in a scrambled order, so the next ones are asked for while these are read.
        let starts: [usize; 8] = std::array::from_fn(|lane| start(first + lane));
        let next: [usize; 8] = std::array::from_fn(|lane| start(first + T::LANES + lane));
        match *ring {
            Ring::Complex(ring) => {
                let ring: &[Complex<T>] = cast_slice(ring);
                let rows = starts.map(|start| &ring[start..][..places.len()]);
                for (column, &place) in places.iter().enumerate() {
                    prefetch(ring.as_ptr().wrapping_add(next[column % T::LANES] + column));
                    for (slot, row) in lanes_mut::<T>(&mut lines[place]).iter_mut().zip(&rows) {
                        *slot = row[column];
                    }
                }
            }
            Ring::Real(rings) => {
                for (part, ring) in rings.into_iter().enumerate() {
                    let rows = starts.map(|start| &ring[start..][..places.len()]);
                    for (column, &place) in places.iter().enumerate() {
                        prefetch(ring.as_ptr().wrapping_add(next[column % T::LANES] + column));
                        for (slot, row) in
                            lines[place].as_mut().as_chunks_mut::<2>().0.iter_mut().zip(&rows)
                        {
                            slot[part] = row[column];
                        }
                    }
                }
            }
        }
    }

    /// A_mn = Σ f(α, γ) e^(i(mα+nγ)).
    pub(super) fn analyse(&self, ring: Ring<&[T]>, plane: &mut [T::Line], work: &mut [T::Line]) {
        let (alphas, gammas) = (self.alpha.length(), self.gamma.length());
        let (lines, spare) = work.split_at_mut(gammas);
        for first in (0..alphas).step_by(T::LANES) {
            self.read_rows(&ring, first, lines);
            self.gamma.analyse(lines, spare);
            let blocks = plane.chunks_exact_mut(self.height);
            for (block, places) in blocks.zip(self.gamma.modes.chunks(T::LANES)) {
                let tile = &mut block[first..][..T::LANES];
                for (column, &place) in places.iter().enumerate().take(T::LANES) {
                    for (&value, row) in lanes::<T>(&lines[place]).iter().zip(&mut *tile) {
                        lanes_mut::<T>(row)[column] = value;
                    }
                }
            }
        }
        for block in plane.chunks_exact_mut(self.height) {
            self.alpha.analyse(block, spare);
        }
    }
}
