//! Giving a signal the symmetry of a group, on the right: f^ℓ ↦ f^ℓ · mean_s conj(D^ℓ(s)).

use num_complex::Complex;

use crate::base::error::Result;
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::group::wigner::Rotor;
use crate::signal::coefficients::Coefficients;

/// Entries of the mean over a group that are smaller are zeros, but for rounding.
const ROUNDING: f64 = 1e-14;

/// A row, a column and the entry there.
type Entry = (usize, usize, Complex<f64>);

/// The group must not mix orders n that the signal has with those that it lacks.
pub(super) fn symmetrise(signal: &mut Coefficients<f64>, group: &[Rotation]) -> Result<()> {
    let band = signal.band();
    let rotors: Vec<_> =
        group.iter().map(|&member| Rotor::new(band.band_limit(), member)).collect();
    let largest = band.degree_range(band.band_limit() - 1).len();
    memory::check_each_thread(memory::bytes_of::<Entry>(2 * largest), "the symmetry")?;
    signal.for_each_degree(|degree, block| {
        let entries = mean_over(&rotors, degree, band.max_n(degree));
        let mut product = vec![Complex::ZERO; band.width(degree)];
        for row in block.chunks_mut(product.len()) {
            product.fill(Complex::ZERO);
            for &(from, to, entry) in &entries {
                product[to] += row[from] * entry;
            }
            row.copy_from_slice(&product);
        }
    })
}

/// The entries of mean_s conj(D^ℓ(s)) with both orders up to `max_n`, but for the zeros. Most are:
/// the axis along z alone leaves one row and column in every few.
fn mean_over(rotors: &[Rotor<f64>], degree: usize, max_n: usize) -> Vec<Entry> {
    let width = 2 * max_n + 1;
    let mut square = vec![Complex::<f64>::ZERO; width * width];
    for rotor in rotors {
        let (left, small_d, right) = rotor.columns(degree, max_n);
        let rows = small_d.chunks(width).zip(left).skip(degree - max_n);
        for (sums, (small_d, left)) in square.chunks_mut(width).zip(rows) {
            let factor = left / rotors.len() as f64;
            for (sum, (d, right)) in sums.iter_mut().zip(small_d.iter().zip(right)) {
                *sum += (factor * right).conj() * d;
            }
        }
    }
    let entries = square.into_iter().enumerate().filter(|(_, entry)| entry.l1_norm() > ROUNDING);
    entries.map(|(index, entry)| (index / width, index % width, entry)).collect()
}
