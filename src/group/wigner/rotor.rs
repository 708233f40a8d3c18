//! D^ℓ(R) as its three factors, e^(−imα) d^ℓ_mn(β) e^(−inγ), for many degrees.

use num_complex::Complex;

use super::recurrence::{Number, SmallD};
use crate::group::rotation::Rotation;

/// e^(−imθ) for m from 0 to below `count`.
pub(crate) fn phases(count: usize, angle: f64) -> impl Iterator<Item = Complex<f64>> {
    (0..count).map(move |m| {
        // The product's rounding error, up to 2e-12, is put back to first order.
        let product = m as f64 * angle;
        Complex::cis(-product) * Complex::new(1.0, -(m as f64).mul_add(angle, -product))
    })
}

/// e^(−imθ) for m = −ℓ..=ℓ.
pub(crate) fn signed_phases(degree: usize, angle: f64) -> Vec<Complex<f64>> {
    let mut list = vec![Complex::ZERO; 2 * degree + 1];
    for (m, phase) in phases(degree + 1, angle).enumerate() {
        list[degree - m] = phase.conj();
        list[degree + m] = phase;
    }
    list
}

/// The phases of the orders up to `max_order` in size.
fn middle(phases: &[Complex<f64>], max_order: usize) -> &[Complex<f64>] {
    &phases[phases.len() / 2 - max_order..][..2 * max_order + 1]
}

/// A phase for each row, a real matrix row by row, and a phase for each column.
type Factors<'a> = (&'a [Complex<f64>], Vec<f64>, &'a [Complex<f64>]);

/// The matrices D^ℓ(R) of one rotation, for every degree below a band-limit.
pub(crate) struct Rotor<N> {
    small_d: SmallD<N>,
    left: Vec<Complex<f64>>,
    right: Vec<Complex<f64>>,
}

impl<N: Number> Rotor<N> {
    pub(crate) fn new(band_limit: usize, rotation: Rotation) -> Self {
        let [alpha, beta, gamma] = rotation.zyz();
        Self {
            small_d: SmallD::new(band_limit, beta),
            left: signed_phases(band_limit - 1, alpha),
            right: signed_phases(band_limit - 1, gamma),
        }
    }

    /// The factors of the columns |n| ≤ `max_n` of D^ℓ: e^(−imα), d^ℓ_mn(β) and e^(−inγ).
    pub(crate) fn columns(&self, degree: usize, max_n: usize) -> Factors<'_> {
        (
            middle(&self.left, degree),
            self.small_d.columns(degree, max_n),
            middle(&self.right, max_n),
        )
    }

    /// The same for the rows |m| ≤ `max_m`.
    pub(crate) fn rows(&self, degree: usize, max_m: usize) -> Factors<'_> {
        (middle(&self.left, max_m), self.small_d.rows(degree, max_m), middle(&self.right, degree))
    }
}
