//! The sum Σ f^ℓ_mn D^ℓ_mn(R) term by term, and its adjoint: O(L²N) for each rotation.

use rayon::prelude::*;

use super::C64;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::group::wigner::Rotor;
use crate::signal::band::Band;
use crate::signal::coefficients::Coefficients;

/// Rotations whose tables of powers and phases are held at once.
const BATCH: usize = 32;

/// Each thread holds one degree's part of d at a time.
fn expect_room(band: Band) -> Result<()> {
    let largest = band.degree_range(band.band_limit() - 1).len();
    memory::check_each_thread(memory::bytes_of::<f64>(largest), "the direct sum")
}

pub(super) fn evaluate(
    band: Band,
    coefficients: &[C64],
    rotations: &[Rotation],
) -> Result<Vec<C64>> {
    let mut values = memory::zeros(rotations.len(), "the array of values")?;
    expect_room(band)?;
    let interrupt = Interrupt::current();
    values.par_iter_mut().zip(rotations).try_for_each(|(value, &rotation)| {
        interrupt.check()?;
        let rotor = Rotor::<f64>::new(band.band_limit(), rotation);
        let degree_sum = |degree| {
            let (left, small_d, right) = rotor.columns(degree, band.max_n(degree));
            let rows = coefficients[band.degree_range(degree)].chunks(right.len());
            (rows.zip(small_d.chunks(right.len())).zip(left))
                .map(|((row, small_d), left)| {
                    let terms = row.iter().zip(small_d).zip(right);
                    left * terms.map(|((f, d), right)| f * right * d).sum::<C64>()
                })
                .sum::<C64>()
        };
        let degrees = (0..band.band_limit()).into_par_iter().with_min_len(8);
        *value = degrees.map(degree_sum).collect::<Vec<_>>().into_iter().sum();
        Ok(())
    })?;
    Ok(values)
}

/// Adds Σ_j v_j conj(D^ℓ_mn(R_j)) to `sums`.
pub(super) fn adjoint(
    rotations: &[Rotation],
    values: &[C64],
    sums: &mut Coefficients<f64>,
) -> Result<()> {
    let band = sums.band();
    expect_room(band)?;
    for (rotations, values) in rotations.chunks(BATCH).zip(values.chunks(BATCH)) {
        let rotors: Vec<_> = (rotations.par_iter())
            .map(|&rotation| Rotor::<f64>::new(band.band_limit(), rotation))
            .collect();
        sums.for_each_degree(|degree, block| {
            for (rotor, value) in rotors.iter().zip(values) {
                let (left, small_d, right) = rotor.columns(degree, band.max_n(degree));
                let rows = block.chunks_mut(right.len()).zip(small_d.chunks(right.len()));
                for ((row, small_d), left) in rows.zip(left) {
                    let factor = value * left.conj();
                    for (sum, (d, right)) in row.iter_mut().zip(small_d.iter().zip(right)) {
                        *sum += factor * right.conj() * d;
                    }
                }
            }
        })?;
    }
    Ok(())
}
