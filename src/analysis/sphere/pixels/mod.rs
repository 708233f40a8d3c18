//! The points that a map has values at, and the transforms on them.

mod grid;
mod grid_transform;
mod healpix;
mod healpix_transform;
mod orders;

use std::f64::consts::PI;

pub use self::grid::{Latitudes, Longitudes, MapGrid};
pub use self::healpix::Healpix;
use super::harmonics::Harmonics;
use crate::base::error::Result;
use crate::base::memory;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pixels {
    Grid(MapGrid),
    Healpix(Healpix),
}

impl Pixels {
    /// The highest band-limit that they resolve well.
    pub(crate) fn band_limit(self) -> usize {
        match self {
            Self::Grid(grid) => grid.band_limit(),
            Self::Healpix(pixels) => pixels.band_limit(),
        }
    }

    /// The highest band-limit that they resolve at all.
    pub(crate) fn detail(self) -> usize {
        match self {
            Self::Grid(grid) => grid.band_limit(),
            Self::Healpix(pixels) => pixels.detail(),
        }
    }

    pub(crate) fn direction(self, index: usize) -> [f64; 3] {
        match self {
            Self::Grid(grid) => grid.direction(index),
            Self::Healpix(pixels) => pixels.direction(index),
        }
    }

    /// The index of the pixel at a unit vector.
    pub(crate) fn nearest(self, [x, y, z]: [f64; 3]) -> usize {
        let south = z.clamp(-1.0, 1.0).acos();
        match self {
            Self::Grid(grid) => grid.nearest(south, y.atan2(x)),
            Self::Healpix(pixels) => pixels.nearest(south, y.atan2(x)),
        }
    }

    pub(crate) fn area(self, index: usize) -> f64 {
        match self {
            Self::Grid(grid) => grid.area(index),
            Self::Healpix(pixels) => 4.0 * PI / pixels.count() as f64,
        }
    }

    pub(crate) fn analyse(self, values: &[f64], band_limit: usize) -> Result<Harmonics> {
        match self {
            Self::Grid(grid) => grid.analyse(values, band_limit),
            Self::Healpix(pixels) => pixels.analyse(values, band_limit),
        }
    }

    /// The real part of the signal.
    pub(crate) fn synthesise(self, harmonics: &Harmonics) -> Result<Vec<f64>> {
        match self {
            Self::Grid(grid) => grid.synthesise(harmonics),
            Self::Healpix(pixels) => pixels.synthesise(harmonics),
        }
    }

    /// The harmonics of a mass at each pixel, of its value times its area. Unlike an analysis, this
    /// gives a positive map a positive measure.
    pub(crate) fn masses(
        self,
        values: impl ExactSizeIterator<Item = f64>,
        band_limit: usize,
    ) -> Result<Harmonics> {
        let masses = values.enumerate().map(|(index, value)| value * self.area(index));
        let masses = memory::collect(masses, "a copy of the map")?;
        match self {
            Self::Grid(grid) => grid.synthesise_adjoint(&masses, band_limit),
            Self::Healpix(pixels) => pixels.synthesise_adjoint(&masses, band_limit),
        }
    }
}

fn unit_vector(colatitude: f64, longitude: f64) -> [f64; 3] {
    let (radius, z) = colatitude.sin_cos();
    let (sin, cos) = longitude.sin_cos();
    [radius * cos, radius * sin, z]
}
