//! A signal on the sphere, in whichever form its owner has it.

use std::borrow::Cow;

use num_complex::Complex;

use super::harmonics::band_limit_of;
use super::{Harmonics, MapGrid};
use crate::base::error::{Error, Result};
use crate::base::memory;
use crate::group::rotation::Rotation;

/// What the shape of an array says of the signal that it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// L² coefficients, with this L.
    Harmonics(usize),
    /// Values at the points of this grid.
    Map(MapGrid),
}

impl Form {
    /// The form of an array of this shape. `has_poles` overrides a map's usual rows.
    pub fn of_shape(shape: &[usize], has_poles: Option<bool>) -> Result<Self> {
        match *shape {
            [count] => band_limit_of(count).map(Self::Harmonics),
            [rows, columns] => {
                let grid = MapGrid::new(rows, columns)?;
                Ok(Self::Map(has_poles.map_or(grid, |has_poles| grid.with_poles(has_poles))))
            }
            _ => Err(Error::invalid(format!(
                "a signal on the sphere is L² coefficients or a map of [rows, columns], not shape {shape:?}"
            ))),
        }
    }

    /// The highest band-limit that a signal of this form resolves.
    pub fn band_limit(self) -> usize {
        match self {
            Self::Harmonics(band_limit) => band_limit,
            Self::Map(grid) => grid.band_limit(),
        }
    }
}

/// A signal on the sphere. A map's values may be borrowed.
#[derive(Clone, Debug)]
pub enum Signal<'a> {
    /// Its coefficients.
    Harmonics(Harmonics),
    /// Real values on a grid.
    RealMap(MapGrid, Cow<'a, [f64]>),
    /// Complex values on a grid.
    ComplexMap(MapGrid, Cow<'a, [Complex<f64>]>),
    /// Planes of values from 0 to 1: grey alone, or red, green and blue.
    Image(MapGrid, Vec<Vec<f64>>),
}

impl Signal<'_> {
    /// Its band-limit, or its grid.
    pub fn form(&self) -> Form {
        match self {
            Self::Harmonics(harmonics) => Form::Harmonics(harmonics.band_limit()),
            Self::RealMap(grid, _) | Self::ComplexMap(grid, _) | Self::Image(grid, _) => {
                Form::Map(*grid)
            }
        }
    }

    /// Its harmonics, or those of an image's brightness: all that it resolves below `band_limit`.
    pub fn harmonics(&self, band_limit: usize) -> Result<Harmonics> {
        let band_limit = band_limit.min(self.form().band_limit());
        match self {
            Self::Harmonics(harmonics) => harmonics.resized(band_limit),
            Self::RealMap(grid, values) => grid.analyse(values, band_limit),
            Self::ComplexMap(grid, values) => grid.analyse(values, band_limit),
            Self::Image(grid, planes) => grid.analyse(&brightness(planes)?, band_limit),
        }
    }

    /// The channels by which to align this signal with `other`: red, green and blue if both have
    /// them, and else one each.
    pub fn channels_with(&self, other: &Self, band_limit: usize) -> Result<[Vec<Harmonics>; 2]> {
        let analysed = |grid: &MapGrid, planes: &[Vec<f64>]| -> Result<Vec<_>> {
            let band_limit = band_limit.min(grid.band_limit());
            planes.iter().map(|plane| grid.analyse(plane, band_limit)).collect()
        };
        match (self, other) {
            (Self::Image(grid, planes), Self::Image(other_grid, others))
                if planes.len() == others.len() =>
            {
                Ok([analysed(grid, planes)?, analysed(other_grid, others)?])
            }
            _ => Ok([vec![self.harmonics(band_limit)?], vec![other.harmonics(band_limit)?]]),
        }
    }

    /// An image as a map of its brightness. Any other signal stays as it is.
    pub fn without_colour(self) -> Result<Self> {
        Ok(match self {
            Self::Image(grid, mut planes) if planes.len() == 1 => {
                Self::RealMap(grid, planes.remove(0).into())
            }
            Self::Image(grid, planes) => {
                Self::RealMap(grid, brightness(&planes)?.into_owned().into())
            }
            signal => signal,
        })
    }

    /// The signal turned, in the same form, with all the detail that the form resolves.
    pub fn rotated(&self, rotation: Rotation) -> Result<Signal<'static>> {
        let band_limit = self.form().band_limit();
        let turned = || self.harmonics(band_limit)?.try_rotated(rotation);
        Ok(match self {
            Self::Harmonics(harmonics) => Signal::Harmonics(harmonics.try_rotated(rotation)?),
            Self::RealMap(grid, _) => Signal::RealMap(*grid, grid.synthesise(&turned()?)?.into()),
            Self::ComplexMap(grid, _) => {
                Signal::ComplexMap(*grid, grid.synthesise(&turned()?)?.into())
            }
            Self::Image(grid, planes) => {
                let turned = |plane: &Vec<f64>| {
                    grid.synthesise(&grid.analyse(plane, band_limit)?.try_rotated(rotation)?)
                };
                Signal::Image(*grid, planes.iter().map(turned).collect::<Result<_>>()?)
            }
        })
    }
}

/// An image's luma, with the weights of ITU-R BT.709.
pub(crate) fn brightness(planes: &[Vec<f64>]) -> Result<Cow<'_, [f64]>> {
    match planes {
        [grey] => Ok(grey.into()),
        [red, green, blue] => {
            let lumas = (red.iter().zip(green).zip(blue))
                .map(|((red, green), blue)| 0.2126 * red + 0.7152 * green + 0.0722 * blue);
            Ok(memory::collect(lumas, "the image's brightness")?.into())
        }
        _ => Err(Error::invalid(format!("an image has 1 or 3 planes, not {}", planes.len()))),
    }
}
