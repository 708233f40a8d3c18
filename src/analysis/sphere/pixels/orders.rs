//! Between harmonics and the coefficients of a signal at N = 1, by Y_ℓm = (−1)^m c_ℓ D^ℓ_(−m,0).

use std::f64::consts::PI;

use num_complex::Complex;

use crate::base::float::parity_sign;
use crate::group::wigner::signed_phases;
use crate::transform::engine::Weighting;

/// Each degree is multiplied by c_ℓ = √((2ℓ+1)/4π), or for quadrature divided by it. The engine's
/// first column lies at `first_longitude`.
pub(super) fn convert(weighting: Weighting, first_longitude: f64, mut values: &mut [Complex<f64>]) {
    let highest = values.len().isqrt() - 1;
    // The engine's order is −m, so one table of e^(−imφ) serves both ways.
    let shifts = (first_longitude != 0.0).then(|| signed_phases(highest, first_longitude));
    let factor = |norm: f64| if weighting == Weighting::Plain { norm } else { 1.0 / norm };
    for (degree, vector) in (0..).map_while(|l| values.split_off_mut(..2 * l + 1)).enumerate() {
        let first =
            factor((vector.len() as f64 / (4.0 * PI)).sqrt()) * parity_sign(degree as isize);
        vector.reverse();
        for (index, value) in vector.iter_mut().enumerate() {
            *value *= first * parity_sign(index as isize);
        }
        if let Some(shifts) = &shifts {
            vector
                .iter_mut()
                .zip(&shifts[highest - degree..])
                .for_each(|(value, shift)| *value *= shift);
        }
    }
}
