//! Wigner's d and D matrices.
//!
//! D^ℓ_mn(α, β, γ) = e^(−imα) d^ℓ_mn(β) e^(−inγ), with d^1_10(β) = −sin β / √2. A matrix of degree
//! ℓ is returned row by row: the entry (m, n) is at (m+ℓ)(2ℓ+1) + (n+ℓ). It takes O(ℓ²) time.
//!
//! ```
//! let d = so3fft::wigner::small_d(1, 0.7)?;
//! assert!((d[2 * 3 + 1] + 0.7f64.sin() / 2f64.sqrt()).abs() < 1e-15);
//! # Ok::<(), so3fft::Error>(())
//! ```

mod polynomial;
mod real;
mod recurrence;
mod rotor;

use num_complex::Complex;

use self::polynomial::Polynomials;
pub use self::real::{real_d, real_d_of_each};
pub(crate) use self::recurrence::SmallD;
pub(crate) use self::rotor::{Rotor, phases, signed_phases};
use crate::base::error::{Error, Result};
use crate::base::interrupt::Interrupt;
use crate::base::limits::MAX_BAND_LIMIT;
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::group::tables::Extended;

const MATRIX: &str = "Wigner's matrix";

fn entries(degree: usize) -> Result<usize> {
    if degree > MAX_BAND_LIMIT {
        return Err(Error::invalid(format!(
            "the degree {degree} is past the limit of {MAX_BAND_LIMIT}"
        )));
    }
    Ok((2 * degree + 1).pow(2))
}

/// The real matrix d^ℓ(β), for ℓ up to [`MAX_BAND_LIMIT`] and any finite β.
pub fn small_d(degree: usize, beta: f64) -> Result<Vec<f64>> {
    let size = entries(degree)?;
    if !beta.is_finite() {
        return Err(Error::invalid(format!("the angle β must be finite, not {beta}")));
    }
    memory::check(memory::bytes_of::<f64>(size), || MATRIX.into())?;
    Ok(SmallD::<Extended>::new(degree + 1, beta).columns(degree, degree))
}

/// The unitary matrix D^ℓ(R), for ℓ up to [`MAX_BAND_LIMIT`]. D(R₁) D(R₂) = D(R₁R₂).
pub fn big_d(degree: usize, rotation: Rotation) -> Result<Vec<Complex<f64>>> {
    let [alpha, beta, gamma] = rotation.zyz();
    let small = small_d(degree, beta)?;
    let (left, right) = (signed_phases(degree, alpha), signed_phases(degree, gamma));
    let phases = left.iter().flat_map(|left| right.iter().map(move |right| left * right));
    let mut matrix = memory::with_capacity(small.len(), MATRIX)?;
    matrix.extend(phases.zip(small).map(|(phase, entry)| phase * entry));
    Ok(matrix)
}

/// [`big_d`] of each rotation, end to end. It is no part of the stable API.
#[doc(hidden)]
pub fn big_d_of_each(degree: usize, rotations: &[Rotation]) -> Result<Vec<Complex<f64>>> {
    if let [rotation] = *rotations
        && degree > polynomial::HIGHEST_DEGREE
    {
        return big_d(degree, rotation);
    }
    let size = entries(degree)?;
    let mut matrices = memory::zeros(size.saturating_mul(rotations.len()), MATRIX)?;
    let polynomials = (degree <= polynomial::HIGHEST_DEGREE).then(|| Polynomials::new(degree));
    let interrupt = Interrupt::current();
    for (matrix, &rotation) in matrices.chunks_mut(size).zip(rotations) {
        interrupt.check()?;
        match &polynomials {
            Some(polynomials) => polynomials.fill(rotation, matrix),
            None => matrix.copy_from_slice(&big_d(degree, rotation)?),
        }
    }
    Ok(matrices)
}
