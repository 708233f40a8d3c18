//! Pole figures: where one direction of the crystal points in the specimen.
//!
//! The mean of f over the rotations that take h to y is, with Q_x any rotation that takes z to x,
//!
//! ```text
//! P_h(y) = Σ_ℓm D^ℓ_m0(Q_y) Σ_n f^ℓ_mn conj(D^ℓ_n0(Q_h))
//! ```
//!
//! So a pole figure is a signal with N = 1.

use num_complex::Complex;

use crate::analysis::evaluate::Evaluator;
use crate::base::error::{Error, Result};
use crate::base::float::Float;
use crate::base::float::sealed::Value;
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::signal::band::Band;
use crate::signal::coefficients::Coefficients;

/// The density, of mean 1 over the sphere, of the specimen directions R·h that a crystal direction
/// h takes.
///
/// Directions are Cartesian vectors of any length but zero.
/// [`Crystal::direction`](super::Crystal::direction) gives those of Miller indices.
#[derive(Clone, Debug)]
pub struct PoleFigure {
    signal: Coefficients<f64>,
}

impl PoleFigure {
    /// The pole figure of a density's coefficients, with h and −h counted alike, as diffraction
    /// counts them. One hemisphere then shows all of it.
    pub fn new<T: Float>(density: &Coefficients<T>, pole: [f64; 3]) -> Result<Self> {
        Self::directed(density, pole).map(Self::even)
    }

    /// The inverse pole figure of a specimen's direction: the density of the crystal directions that
    /// lie along ±`direction`. Its [values](Self::values) are at directions in the crystal.
    pub fn inverse<T: Float>(density: &Coefficients<T>, direction: [f64; 3]) -> Result<Self> {
        let band = Band::directional(density.band().band_limit(), 1)?;
        let column = Evaluator::new(band, &[towards(direction)?])?.adjoint(&[1.0f64])?;
        let signal = Coefficients::from_fn(band, |degree, n, _| {
            let is_stored = n.unsigned_abs() <= density.band().max_n(degree);
            let term = |m| density[(degree, m, n)].to_c64().conj() * column[(degree, m, 0)];
            (-(degree as isize)..=degree as isize).filter(|_| is_stored).map(term).sum()
        })?;
        Ok(Self { signal }.even())
    }

    /// The mean of the figure and its opposite.
    fn even(mut self) -> Self {
        for degree in (1..self.signal.band().band_limit()).step_by(2) {
            self.signal.degree_mut(degree).fill(Complex::ZERO);
        }
        self
    }

    /// The pole figure of h alone.
    pub fn directed<T: Float>(density: &Coefficients<T>, pole: [f64; 3]) -> Result<Self> {
        let band = Band::directional(density.band().band_limit(), 1)?;
        let column = Evaluator::new(band, &[towards(pole)?])?.adjoint(&[1.0f64])?;
        let signal = Coefficients::from_fn(band, |degree, m, _| {
            let max_n = density.band().max_n(degree) as isize;
            let term = |n| density[(degree, m, n)].to_c64() * column[(degree, n, 0)];
            (-max_n..=max_n).map(term).sum()
        })?;
        Ok(Self { signal })
    }

    /// Its values at directions in the specimen, in multiples of the uniform density.
    pub fn values(&self, directions: &[[f64; 3]]) -> Result<Vec<f64>> {
        let rotations =
            memory::try_collect(directions.iter().copied().map(towards), "the list of directions")?;
        Evaluator::new(self.signal.band(), &rotations)?.evaluate_real(&self.signal)
    }
}

/// A rotation that takes z to `direction`.
pub(super) fn towards(direction: [f64; 3]) -> Result<Rotation> {
    if direction == [0.0; 3] || !direction.iter().all(|part| part.is_finite()) {
        return Err(Error::invalid(format!(
            "a direction must be finite and not zero, but one is {direction:?}"
        )));
    }
    // Halves, so that the longest vector has a finite length too.
    let [x, y, z] = direction;
    let scale = if x.hypot(y).is_finite() { 1.0 } else { 0.5 };
    Ok(Rotation::from_finite_zyz(y.atan2(x), (x * scale).hypot(y * scale).atan2(z * scale), 0.0))
}
