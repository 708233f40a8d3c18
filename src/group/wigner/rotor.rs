//! Products of D^ℓ(R) with vectors, y_m = e^(−imα) Σ_n d^ℓ_mn(β) e^(−inγ) x_n, with no matrix
//! stored. Vectors run from order −ℓ to ℓ.

use num_complex::Complex;

use super::recurrence::{Number, SmallD};
use crate::base::float::parity_sign;
use crate::group::rotation::Rotation;

/// e^(−imθ) for m = −ℓ..=ℓ.
pub(super) fn phases(degree: usize, angle: f64) -> Vec<Complex<f64>> {
    let phase = |m: f64| {
        // The product's rounding error, up to 5e-13, is put back to first order.
        let product = m * angle;
        Complex::cis(-product) * Complex::new(1.0, -m.mul_add(angle, -product))
    };
    (0..=2 * degree).map(|index| phase(index as f64 - degree as f64)).collect()
}

/// The phases of the orders up to `max_order` in size.
fn middle(phases: &[Complex<f64>], max_order: usize) -> &[Complex<f64>] {
    &phases[phases.len() / 2 - max_order..][..2 * max_order + 1]
}

/// A phase for each row, a real matrix row by row, and a phase for each column.
type Factors<'a> = (&'a [Complex<f64>], Vec<f64>, &'a [Complex<f64>]);

/// The matrices D^ℓ(R) of one rotation, for every degree below a band-limit.
pub(crate) struct Rotor<N> {
    small_d: SmallD<N>,
    left: Vec<Complex<f64>>,
    right: Vec<Complex<f64>>,
}

impl<N: Number> Rotor<N> {
    pub(crate) fn new(band_limit: usize, rotation: Rotation) -> Self {
        let [alpha, beta, gamma] = rotation.zyz();
        Self {
            small_d: SmallD::new(band_limit, beta),
            left: phases(band_limit - 1, alpha),
            right: phases(band_limit - 1, gamma),
        }
    }

    /// The factors of the columns |n| ≤ `max_n` of D^ℓ: e^(−imα), d^ℓ_mn(β) and e^(−inγ).
    pub(crate) fn columns(&self, degree: usize, max_n: usize) -> Factors<'_> {
        (
            middle(&self.left, degree),
            self.small_d.columns(degree, max_n),
            middle(&self.right, max_n),
        )
    }

    /// The same for the rows |m| ≤ `max_m`.
    pub(crate) fn rows(&self, degree: usize, max_m: usize) -> Factors<'_> {
        (middle(&self.left, max_m), self.small_d.rows(degree, max_m), middle(&self.right, degree))
    }

    /// Replaces each of the vectors x, laid end to end, by D^ℓ x.
    pub(crate) fn apply(&self, degree: usize, vectors: &mut [Complex<f64>]) {
        let side = 2 * degree + 1;
        let [left, right] = [&self.left, &self.right].map(|phases| middle(phases, degree));
        let sign = |index: usize| parity_sign(index as isize);
        // Row m of the recurrence also serves row −m, and both columns. With each order n paired
        // with (−1)^(ℓ+n) times order −n, rows m and −m are one sum over four real lanes.
        let paired = |vector: &[Complex<f64>], j: usize| {
            let mirror = side - 1 - j;
            let own = vector[j] * right[j];
            let other = vector[mirror] * right[mirror] * sign(j);
            [own.re, own.im, other.re, other.im]
        };
        let inputs: Vec<[f64; 4]> = (vectors.chunks(side))
            .flat_map(|vector| (0..side).map(move |j| paired(vector, j)))
            .collect();
        // Each sum lacks a factor (−1)^(ℓ+m), so that the inner loop has no signs.
        let mut sums = vec![[0.0; 4]; inputs.len()];
        self.small_d.for_each_row(degree, degree, |m, row| {
            let (first, last) = (degree - m, degree + m);
            for (inputs, sums) in inputs.chunks(side).zip(sums.chunks_mut(side)) {
                let edge = |j: usize| inputs[j].map(|lane| lane * row[j - first]);
                let mut along = edge(last);
                if m > 0 {
                    add_multiple(&mut along, 1.0, edge(first));
                    let down = inputs[last].map(|lane| lane * sign(last));
                    let inner = inputs[first + 1..last].iter().zip(&mut sums[first + 1..last]);
                    for (&entry, (&input, sum)) in row[1..].iter().zip(inner) {
                        add_multiple(&mut along, entry, input);
                        add_multiple(sum, entry, down);
                    }
                }
                // Row 0 is its own mirror image, so it is met twice below.
                add_multiple(&mut sums[last], if m == 0 { 0.5 } else { 1.0 } * sign(last), along);
            }
        });
        for (vector, sums) in vectors.chunks_mut(side).zip(sums.chunks(side)) {
            for (j, slot) in vector.iter_mut().enumerate() {
                let [re, im, ..] = sums[j];
                let [.., other_re, other_im] = sums[side - 1 - j];
                *slot =
                    (Complex::new(re, im) * sign(j) + Complex::new(other_re, other_im)) * left[j];
            }
        }
    }
}

#[inline(always)]
fn add_multiple(sum: &mut [f64; 4], factor: f64, term: [f64; 4]) {
    *sum = std::array::from_fn(|lane| sum[lane] + factor * term[lane]);
}
