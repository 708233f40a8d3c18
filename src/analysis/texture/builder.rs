//! From orientations to the coefficients of their density:
//!
//! ```text
//! f^ℓ = (2ℓ+1) k_ℓ · mean_j conj(D^ℓ(R_j)) · mean_s conj(D^ℓ(s))
//! ```
//!
//! The last factor, a mean over the symmetry group, stands for every copy R_j s of each orientation.

use num_complex::Complex;
use rayon::prelude::*;

use super::{Density, Kernel, Symmetry};
use crate::analysis::evaluate::{self, DEFAULT_TOLERANCE, Evaluator, Method};
use crate::base::error::{Error, Result};
use crate::base::float::parity_sign;
use crate::base::{memory, threads};
use crate::group::rotation::Rotation;
use crate::signal::band::Band;
use crate::signal::coefficients::Coefficients;
use crate::transform::plan::Engine;

/// Entries of the mean over a group that are smaller are zeros, but for rounding.
const ROUNDING: f64 = 1e-14;

/// The choices for a [`Density`], from [`Density::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct DensityBuilder<'a> {
    band: Band,
    orientations: &'a [Rotation],
    weights: Option<&'a [f64]>,
    halfwidth: f64,
    symmetry: Symmetry,
    tolerance: f64,
    engine: Engine,
    threads: Option<usize>,
}

impl<'a> DensityBuilder<'a> {
    pub(super) fn new(band: Band, orientations: &'a [Rotation]) -> Self {
        Self {
            band,
            orientations,
            weights: None,
            halfwidth: Kernel::default().halfwidth(),
            symmetry: Symmetry::C1,
            tolerance: DEFAULT_TOLERANCE,
            engine: Engine::Cpu,
            threads: None,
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

    /// As [`EvaluatorBuilder::tolerance`](evaluate::EvaluatorBuilder::tolerance).
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// As [`EvaluatorBuilder::engine`](evaluate::EvaluatorBuilder::engine).
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// As [`EvaluatorBuilder::threads`](evaluate::EvaluatorBuilder::threads). The density keeps
    /// them, for [`Density::strongest`].
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Computes the density.
    pub fn build(self) -> Result<Density> {
        let kernel = Kernel::new(self.halfwidth)?;
        let shares = self.shares()?;
        let pool = threads::pool(self.threads)?;
        let coefficients = threads::within(pool.as_ref(), || self.coefficients(kernel, &shares))?;
        let count =
            self.weights.map_or(shares.len(), |all| all.iter().filter(|&&w| w > 0.0).count());
        let pool = pool.map(Into::into);
        Ok(Density { coefficients, kernel, symmetry: self.symmetry, count, pool })
    }

    /// The weights, scaled to sum to 1.
    fn shares(&self) -> Result<Vec<f64>> {
        let count = self.orientations.len();
        if count == 0 {
            return Err(Error::invalid(
                "a density needs at least one orientation, but there are none",
            ));
        }
        let mut shares = memory::zeros(count, "the array of weights")?;
        let Some(weights) = self.weights else {
            shares.fill(1.0 / count as f64);
            return Ok(shares);
        };
        if weights.len() != count {
            let have = weights.len();
            return Err(Error::invalid(format!(
                "there are {have} weights for {count} orientations"
            )));
        }
        if let Some(index) =
            weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight))
        {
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
        shares
            .iter_mut()
            .zip(weights)
            .for_each(|(share, weight)| *share = weight / largest / total);
        Ok(shares)
    }

    fn coefficients(&self, kernel: Kernel, shares: &[f64]) -> Result<Coefficients<f64>> {
        // A cubic group mixes orders n past the directional limit into those below it.
        let is_cubic = matches!(self.symmetry, Symmetry::T | Symmetry::O);
        let band = if is_cubic { Band::new(self.band.band_limit())? } else { self.band };
        let evaluator = Evaluator::builder(band, self.orientations);
        let mut means =
            evaluator.tolerance(self.tolerance).engine(self.engine).build()?.adjoint(shares)?;
        if self.symmetry != Symmetry::C1 {
            symmetrise(&mut means, self.symmetry)?;
        }
        if band != self.band {
            means = Coefficients::from_fn(self.band, |degree, m, n| means[(degree, m, n)])?;
        }
        for (degree, factor) in kernel.factors().take(band.band_limit()).enumerate() {
            let scale = (2 * degree + 1) as f64 * factor;
            let block = means.degree_mut(degree);
            // A density is real. Imposing f_(−m,−n) = (−1)^(m−n) conj(f_mn) makes that exact.
            let (last, width) = (block.len() - 1, self.band.width(degree));
            for index in 0..=last / 2 {
                let parity = index / width + index % width + degree + self.band.max_n(degree);
                let sign = parity_sign(parity as isize);
                let value = (block[index] + block[last - index].conj() * sign) * (scale / 2.0);
                (block[last - index], block[index]) = (value.conj() * sign, value);
            }
        }
        // The shares sum to 1 at any tolerance.
        means[(0, 0, 0)] = Complex::ONE;
        Ok(means)
    }
}

/// Multiplies each degree, on the right, by mean_s conj(D^ℓ(s)).
fn symmetrise(coefficients: &mut Coefficients<f64>, symmetry: Symmetry) -> Result<()> {
    let (band, group) = (coefficients.band(), symmetry.rotations());
    let shares = vec![1.0 / group.len() as f64; group.len()];
    let projector =
        Evaluator::builder(band, &group).method(Method::Direct).build()?.adjoint(&shares)?;
    let blocks = evaluate::blocks(band, coefficients.as_mut_slice());
    blocks.into_par_iter().enumerate().for_each(|(degree, block)| {
        let width = band.width(degree);
        let square =
            &projector.degree(degree)[(degree - band.max_n(degree)) * width..][..width * width];
        // Most entries vanish: the axis along z alone leaves one row and column in every few.
        let entries: Vec<_> = (square.iter().enumerate())
            .filter(|(_, entry)| entry.l1_norm() > ROUNDING)
            .map(|(index, &entry)| (index / width, index % width, entry))
            .collect();
        let mut product = vec![Complex::ZERO; width];
        for row in block.chunks_mut(width) {
            product.fill(Complex::ZERO);
            for &(from, to, entry) in &entries {
                product[to] += row[from] * entry;
            }
            row.copy_from_slice(&product);
        }
    });
    Ok(())
}
