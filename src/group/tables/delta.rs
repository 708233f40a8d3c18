//! Δ^ℓ = d^ℓ(π/2), by the Trapani-Navaza recursion.

use super::Extended;
use crate::base::float::parity_sign;

/// The recursion starts from values near 2^−ℓ, so each column is held as a value times STEP^−depth.
const STEP: f64 = f64::from_bits((1023 + 400) << 52);

/// s_mn in d^ℓ_mn(β) = s_mn Σ_k Δ^ℓ_km Δ^ℓ_kn t_k(β): +1, −1, −1, +1 by (n − m) mod 4.
#[inline(always)]
pub(crate) fn fold_sign(m: isize, n: isize) -> f64 {
    [1.0, -1.0, -1.0, 1.0][((n - m) & 3) as usize]
}

/// The matrix Δ^ℓ of one degree, correctly rounded. It stores the quadrant k, m ≥ 0.
pub(crate) struct Delta {
    degree: usize,
    /// [m][k].
    quadrant: Vec<f64>,
}

impl Delta {
    /// Takes O(ℓ²), and no other degree.
    pub(crate) fn new(degree: usize) -> Self {
        let side = degree + 1;
        let mut quadrant = vec![0.0; side * side];
        let (mut row, mut depths) = Self::last_row(degree);
        let mut above = vec![Extended::ZERO; side];
        let mut root_above = Extended::ZERO;
        // Only the octant m ≤ k is computed; Δ_mk = (−1)^(k−m) Δ_km gives the other.
        for k in (0..side).rev() {
            if k < degree {
                // Δ_km = (2m Δ_(k+1,m) − √((ℓ−k−1)(ℓ+k+2)) Δ_(k+2,m)) / √((ℓ−k)(ℓ+k+1))
                let root = Extended::from(((degree - k) * (degree + k + 1)) as f64).sqrt();
                let (near, far) = (Extended::from(2.0) / root, root_above / root);
                for (m, (slot, &previous)) in above[..=k].iter_mut().zip(&row).enumerate() {
                    *slot = near * f64::from(m as i32) * previous - far * *slot;
                }
                std::mem::swap(&mut row, &mut above);
                root_above = root;
            }
            for (m, depth) in depths[..=k].iter_mut().enumerate() {
                if *depth > 0 && row[m].to_f64().abs() > 1.0 {
                    (row[m], above[m]) = (row[m] * (1.0 / STEP), above[m] * (1.0 / STEP));
                    *depth -= 1;
                }
                let value = row[m].to_f64() * [1.0, 1.0 / STEP, 0.0][(*depth).min(2)];
                quadrant[m * side + k] = value;
                quadrant[k * side + m] = value * parity_sign((k - m) as isize);
            }
        }
        Self { degree, quadrant }
    }

    /// Δ^ℓ_ℓm = (−1)^(ℓ−m) 2^−ℓ √C(2ℓ, ℓ+m), as values and depths.
    fn last_row(degree: usize) -> (Vec<Extended>, Vec<usize>) {
        let square = (1..=degree)
            .fold(Extended::ONE, |product, j| product * Extended::ratio(2 * j - 1, 2 * j));
        let mut entries = vec![(square.sqrt() * parity_sign(degree as isize), 0)];
        for m in 1..=degree {
            let (before, depth) = entries[m - 1];
            let value = -before * Extended::ratio(degree - m + 1, degree + m).sqrt();
            let is_small = value.to_f64().abs() < 1.0 / STEP;
            entries.push(if is_small { (value * STEP, depth + 1) } else { (value, depth) });
        }
        entries.into_iter().unzip()
    }

    /// Δ^ℓ_km for k from 0 to ℓ, at one m ≥ 0.
    #[cfg(any(test, feature = "gpu"))]
    #[inline]
    pub(crate) fn column(&self, m: usize) -> &[f64] {
        &self.quadrant[m * (self.degree + 1)..][..=self.degree]
    }

    /// Δ^ℓ_km for k ≥ 0 and any m, by Δ_(k,−m) = (−1)^(ℓ+k) Δ_km.
    #[inline]
    pub(crate) fn get(&self, k: usize, m: isize) -> f64 {
        let value = self.quadrant[m.unsigned_abs() * (self.degree + 1) + k];
        if m < 0 { value * parity_sign((self.degree + k) as isize) } else { value }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn degree_one_is_the_closed_form() {
        let delta = Delta::new(1);
        let root = 0.5f64.sqrt();
        assert_eq!([-1, 0, 1].map(|m| delta.get(1, m)), [0.5, -root, 0.5]);
        assert_eq!([-1, 0, 1].map(|m| delta.get(0, m)), [-root, 0.0, root]);
    }

    #[test]
    fn columns_are_unit_vectors_where_the_seed_underflows() {
        let delta = Delta::new(4095);
        for m in [0, 1, 700, 1400, 2900, 4000, 4094, 4095] {
            let squares = delta.column(m).iter().map(|&value| Extended::from(value) * value);
            let norm = squares.fold(Extended::ZERO, |sum, square| sum + square) * 2.0;
            let error = norm.to_f64() - delta.get(0, m as isize).powi(2) - 1.0;
            assert!(error.abs() < 5e-16, "m = {m}: {error:e}");
        }
    }
}
