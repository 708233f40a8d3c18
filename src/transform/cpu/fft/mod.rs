//! DFTs with SIMD lanes across rows, so that any length, odd or prime, fills the vectors.

mod butterflies;
mod recipe;
mod schedule;

use fearless_simd::{Level, Simd};
use num_complex::Complex;

use self::butterflies::{GROUP, dense, join, mix, parts, times, twiddle, unrolled};
use self::recipe::Recipe;
pub(super) use self::recipe::{fast_length, smooth_length};
use self::schedule::{Pass, Schedule, generator_powers};
use crate::base::float::sealed::Value;
use crate::base::simd::{Element, load, store, vectorised};
use crate::group::tables::{Extended, Phase};

/// A [`Pass`], with its constants.
enum Step<T> {
    Butterflies { radix: usize, stride: usize, starts: Vec<usize>, roots: Vec<Complex<T>> },
    Padded { stride: usize, starts: Vec<usize>, prime: Box<PaddedPrime<T>> },
    Twiddles(Vec<(usize, Complex<T>)>),
    Mixes(Vec<([usize; 2], [Complex<T>; 2])>),
    Joins { factor: T, pairs: Vec<[usize; 2]> },
}

/// A line of another array, a line of the FFT, and the factor from the first to the second.
pub(super) type Transfer<T> = (usize, usize, Complex<T>);

/// In-place transforms between the modes and the samples of one angle.
pub(super) struct Fft<T> {
    pub(super) level: Level,
    steps: Vec<Step<T>>,
    /// The line of each order, taken modulo the length.
    pub(super) modes: Vec<usize>,
    /// The line of each sample after [`Fft::synthesise`].
    pub(super) synthesised: Vec<usize>,
    /// The line of each sample before [`Fft::analyse`].
    pub(super) to_analyse: Vec<usize>,
}

impl<T: Element> Fft<T> {
    pub(super) fn new(length: usize, level: Level) -> Self {
        Self::repeated(length, 1, level)
    }

    /// The same transform on `count` arrays that lie end to end.
    pub(super) fn repeated(length: usize, count: usize, level: Level) -> Self {
        let Schedule { passes, inputs, outputs } = Schedule::new(length);
        let origins: Vec<_> = (0..count).map(|index| index * length).collect();
        let step = |pass: Pass| match pass.repeated(&origins, 1) {
            Pass::Butterflies { radix, stride, starts } => match recipe::best(radix).0 {
                Recipe::Padded(padded) => Step::Padded {
                    stride,
                    starts,
                    prime: Box::new(PaddedPrime::new(radix, padded, level)),
                },
                _ => Step::Butterflies { radix, stride, starts, roots: roots(radix) },
            },
            Pass::Twiddles(items) => Step::Twiddles(
                items.into_iter().map(|(place, w)| (place, Value::from_c64(w))).collect(),
            ),
            Pass::Mixes(items) => Step::Mixes(
                items.into_iter().map(|(pair, w)| (pair, w.map(Value::from_c64))).collect(),
            ),
            Pass::Joins { factor, pairs } => Step::Joins { factor: T::rounded(factor), pairs },
        };
        // Negating the samples' index turns the exponent's sign.
        let to_analyse = (0..length).map(|j| outputs[(length - j) % length]).collect();
        let steps = passes.into_iter().map(step).collect();
        Self { level, steps, modes: inputs, synthesised: outputs, to_analyse }
    }

    pub(super) fn length(&self) -> usize {
        self.modes.len()
    }

    /// The lines of working space that a transform needs.
    pub(super) fn spare_lines(&self) -> usize {
        let lines = |step: &Step<T>| match step {
            Step::Butterflies { radix, .. } => *radix,
            Step::Padded { prime, .. } => 2 * prime.inner.length() + prime.inner.spare_lines(),
            _ => 0,
        };
        self.steps.iter().map(lines).max().unwrap_or(0)
    }

    /// f_j = Σ_m A_m e^(−2πijm/n).
    pub(super) fn synthesise(&self, lines: &mut [T::Line], spare: &mut [T::Line]) {
        self.steps.iter().for_each(|step| self.run(step, lines, spare));
    }

    /// A_m = Σ_j f_j e^(2πijm/n).
    pub(super) fn analyse(&self, lines: &mut [T::Line], spare: &mut [T::Line]) {
        self.steps.iter().rev().for_each(|step| self.run(step, lines, spare));
    }

    /// Multiplies some lines by constants.
    #[inline(never)]
    pub(super) fn multiply(&self, lines: &mut [T::Line], factors: &[(usize, Complex<T>)]) {
        vectorised!(self.level, simd => twiddle(simd, lines, factors));
    }

