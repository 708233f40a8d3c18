//! DFTs with SIMD lanes across rows, so that any length, odd or prime, fills the vectors.

mod butterflies;
mod padded;
mod recipe;
mod schedule;

use fearless_simd::{Level, Simd};
use num_complex::Complex;

use self::butterflies::{GROUP, dense, join, parts, times, twiddle, unrolled};
use self::padded::PaddedPrime;
use self::recipe::Recipe;
pub(crate) use self::recipe::{even_length, fast_length};
use self::schedule::{Merge, Pass, Schedule};
use crate::base::float::sealed::Value;
use crate::base::simd::{Element, load, store, vectorised};
use crate::group::tables::Phase;

/// A [`Pass`], with its constants.
enum Step<T> {
    Butterflies {
        radix: usize,
        stride: usize,
        starts: Vec<usize>,
        roots: Vec<Complex<T>>,
        merge: Merge,
        factors: Vec<Complex<T>>,
    },
    Padded {
        stride: usize,
        starts: Vec<usize>,
        prime: Box<PaddedPrime<T>>,
    },
    Twiddles(Vec<(usize, Complex<T>)>),
    Joins {
        factor: T,
        pairs: Vec<[usize; 2]>,
    },
}

/// A line of another array, a line of the FFT, and the factor from the first to the second.
pub(crate) type Transfer<T> = (usize, usize, Complex<T>);

/// In-place transforms between the modes and the samples of one angle.
pub(crate) struct Fft<T> {
    pub(super) level: Level,
    steps: Vec<Step<T>>,
    /// The line of each order, taken modulo the length.
    pub(crate) modes: Vec<usize>,
    /// The line of each sample after [`Fft::synthesise`].
    pub(crate) synthesised: Vec<usize>,
    /// The line of each sample before [`Fft::analyse`].
    pub(crate) to_analyse: Vec<usize>,
}

impl<T: Element> Fft<T> {
    pub(crate) fn new(length: usize, level: Level) -> Self {
        Self::repeated(length, 1, level)
    }

    /// The same transform on `count` arrays that lie end to end.
    pub(super) fn repeated(length: usize, count: usize, level: Level) -> Self {
        Self::scheduled(Schedule::new(length), count, level)
    }

    /// No DFT, but [`Schedule::correlation`], which [`Self::synthesise`] runs. It takes one more line.
    pub(super) fn correlation(kernel: &[Phase], joins: bool, level: Level) -> Self {
        Self::scheduled(Schedule::correlation(kernel, joins), 1, level)
    }

    fn scheduled(
        Schedule { passes, inputs, outputs }: Schedule,
        count: usize,
        level: Level,
    ) -> Self {
        let length = inputs.len();
        let origins: Vec<_> = (0..count).map(|index| index * length).collect();
        let step = |pass: Pass| match pass.repeated(&origins, 1) {
            Pass::Butterflies { radix, stride, starts, merge, factors } => {
                match recipe::best(radix).0 {
                    Recipe::Padded(padded) => Step::Padded {
                        stride,
                        starts,
                        prime: Box::new(PaddedPrime::new(radix, padded, level)),
                    },
                    _ => {
                        let factors = factors.into_iter().map(Value::from_c64).collect();
                        Step::Butterflies {
                            radix,
                            stride,
                            starts,
                            roots: roots(radix),
                            merge,
                            factors,
                        }
                    }
                }
            }
            Pass::Twiddles(items) => Step::Twiddles(
                items.into_iter().map(|(place, w)| (place, Value::from_c64(w))).collect(),
            ),
            Pass::Joins { factor, pairs } => Step::Joins { factor: T::rounded(factor), pairs },
        };
        // Negating the samples' index turns the exponent's sign.
        let to_analyse = (0..length).map(|j| outputs[(length - j) % length]).collect();
        let steps = passes.into_iter().map(step).collect();
        Self { level, steps, modes: inputs, synthesised: outputs, to_analyse }
    }

    pub(crate) fn length(&self) -> usize {
        self.modes.len()
    }

    /// The lines of working space that a transform needs.
    pub(crate) fn spare_lines(&self) -> usize {
        let lines = |step: &Step<T>| match step {
            Step::Butterflies { radix, .. } => *radix,
            Step::Padded { prime, .. } => prime.spare_lines(),
            _ => 0,
        };
        self.steps.iter().map(lines).max().unwrap_or(0)
    }

    /// f_j = Σ_m A_m e^(−2πijm/n).
    pub(crate) fn synthesise(&self, lines: &mut [T::Line], spare: &mut [T::Line]) {
        self.steps.iter().for_each(|step| self.run(step, false, lines, spare));
    }

    /// A_m = Σ_j f_j e^(2πijm/n).
    pub(crate) fn analyse(&self, lines: &mut [T::Line], spare: &mut [T::Line]) {
        self.steps.iter().rev().for_each(|step| self.run(step, true, lines, spare));
    }

    /// Sets the FFT's lines to sums of lines of `source`.
    #[inline(never)]
    pub(crate) fn transfer(
        &self,
        items: &[Transfer<T>],
        source: &[T::Line],
        lines: &mut [T::Line],
    ) {
        lines[..self.length()].fill(T::Line::default());
        vectorised!(self.level, simd => for &(from, to, factor) in items {
            add_multiple(simd, &source[from], factor, &mut lines[to]);
        });
    }

