//! What a plan asks of an engine.
//!
//! The four transforms are two pipelines, each with two sets of weights:
//!
//! | | [`Weighting::Quadrature`] | [`Weighting::Plain`] |
//! |---|---|---|
//! | [`Transforms::analyse`] | forward | adjoint of inverse |
//! | [`Transforms::synthesise`] | adjoint of forward | inverse |

use num_complex::Complex;

use crate::base::error::Result;
use crate::base::float::Field;
use crate::group::tables::BetaMatrices;
use crate::signal::grid::Grid;

/// The factors that a pipeline applies. Its FFTs are never normalised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Weighting {
    /// t_k(β_v) in the β contraction, and 1 for each degree.
    Plain,
    /// q_v t_k(β_v) / (AG) in the β contraction, and ℓ + ½ for each degree.
    Quadrature,
}

impl Weighting {
    pub(crate) fn beta_matrices(self, grid: &Grid) -> BetaMatrices {
        let [_, alphas, gammas] = grid.shape();
        match self {
            Self::Plain => grid.nodes().plain_matrices(),
            Self::Quadrature => grid.nodes().quadrature_matrices(alphas * gammas),
        }
    }

    pub(crate) fn degree_factor(self, degree: usize) -> f64 {
        match self {
            Self::Plain => 1.0,
            Self::Quadrature => degree as f64 + 0.5,
        }
    }
}

/// An engine, set up for one grid.
///
/// Samples are passed as floats, interleaved if complex. The plan has checked that both slices
/// hold the same number of whole signals, and at least one. Outputs may hold anything beforehand.
pub(crate) trait Transforms<T>: Send + Sync {
    /// Samples to coefficients.
    fn analyse(
        &self,
        weighting: Weighting,
        field: Field,
        samples: &[T],
        coefficients: &mut [Complex<T>],
    ) -> Result<()>;

    /// [`Transforms::analyse`], free to use the samples as scratch space.
    fn analyse_overwriting(
        &self,
        weighting: Weighting,
        field: Field,
        samples: &mut [T],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        self.analyse(weighting, field, samples, coefficients)
    }

    /// Coefficients to samples. Real samples get the real part, whatever the coefficients.
    fn synthesise(
        &self,
        weighting: Weighting,
        field: Field,
        coefficients: &[Complex<T>],
        samples: &mut [T],
    ) -> Result<()>;

    /// What it runs on, for people.
    fn device(&self) -> String;
}
