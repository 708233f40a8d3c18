//! D^ℓ(R) of a low degree, as polynomials in R's quaternion, with no angle computed.
//!
//! With a = cos(β/2) e^(−i(α+γ)/2) and b = sin(β/2) e^(−i(α−γ)/2), an entry is a^(m+n) b^(m−n) times
//! what is left of Wigner's sum, which is real. A negative power stands for one of the conjugate.

use num_complex::Complex;

use crate::base::float::parity_sign;
use crate::group::rotation::Rotation;

/// Past this degree the terms cancel enough to lose a digit.
pub(super) const HIGHEST_DEGREE: usize = 4;

/// One entry, up to the middle one. The rest follow from D_(−m,−n) = (−1)^(m−n) conj(D_mn).
struct Entry {
    /// m + n and m − n.
    powers: [isize; 2],
    /// Of |a|^(2(s−j)) |b|^2j for j up to s = ℓ − max(|m|, |n|).
    coefficients: Vec<f64>,
}

pub(super) struct Polynomials(Vec<Entry>);

impl Polynomials {
    pub(super) fn new(degree: usize) -> Self {
        let l = degree as isize;
        let factorials =
            |of: [isize; 4]| of.iter().flat_map(|&last| 1..=last).product::<isize>() as f64;
        let entry = |(m, n): (isize, isize)| {
            let root = factorials([l + m, l - m, l + n, l - n]).sqrt();
            let term = |k| {
                parity_sign(m - n + k) * root / factorials([l + n - k, k, m - n + k, l - m - k])
            };
            let coefficients = ((n - m).max(0)..=(l + n).min(l - m)).map(term).collect();
            Entry { powers: [m + n, m - n], coefficients }
        };
        let orders = (-l..=0).flat_map(|m| (-l..=l).map(move |n| (m, n)));
        Self(orders.take(2 * degree * (degree + 1) + 1).map(entry).collect())
    }

    pub(super) fn fill(&self, rotation: Rotation, matrix: &mut [Complex<f64>]) {
        let (sum, difference) = rotation.halves();
        let [cos, sin] = [sum.norm_sqr(), difference.norm_sqr()];
        let [a, b] = [sum, difference].map(|half| {
            let mut powers = [Complex::ONE; 2 * HIGHEST_DEGREE + 1];
            for power in 1..powers.len() {
                powers[power] = powers[power / 2]
                    * if power == 1 { half.conj() } else { powers[power.div_ceil(2)] };
            }
            move |power: isize| {
                let value = powers[power.unsigned_abs()];
                if power < 0 { value.conj() } else { value }
            }
        });
        for (index, Entry { powers, coefficients }) in self.0.iter().enumerate() {
            let horner =
                |(sum, power): (f64, f64), term: &f64| (sum * cos + term * power, power * sin);
            let value =
                a(powers[0]) * b(powers[1]) * coefficients.iter().fold((0.0, 1.0), horner).0;
            matrix[matrix.len() - 1 - index] = value.conj() * parity_sign(powers[1]);
            matrix[index] = value;
        }
    }
}
