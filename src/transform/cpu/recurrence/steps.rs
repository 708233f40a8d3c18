//! The coefficients of one recurrence. They take O(1) a step, so no table holds them.

use fearless_simd::Level;

use super::scaled::{exponent_of, power_of_two};
use crate::base::simd::vectorised;
use crate::group::tables::Extended;
use crate::transform::cpu::scratch::Arena;

/// `value` cut to its leading `bits`.
#[inline(always)]
pub(super) fn leading(value: f64, bits: u32) -> f64 {
    f64::from_bits(value.to_bits() & u64::MAX << (53 - bits))
}

/// The bits in the leading parts of a slope and of a node.
pub(super) const FACTOR_BITS: u32 = 14;

/// Steps are taken in pairs, so each list has an even length.
pub(crate) struct Steps<'a> {
    count: usize,
    /// The orders (m, n) of Wigner's functions.
    pub(super) orders: [usize; 2],
    /// a_i.
    pub(crate) slopes: &'a [f64],
    /// √a_i.
    pub(super) scales: &'a [f64],
    /// r_i.
    pub(super) roots: &'a [f64],
    /// If the recurrence is to be compensated, a_i and −a_i r_i, each as a leading part and the rest.
    pub(super) parts: &'a [[f64; 4]],
}

impl<'a> Steps<'a> {
    pub(crate) fn scratch_bytes(count: usize) -> usize {
        3 * Arena::bytes::<f64>(count + 1) + Arena::bytes::<[f64; 4]>(count + 1)
    }

    /// For p_i = √(2ℓ+1) d^ℓ_mn(β) at ℓ = m + i, with m ≥ n ≥ 0 and x = cos β:
    ///
    /// ```text
    /// e² = (ℓ² − m²)(ℓ² − n²) / (ℓ² (4ℓ² − 1)),    r = mn / (ℓ(ℓ+1))
    /// ```
    #[inline(never)]
    pub(crate) fn over_degrees(
        level: Level,
        [m, n]: [usize; 2],
        (band_limit, is_compensated): (usize, bool),
        arena: &mut Arena<'a>,
    ) -> Self {
        let count = band_limit - m;
        let [slopes, scales, roots] =
            [(); 3].map(|()| arena.take::<f64>(count.next_multiple_of(2)));
        let parts = arena.take(if is_compensated { slopes.len() } else { 0 });
        let orders = [m, n];
        let [m, n] = [m as f64, n as f64];
        // These are exact.
        let coupling = |index: usize| {
            let square = (m + f64::from(index as i32 + 1)).powi(2);
            [square * (4.0 * square - 1.0), (square - m * m) * (square - n * n)]
        };
        let root = |index: usize| {
            let degree = m + f64::from(index as i32);
            [m * n, (degree * (degree + 1.0)).max(1.0)]
        };
        vectorised!(level, _simd => {
            fill_slopes(slopes, coupling);
            match n == 0.0 {
                true => roots.fill(0.0),
                false => fill_ratios(roots, root),
            }
        });
        compensate(slopes, parts, coupling, root);
        fill_scales(level, slopes, scales);
        Self { count, orders, slopes, scales, roots, parts }
    }

    /// For p_i = Δ^ℓ_kn at k = ℓ − i, with ℓ > 0 and x = n: e² = i (2ℓ + 1 − i) / 4, and r = 0.
    #[inline(never)]
    pub(crate) fn over_orders(level: Level, degree: usize, arena: &mut Arena<'a>) -> Self {
        let count = degree + 1;
        let [slopes, scales, roots] =
            [(); 3].map(|()| arena.take::<f64>(count.next_multiple_of(2)));
        let side = (2 * degree + 1) as f64;
        let coupling = |index: usize| {
            let step = f64::from(index as i32 + 1);
            [4.0, step * (side - step)]
        };
        vectorised!(level, _simd => fill_slopes(slopes, coupling));
        fill_scales(level, slopes, scales);
        roots.fill(0.0);
        Self { count, orders: [0; 2], slopes, scales, roots, parts: &[] }
    }

    /// How many rows the recurrence gives.
    pub(crate) fn count(&self) -> usize {
        self.count
    }
}

fn fill_scales(level: Level, slopes: &[f64], scales: &mut [f64]) {
    vectorised!(level, _simd => scales.iter_mut().zip(slopes).for_each(|(scale, slope)| *scale = slope.sqrt()));
}

#[inline(always)]
fn fill_ratios(values: &mut [f64], fraction: impl Fn(usize) -> [f64; 2]) {
    for (index, value) in values.iter_mut().enumerate() {
        let [numerator, denominator] = fraction(index);
        *value = numerator / denominator;
    }
}

/// Solves a_i a_(i+1) = `coupling(i)`. Each product is right to rounding, which is all that counts:
/// a drift that raises the even slopes and lowers the odd ones changes no p_i.
#[inline(always)]
fn fill_slopes(slopes: &mut [f64], coupling: impl Fn(usize) -> [f64; 2]) {
    fill_ratios(slopes, coupling);
    // A power of four has an exact root, so a constant signal comes out exact.
    let mut even = power_of_two(exponent_of(slopes[0]) / 4 * 2);
    for pair in slopes.as_chunks_mut::<2>().0 {
        let [first, second] = *pair;
        *pair = [even, first / even];
        even *= second / first;
    }
}

/// Corrects the slopes' products to twice the precision, and splits the coefficients.
fn compensate(
    slopes: &mut [f64],
    parts: &mut [[f64; 4]],
    coupling: impl Fn(usize) -> [f64; 2],
    root: impl Fn(usize) -> [f64; 2],
) {
    let mut correction = 0.0;
    for (index, parts) in parts.iter_mut().enumerate() {
        let rough = slopes[index];
        let slope = Extended::from(rough) + Extended::from(rough * correction);
        let [numerator, denominator] = root(index);
        let intercept = slope * -numerator / Extended::from(denominator);
        let leading_slope = leading(rough, FACTOR_BITS);
        // Adding this rounds to about the last bit of the leading slope times a node's.
        let shift = leading_slope * f64::from(1 << (53 - 2 * FACTOR_BITS));
        let leading_intercept = (intercept.to_f64() + shift) - shift;
        let rest = |whole: Extended, part: f64| (whole - Extended::from(part)).to_f64();
        *parts = [
            leading_slope,
            rest(slope, leading_slope),
            leading_intercept,
            rest(intercept, leading_intercept),
        ];
        slopes[index] = slope.to_f64();
        if let Some(&next) = slopes.get(index + 1) {
            let [numerator, denominator] = coupling(index);
            correction = -rest(slope * next * denominator, numerator) / numerator;
        }
    }
}
