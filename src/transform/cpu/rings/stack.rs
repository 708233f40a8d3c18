//! The 2-D FFTs of several rings at once, one in each lane of a line.
//!
//! The modes are [line of n][line of m]. The FFTs over α run in place on each row of them. Those over
//! γ take a *tile* of neighbouring α at a time, which is a run of each ring's samples.

use fearless_simd::Level;

use super::samples::{Lane, RingRun, read_tile, write_tile};
use super::transpose::{MOST_LANES, tile_of};
use crate::base::float::Field;
use crate::base::simd::{Element, vectorised};
use crate::transform::cpu::fft::Fft;
use crate::transform::cpu::lattice::Lattice;
use crate::transform::cpu::scratch::Arena;

/// About how many lines a tile has.
const TILE_LINES: usize = 128;

pub(crate) struct StackFft<T> {
    level: Level,
    alpha: Fft<T>,
    /// Repeated for each α of a tile.
    gamma: Fft<T>,
    /// Lines in a row: A, made odd so that the rows fall on different sets of the cache.
    height: usize,
    /// How many α a tile has.
    tile: usize,
    /// The line of each of a tile's samples, in synthesis and in analysis.
    orders: [Vec<usize>; 2],
    /// The modes that are outside the band.
    unused: Vec<usize>,
}

impl<T: Element> StackFft<T> {
    pub(super) fn new(lattice: &Lattice, level: Level) -> Self {
        let Lattice { alphas, gammas, band, .. } = *lattice;
        let tiles = (alphas * gammas).div_ceil(TILE_LINES);
        let tile = alphas.div_ceil(tiles);
        let gamma = Fft::repeated(gammas, tile, level);
        let orders = [&gamma.synthesised, &gamma.to_analyse].map(|lines| {
            (0..tile).flat_map(|row| lines.iter().map(move |line| row * gammas + line)).collect()
        });
        let alpha = Fft::new(alphas, level);
        let mut fft =
            Self { level, alpha, gamma, height: alphas | 1, tile, orders, unused: Vec::new() };
        let outside = |count: usize, limit: usize| limit as isize..(count + 1 - limit) as isize;
        let high_m = outside(alphas, band.band_limit())
            .flat_map(|m| (0..gammas as isize).map(move |n| (m, n)));
        let high_n = outside(gammas, band.directional_limit())
            .flat_map(|n| (0..alphas as isize).map(move |m| (m, n)));
        fft.unused = high_m.chain(high_n).map(|(m, n)| fft.place(m, n)).collect();
        fft
    }

    /// The lines of the modes, of a tile, and of spare room.
    pub(super) fn line_counts(&self) -> [usize; 3] {
        let gammas = self.gamma.length();
        let spare = self.alpha.spare_lines().max(self.gamma.spare_lines());
        [gammas * self.height, gammas * self.tile, spare]
    }

    /// The line of A_mn.
    pub(super) fn place(&self, m: isize, n: isize) -> usize {
        let line = |fft: &Fft<T>, order: isize| {
            fft.modes[order.rem_euclid(fft.length() as isize) as usize]
        };
        line(&self.gamma, n) * self.height + line(&self.alpha, m)
    }

    pub(super) fn synthesise(
        &self,
        places: &[u32],
        (run, samples): (RingRun, &mut [T]),
        mut arena: Arena<'_>,
    ) {
        let [modes, tile, spare] = self.line_counts().map(|count| arena.take::<T::Line>(count));
        let gammas = self.gamma.length();
        self.read_records(places, run, samples, modes);
        for row in modes.chunks_exact_mut(self.height) {
            self.alpha.synthesise(row, spare);
        }
        if gammas == 1 {
            return self.write_samples((modes, &self.alpha.synthesised), run, samples);
        }
        for (index, alphas) in self.alpha.synthesised.chunks(self.tile).enumerate() {
            self.fill_tile(modes, alphas, tile);
            self.gamma.synthesise(tile, spare);
            let start = index * self.tile * gammas * run.field.floats();
            let order = &self.orders[0][..alphas.len() * gammas];
            self.write_samples((tile, order), run, &mut samples[start..]);
        }
    }

    pub(super) fn analyse(
        &self,
        places: &[u32],
        source: Option<(RingRun, &[T])>,
        (run, records): (RingRun, &mut [T]),
        mut arena: Arena<'_>,
    ) {
        let [modes, tile, spare] = self.line_counts().map(|count| arena.take::<T::Line>(count));
        let gammas = self.gamma.length();
        let (rings, samples) = source.unwrap_or((run, records));
        if gammas == 1 {
            self.read_samples(rings, samples, (modes, &self.alpha.to_analyse));
        } else {
            for (index, alphas) in self.alpha.to_analyse.chunks(self.tile).enumerate() {
                let start = index * self.tile * gammas * run.field.floats();
                let order = &self.orders[1][..alphas.len() * gammas];
                self.read_samples(rings, &samples[start..], (tile, order));
                self.gamma.analyse(tile, spare);
                self.empty_tile(tile, alphas, modes);
            }
        }
        for row in modes.chunks_exact_mut(self.height) {
            self.alpha.analyse(row, spare);
        }
        self.write_records(places, modes, run, records);
    }

    #[inline(never)]
    fn fill_tile(&self, modes: &[T::Line], alphas: &[usize], tile: &mut [T::Line]) {
        vectorised!(self.level, _simd => for (&alpha, lines) in alphas.iter().zip(tile.chunks_exact_mut(self.gamma.length())) {
            lines.iter_mut().enumerate().for_each(|(row, line)| *line = modes[row * self.height + alpha]);
        });
    }

