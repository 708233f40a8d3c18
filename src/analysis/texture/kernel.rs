//! The de la Vallée Poussin kernel.

use std::f64::consts::{LN_2, PI};

use crate::base::error::{Error, Result};

/// A band-limit is sufficient once the first degree that it drops is damped below this. For a
/// narrow kernel, that loses 1% of the height of a peak.
const NEGLIGIBLE: f64 = 0.003;

/// The bump that a [`Density`](super::Density) puts at each orientation: de la Vallée Poussin's,
/// which is proportional to cos^(2κ)(ω/2) at an angle ω from its centre.
///
/// ```
/// let kernel = so3fft::texture::Kernel::new(10f64.to_radians())?;
/// assert_eq!(kernel.sufficient_band_limit(), Some(23));
/// # Ok::<(), so3fft::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kernel {
    halfwidth: f64,
}

impl Kernel {
    /// The kernel that falls to half its height at `halfwidth`, in radians, from 0 to below π.
    /// A halfwidth of 0 means no smoothing.
    pub fn new(halfwidth: f64) -> Result<Self> {
        if !(0.0..PI).contains(&halfwidth) {
            return Err(Error::invalid(format!(
                "the halfwidth must be at least 0° and below 180°, not {}° ({halfwidth} rad)",
                degrees(halfwidth)
            )));
        }
        Ok(Self { halfwidth: halfwidth.abs() })
    }

    /// The halfwidth h, in radians.
    pub fn halfwidth(self) -> f64 {
        self.halfwidth
    }

    /// κ = ln ½ / (2 ln cos(h/2)). It is infinite for no smoothing.
    pub fn kappa(self) -> f64 {
        // cos(h/2) = 1 − 2 sin²(h/4), which keeps its digits for a small h.
        LN_2 / (-2.0 * (-2.0 * (self.halfwidth / 4.0).sin().powi(2)).ln_1p())
    }

    /// The factors k_ℓ by which it damps each degree, from ℓ = 0 without end:
    /// k_0 = 1 and k_ℓ = k_(ℓ−1) (κ−ℓ+1)/(κ+ℓ+1).
    pub fn factors(self) -> impl Iterator<Item = f64> {
        let kappa = self.kappa();
        (0u64..).scan(1.0, move |factor, degree| {
            *factor *= 1.0 - 2.0 * degree as f64 / (kappa + degree as f64 + 1.0);
            Some(*factor)
        })
    }

    /// The least band-limit that holds the kernel: k_ℓ is below 0.003 for every degree that it
    /// drops. No band-limit holds a kernel of no width.
    pub fn sufficient_band_limit(self) -> Option<usize> {
        // Far past the largest band-limit, k_ℓ = exp(−ℓ²/κ) is close enough.
        let estimate = (-NEGLIGIBLE.ln() * self.kappa()).sqrt().ceil();
        if estimate > 1e5 {
            return (self.halfwidth > 0.0).then_some(estimate as usize);
        }
        self.factors().position(|factor| factor.abs() < NEGLIGIBLE)
    }
}

/// A halfwidth of 10°.
impl Default for Kernel {
    fn default() -> Self {
        Self { halfwidth: 10f64.to_radians() }
    }
}

/// An angle for people, without the digits that conversion adds.
pub(super) fn degrees(angle: f64) -> f32 {
    angle.to_degrees() as f32
}