    /// Sets the FFT's lines to sums of lines of `source`.
    #[inline(never)]
    pub(super) fn transfer(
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
    pub(super) fn transfer_back(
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
    fn run(&self, step: &Step<T>, lines: &mut [T::Line], spare: &mut [T::Line]) {
        match *step {
            Step::Butterflies { radix, stride, ref starts, ref roots } => {
                macro_rules! by_radix {
                    ($($radix:literal)*) => { match radix {
                        $($radix => vectorised!(self.level, simd => {
                            unrolled::<T, _, $radix>(simd, lines, starts, stride, roots)
                        }),)*
                        _ => {
                            let folded = spare[..radix - 1].as_chunks_mut().0;
                            vectorised!(self.level, simd => dense(simd, lines, starts, stride, roots, folded))
                        }
                    }};
                }
                by_radix!(2 3 4 5 7 8 9 11 13 16 17);
            }
            Step::Padded { stride, ref starts, ref prime } => {
                starts.iter().for_each(|&start| prime.run(&mut lines[start..], stride, spare));
            }
            Step::Twiddles(ref items) => self.multiply(lines, items),
            Step::Mixes(ref items) => vectorised!(self.level, simd => mix(simd, lines, items)),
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

/// The DFT of a prime n = 2h + 1, whatever the factors of n − 1. With g a generator, and j = g^p,
///
/// ```text
/// X_(±g^q) = x_0 + Σ_(p<h) cos(2π g^(p+q)/n) (x_j + x_(−j)) ∓ i Σ_(p<h) sin(2π g^(p+q)/n) (x_j − x_(−j))
/// ```
///
/// Each sum is a correlation, which any cyclic one of length n − 2 or more contains.
struct PaddedPrime<T> {
    inner: Fft<T>,
    /// g^p for p < h.
    powers: Vec<usize>,
    /// The inverse DFTs of the cosines, and of the sines times −i, by line.
    spectra: [Vec<(usize, Complex<T>)>; 2],
}

impl<T: Element> PaddedPrime<T> {
    fn new(prime: usize, padded: usize, level: Level) -> Self {
        let inner = Fft::new(padded, level);
        let mut powers = generator_powers(prime);
        let roots = Phase::roots_of_unity(prime);
        let spectra = [false, true].map(|is_sine| {
            let entry = |&power: &usize| match is_sine {
                false => roots[power].cos.into(),
                true => Phase { cos: Extended::ZERO, sin: -roots[power].sin },
            };
            let mut kernel: Vec<Phase> = powers[..prime - 2].iter().map(entry).collect();
            kernel.resize(padded, Extended::ZERO.into());
            let values = Phase::inverse_dft(&kernel).into_iter().map(Value::from_c64);
            let mut spectrum: Vec<_> = inner.synthesised.iter().copied().zip(values).collect();
            spectrum.sort_unstable_by_key(|&(line, _)| line);
            spectrum
        });
        powers.truncate(prime / 2);
        Self { inner, powers, spectra }
    }

    #[inline(never)]
    fn run(&self, lines: &mut [T::Line], stride: usize, spare: &mut [T::Line]) {
        let inner = &self.inner;
        let prime = 2 * self.powers.len() + 1;
        let (sums, spare) = spare.split_at_mut(inner.length());
        let (differences, spare) = spare.split_at_mut(inner.length());
        vectorised!(inner.level, _simd => {
            for (&power, &place) in self.powers.iter().zip(&inner.modes) {
                let pair = [&lines[power * stride], &lines[(prime - power) * stride]];
                [sums[place], differences[place]] = sum_and_difference::<T>(pair);
            }
            for &place in &inner.modes[self.powers.len()..] {
                [sums[place], differences[place]] = [T::Line::default(); 2];
            }
        });
        inner.synthesise(sums, spare);
        let origin = lines[0];
        let zero_frequency = inner.synthesised[0];
        lines[0] = sum_and_difference::<T>([&origin, &sums[zero_frequency]])[0];
        inner.multiply(sums, &self.spectra[0]);
        sums[zero_frequency] = sum_and_difference::<T>([&origin, &sums[zero_frequency]])[0];
        inner.analyse(sums, spare);
        inner.synthesise(differences, spare);
        inner.multiply(differences, &self.spectra[1]);
        inner.analyse(differences, spare);
        vectorised!(inner.level, _simd => for (&power, &place) in self.powers.iter().zip(&inner.modes) {
            let pair = [&sums[place], &differences[place]];
            [lines[power * stride], lines[(prime - power) * stride]] = sum_and_difference::<T>(pair);
        });
    }
}

#[inline(always)]
fn sum_and_difference<T: Element>([first, second]: [&T::Line; 2]) -> [T::Line; 2] {
    let [mut sum, mut difference] = [*first; 2];
    for ((sum, difference), &term) in
        sum.as_mut().iter_mut().zip(difference.as_mut()).zip(second.as_ref())
    {
        *sum += term;
        *difference -= term;
    }
    [sum, difference]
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
