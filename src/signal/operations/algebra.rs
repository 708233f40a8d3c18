//! The group's own operations on coefficients: inner product, convolution and rotation.

use std::f64::consts::PI;

use num_complex::Complex;

use super::product::{self, multiply};
use crate::base::error::Result;
use crate::base::float::Float;
use crate::base::float::sealed::Value;
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::group::tables::Extended;
use crate::group::wigner::Rotor;
use crate::signal::band::Band;
use crate::signal::coefficients::Coefficients;

/// ∫ |D^ℓ_mn|² dR.
pub(super) fn squared_norm_of_d(degree: usize) -> f64 {
    8.0 * PI * PI / (2 * degree + 1) as f64
}

impl<T: Float> Coefficients<T> {
    /// ∫ f conj(g) dR, where f is `self` and g is `other`. Their bands may differ.
    pub fn inner_product(&self, other: &Self) -> Complex<f64> {
        let of_degree = |degree: usize| {
            let widths = [self, other].map(|signal| signal.band().width(degree));
            let shared = widths[0].min(widths[1]);
            let [own, others] = [(self, widths[0]), (other, widths[1])].map(|(signal, width)| {
                let rows = signal.degree(degree).chunks(width);
                rows.map(move |row| &row[(width - shared) / 2..][..shared])
            });
            let row_sum = |(f, g): (&[Complex<T>], &[Complex<T>])| -> Complex<f64> {
                f.iter().zip(g).map(|(f, g)| f.to_c64() * g.to_c64().conj()).sum()
            };
            own.zip(others).map(row_sum).sum::<Complex<f64>>() * squared_norm_of_d(degree)
        };
        (0..self.band().band_limit().min(other.band().band_limit())).map(of_degree).sum()
    }

    /// The convolution (f ∗ g)(R) = ∫ f(Q) g(Q⁻¹R) dQ, where f is `self` and g is `other`.
    ///
    /// It has the lower of the two band-limits, and the directional limit of g.
    pub fn convolve(&self, other: &Self) -> Result<Self> {
        Self::convolution((self.band(), self.as_slice()), (other.band(), other.as_slice()))
    }

    /// [`Coefficients::convolve`] of borrowed arrays that fill their bands. It is no part of the
    /// stable API.
    #[doc(hidden)]
    pub fn convolution(
        (f_band, f): (Band, &[Complex<T>]),
        (g_band, g): (Band, &[Complex<T>]),
    ) -> Result<Self> {
        let band_limit = f_band.band_limit().min(g_band.band_limit());
        let band = Band::directional(band_limit, g_band.directional_limit().min(band_limit))?;
        Self::from_blocks(band, f_band.directional_limit(), |degree, block| {
            let inner = f_band.width(degree);
            let width = band.width(degree);
            // The orders n that f lacks pick no row of g.
            let (f, g) = (&f[f_band.degree_range(degree)], &g[g_band.degree_range(degree)]);
            let g = &g[(2 * degree + 1 - inner) / 2 * width..];
            multiply((f, inner), &g[..inner * width], squared_norm_of_d(degree), block);
        })
    }

    /// The signal moved from the left, Q ↦ f(R⁻¹Q): a peak at P goes to RP.
    pub fn rotated_left(&self, rotation: Rotation) -> Result<Self> {
        let rotor = Rotor::<Extended>::new(self.band().band_limit(), rotation);
        Self::from_blocks(self.band(), self.band().band_limit(), |degree, block| {
            // conj(D(R)) f
            let side = 2 * degree + 1;
            let width = self.band().width(degree);
            let f = self.degree(degree);
            let (left, small_d, right) = rotor.columns(degree, degree);
            let turned = f.chunks(width).zip(right).flat_map(|(row, phase)| {
                row.iter().map(move |value| value.to_c64() * phase.conj())
            });
            let mut sums = vec![Complex::ZERO; block.len()];
            multiply((&small_d, side), &turned.collect::<Vec<_>>(), 1.0, &mut sums);
            for ((row, sums), phase) in block.chunks_mut(width).zip(sums.chunks(width)).zip(left) {
                for (slot, sum) in row.iter_mut().zip(sums) {
                    *slot = Complex::from_c64(sum * phase.conj());
                }
            }
        })
    }

    /// The signal moved from the right, Q ↦ f(QR⁻¹): a peak at P goes to PR.
    ///
    /// This mixes the orders n, so the result has N = L whatever the signal's directional limit.
    pub fn rotated_right(&self, rotation: Rotation) -> Result<Self> {
        let rotor = Rotor::<Extended>::new(self.band().band_limit(), rotation);
        let band = Band::new(self.band().band_limit())?;
        Self::from_blocks(band, self.band().directional_limit(), |degree, block| {
            // f conj(D(R)), computed as its transpose so that the real factor comes first.
            let side = 2 * degree + 1;
            let width = self.band().width(degree);
            let f = self.degree(degree);
            let (left, small_d, right) = rotor.rows(degree, width / 2);
            let transposed: Vec<_> =
                (0..side).flat_map(|n| small_d[n..].iter().step_by(side).copied()).collect();
            let turned = left.iter().enumerate().flat_map(|(k, phase)| {
                f[k..].iter().step_by(width).map(move |value| value.to_c64() * phase.conj())
            });
            let mut sums = vec![Complex::ZERO; block.len()];
            multiply((&transposed, width), &turned.collect::<Vec<_>>(), 1.0, &mut sums);
            for (m, row) in block.chunks_mut(side).enumerate() {
                for ((slot, sum), phase) in
                    row.iter_mut().zip(sums[m..].iter().step_by(side)).zip(right)
                {
                    *slot = Complex::from_c64(sum * phase.conj());
                }
            }
        })
    }

    /// Fills each degree's matrix, in parallel, by a product over the orders below `inner_limit`.
    fn from_blocks(
        band: Band,
        inner_limit: usize,
        fill: impl Fn(usize, &mut [Complex<T>]) + Sync,
    ) -> Result<Self> {
        let mut coefficients = Self::zeros(band)?;
        // Wigner's matrix twice, the other factor and the result, and what the product packs.
        let [side, inner, width] =
            [band.band_limit(), inner_limit, band.directional_limit()].map(|limit| 2 * limit);
        let scratch = memory::bytes_of::<[f64; 2]>(side * inner + (side + inner) * width)
            + product::scratch_bytes::<f64>(inner, width);
        memory::check_each_thread(scratch, "the product of matrices")?;
        coefficients.for_each_degree(fill)?;
        Ok(coefficients)
    }
}
