//! From orientations to the coefficients of their density:
//!
//! ```text
//! f^ℓ = (2ℓ+1) k_ℓ · mean_t conj(D^ℓ(t)) · mean_j conj(D^ℓ(R_j)) · mean_s conj(D^ℓ(s))
//! ```
//!
//! The means over the specimen's and the crystal's symmetry stand for every copy t R_j s.

use std::f64::consts::TAU;

use num_complex::Complex;

use super::symmetrise::{symmetrise_left, symmetrise_right};
use super::{Density, Kernel, Symmetry};
use crate::analysis::evaluate::{self, DEFAULT_TOLERANCE, Evaluator};
use crate::base::error::{Error, Result};
use crate::base::float::parity_sign;
use crate::base::{memory, threads};
use crate::group::rotation::Rotation;
use crate::signal::band::Band;
use crate::signal::coefficients::Coefficients;
use crate::transform::options::{Engine, EngineOptions};

/// Coefficients of orders that were not asked for are computed only up to this size.
const SMALL_BYTES: u64 = 16 << 20;

/// The choices for a [`Density`], from [`Density::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct DensityBuilder<'a> {
    band: Band,
    orientations: &'a [Rotation],
    weights: Option<&'a [f64]>,
    halfwidth: f64,
    symmetry: Symmetry,
    specimen_symmetry: Symmetry,
    tolerance: f64,
    options: EngineOptions,
}

impl<'a> DensityBuilder<'a> {
    pub(super) fn new(band: Band, orientations: &'a [Rotation]) -> Self {
        Self {
            band,
            orientations,
            weights: None,
            halfwidth: Kernel::default().halfwidth(),
            symmetry: Symmetry::C1,
            specimen_symmetry: Symmetry::C1,
            tolerance: DEFAULT_TOLERANCE,
            options: EngineOptions::new(),
        }
    }

    /// Gives each orientation a weight, finite and not negative. Only their ratios matter.
    pub fn weights(mut self, weights: &'a [f64]) -> Self {
        self.weights = Some(weights);
        self
    }

    /// Sets the halfwidth of the [`Kernel`], in radians: 10° by default, and 0 for no smoothing.
    pub fn halfwidth(mut self, halfwidth: f64) -> Self {
        self.halfwidth = halfwidth;
        self
    }

    /// Sets the crystal's symmetry. The default is none.
    pub fn symmetry(mut self, symmetry: Symmetry) -> Self {
        self.symmetry = symmetry;
        self
    }

    /// Sets the specimen's symmetry, such as [`Symmetry::D2`] for a rolled sheet. The default is none.
    pub fn specimen_symmetry(mut self, symmetry: Symmetry) -> Self {
        self.specimen_symmetry = symmetry;
        self
    }

    /// As [`EvaluatorBuilder::tolerance`](evaluate::EvaluatorBuilder::tolerance).
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// As [`EvaluatorBuilder::engine_options`](evaluate::EvaluatorBuilder::engine_options).
    pub fn engine_options(mut self, options: &EngineOptions) -> Self {
        self.options = options.clone();
        self
    }

    /// As [`EngineOptions::engine`].
    pub fn engine(mut self, engine: Engine) -> Self {
        self.options.engine = Some(engine);
        self
    }

