//! Wigner's matrices in the basis of real spherical harmonics, which for m > 0 are
//!
//! ```text
//! S_ℓm = √2 (−1)^m Re Y_ℓm,    S_ℓ0 = Y_ℓ0,    S_(ℓ,−m) = √2 (−1)^m Im Y_ℓm
//! ```

use std::f64::consts::FRAC_1_SQRT_2;

use num_complex::Complex;

use super::{MATRIX, big_d, big_d_of_each};
use crate::base::error::Result;
use crate::base::float::parity_sign;
use crate::base::memory;
use crate::group::rotation::Rotation;

/// The orthogonal matrix that turns a signal's coefficients in the real harmonics, from m = −ℓ to ℓ.
/// At ℓ = 1 it is the rotation matrix in the order y, z, x.
pub fn real_d(degree: usize, rotation: Rotation) -> Result<Vec<f64>> {
    in_real_basis(degree, &big_d(degree, rotation)?)
}

/// [`real_d`] of each rotation, end to end. It is no part of the stable API.
#[doc(hidden)]
pub fn real_d_of_each(degree: usize, rotations: &[Rotation]) -> Result<Vec<f64>> {
    in_real_basis(degree, &big_d_of_each(degree, rotations)?)
}

/// S_ℓm as two terms, each the index of an order and the factor of its Y.
fn terms(degree: usize, index: usize) -> [(usize, Complex<f64>); 2] {
    let size = index.abs_diff(degree);
    let sign = parity_sign(size as isize);
    let [up, down] = match index.cmp(&degree) {
        std::cmp::Ordering::Greater => [sign.into(), Complex::ONE].map(|x| x * FRAC_1_SQRT_2),
        std::cmp::Ordering::Equal => [Complex::ONE, Complex::ZERO],
        std::cmp::Ordering::Less => [-sign, 1.0].map(|x| Complex::new(0.0, x * FRAC_1_SQRT_2)),
    };
    [(degree + size, up), (degree - size, down)]
}

fn in_real_basis(degree: usize, matrices: &[Complex<f64>]) -> Result<Vec<f64>> {
    let side = 2 * degree + 1;
    let basis: Vec<_> = (0..side).map(|index| terms(degree, index)).collect();
    let mut real = memory::with_capacity(matrices.len(), MATRIX)?;
    for matrix in matrices.chunks(side * side) {
        for row in &basis {
            real.extend(basis.iter().map(|column| {
                let along = |m: usize| {
                    column
                        .iter()
                        .map(|&(n, factor)| matrix[m * side + n] * factor)
                        .sum::<Complex<f64>>()
                };
                row.iter().map(|&(m, factor)| (factor.conj() * along(m)).re).sum::<f64>()
            }));
        }
    }
    Ok(real)
}
