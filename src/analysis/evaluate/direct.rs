//! The sum Σ f^ℓ_mn D^ℓ_mn(R) term by term, and its adjoint: O(L³) for each rotation.

use rayon::prelude::*;

use super::C64;
use crate::base::error::Result;
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::group::wigner::Rotor;
use crate::signal::band::Band;

/// Rotations whose tables of powers and phases are held at once.
const BATCH: usize = 64;

pub(super) fn evaluate(
    band: Band,
    coefficients: &[C64],
    rotations: &[Rotation],
) -> Result<Vec<C64>> {
    let mut values = memory::zeros(rotations.len(), "the array of values")?;
    values.par_iter_mut().zip(rotations).for_each(|(value, &rotation)| {
        let rotor = Rotor::<f64>::new(band.band_limit(), rotation);
        let degree_sum = |degree| {
            let (left, small_d, right) = rotor.factors(degree);
            let columns = degree - band.max_n(degree)..degree + band.max_n(degree) + 1;
            let rows = coefficients[band.degree_range(degree)].chunks(columns.len());
            (rows.zip(small_d.chunks(2 * degree + 1)).zip(left))
                .map(|((row, small_d), left)| {
                    let terms =
                        row.iter().zip(&small_d[columns.clone()]).zip(&right[columns.clone()]);
                    left * terms.map(|((f, d), right)| f * right * d).sum::<C64>()
                })
                .sum::<C64>()
        };
        let degrees = (0..band.band_limit()).into_par_iter().with_min_len(8);
        *value = degrees.map(degree_sum).collect::<Vec<_>>().into_iter().sum();
    });
    Ok(values)
}

/// Adds Σ_j v_j conj(D^ℓ_mn(R_j)) to `coefficients`.
pub(super) fn adjoint(
    band: Band,
    rotations: &[Rotation],
    values: &[C64],
    coefficients: &mut [C64],
) {
    for (rotations, values) in rotations.chunks(BATCH).zip(values.chunks(BATCH)) {
        let rotors: Vec<_> = (rotations.par_iter())
            .map(|&rotation| Rotor::<f64>::new(band.band_limit(), rotation))
            .collect();
        blocks(band, coefficients).into_par_iter().enumerate().for_each(|(degree, block)| {
            let columns = degree - band.max_n(degree)..degree + band.max_n(degree) + 1;
            for (rotor, value) in rotors.iter().zip(values) {
                let (left, small_d, right) = rotor.factors(degree);
                let rows = block.chunks_mut(columns.len()).zip(small_d.chunks(2 * degree + 1));
                for ((row, small_d), left) in rows.zip(left) {
                    let factor = value * left.conj();
                    let terms = small_d[columns.clone()].iter().zip(&right[columns.clone()]);
                    for (sum, (d, right)) in row.iter_mut().zip(terms) {
                        *sum += factor * right.conj() * d;
                    }
                }
            }
        });
    }
}

/// Each degree's matrix, to write to.
pub(crate) fn blocks(band: Band, mut coefficients: &mut [C64]) -> Vec<&mut [C64]> {
    (0..band.band_limit())
        .filter_map(|degree| coefficients.split_off_mut(..band.degree_range(degree).len()))
        .collect()
}
