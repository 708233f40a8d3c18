//! The spherical harmonic coefficients of one signal.

use num_complex::Complex;
use rayon::prelude::*;

use crate::base::error::{Error, Result};
use crate::base::float::parity_sign;
use crate::base::interrupt::Interrupt;
use crate::base::limits::MAX_BAND_LIMIT;
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::signal::band::Band;
use crate::transform::cpu::Turn;

pub(super) const ARRAY: &str = "the array of harmonics";

/// The coefficients f_ℓm of a signal f = Σ f_ℓm Y_ℓm on the sphere, for ℓ below a band-limit.
///
/// The harmonics are complex and orthonormal, with the Condon-Shortley phase. The coefficient
/// (ℓ, m) lies at ℓ² + ℓ + m. Values that are not finite are refused.
#[derive(Clone, Debug, PartialEq)]
pub struct Harmonics {
    values: Vec<Complex<f64>>,
}

impl Harmonics {
    /// Takes over an array of L² coefficients.
    pub fn from_vec(values: Vec<Complex<f64>>) -> Result<Self> {
        band_limit_of(values.len())?;
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            let (degree, m) = degree_and_order(index);
            let value = values[index];
            return Err(Error::invalid(format!(
                "the sphere coefficient (ℓ, m) = ({degree}, {m}) is not finite: {value}"
            )));
        }
        Ok(Self { values })
    }

    /// Coefficients from a function of (ℓ, m), which is called in the order of storage.
    pub fn from_fn(
        band_limit: usize,
        mut value: impl FnMut(usize, isize) -> Complex<f64>,
    ) -> Result<Self> {
        Band::directional(band_limit, 1)?;
        let indices = (0..band_limit * band_limit).map(degree_and_order);
        Self::from_vec(memory::collect(indices.map(|(degree, m)| value(degree, m)), ARRAY)?)
    }

    /// L: degrees ℓ run below it.
    pub fn band_limit(&self) -> usize {
        self.values.len().isqrt()
    }

    /// The coefficient (ℓ, m), or `None` outside the band.
    pub fn get(&self, degree: usize, m: isize) -> Option<Complex<f64>> {
        self.degree(degree).get(degree.checked_add_signed(m)?).copied()
    }

    /// The coefficients of one degree, from m = −ℓ; empty at or past the band-limit.
    pub fn degree(&self, degree: usize) -> &[Complex<f64>] {
        if degree < self.band_limit() {
            &self.values[degree.pow(2)..(degree + 1).pow(2)]
        } else {
            &[]
        }
    }

    /// The L² coefficients.
    pub fn as_slice(&self) -> &[Complex<f64>] {
        &self.values
    }

    /// Gives up the coefficients.
    pub fn into_vec(self) -> Vec<Complex<f64>> {
        self.values
    }

    /// The same signal, truncated or padded with zeros to another band-limit.
    pub fn resized(&self, band_limit: usize) -> Result<Self> {
        Self::from_fn(band_limit, |degree, m| self.get(degree, m).unwrap_or_default())
    }

    /// Each degree's share of ∫ |f|² dx, which is Σ_m |f_ℓm|².
    pub fn power_by_degree(&self) -> Vec<f64> {
        let power = |degree| self.degree(degree).iter().map(Complex::norm_sqr).sum();
        (0..self.band_limit()).map(power).collect()
    }

    /// Each degree times its gain. There must be a gain for each.
    pub(super) fn damped(mut self, gains: &[f64]) -> Self {
        for (index, value) in self.values.iter_mut().enumerate() {
            *value *= gains[index.isqrt()];
        }
        self
    }

    /// Whether f_(ℓ,−m) = (−1)^m conj(f_ℓm), as far as single precision can tell.
    pub(super) fn is_real(&self) -> bool {
        let largest = self.values.iter().map(|value| value.l1_norm()).fold(0.0, f64::max);
        (0..self.band_limit()).map(|degree| self.degree(degree)).all(|vector| {
            let mut pairs = vector.iter().zip(mirror_image(vector));
            pairs.all(|(value, image)| (value - image).l1_norm() <= 1e-5 * largest)
        })
    }

    /// The signal turned by R: x ↦ f(R⁻¹x), whose coefficients are D^ℓ(R) f_ℓ.
    #[must_use]
    pub fn rotated(&self, rotation: Rotation) -> Self {
        self.clone().turn(rotation, &Interrupt::lowered()).expect("there is room for O(L) more")
    }

    /// [`Harmonics::rotated`] that fails if it has no room, or is interrupted.
    #[doc(hidden)]
    pub fn try_rotated(&self, rotation: Rotation) -> Result<Self> {
        Self { values: memory::copied(&self.values, ARRAY)? }.turn(rotation, &Interrupt::current())
    }

    fn turn(mut self, rotation: Rotation, interrupt: &Interrupt) -> Result<Self> {
        let turn = Turn::new(self.band_limit(), rotation);
        let mut rest = self.values.as_mut_slice();
        let vectors: Vec<_> =
            (0..).map_while(|degree| rest.split_off_mut(..2 * degree + 1)).collect();
        // Short tasks, as the work grows with the degree.
        (vectors.into_par_iter().enumerate().rev().with_max_len(4)).try_for_each(
            |(degree, vector)| interrupt.check().and_then(|()| turn.apply(degree, vector)),
        )?;
        Ok(self)
    }
}

/// Re Σ conj(a) b.
pub(super) fn real_dot(a: &[Complex<f64>], b: &[Complex<f64>]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.re * b.re + a.im * b.im).sum()
}

/// One degree of the conjugate signal: (−1)^m conj(f_(ℓ,−m)).
pub(super) fn mirror_image(vector: &[Complex<f64>]) -> impl Iterator<Item = Complex<f64>> {
    let orders = -((vector.len() / 2) as isize)..;
    orders.zip(vector.iter().rev()).map(|(m, value)| value.conj() * parity_sign(m))
}

pub(super) fn degree_and_order(index: usize) -> (usize, isize) {
    let degree = index.isqrt();
    (degree, index as isize - (degree * degree + degree) as isize)
}

/// The band-limit L of `count` = L² coefficients.
pub(super) fn band_limit_of(count: usize) -> Result<usize> {
    let band_limit = count.isqrt();
    if band_limit * band_limit != count {
        return Err(Error::invalid(format!(
            "{count} sphere coefficients fit no band-limit: there must be L², such as {} or {}",
            band_limit.pow(2),
            (band_limit + 1).pow(2)
        )));
    }
    if !(1..=MAX_BAND_LIMIT).contains(&band_limit) {
        return Err(Error::invalid(format!(
            "{count} sphere coefficients have the band-limit L = {band_limit}, which must be from 1 to {MAX_BAND_LIMIT}"
        )));
    }
    Ok(band_limit)
}
