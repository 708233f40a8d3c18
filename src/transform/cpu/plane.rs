//! The 2-D FFT of one ring, between a *plane* of modes and rows of samples.
//!
//! A plane is [n / LANES][line of m][n % LANES], with n taken modulo G. The FFTs over α run in place
//! on each block of it. Those over γ take LANES rows at a time, transposed into lines.

use fearless_simd::{Level, Simd};

use super::fft::Fft;
use super::ring_samples::Ring;
use super::simd::{Element, prefetch, vectorised};
use super::transpose::{MOST_LANES, transpose};
use crate::signal::grid::Grid;

pub(super) struct PlaneFft<T> {
    level: Level,
    alpha: Fft<T>,
    gamma: Fft<T>,
    /// The row of samples at each line of a block, in synthesis and in analysis.
    rows: [Vec<usize>; 2],
    /// γ's lines of modes, of synthesised samples and of samples to analyse, padded to whole tiles
    /// with a line that the FFT does not use.
    columns: [Vec<usize>; 3],
    /// Lines in a block: A, rounded up.
    height: usize,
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
        let columns = [&gamma.modes, &gamma.synthesised, &gamma.to_analyse].map(|lines| {
            let mut lines = lines.clone();
            lines.resize(gammas.next_multiple_of(T::LANES), gammas);
            lines
        });
        // An odd number of tiles keeps the blocks from falling on the same sets of the cache.
        Self {
            level,
            alpha,
            gamma,
            rows,
            columns,
            height: (alphas.div_ceil(T::LANES) | 1) * T::LANES,
        }
    }

    /// Lines in a plane.
    pub(super) fn plane_lines(&self) -> usize {
        self.gamma.length().div_ceil(T::LANES) * self.height
    }

    /// Lines of working space.
    pub(super) fn work_lines(&self) -> usize {
        self.gamma.length() + 1 + self.alpha.length()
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
        let (lines, spare) = work.split_at_mut(self.gamma.length() + 1);
        // An even length has one mode that is outside the band.
        let clear_unused = |fft: &Fft<T>, lines: &mut [T::Line]| {
            if fft.length().is_multiple_of(2) {
                lines[fft.modes[fft.length() / 2]] = T::Line::default();
            }
        };
        for block in plane.chunks_exact_mut(self.height) {
            clear_unused(&self.alpha, block);
            self.alpha.synthesise(block, spare);
        }
        for (first, rows) in (0..).step_by(T::LANES).zip(self.rows[0].chunks(T::LANES)) {
            vectorised!(self.level, simd => self.read_modes(simd, plane, first, lines));
            clear_unused(&self.gamma, lines);
            self.gamma.synthesise(lines, spare);
            vectorised!(self.level, simd => self.write_rows(simd, lines, rows, &mut ring));
        }
    }

    /// A_mn = Σ f(α, γ) e^(i(mα+nγ)).
    pub(super) fn analyse(&self, ring: Ring<&[T]>, plane: &mut [T::Line], work: &mut [T::Line]) {
        let (lines, spare) = work.split_at_mut(self.gamma.length() + 1);
        for first in (0..self.alpha.length()).step_by(T::LANES) {
            vectorised!(self.level, simd => self.read_rows(simd, &ring, &self.rows[1][first..], lines));
            self.gamma.analyse(lines, spare);
            vectorised!(self.level, simd => self.write_modes(simd, lines, first, plane));
        }
        for block in plane.chunks_exact_mut(self.height) {
            self.alpha.analyse(block, spare);
        }
    }

    /// Transposes each block's lines from `first` on into γ's lines.
    #[inline(always)]
    fn read_modes<S: Simd>(&self, simd: S, plane: &[T::Line], first: usize, lines: &mut [T::Line]) {
        for (block, places) in
            plane.chunks_exact(self.height).zip(self.columns[0].chunks_exact(T::LANES))
        {
            let tile = &block[first..][..T::LANES];
            let places = tile_of::<T, _>(|lane| places[lane]);
            fetch_tile::<T>(tile.as_ptr().wrapping_add(4 * self.height));
            transpose::<T, S>(simd, tile_of::<T, _>(|lane| &tile[lane]), |lane, line| {
                lines[places[lane]] = line
            });
        }
    }

    /// The reverse of [`Self::read_modes`].
    #[inline(always)]
    fn write_modes<S: Simd>(
        &self,
        simd: S,
        lines: &[T::Line],
        first: usize,
        plane: &mut [T::Line],
    ) {
        for (block, places) in
            plane.chunks_exact_mut(self.height).zip(self.columns[0].chunks_exact(T::LANES))
        {
            let tile = &mut block[first..][..T::LANES];
            fetch_tile::<T>(tile.as_ptr().wrapping_add(4 * self.height));
            transpose::<T, S>(simd, tile_of::<T, _>(|lane| &lines[places[lane]]), |lane, line| {
                tile[lane] = line
            });
        }
    }

    /// Transposes γ's lines into these rows of samples.
    #[inline(always)]
    fn write_rows<S: Simd>(
        &self,
        simd: S,
        lines: &[T::Line],
        rows: &[usize],
        ring: &mut Ring<&mut [T]>,
    ) {
        let gammas = self.gamma.length();
        let starts = tile_of::<T, _>(|lane| rows.get(lane).map(|row| row * gammas));
        for (column, places) in (0..).step_by(T::LANES).zip(self.columns[1].chunks_exact(T::LANES))
        {
            let count = T::LANES.min(gammas - column);
            let mut tile = [T::Line::default(); MOST_LANES];
            transpose::<T, S>(simd, tile_of::<T, _>(|lane| &lines[places[lane]]), |lane, line| {
                tile[lane] = line
            });
            for (line, start) in tile[..T::LANES].iter().zip(starts) {
                match start {
                    Some(start) if count == T::LANES => ring.write(start + column, T::LANES, line),
                    Some(start) => ring.write_few(start + column, count, line),
                    None => {}
                }
            }
        }
    }

    /// Transposes the first of these rows of samples into γ's lines.
    #[inline(always)]
    fn read_rows<S: Simd>(
        &self,
        simd: S,
        ring: &Ring<&[T]>,
        rows: &[usize],
        lines: &mut [T::Line],
    ) {
        let gammas = self.gamma.length();
        let start = |index: usize| rows[index.min(rows.len() - 1)] * gammas;
        // Rows come in a scrambled order, so the next ones are asked for while these are read.
        let starts = tile_of::<T, _>(start);
        let next = tile_of::<T, _>(|lane| start(T::LANES + lane));
        for (column, places) in (0..).step_by(T::LANES).zip(self.columns[2].chunks_exact(T::LANES))
        {
            let count = T::LANES.min(gammas - column);
            let places = tile_of::<T, _>(|lane| places[lane]);
            let mut tile = [T::Line::default(); MOST_LANES];
            for (lane, line) in tile[..T::LANES].iter_mut().enumerate() {
                ring.fetch(next[lane] + column);
                match count == T::LANES {
                    true => ring.read(starts[lane] + column, T::LANES, line),
                    false => ring.read_few(starts[lane] + column, count, line),
                }
            }
            transpose::<T, S>(simd, tile_of::<T, _>(|lane| &tile[lane]), |lane, line| {
                lines[places[lane]] = line
            });
        }
    }
}

/// A value for each lane. Entries past the last lane repeat the first.
#[inline(always)]
fn tile_of<T: Element, V: Copy>(value: impl Fn(usize) -> V) -> [V; MOST_LANES] {
    let mut values = [value(0); MOST_LANES];
    for (lane, slot) in values[..T::LANES].iter_mut().enumerate() {
        *slot = value(lane);
    }
    values
}

#[inline(always)]
fn fetch_tile<T: Element>(first: *const T::Line) {
    for lane in 0..T::LANES {
        prefetch(first.wrapping_add(lane));
    }
}