    /// The adjoint of [`Self::transfer`].
    #[inline(never)]
    pub(crate) fn transfer_back(
        &self,
        items: &[Transfer<T>],
        lines: &[T::Line],
        target: &mut [T::Line],
    ) {
        target.fill(T::Line::default());
        vectorised!(self.level, simd => for &(to, from, factor) in items {
            add_multiple(simd, &lines[from], factor.conj(), &mut target[to]);
        });
    }

    #[inline(never)]
    fn dense(
        &self,
        lines: &mut [T::Line],
        (starts, stride): (&[usize], usize),
        roots: &[Complex<T>],
        spare: &mut [T::Line],
    ) {
        let folded = spare.as_chunks_mut().0;
        vectorised!(self.level, simd => dense(simd, lines, starts, stride, roots, folded));
    }

    #[inline(never)]
    fn run(
        &self,
        step: &Step<T>,
        is_transposed: bool,
        lines: &mut [T::Line],
        spare: &mut [T::Line],
    ) {
        match *step {
            Step::Butterflies { radix, stride, ref starts, ref roots, merge, ref factors } => {
                macro_rules! by_radix {
                    ($($radix:literal)*; $scales:literal $before:literal $after:literal) => { match radix {
                        $($radix => vectorised!(self.level, simd => {
                            unrolled::<T, _, $radix, $scales, $before, $after>(simd, lines, (starts, stride), [roots, factors])
                        }),)*
                        _ => self.dense(lines, (starts, stride), roots, &mut spare[..radix - 1]),
                    }};
                }
                match if is_transposed { merge.transposed() } else { merge } {
                    Merge::Nowhere => by_radix!(2 3 4 5 7 8 9 11 13 16 17; false true false),
                    Merge::First => by_radix!(5 7 8 9 11 13; true false true),
                    Merge::Last => by_radix!(5 7 8 9 11 13; true true false),
                    Merge::Between => by_radix!(2 4 8; true true true),
                }
            }
            Step::Padded { stride, ref starts, ref prime } => {
                starts.iter().for_each(|&start| prime.run(&mut lines[start..], stride, spare));
            }
            Step::Twiddles(ref items) => {
                vectorised!(self.level, simd => twiddle(simd, lines, items))
            }
            Step::Joins { factor, ref pairs } => {
                vectorised!(self.level, simd => join(simd, lines, factor, pairs));
            }
        }
    }
}

#[inline(always)]
fn add_multiple<T: Element, S: Simd>(
    simd: S,
    term: &T::Line,
    factor: Complex<T>,
    sum: &mut T::Line,
) {
    for part in 0..parts::<T, S>() {
        let term = times::<T, S>(simd, load(simd, term.as_ref(), part), factor);
        store(term + load::<S, T::Vector<S>>(simd, sum.as_ref(), part), sum.as_mut(), part);
    }
}

/// The roots of unity, laid out for this radix's butterfly.
fn roots<T: Element>(radix: usize) -> Vec<Complex<T>> {
    let roots: Vec<Complex<T>> = Phase::roots_of_unity(radix)
        .into_iter()
        .map(|root| Value::from_c64(root.to_c64()))
        .collect();
    if recipe::is_unrolled(radix) {
        return roots;
    }
    let groups = (0..=radix / 2).step_by(GROUP);
    let turns = groups.flat_map(|first| {
        (1..=radix / 2).flat_map(move |j| (first..first + GROUP).map(move |k| j * k % radix))
    });
    turns.map(|turn| roots[turn]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_length_matches_rustfft_in_both_directions() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut planner = rustfft::FftPlanner::new();
        for length in (1..=260).chain([343, 359, 361, 501, 511, 512, 719, 2047, 4096, 8191, 27_889])
        {
            let fft = Fft::<f64>::new(length, Level::new());
            let input: Vec<_> =
                (0..length).map(|_| Complex::new(random.f64(), random.f64())).collect();
            for analysis in [false, true] {
                let mut expected = input.clone();
                let mut lines = vec![[0.0; 8]; length];
                let (from, to) = if analysis {
                    (&fft.to_analyse, &fft.modes)
                } else {
                    (&fft.modes, &fft.synthesised)
                };
                for (value, &place) in input.iter().zip(from) {
                    lines[place][6..].copy_from_slice(&[value.re, value.im]);
                }
                let spare = &mut vec![[f64::NAN; 8]; fft.spare_lines()];
                if analysis {
                    planner.plan_fft_inverse(length).process(&mut expected);
                    fft.analyse(&mut lines, spare);
                } else {
                    planner.plan_fft_forward(length).process(&mut expected);
                    fft.synthesise(&mut lines, spare);
                }
                for (value, &place) in expected.iter().zip(to) {
                    let error = (value - Complex::new(lines[place][6], lines[place][7])).norm();
                    assert!(error < 2e-15 * length as f64, "length {length}: {error:e}");
                }
            }
        }
    }
}
