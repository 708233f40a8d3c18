//! The DFT of a prime n = 2h + 1, whatever the factors of n − 1. With g a generator, and j = g^p,
//!
//! ```text
//! X_(±g^q) = x_0 + Σ_(p<h) cos(2π g^(p+q)/n) (x_j + x_(−j)) ∓ i Σ_(p<h) sin(2π g^(p+q)/n) (x_j − x_(−j))
//! ```
//!
//! Each sum is a correlation, which any cyclic one of length n − 2 or more contains.

use fearless_simd::Level;

use super::Fft;
use super::schedule::generator_powers;
use crate::base::simd::{Element, vectorised};
use crate::group::tables::{Extended, Phase};

pub(super) struct PaddedPrime<T> {
    /// g^p for p < h.
    powers: Vec<usize>,
    /// With the cosines, and with the sines times −i.
    correlations: [Fft<T>; 2],
}

impl<T: Element> PaddedPrime<T> {
    pub(super) fn new(prime: usize, padded: usize, level: Level) -> Self {
        let mut powers = generator_powers(prime);
        let roots = Phase::roots_of_unity(prime);
        let correlations = [false, true].map(|is_sine| {
            let entry = |&power: &usize| match is_sine {
                false => roots[power].cos.into(),
                true => Phase { cos: Extended::ZERO, sin: -roots[power].sin },
            };
            let mut kernel: Vec<Phase> = powers[..prime - 2].iter().map(entry).collect();
            kernel.resize(padded, Extended::ZERO.into());
            Fft::correlation(&kernel, !is_sine, level)
        });
        powers.truncate(prime / 2);
        Self { powers, correlations }
    }

    pub(super) fn spare_lines(&self) -> usize {
        2 * (self.correlations[0].length() + 1) + self.correlations[0].spare_lines()
    }

    #[inline(never)]
    pub(super) fn run(&self, lines: &mut [T::Line], stride: usize, spare: &mut [T::Line]) {
        let [cosines, sines] = &self.correlations;
        let prime = 2 * self.powers.len() + 1;
        let (sums, spare) = spare.split_at_mut(cosines.length() + 1);
        let (differences, spare) = spare.split_at_mut(cosines.length() + 1);
        let places = || self.powers.iter().zip(&cosines.modes);
        vectorised!(cosines.level, _simd => {
            for (&power, &place) in places() {
                let pair = [&lines[power * stride], &lines[(prime - power) * stride]];
                [sums[place], differences[place]] = sum_and_difference::<T>(pair);
            }
            for &place in &cosines.modes[self.powers.len()..] {
                [sums[place], differences[place]] = [T::Line::default(); 2];
            }
        });
        sums[0] = lines[0];
        cosines.synthesise(sums, spare);
        lines[0] = sums[0];
        sines.synthesise(differences, spare);
        vectorised!(cosines.level, _simd => for (&power, &place) in places() {
            let pair = [&sums[place], &differences[place]];
            [lines[power * stride], lines[(prime - power) * stride]] = sum_and_difference::<T>(pair);
        });
    }
}

#[inline(always)]
fn sum_and_difference<T: Element>([first, second]: [&T::Line; 2]) -> [T::Line; 2] {
    let [mut sum, mut difference] = [*first; 2];
    let pairs = sum.as_mut().iter_mut().zip(difference.as_mut());
    for ((sum, difference), &term) in pairs.zip(second.as_ref()) {
        *sum += term;
        *difference -= term;
    }
    [sum, difference]
}
