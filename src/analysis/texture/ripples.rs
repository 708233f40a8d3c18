//! Telling a density's own peaks from the ripples that cutting its kernel off at L and N adds.
//!
//! A ripple owes its curvature to the very edge of the band, and an orientation's peak owes it to
//! the whole. So a peak is the density's own if it survives a taper w = cos²(πℓ/2L) cos²(πn/2N):
//! the tapered density must be concave there, with at least a share θ of −∇²f. The second test is
//! linear, so one transform makes it at every sample: it holds where the *support*, with the
//! coefficients ℓ(ℓ+1)(w − θ) f^ℓ_mn, is positive.

use std::f64::consts::FRAC_PI_2;

use super::Kernel;
use crate::analysis::peaks::Landscape;
use crate::base::error::Result;
use crate::group::rotation::Rotation;
use crate::signal::band::Band;
use crate::signal::coefficients::Coefficients;

/// No ripple is a larger share of the highest peak. A sharp cut along one axis gives 0.22.
const LARGEST_RIPPLE: f64 = 0.25;

/// θ, as a share of what survives at the peak of a lone orientation.
const SURVIVAL: f64 = 0.25;

/// Along the crest of a ridge, the curvature is within this share of the greatest.
const LEVEL: f64 = 1e-6;

/// A kernel that is cut off at a band.
#[derive(Clone, Copy)]
pub(super) struct Truncation {
    pub(super) kernel: Kernel,
    pub(super) band: Band,
}

impl Truncation {
    /// A bound on the ripples, as a share of the highest peak: what the cut takes from the kernel's
    /// own height, over what it leaves.
    pub(super) fn largest_ripple(self) -> f64 {
        let band_limit = self.band.band_limit();
        let mut kept = 0.0;
        let mut dropped = 0.0;
        // A kernel that has not died away by 2L has passed the bound long before.
        for (degree, factor) in self.kernel.factors().take(2 * band_limit + 2).enumerate() {
            let side = 2 * degree + 1;
            let width = if degree < band_limit { self.band.width(degree) } else { 0 };
            kept += (side * width) as f64 * factor.abs();
            dropped += (side * (side - width)) as f64 * factor.abs();
        }
        (dropped / kept).min(LARGEST_RIPPLE)
    }

    /// The support of `density`, whose degrees may stop short of the band's.
    pub(super) fn support(self, density: &Coefficients<f64>) -> Result<Coefficients<f64>> {
        let threshold = self.threshold();
        self.weighted(density, |degree, w| (degree * (degree + 1)) as f64 * (w - threshold))
    }

    /// Both tests, for any peak of `density`.
    pub(super) fn judge(
        self,
        density: &Coefficients<f64>,
    ) -> Result<impl Fn(Rotation) -> Result<bool>> {
        let threshold = self.threshold();
        let tapered = self.weighted(density, |_, w| w)?;
        Ok(move |peak| {
            let [least, middle, greatest] = tapered.expand(peak)?.curvatures();
            Ok(least > -LEVEL * greatest
                && least + middle + greatest
                    > threshold * density.expand(peak)?.curvatures().iter().sum::<f64>())
        })
    }

    /// `density` times a function of the degree and of w.
    fn weighted(
        self,
        density: &Coefficients<f64>,
        gain: impl Fn(usize, f64) -> f64 + Sync,
    ) -> Result<Coefficients<f64>> {
        let mut weighted = density.resized(density.band())?;
        weighted.for_each_degree(|degree, block| {
            let gains: Vec<_> = self.taper(degree).map(|w| gain(degree, w)).collect();
            block.iter_mut().zip(gains.iter().cycle()).for_each(|(value, gain)| *value *= gain);
        })?;
        Ok(weighted)
    }

    /// w at each order n of one degree.
    fn taper(self, degree: usize) -> impl Iterator<Item = f64> {
        let window =
            |order: usize, limit: usize| (FRAC_PI_2 * order as f64 / limit as f64).cos().powi(2);
        let [band_limit, directional_limit] =
            [self.band.band_limit(), self.band.directional_limit()];
        let max_n = self.band.max_n(degree);
        (0..=2 * max_n).map(move |column| {
            // At N = L no order is cut off but with its degree.
            let is_cut = directional_limit < band_limit;
            let along =
                if is_cut { window(column.abs_diff(max_n), directional_limit) } else { 1.0 };
            window(degree, band_limit) * along
        })
    }

    /// θ.
    fn threshold(self) -> f64 {
        let mut tapered = 0.0;
        let mut whole = f64::MIN_POSITIVE;
        for (degree, factor) in self.kernel.factors().take(self.band.band_limit()).enumerate() {
            let weight = (degree * (degree + 1) * (2 * degree + 1)) as f64 * factor.abs();
            tapered += weight * self.taper(degree).sum::<f64>();
            whole += weight * self.band.width(degree) as f64;
        }
        SURVIVAL * tapered / whole
    }
}