    #[inline(never)]
    fn empty_tile(&self, tile: &[T::Line], alphas: &[usize], modes: &mut [T::Line]) {
        vectorised!(self.level, _simd => for (&alpha, lines) in alphas.iter().zip(tile.chunks_exact(self.gamma.length())) {
            lines.iter().enumerate().for_each(|(row, line)| modes[row * self.height + alpha] = *line);
        });
    }

    /// Sets the lines at `order` from the first samples of each lane.
    #[inline(never)]
    fn read_samples(
        &self,
        run: RingRun,
        samples: &[T],
        (lines, order): (&mut [T::Line], &[usize]),
    ) {
        let lanes = tile_of::<T, _>(|lane| run.lane(lane));
        vectorised!(self.level, simd => for (index, order) in order.chunks(T::LANES).enumerate() {
            read_tile(simd, &lanes, samples, index * T::LANES, order.len(), |lane, column| {
                order.get(lane).inspect(|&&line| lines[line] = column);
            });
        });
    }

    /// The reverse of [`Self::read_samples`].
    #[inline(never)]
    fn write_samples(
        &self,
        (lines, order): (&[T::Line], &[usize]),
        run: RingRun,
        samples: &mut [T],
    ) {
        let lanes = tile_of::<T, _>(|lane| run.lane(lane));
        vectorised!(self.level, simd => for (index, order) in order.chunks(T::LANES).enumerate() {
            let columns = tile_of::<T, _>(|lane| &lines[order[lane.min(order.len() - 1)]]);
            write_tile(simd, columns, &lanes, samples, index * T::LANES, order.len());
        });
    }

    /// A record is read like the samples of a complex ring. This gives each lane's first and second.
    fn record_lanes(run: RingRun) -> [[Lane; MOST_LANES]; 2] {
        [0, 1].map(|part| tile_of::<T, _>(|lane| Lane::Complex(run.lane(lane).starts()[part])))
    }

    #[inline(never)]
    fn read_records(&self, places: &[u32], run: RingRun, records: &[T], modes: &mut [T::Line]) {
        let lanes = Self::record_lanes(run);
        vectorised!(self.level, simd => {
            self.unused.iter().for_each(|&line| modes[line] = T::Line::default());
            if run.field == Field::Complex {
                for (index, places) in places.chunks(T::LANES).enumerate() {
                    read_tile(simd, &lanes[0], records, index * T::LANES, places.len(), |lane, column| {
                        places.get(lane).inspect(|&&line| modes[line as usize] = column);
                    });
                }
                return;
            }
            for (index, places) in places.as_chunks::<2>().0.chunks(T::LANES).enumerate() {
                let [mut xs, mut ys] = [[T::Line::default(); MOST_LANES]; 2];
                let start = index * T::LANES;
                read_tile(simd, &lanes[0], records, start, places.len(), |lane, x| xs[lane] = x);
                read_tile(simd, &lanes[1], records, start, places.len(), |lane, y| ys[lane] = y);
                for ((&[own, negative], x), y) in places.iter().zip(&xs[..T::LANES]).zip(&ys) {
                    modes[own as usize] = each_lane::<T>(x, y, |x, y| [x[0] - y[1], x[1] + y[0]]);
                    modes[negative as usize] = each_lane::<T>(x, y, |x, y| [x[0] + y[1], y[0] - x[1]]);
                }
            }
            let origin = modes[self.place(0, 0)].as_mut().as_chunks_mut::<2>().0;
            for (lane, value) in origin.iter_mut().enumerate() {
                *value = run.lane(lane).starts().map(|start| records[start + places.len()]);
            }
        });
    }

    #[inline(never)]
    fn write_records(&self, places: &[u32], modes: &[T::Line], run: RingRun, records: &mut [T]) {
        let lanes = Self::record_lanes(run);
        let half = T::rounded(0.5);
        vectorised!(self.level, simd => {
            if run.field == Field::Complex {
                for (index, places) in places.chunks(T::LANES).enumerate() {
                    let columns = tile_of::<T, _>(|lane| &modes[places[lane.min(places.len() - 1)] as usize]);
                    write_tile(simd, columns, &lanes[0], records, index * T::LANES, places.len());
                }
                return;
            }
            for (index, places) in places.as_chunks::<2>().0.chunks(T::LANES).enumerate() {
                let mut parts = [[T::Line::default(); MOST_LANES]; 2];
                for (lane, &[own, negative]) in (0..T::LANES).zip(places) {
                    let [up, down] = [&modes[own as usize], &modes[negative as usize]];
                    parts[0][lane] = each_lane::<T>(up, down, |u, d| [(u[0] + d[0]) * half, (u[1] - d[1]) * half]);
                    parts[1][lane] = each_lane::<T>(up, down, |u, d| [(u[1] + d[1]) * half, (d[0] - u[0]) * half]);
                }
                for (part, lanes) in parts.iter().zip(&lanes) {
                    write_tile(simd, part.each_ref(), lanes, records, index * T::LANES, places.len());
                }
            }
            for (lane, value) in modes[self.place(0, 0)].as_ref().as_chunks::<2>().0.iter().enumerate() {
                for (start, &part) in run.lane(lane).starts().into_iter().zip(value) {
                    records[start + places.len()] = part;
                }
            }
        });
    }
}

/// A function of two complex numbers, in each lane.
#[inline(always)]
fn each_lane<T: Element>(
    first: &T::Line,
    second: &T::Line,
    function: impl Fn([T; 2], [T; 2]) -> [T; 2],
) -> T::Line {
    let mut line = *first;
    for (value, other) in
        line.as_mut().as_chunks_mut::<2>().0.iter_mut().zip(second.as_ref().as_chunks::<2>().0)
    {
        *value = function(*value, *other);
    }
    line
}
