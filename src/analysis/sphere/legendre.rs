//! Between degrees ℓ and frequencies k in colatitude: the Δ contraction at n = 0.
//!
//! ```text
//! Y_ℓm(θ, φ) = e^(imφ) Σ_k P_ℓmk t_k(θ),   P_ℓmk = √((2ℓ+1)/4π) s_m0 Δ^ℓ_km Δ^ℓ_k0
//! ```
//!
//! Here t_k is cos kθ for even m and sin kθ for odd m, doubled unless k = 0. A series is laid out
//! as [m + L − 1][k].

use std::f64::consts::PI;

use num_complex::Complex;
use rayon::prelude::*;

use super::harmonics::{ARRAY, Harmonics, for_each_degree};
use crate::base::error::Result;
use crate::base::interrupt::{self, Interrupt};
use crate::base::memory;
use crate::group::tables::{Delta, fold_sign};

/// How many Δ matrices are held at once.
const DEGREES_AT_ONCE: usize = 16;

/// f_ℓm = Σ_k P_ℓmk C_mk.
pub(super) fn analyse(band_limit: usize, series: &[Complex<f64>]) -> Result<Harmonics> {
    let mut values = memory::zeros(band_limit * band_limit, ARRAY)?;
    memory::check_each_thread(memory::bytes_of::<f64>(values.len()), "the Δ table")?;
    for_each_degree(&mut values, &Interrupt::current(), |degree, vector| {
        let delta = Delta::new(degree);
        for (slot, m) in vector.iter_mut().zip(-(degree as isize)..) {
            let row = &series[(band_limit - 1).wrapping_add_signed(m) * band_limit..];
            *slot = terms(&delta, degree, m).map(|(k, factor)| row[k] * factor).sum();
        }
    })?;
    Harmonics::from_vec(values)
}

/// G_mk = Σ_ℓ P_ℓmk f_ℓm.
pub(super) fn synthesise(harmonics: &Harmonics) -> Result<Vec<Complex<f64>>> {
    let band_limit = harmonics.band_limit();
    let mut series = memory::zeros::<Complex<f64>>((2 * band_limit - 1) * band_limit, ARRAY)?;
    let tables = memory::bytes_of::<f64>(DEGREES_AT_ONCE * band_limit * band_limit);
    memory::check(tables, || "the Δ table".into())?;
    for first in (0..band_limit).step_by(DEGREES_AT_ONCE) {
        interrupt::check()?;
        let degrees = first..band_limit.min(first + DEGREES_AT_ONCE);
        let deltas: Vec<_> = degrees.into_par_iter().map(Delta::new).collect();
        series.par_chunks_mut(band_limit).enumerate().for_each(|(index, row)| {
            let m = index as isize + 1 - band_limit as isize;
            for (degree, delta) in (first..).zip(&deltas) {
                if let Some(value) = harmonics.get(degree, m) {
                    terms(delta, degree, m).for_each(|(k, factor)| row[k] += value * factor);
                }
            }
        });
    }
    Ok(series)
}

/// k and P_ℓmk, wherever that is not zero: at even ℓ + k, where also Δ_(k,−m) = Δ_km.
fn terms(delta: &Delta, degree: usize, m: isize) -> impl Iterator<Item = (usize, f64)> {
    let factor = ((2 * degree + 1) as f64 / (4.0 * PI)).sqrt() * fold_sign(m, 0);
    let own = delta.column(m.unsigned_abs());
    let zonal = delta.column(0);
    (degree % 2..degree + 1).step_by(2).map(move |k| (k, factor * own[k] * zonal[k]))
}
