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

mod recurrence;
mod rotor;

use num_complex::Complex;

pub(crate) use self::recurrence::SmallD;
pub(crate) use self::rotor::Rotor;
use crate::base::error::{Error, Result};
use crate::base::limits::MAX_BAND_LIMIT;
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::group::tables::Extended;

const MATRIX: &str = "Wigner's matrix";

/// The real matrix d^ℓ(β), for ℓ up to [`MAX_BAND_LIMIT`] and any finite β.
pub fn small_d(degree: usize, beta: f64) -> Result<Vec<f64>> {
    if degree > MAX_BAND_LIMIT {
        return Err(Error::invalid(format!(
            "the degree {degree} is past the limit of {MAX_BAND_LIMIT}"
        )));
    }
    if !beta.is_finite() {
        return Err(Error::invalid(format!("the angle β must be finite, not {beta}")));
    }
    memory::check(memory::bytes_of::<f64>((2 * degree + 1).pow(2)), || MATRIX.into())?;
    Ok(SmallD::<Extended>::new(degree + 1, beta).columns(degree, degree))
}

/// The unitary matrix D^ℓ(R), for ℓ up to [`MAX_BAND_LIMIT`]. D(R₁) D(R₂) = D(R₁R₂).
pub fn big_d(degree: usize, rotation: Rotation) -> Result<Vec<Complex<f64>>> {
    let [alpha, beta, gamma] = rotation.zyz();
    let small = small_d(degree, beta)?;
    let (left, right) = (rotor::phases(degree, alpha), rotor::phases(degree, gamma));
    let phases = left.iter().flat_map(|left| right.iter().map(move |right| left * right));
    let mut matrix = memory::with_capacity(small.len(), MATRIX)?;
    matrix.extend(phases.zip(small).map(|(phase, entry)| phase * entry));
    Ok(matrix)
}
