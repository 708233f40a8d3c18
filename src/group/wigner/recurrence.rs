//! d^ℓ(β) of one degree, by the recurrence over m:
//!
//! ```text
//! a_m d_(m−1,n) = 2 (n − m cos β) / sin β · d_mn − a_(m+1) d_(m+1,n),   a_m = √((ℓ+m)(ℓ−m+1))
//! d_ℓn = √C(2ℓ, ℓ+n) cos^(ℓ+n)(β/2) (−sin(β/2))^(ℓ−n)
//! ```
//!
//! It runs from m = ℓ down to |n|. There a column grows or oscillates but never decays, which
//! makes the recurrence stable. Symmetries give the other three quarters of the matrix.

use std::ops::{Add, Div, Mul, Sub};

use crate::base::float::parity_sign;
use crate::group::tables::Extended;

/// Seeds underflow, so each column is held as a value times STEP^−depth.
const STEP: f64 = f64::from_bits((1023 + 256) << 52);

/// A sine or cosine of β/2 is raised to this at least, so that one step of the recurrence grows by
/// less than [`STEP`]. That moves no entry by more than 1e-56.
const SMALLEST_HALF: f64 = 1e-60;

/// What the recurrence runs in: `f64` for speed, or [`Extended`] for entries good to the last bit.
pub(crate) trait Number:
    Copy
    + Send
    + Sync
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Mul<f64, Output = Self>
    + Div<Output = Self>
{
    fn root(self) -> Self;
    fn nearest(self) -> f64;
}

impl Number for f64 {
    fn root(self) -> Self {
        self.sqrt()
    }
    fn nearest(self) -> f64 {
        self
    }
}

impl Number for Extended {
    fn root(self) -> Self {
        self.sqrt()
    }
    fn nearest(self) -> f64 {
        self.to_f64()
    }
}

/// The number `value` · STEP^−depth.
#[derive(Clone, Copy)]
struct Scaled<N> {
    value: N,
    depth: i32,
}

impl<N: Number> Scaled<N> {
    /// Keeps |value| within [1/STEP, 1].
    fn new(mut value: N, mut depth: i32) -> Self {
        while value.nearest().abs() < 1.0 / STEP {
            (value, depth) = (value * STEP, depth + 1);
        }
        while value.nearest().abs() > 1.0 {
            (value, depth) = (value * (1.0 / STEP), depth - 1);
        }
        Self { value, depth }
    }
}

/// The matrices d^ℓ(β) at one angle, for every degree below a band-limit.
pub(crate) struct SmallD<N> {
    cos: N,
    sin: N,
    /// Whether β is 0, where the matrices are exactly the identity.
    is_zero: bool,
    /// cos^j(β/2) / √j!, for j ≤ 2ℓ.
    cos_powers: Vec<Scaled<N>>,
    /// (−sin(β/2))^j / √j!.
    sin_powers: Vec<Scaled<N>>,
    /// 1 / √j!.
    unit_powers: Vec<Scaled<N>>,
}

impl<N: Number> SmallD<N> {
    /// `beta` is finite.
    pub(crate) fn new(band_limit: usize, beta: f64) -> Self {
        let (sin, cos) = (beta / 2.0).sin_cos();
        let [sin, cos] =
            [sin, cos].map(|half| N::from(half.abs().max(SMALLEST_HALF).copysign(half)));
        // The rounded pair is not quite on the unit circle, and the 2ℓ-th power would show it.
        let length = (sin * sin + cos * cos).root();
        let (sin, cos) = (sin / length, cos / length);
        let powers = |base: N| {
            let mut powers = vec![Scaled { value: N::from(1.0), depth: 0 }];
            for j in 1..2 * band_limit - 1 {
                let Scaled { value, depth } = powers[j - 1];
                powers.push(Scaled::new(value * base / N::from(j as f64).root(), depth));
            }
            powers
        };
        Self {
            cos: cos * cos - sin * sin,
            sin: sin * cos * 2.0,
            is_zero: beta == 0.0,
            cos_powers: powers(cos),
            sin_powers: powers(sin * -1.0),
            unit_powers: powers(N::from(1.0)),
        }
    }