    /// As [`EngineOptions::threads`]. The density keeps them, for [`Density::strongest`].
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = Some(threads);
        self
    }

    /// Computes the density.
    pub fn build(self) -> Result<Density> {
        let kernel = Kernel::new(self.halfwidth)?;
        evaluate::check_tolerance(self.tolerance)?;
        let shares = shares(self.orientations.len(), self.weights)?;
        let pool = threads::pool(self.options.threads)?;
        let coefficients = threads::within(pool.as_ref(), || self.coefficients(kernel, &shares))?;
        let count =
            self.weights.map_or(shares.len(), |all| all.iter().filter(|&&w| w > 0.0).count());
        let pool = pool.map(Into::into);
        let Self { symmetry, specimen_symmetry, .. } = self;
        Ok(Density { coefficients, kernel, symmetry, specimen_symmetry, count, pool })
    }

    fn coefficients(&self, kernel: Kernel, shares: &[f64]) -> Result<Coefficients<f64>> {
        let mut means = self.symmetric_means(shares)?;
        symmetrise_left(&mut means, self.specimen_symmetry)?;
        let factors: Vec<_> = kernel.factors().take(self.band.band_limit()).collect();
        means.for_each_degree(|degree, block| {
            let scale = (2 * degree + 1) as f64 * factors[degree];
            // A density is real. Imposing f_(−m,−n) = (−1)^(m−n) conj(f_mn) makes that exact.
            let last = block.len() - 1;
            let width = self.band.width(degree);
            for (row, start) in (0..=last / 2).step_by(width).enumerate() {
                let mut sign = parity_sign((row + degree + self.band.max_n(degree)) as isize);
                for index in start..(start + width).min(last / 2 + 1) {
                    let value = (block[index] + block[last - index].conj() * sign) * (scale / 2.0);
                    (block[last - index], block[index]) = (value.conj() * sign, value);
                    sign = -sign;
                }
            }
        })?;
        // The shares sum to 1 at any tolerance.
        means[(0, 0, 0)] = Complex::ONE;
        Ok(means)
    }

    /// mean_j mean_s conj(D^ℓ(R_j s)).
    fn symmetric_means(&self, shares: &[f64]) -> Result<Coefficients<f64>> {
        let full = Band::new(self.band.band_limit())?;
        let axial = match self.symmetry {
            Symmetry::T if self.band != full => Symmetry::D2,
            Symmetry::O if self.band != full => Symmetry::D4,
            group => return self.means(self.band, self.orientations, shares, group),
        };
        // A cubic group's threefold axis mixes orders n past the directional limit into those below
        // it. So either every order is summed, or that axis's copies are listed.
        let count = shares.len();
        let seconds =
            |band, count| evaluate::seconds(band, axial.main_fold(), count, self.tolerance);
        let is_small = memory::bytes_of::<Complex<f64>>(full.coefficient_count()) < SMALL_BYTES;
        if is_small && seconds(full, count) < seconds(self.band, 3 * count) {
            return self.means(full, self.orientations, shares, self.symmetry)?.resized(self.band);
        }
        let turns = [0.0, 1.0, 2.0]
            .map(|third| Rotation::about([3f64.sqrt().recip(); 3], third * TAU / 3.0));
        let what = "the list of rotations";
        let copies = (0..3 * count).map(|index| self.orientations[index / 3] * turns[index % 3]);
        let thirds = (0..3 * count).map(|index| shares[index / 3] / 3.0);
        self.means(
            self.band,
            &memory::collect(copies, what)?,
            &memory::collect(thirds, what)?,
            axial,
        )
    }

    fn means(
        &self,
        band: Band,
        orientations: &[Rotation],
        shares: &[f64],
        symmetry: Symmetry,
    ) -> Result<Coefficients<f64>> {
        let builder = Evaluator::builder(band, orientations).tolerance(self.tolerance);
        let builder = builder.fold(symmetry.main_fold()).engine_options(&self.options.inside_job());
        let mut means = builder.build()?.adjoint(shares)?;
        symmetrise_right(&mut means, symmetry)?;
        Ok(means)
    }
}

/// The weights, scaled to sum to 1.
pub(super) fn shares(count: usize, weights: Option<&[f64]>) -> Result<Vec<f64>> {
    if count == 0 {
        return Err(Error::invalid("a density needs at least one orientation, but there are none"));
    }
    let mut shares = memory::zeros(count, "the array of weights")?;
    let Some(weights) = weights else {
        shares.fill(1.0 / count as f64);
        return Ok(shares);
    };
    if weights.len() != count {
        let have = weights.len();
        return Err(Error::invalid(format!("there are {have} weights for {count} orientations")));
    }
    if let Some(index) = weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight)) {
        return Err(Error::invalid(format!(
            "weights must be finite and not negative, but the one at index {index} is {}",
            weights[index]
        )));
    }
    // Dividing by the largest first keeps the sum finite.
    let largest = weights.iter().copied().fold(0.0, f64::max);
    if largest == 0.0 {
        return Err(Error::invalid("every weight is zero, so there is no density"));
    }
    let total: f64 = weights.iter().map(|weight| weight / largest).sum();
    shares.iter_mut().zip(weights).for_each(|(share, weight)| *share = weight / largest / total);
    Ok(shares)
}
