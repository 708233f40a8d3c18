//! Double-double numbers: about 31 digits, as the unevaluated sum of two f64.
//!
//! Products use Dekker's splitting, not `mul_add`, which is a slow library call in a portable
//! x86-64 build. Plans spend their time here, and in this form the loops inline and vectorise.

use std::ops::{Add, Div, Mul, Neg, Sub};

use num_complex::Complex;

/// A number in extended precision. Magnitudes must stay below 2^996.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Extended {
    high: f64,
    low: f64,
}

impl Extended {
    pub(crate) const ZERO: Self = Self { high: 0.0, low: 0.0 };
    pub(crate) const ONE: Self = Self { high: 1.0, low: 0.0 };
    const PI: Self = Self { high: std::f64::consts::PI, low: 1.2246467991473532e-16 };

    /// The quotient of two integers.
    pub(crate) fn ratio(numerator: usize, denominator: usize) -> Self {
        Self::from(numerator as f64) / Self::from(denominator as f64)
    }

    /// The nearest f64.
    #[inline(always)]
    pub(crate) fn to_f64(self) -> f64 {
        self.high
    }

    pub(crate) fn sqrt(self) -> Self {
        if self.high == 0.0 {
            return self;
        }
        let root = self.high.sqrt();
        Self::ordered_sum(root, (self - Self::product(root, root)).high / (2.0 * root))
    }

    /// a + b exactly, given |a| ≥ |b|.
    #[inline(always)]
    fn ordered_sum(a: f64, b: f64) -> Self {
        let high = a + b;
        Self { high, low: b - (high - a) }
    }

    /// a b exactly.
    #[inline(always)]
    fn product(a: f64, b: f64) -> Self {
        let halves = |x: f64| {
            let spread = x * 134_217_729.0; // 2^27 + 1
            let upper = spread - (spread - x);
            (upper, x - upper)
        };
        let high = a * b;
        let (a1, a0) = halves(a);
        let (b1, b0) = halves(b);
        Self { high, low: ((a1 * b1 - high) + a1 * b0 + a0 * b1) + a0 * b0 }
    }
}

impl From<f64> for Extended {
    #[inline(always)]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Neg for Extended {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Add for Extended {
    type Output = Self;
    /// The error is relative to the operands, not to a sum that cancels. Tables need no more.
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let high = self.high + other.high;
        let taken = high - self.high;
        let lost = (self.high - (high - taken)) + (other.high - taken);
        Self::ordered_sum(high, lost + (self.low + other.low))
    }
}

impl Sub for Extended {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Extended {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let exact = Self::product(self.high, other.high);
        Self::ordered_sum(exact.high, exact.low + (self.high * other.low + self.low * other.high))
    }
}

impl Mul<f64> for Extended {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: f64) -> Self {
        let exact = Self::product(self.high, other);
        Self::ordered_sum(exact.high, exact.low + self.low * other)
    }
}

impl Div for Extended {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let first = self.high / other.high;
        Self::ordered_sum(first, (self - other * first).high / other.high)
    }
}

/// e^(iθ) in extended precision, or a sum of multiples of such.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Phase {
    pub(crate) cos: Extended,
    pub(crate) sin: Extended,
}

impl Phase {
    pub(crate) const ONE: Self = Self { cos: Extended::ONE, sin: Extended::ZERO };

    /// θ = 2π · numerator / denominator. Multiples of a quarter turn are exact.
    pub(crate) fn of_turn(numerator: usize, denominator: usize) -> Self {
        let quarters = 4 * (numerator % denominator);
        let angle = Extended::PI * Extended::ratio(quarters % denominator, 2 * denominator);
        // Taylor's series by Horner's rule, in e^(iθ) = 1 + iθ/1 (1 + iθ/2 (1 + …)). θ < π/2.
        let within = (1..=36).rev().fold(Self::ONE, |inner, term| {
            let step = angle / Extended::from(f64::from(term));
            Self { cos: Extended::ONE - inner.sin * step, sin: inner.cos * step }
        });
        (0..quarters / denominator)
            .fold(within, |phase, _| Self { cos: -phase.sin, sin: phase.cos })
    }

    /// e^(2πij/count) for j below `count`.
    pub(crate) fn roots_of_unity(count: usize) -> Vec<Self> {
        Self::of_turn(1, count).powers().take(count).collect()
    }

    /// 1, e^(iθ), e^(2iθ), …
    pub(crate) fn powers(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(Self::ONE), move |&power| Some(power * self))
    }

    /// e^(i(π−θ)).
    pub(crate) fn supplement(self) -> Self {
        Self { cos: -self.cos, ..self }
    }

    pub(crate) fn scaled(self, factor: Extended) -> Self {
        Self { cos: self.cos * factor, sin: self.sin * factor }
    }

    pub(crate) fn to_c64(self) -> Complex<f64> {
        Complex::new(self.cos.to_f64(), self.sin.to_f64())
    }

    /// (1/n) Σ_j x_j e^(2πijk/n) for each k. It takes n times the sum of n's prime factors.
    pub(crate) fn inverse_dft(values: &[Self]) -> Vec<Complex<f64>> {
        let length = values.len();
        let roots = Self::roots_of_unity(length);
        // Stockham's order: the DFT of each x_(j + rest·i), with the frequency k, is at k·rest + j.
        let mut current = values.to_vec();
        let mut rest = length;
        while let Some(radix) = (2..=rest).find(|&factor| rest.is_multiple_of(factor)) {
            let done = length / rest;
            rest /= radix;
            let sum = |place: usize| {
                let k = place / rest;
                let first = k % done * rest * radix + place % rest;
                (1..radix).fold(current[first], |sum, i| {
                    sum + current[first + i * rest] * roots[i * k % (done * radix) * rest]
                })
            };
            current = (0..length).map(sum).collect();
        }
        let scale = Extended::ratio(1, length);
        current.into_iter().map(|sum| sum.scaled(scale).to_c64()).collect()
    }
}

impl From<Extended> for Phase {
    fn from(cos: Extended) -> Self {
        Self { cos, sin: Extended::ZERO }
    }
}

impl Add for Phase {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { cos: self.cos + other.cos, sin: self.sin + other.sin }
    }
}

impl Mul for Phase {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            cos: self.cos * other.cos - self.sin * other.sin,
            sin: self.sin * other.cos + self.cos * other.sin,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn phases_match_surds_to_thirty_digits() {
        let root = |value: f64| Extended::from(value).sqrt();
        let cases =
            [(1, 12, root(0.75)), (3, 8, -root(0.5)), (4, 5, (root(5.0) - Extended::ONE) * 0.25)];
        for (numerator, denominator, cos) in cases {
            let error = Phase::of_turn(numerator, denominator).cos - cos;
            assert!(error.to_f64().abs() < 1e-30, "{numerator}/{denominator}: {error:?}");
        }
    }
}