    /// Visits m = ℓ, ℓ−1, …, 0 with d^ℓ_mn for |n| up to the lesser of m and `max_n`.
    #[inline(always)]
    pub(crate) fn for_each_row(
        &self,
        degree: usize,
        max_n: usize,
        mut visit: impl FnMut(usize, &[f64]),
    ) {
        let side = 2 * degree + 1;
        let mut entries = vec![0.0; side];
        if self.is_zero {
            entries[side - 1] = 1.0;
            let row =
                |m| if m > max_n { &entries[..=2 * max_n] } else { &entries[2 * (degree - m)..] };
            return (0..=degree).rev().for_each(|m| visit(m, row(m)));
        }
        let (mut row, mut depths): (Vec<N>, Vec<i32>) = (0..side)
            .map(|j| match j.abs_diff(degree) <= max_n {
                true => self.seed(j, side - 1 - j),
                false => Scaled { value: N::from(0.0), depth: 0 },
            })
            .map(|seed| (seed.value, seed.depth))
            .unzip();
        let mut scales: Vec<f64> = depths.iter().map(|&depth| scale_at(depth)).collect();
        let orders: Vec<f64> = (0..side).map(|j| j as f64 - degree as f64).collect();
        let mut above = vec![N::from(0.0); side];
        let mut root_above = N::from(0.0);
        for m in (0..=degree).rev() {
            let span = degree - m.min(max_n)..degree + m.min(max_n) + 1;
            let mut has_grown = false;
            let values = row[span.clone()].iter().zip(&scales[span.clone()]);
            for (entry, (value, scale)) in entries.iter_mut().zip(values) {
                *entry = value.nearest() * scale;
                has_grown |= value.nearest().abs() > STEP;
            }
            visit(m, &entries[..span.len()]);
            if m == 0 {
                break;
            }
            // Every column that can takes its step now, so that this is rare.
            for j in if has_grown { span.clone() } else { 0..0 } {
                if depths[j] > 0 && row[j].nearest().abs() > 1.0 {
                    (row[j], above[j]) = (row[j] * (1.0 / STEP), above[j] * (1.0 / STEP));
                    depths[j] -= 1;
                    scales[j] = scale_at(depths[j]);
                }
            }
            let root = N::from(((degree + m) * (degree - m + 1)) as f64).root();
            let (near, far) = (N::from(2.0) / (root * self.sin), root_above / root);
            let centre = self.cos * m as f64;
            let terms = row[span.clone()].iter().zip(&orders[span.clone()]);
            for (slot, (&value, &n)) in above[span].iter_mut().zip(terms) {
                *slot = (N::from(n) - centre) * near * value - far * *slot;
            }
            std::mem::swap(&mut row, &mut above);
            root_above = root;
        }
    }

    /// d^ℓ_ℓn, given ℓ+n and ℓ−n.
    fn seed(&self, sum: usize, difference: usize) -> Scaled<N> {
        let (cos, sin) = (self.cos_powers[sum], self.sin_powers[difference]);
        let unit = self.unit_powers[sum + difference];
        let Scaled { value, depth } =
            Scaled::new(cos.value * sin.value / unit.value, cos.depth + sin.depth - unit.depth);
        // An entry of 1 may have been rounded up, to depth −1.
        if depth < 0 { Scaled { value: value * STEP, depth: 0 } } else { Scaled { value, depth } }
    }

    /// The columns |n| ≤ `max_n` ≤ ℓ of the matrix, as [m, n]. They take O(ℓ · `max_n`).
    pub(crate) fn columns(&self, degree: usize, max_n: usize) -> Vec<f64> {
        let width = 2 * max_n + 1;
        let mut matrix = vec![0.0; (2 * degree + 1) * width];
        self.for_each_entry(degree, max_n, |i, j, entry, _| matrix[i * width + j] = entry);
        matrix
    }

    /// The rows |m| ≤ `max_m` ≤ ℓ of the matrix, as [m, n].
    pub(crate) fn rows(&self, degree: usize, max_m: usize) -> Vec<f64> {
        let side = 2 * degree + 1;
        let mut matrix = vec![0.0; (2 * max_m + 1) * side];
        self.for_each_entry(degree, max_m, |i, j, _, swapped| matrix[j * side + i] = swapped);
        matrix
    }

    /// Visits m + ℓ, n + `max_n`, d_mn and d_nm for every m and |n| ≤ `max_n`, by
    /// d_mn = d_(−n,−m) = (−1)^(m−n) d_nm.
    #[inline(always)]
    fn for_each_entry(
        &self,
        degree: usize,
        max_n: usize,
        mut visit: impl FnMut(usize, usize, f64, f64),
    ) {
        let last = 2 * degree;
        let skipped = degree - max_n;
        self.for_each_row(degree, max_n, |m, row| {
            let i = degree + m;
            for (j, &entry) in (degree - m.min(max_n)..).zip(row) {
                let swapped = entry * parity_sign((i - j) as isize) + 0.0;
                visit(i, j - skipped, entry, swapped);
                visit(last - i, last - j - skipped, swapped, entry);
                if m <= max_n {
                    visit(last - j, last - i - skipped, entry, swapped);
                    visit(j, i - skipped, swapped, entry);
                }
            }
        });
    }
}

/// STEP^−depth, or 0 where the column is below 1e-77: subnormal numbers are slow.
fn scale_at(depth: i32) -> f64 {
    match depth {
        0 => 1.0,
        1 => 1.0 / STEP,
        2 => 1.0 / (STEP * STEP),
        _ => 0.0,
    }
}
