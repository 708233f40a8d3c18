//! Operations that treat each degree as a whole: power, filters, truncation and padding.

use num_complex::Complex;
use rayon::prelude::*;

use super::algebra::squared_norm_of_d;
use crate::base::error::{Error, Result};
use crate::base::float::Float;
use crate::base::interrupt::Interrupt;
use crate::signal::band::Band;
use crate::signal::coefficients::Coefficients;

impl<T: Float> Coefficients<T> {
    /// Each degree's share of ∫ |f|² dR, which is 8π²/(2ℓ+1) Σ_mn |f^ℓ_mn|².
    pub fn power_by_degree(&self) -> Vec<f64> {
        let squares = |row: &[Complex<T>]| -> f64 {
            row.iter().map(|value| value.re.widened().powi(2) + value.im.widened().powi(2)).sum()
        };
        let power = |degree: usize| {
            let rows = self.degree(degree).chunks(self.band().width(degree));
            rows.map(squares).sum::<f64>() * squared_norm_of_d(degree)
        };
        (0..self.band().band_limit()).map(power).collect()
    }

    /// The signal with degree ℓ multiplied by `gains[ℓ]`.
    ///
    /// Degrees that have no gain are dropped, so fewer gains than L give a lower band-limit.
    pub fn filtered(&self, gains: &[f64]) -> Result<Self> {
        if gains.is_empty() {
            return Err(Error::invalid("a filter needs a gain for degree 0 at least"));
        }
        if let Some(degree) = gains.iter().position(|gain| !gain.is_finite()) {
            let gain = gains[degree];
            return Err(Error::invalid(format!("the gain of degree {degree} is {gain}")));
        }
        let band_limit = self.band().band_limit().min(gains.len());
        let directional_limit = self.band().directional_limit().min(band_limit);
        let mut filtered = self.resized(Band::directional(band_limit, directional_limit)?)?;
        for (block, &gain) in filtered.degrees_mut().zip(gains) {
            block.iter_mut().for_each(|value| *value *= T::rounded(gain));
        }
        Ok(filtered)
    }

    /// The same signal in another band: truncated where that is narrower, and padded with zeros
    /// where it is wider.
    pub fn resized(&self, band: Band) -> Result<Self> {
        let mut resized = Self::zeros(band)?;
        for (degree, block) in resized.degrees_mut().enumerate().take(self.band().band_limit()) {
            let (from, to) = (self.band().width(degree), band.width(degree));
            let kept = from.min(to);
            for (target, source) in block.chunks_mut(to).zip(self.degree(degree).chunks(from)) {
                target[(to - kept) / 2..][..kept]
                    .copy_from_slice(&source[(from - kept) / 2..][..kept]);
            }
        }
        Ok(resized)
    }

    /// Hands each degree and its matrix to `work`, in parallel.
    pub(crate) fn for_each_degree(
        &mut self,
        work: impl Fn(usize, &mut [Complex<T>]) + Sync,
    ) -> Result<()> {
        let interrupt = Interrupt::current();
        let blocks: Vec<_> = self.degrees_mut().enumerate().collect();
        blocks.into_par_iter().with_max_len(1).try_for_each(|(degree, block)| {
            interrupt.check()?;
            work(degree, block);
            Ok(())
        })
    }

    /// Each degree's matrix, to write to at the same time.
    pub(crate) fn degrees_mut(&mut self) -> impl Iterator<Item = &mut [Complex<T>]> {
        let band = self.band();
        let mut rest = self.as_mut_slice();
        (0..band.band_limit())
            .map_while(move |degree| rest.split_off_mut(..band.degree_range(degree).len()))
    }
}
