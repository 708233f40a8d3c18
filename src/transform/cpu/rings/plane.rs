//! The 2-D FFT of one ring, between a *plane* of modes and rows of samples.
//!
//! A plane is [n / LANES][line of m][n % LANES], with n taken modulo G. The FFTs over α run in place
//! on each block of it. Those over γ take LANES rows at a time, transposed into lines.

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::{Level, Simd};
use num_complex::Complex;

use super::samples::{Lane, RingRun, read_tile, write_tile};
use super::transpose::{tile_of, transpose};
use crate::base::simd::{Element, prefetch, vectorised};
use crate::transform::cpu::fft::Fft;
use crate::transform::cpu::lattice::Lattice;
use crate::transform::cpu::scratch::Arena;

/// For rings of at most 2L by 2N points.
pub(crate) struct PlaneFft<T> {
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
    pub(super) fn new(lattice: &Lattice, level: Level) -> Self {
        let Lattice { alphas, gammas, .. } = *lattice;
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

    /// The lines of a plane, of γ's FFT, and of spare room.
    pub(super) fn line_counts(&self) -> [usize; 3] {
        let gammas = self.gamma.length();
        let spare = self.alpha.spare_lines().max(self.gamma.spare_lines());
        [gammas.div_ceil(T::LANES) * self.height, gammas + 1, spare]
    }

    /// Where A_mn lies in a plane, in complex numbers.
    pub(super) fn place(&self, m: isize, n: isize) -> usize {
        let line = self.alpha.modes[m.rem_euclid(self.alpha.length() as isize) as usize];
        let column = n.rem_euclid(self.gamma.length() as isize) as usize;
        (column / T::LANES * self.height + line) * T::LANES + column % T::LANES
    }

    pub(super) fn synthesise(
        &self,
        places: &[u32],
        (run, samples): (RingRun, &mut [T]),
        mut arena: Arena<'_>,
    ) {
        let [plane, lines, spare] = self.line_counts().map(|count| arena.take::<T::Line>(count));
        let ring = run.lane(0);
        self.read_records(places, ring, samples, cast_slice_mut(plane));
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
            vectorised!(self.level, simd => self.write_rows(simd, lines, rows, ring, samples));
        }
    }

    pub(super) fn analyse(
        &self,
        places: &[u32],
        source: Option<(RingRun, &[T])>,
        (run, records): (RingRun, &mut [T]),
        mut arena: Arena<'_>,
    ) {
        let [plane, lines, spare] = self.line_counts().map(|count| arena.take::<T::Line>(count));
        let (rings, samples) = source.unwrap_or((run, records));
        let ring = rings.lane(0);
        for first in (0..self.alpha.length()).step_by(T::LANES) {
            vectorised!(self.level, simd => self.read_rows(simd, ring, samples, &self.rows[1][first..], lines));
            self.gamma.analyse(lines, spare);
            vectorised!(self.level, simd => self.write_modes(simd, lines, first, plane));
        }
        for block in plane.chunks_exact_mut(self.height) {
            self.alpha.analyse(block, spare);
        }
        self.write_records(places, cast_slice(plane), run.lane(0), records);
    }

    #[inline(never)]
    fn read_records(&self, places: &[u32], ring: Lane, records: &[T], modes: &mut [Complex<T>]) {
        match ring {
            Lane::Complex(start) => {
                let values: &[Complex<T>] = cast_slice(&records[start..][..2 * places.len()]);
                places
                    .iter()
                    .zip(values)
                    .for_each(|(&place, &value)| modes[place as usize] = value);
            }
            Lane::Real(starts) => {
                let [xs, ys] =
                    starts.map(|start| records[start..][..places.len()].as_chunks::<2>().0);
                for ((&[own, negative], x), y) in places.as_chunks().0.iter().zip(xs).zip(ys) {
                    modes[own as usize] = Complex::new(x[0] - y[1], x[1] + y[0]);
                    modes[negative as usize] = Complex::new(x[0] + y[1], y[0] - x[1]);
                }
                let [x, y] = starts.map(|start| records[start + places.len()]);
                modes[self.place(0, 0)] = Complex::new(x, y);
            }
        }
    }

    #[inline(never)]
    fn write_records(&self, places: &[u32], modes: &[Complex<T>], ring: Lane, records: &mut [T]) {
        match ring {
            Lane::Complex(start) => {
                let slots: &mut [Complex<T>] =
                    cast_slice_mut(&mut records[start..][..2 * places.len()]);
                slots
                    .iter_mut()
                    .zip(places)
                    .for_each(|(slot, &place)| *slot = modes[place as usize]);
            }
            Lane::Real([x, y]) => {
                let half = T::rounded(0.5);
                for (index, &[own, negative]) in places.as_chunks().0.iter().enumerate() {
                    let [up, down] = [modes[own as usize], modes[negative as usize]];
                    records[x + 2 * index..][..2]
                        .copy_from_slice(&[(up.re + down.re) * half, (up.im - down.im) * half]);
                    records[y + 2 * index..][..2]
                        .copy_from_slice(&[(up.im + down.im) * half, (down.re - up.re) * half]);
                }
                let origin = modes[self.place(0, 0)];
                records[x + places.len()] = origin.re;
                records[y + places.len()] = origin.im;
            }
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
        ring: Lane,
        samples: &mut [T],
    ) {
        let gammas = self.gamma.length();
        let lanes = tile_of::<T, _>(|lane| ring.skip(rows[lane.min(rows.len() - 1)] * gammas));
        for (index, places) in self.columns[1].chunks_exact(T::LANES).enumerate() {
            let columns = tile_of::<T, _>(|lane| &lines[places[lane]]);
            let column = index * T::LANES;
            write_tile(simd, columns, &lanes, samples, column, T::LANES.min(gammas - column));
        }
    }

    /// Transposes the first of these rows of samples into γ's lines.
    #[inline(always)]
    fn read_rows<S: Simd>(
        &self,
        simd: S,
        ring: Lane,
        samples: &[T],
        rows: &[usize],
        lines: &mut [T::Line],
    ) {
        let gammas = self.gamma.length();
        let row = |index: usize| ring.skip(rows[index.min(rows.len() - 1)] * gammas);
        // Rows come in a scrambled order, so the next ones are asked for while these are read.
        let lanes = tile_of::<T, _>(row);
        let next = tile_of::<T, _>(|lane| row(T::LANES + lane));
        for (index, places) in self.columns[2].chunks_exact(T::LANES).enumerate() {
            let column = index * T::LANES;
            next[..T::LANES].iter().for_each(|row| row.fetch(samples, column));
            let places = tile_of::<T, _>(|lane| places[lane]);
            read_tile(
                simd,
                &lanes,
                samples,
                column,
                T::LANES.min(gammas - column),
                |lane, line| {
                    lines[places[lane]] = line;
                },
            );
        }
    }
}

#[inline(always)]
fn fetch_tile<T: Element>(first: *const T::Line) {
    for lane in 0..T::LANES {
        prefetch(first.wrapping_add(lane));
    }
}
