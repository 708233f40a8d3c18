//! Numbers with an exponent of their own, for seeds: those that matter reach 2^−2200.

use crate::group::tables::Extended;

/// 2^exponent, or 0 where that is no normal number.
#[inline(always)]
pub(super) const fn power_of_two(exponent: i32) -> f64 {
    if exponent < -1022 { 0.0 } else { f64::from_bits(((1023 + exponent) as u64) << 52) }
}

/// ⌊log₂ x⌋ of a positive number, or −1023 for 0.
#[inline(always)]
pub(super) fn exponent_of(value: f64) -> i32 {
    (value.to_bits() >> 52) as i32 - 1023
}

/// j! for every j up to some limit, as a mantissa and an exponent.
pub(crate) struct Factorials(Vec<(f64, i32)>);

impl Factorials {
    pub(crate) fn up_to(last: usize) -> Self {
        let mut value = Extended::ONE;
        let mut exponent = 0;
        let next = |j: usize| {
            value = value * j.max(1) as f64;
            let shift = exponent_of(value.to_f64());
            value = value * power_of_two(-shift);
            exponent += shift;
            (value.to_f64(), exponent)
        };
        Self((0..=last).map(next).collect())
    }

    /// √(factor C(2m, m+n)), as a mantissa and an exponent.
    #[inline]
    pub(crate) fn root_of_binomial(&self, m: usize, n: usize, factor: f64) -> (f64, i32) {
        let [whole, upper, lower] = [self.0[2 * m], self.0[m + n], self.0[m - n]];
        let exponent = whole.1 - upper.1 - lower.1;
        let square = factor * whole.0 * power_of_two(exponent & 1) / (upper.0 * lower.0);
        (square.sqrt(), exponent >> 1)
    }
}
