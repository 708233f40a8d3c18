//! The Δ contraction, between frequencies k and degrees ℓ.

use num_complex::Complex;

use super::{Modes, until_interrupted};
use crate::group::tables::{Delta, fold_sign};
use crate::signal::band::Band;
use crate::transform::engine::Weighting;

/// f^ℓ_mn = (ℓ+½) s_mn Σ_k Δ^ℓ_km Δ^ℓ_kn C_kmn, or the same without ℓ+½.
pub(crate) fn delta_analysis(
    band: Band,
    weighting: Weighting,
    series: &Modes,
) -> Vec<Complex<f64>> {
    let mut coefficients = vec![Complex::ZERO; band.coefficient_count()];
    for_each_term(band, |index, mode, factor| coefficients[index] += series[mode] * factor);
    weigh(band, weighting, &mut coefficients);
    coefficients
}

/// G_kmn = s_mn Σ_ℓ Δ^ℓ_km Δ^ℓ_kn f^ℓ_mn, or the same with (ℓ+½) f^ℓ_mn.
pub(crate) fn delta_synthesis(
    band: Band,
    weighting: Weighting,
    coefficients: &[Complex<f64>],
) -> Modes {
    let mut coefficients = coefficients.to_vec();
    weigh(band, weighting, &mut coefficients);
    let mut series = Modes::zeros(band.band_limit(), band);
    for_each_term(band, |index, mode, factor| series[mode] += coefficients[index] * factor);
    series
}

/// Visits the place of f^ℓ_mn, (k, m, n) and s_mn Δ^ℓ_km Δ^ℓ_kn, for every ℓ, k, m and n.
fn for_each_term(band: Band, mut visit: impl FnMut(usize, (usize, isize, isize), f64)) {
    for l in until_interrupted(0..band.band_limit()) {
        let delta = Delta::new(l);
        let max_m = l as isize;
        let max_n = band.max_n(l) as isize;
        for k in 0..=l {
            for m in -max_m..=max_m {
                for n in -max_n..max_n + 1 {
                    visit(
                        band.offset(l, m, n),
                        (k, m, n),
                        fold_sign(m, n) * delta.get(k, m) * delta.get(k, n),
                    );
                }
            }
        }
    }
}

fn weigh(band: Band, weighting: Weighting, coefficients: &mut [Complex<f64>]) {
    for (value, (l, _, _)) in coefficients.iter_mut().zip(band.indices()) {
        *value *= weighting.degree_factor(l);
    }
}
