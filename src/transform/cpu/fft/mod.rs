//! DFTs with SIMD lanes across rows, so that any length, odd or prime, fills the vectors.

mod butterflies;
mod schedule;

use fearless_simd::Level;
use num_complex::Complex;

use self::butterflies::{GROUP, dense, join, mix, twiddle, unrolled};
use self::schedule::{Pass, Schedule, UNROLLED};
use super::simd::{Element, vectorised};
use crate::base::float::sealed::Value;
use crate::group::tables::Phase;

/// A [`Pass`], with its constants.
enum Step<T> {
    Butterflies { radix: usize, stride: usize, starts: Vec<usize>, roots: Vec<Complex<T>> },
    Twiddles(Vec<(usize, Complex<T>)>),
    Mixes(Vec<([usize; 2], [Complex<T>; 2])>),
    Joins { factor: T, pairs: Vec<[usize; 2]> },
}

/// In-place transforms between the modes and the samples of one angle.
pub(super) struct Fft<T> {
    level: Level,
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
        let Schedule { passes, inputs, outputs } = Schedule::new(length);
        let step = |pass| match pass {
            Pass::Butterflies { radix, stride, starts } => {
                Step::Butterflies { radix, stride, starts, roots: roots(radix) }
            }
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

    /// f_j = Σ_m A_m e^(−2πijm/n). `spare` holds at least n lines.
    pub(super) fn synthesise(&self, lines: &mut [T::Line], spare: &mut [T::Line]) {
        self.steps.iter().for_each(|step| self.run(step, lines, spare));
    }

    /// A_m = Σ_j f_j e^(2πijm/n).
    pub(super) fn analyse(&self, lines: &mut [T::Line], spare: &mut [T::Line]) {
        self.steps.iter().rev().for_each(|step| self.run(step, lines, spare));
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
                by_radix!(2 3 4 5 7 9 11 13 17);
            }
            Step::Twiddles(ref items) => {
                vectorised!(self.level, simd => twiddle(simd, lines, items))
            }
            Step::Mixes(ref items) => vectorised!(self.level, simd => mix(simd, lines, items)),
            Step::Joins { factor, ref pairs } => {
                vectorised!(self.level, simd => join(simd, lines, factor, pairs));
            }
        }
    }
}

/// The roots of unity, laid out for this radix's butterfly.
fn roots<T: Element>(radix: usize) -> Vec<Complex<T>> {
    let roots: Vec<Complex<T>> = Phase::roots_of_unity(radix)
        .into_iter()
        .map(|root| Value::from_c64(root.to_c64()))
        .collect();
    if UNROLLED.contains(&radix) {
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
        for length in (1..=260).chain([343, 361, 511, 512, 719, 2047]) {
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
                let spare = &mut lines.clone();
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
