//! Crystal textures: the density of measured orientations.
//!
//! ```
//! use so3fft::texture::{Density, Symmetry};
//! use so3fft::{Band, Rotation};
//!
//! let grains = [Rotation::from_bunge(0.6, 0.8, 0.0)?, Rotation::IDENTITY];
//! let density = Density::builder(Band::new(16)?, &grains)
//!     .weights(&[3.0, 1.0])
//!     .halfwidth(15f64.to_radians())
//!     .symmetry(Symmetry::O)
//!     .build()?;
//! assert!(density.texture_index() > 1.0 && density.warning().is_none());
//! let poles = density.pole_figure([1.0, 1.0, 1.0])?;
//! assert!(poles.values(&[grains[0].apply([1.0, 1.0, 1.0])])?[0] > 2.0);
//! # Ok::<(), so3fft::Error>(())
//! ```

mod builder;
pub(crate) mod copies;
mod crystal;
mod kernel;
mod pole_figure;
mod region;
mod ripples;
mod strongest;
mod symmetrise;

use std::sync::Arc;

use rayon::ThreadPool;

pub use self::builder::DensityBuilder;
pub use self::crystal::{Crystal, IdealOrientation, Pole, UnitCell, XAxis};
#[doc(hidden)]
pub use self::crystal::{CrystalFacts, GroupName};
pub use self::kernel::Kernel;
pub use self::pole_figure::PoleFigure;
pub use self::region::Region;
pub use self::strongest::Component;
use crate::base::error::Result;
use crate::base::limits::MAX_BAND_LIMIT;
use crate::base::threads;
use crate::group::rotation::Rotation;
pub use crate::group::symmetry::Symmetry;
use crate::signal::band::Band;
use crate::signal::coefficients::Coefficients;

/// An orientation distribution: a real signal of mean 1, with a [`Kernel`] at each orientation and
/// at its copies under a [`Symmetry`]. An orientation takes the crystal's axes to the specimen's.
#[derive(Clone, Debug)]
pub struct Density {
    coefficients: Coefficients<f64>,
    kernel: Kernel,
    symmetry: Symmetry,
    specimen_symmetry: Symmetry,
    count: usize,
    pool: Option<Arc<ThreadPool>>,
}

impl Density {
    /// Starts the density of `orientations`, with a choice of weights, halfwidth and symmetry.
    pub fn builder(band: Band, orientations: &[Rotation]) -> DensityBuilder<'_> {
        DensityBuilder::new(band, orientations)
    }

    /// Its coefficients, to transform or evaluate.
    pub fn coefficients(&self) -> &Coefficients<f64> {
        &self.coefficients
    }

    /// Gives up its coefficients.
    pub fn into_coefficients(self) -> Coefficients<f64> {
        self.coefficients
    }

    /// The kernel that smoothed it.
    pub fn kernel(&self) -> Kernel {
        self.kernel
    }

    /// The crystal's symmetry.
    pub fn symmetry(&self) -> Symmetry {
        self.symmetry
    }

    /// The specimen's symmetry.
    pub fn specimen_symmetry(&self) -> Symmetry {
        self.specimen_symmetry
    }

    /// How many orientations were used: all but those of weight zero.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The mean of f². It is 1 for a uniform density, and grows as the texture sharpens.
    pub fn texture_index(&self) -> f64 {
        let degree_mean = |degree: usize| {
            let squares = self.coefficients.degree(degree).iter().map(|value| value.norm_sqr());
            squares.sum::<f64>() / (2 * degree + 1) as f64
        };
        (0..self.coefficients.band().band_limit()).map(degree_mean).sum()
    }

    /// A message for the user if the band-limit is too low for the halfwidth. It names one that
    /// suffices: [`Kernel::sufficient_band_limit`].
    pub fn warning(&self) -> Option<String> {
        let band_limit = self.coefficients.band().band_limit();
        let sufficient = self.kernel.sufficient_band_limit().filter(|&least| least > band_limit)?;
        let advice = if sufficient <= MAX_BAND_LIMIT {
            format!("a band-limit of {sufficient} is sufficient")
        } else {
            format!("it would take {sufficient}, past the limit of {MAX_BAND_LIMIT}, so widen it")
        };
        Some(format!(
            "the band-limit {band_limit} is too low for a halfwidth of {}°, so peaks will be too low and ripple: {advice}",
            kernel::degrees(self.kernel.halfwidth())
        ))
    }

    /// The [`PoleFigure`] of a crystal direction, with h and −h counted alike.
    pub fn pole_figure(&self, pole: [f64; 3]) -> Result<PoleFigure> {
        PoleFigure::new(&self.coefficients, pole)
    }

    /// The [inverse pole figure](PoleFigure::inverse) of a direction in the specimen.
    pub fn inverse_pole_figure(&self, direction: [f64; 3]) -> Result<PoleFigure> {
        PoleFigure::inverse(&self.coefficients, direction)
    }

    /// The share of it that lies in a region or its symmetric copies. The kernel has spread it, so
    /// near a peak this is less than [`Region::share_of`] the orientations.
    pub fn volume_fraction(&self, region: &Region) -> Result<f64> {
        threads::within(self.pool.as_deref(), || {
            region.fraction_of(&self.coefficients, self.symmetry, self.specimen_symmetry)
        })
    }
}
