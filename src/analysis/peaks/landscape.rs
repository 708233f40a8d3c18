//! What the search needs to know of a signal.

use num_complex::Complex;
use rayon::prelude::*;

use super::Quadratic;
use crate::base::error::Result;
use crate::group::rotation::Rotation;
use crate::group::wigner::Rotor;
use crate::signal::coefficients::Coefficients;

/// An expansion for each angle.
pub(crate) type Expansions<'a> = Box<dyn Fn(f64) -> Result<Quadratic> + 'a>;

/// A real, band-limited signal that can be expanded about any rotation.
pub(crate) trait Landscape: Sync {
    /// L: its degrees are below it.
    fn band_limit(&self) -> usize;

    /// An upper bound on the size of one degree's part of the signal.
    fn amplitude(&self, degree: usize) -> f64;

    /// The signal about `rotation`, to second order, in O(L³).
    fn expand(&self, rotation: Rotation) -> Result<Quadratic>;

    /// The expansions along the turns about a unit `axis` from `rotation`.
    fn along(&self, rotation: Rotation, axis: [f64; 3]) -> Result<Expansions<'_>> {
        Ok(Box::new(move |angle| self.expand(rotation * Rotation::about(axis, angle))))
    }

    /// An upper bound on the second derivative along any turn: Bernstein's, degree by degree.
    fn curvature_bound(&self) -> f64 {
        (1..self.band_limit()).map(|degree| (degree * degree) as f64 * self.amplitude(degree)).sum()
    }
}

/// The real part of the signal.
impl Landscape for Coefficients<f64> {
    fn band_limit(&self) -> usize {
        self.band().band_limit()
    }

    fn amplitude(&self, degree: usize) -> f64 {
        let squares: f64 = self.degree(degree).iter().map(Complex::norm_sqr).sum();
        (squares * self.band().width(degree) as f64).sqrt()
    }

    fn expand(&self, rotation: Rotation) -> Result<Quadratic> {
        let inverse = Rotor::new(self.band_limit(), rotation.inverse());
        sum_of_degrees(self.band_limit(), |degree| Ok(self.expand_degree(degree, &inverse)))
    }
}

/// Adds up each degree's part in order, so that the result does not depend on the threads.
pub(crate) fn sum_of_degrees(
    band_limit: usize,
    part: impl Fn(usize) -> Result<Quadratic> + Sync,
) -> Result<Quadratic> {
    let degrees = (0..band_limit).into_par_iter().rev().with_max_len(8);
    Ok(degrees.map(&part).collect::<Result<Vec<_>>>()?.into_iter().sum())
}

impl Coefficients<f64> {
    /// One degree's part of the expansion about R, given the matrices of R⁻¹.
    fn expand_degree(&self, degree: usize, inverse: &Rotor<f64>) -> Quadratic {
        // T_kn = Σ_m conj(D_km(R⁻¹)) f_mn, a column of f at a time.
        let side = 2 * degree + 1;
        let width = self.band().width(degree);
        // Second order reaches two rows past the stored columns.
        let max_k = degree.min(self.band().max_n(degree) + 2);
        let (left, small_d, right) = inverse.rows(degree, max_k);
        let block = self.degree(degree);
        let columns: Vec<_> = (0..width)
            .flat_map(|n| (0..side).map(move |m| block[m * width + n] * right[m].conj()))
            .collect();
        Quadratic::of_degree(degree, |k, n| {
            let stored = n.checked_sub((side - width) / 2).filter(|&column| column < width);
            stored.map_or(Complex::ZERO, |column| {
                let row = k + max_k - degree;
                let terms = columns[column * side..][..side].iter().zip(&small_d[row * side..]);
                terms.map(|(value, entry)| value * entry).sum::<Complex<f64>>() * left[row].conj()
            })
        })
    }
}
