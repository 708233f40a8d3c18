//! A signal on the sphere, in whichever form its file has.

use std::path::Path;

use so3fft::Complex;
use so3fft::io::Input;
use so3fft::io::npy::Array;
use so3fft::io::picture::Picture;
use so3fft::sphere::{Harmonics, MapGrid};

use crate::Result;

/// Where a map's first and last rows lie.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Rows {
    /// On the poles
    Poles,
    /// Half a step from the poles
    Centres,
}

pub enum Signal {
    Coefficients(Harmonics),
    RealMap(MapGrid, Vec<f64>),
    ComplexMap(MapGrid, Vec<Complex<f64>>),
    /// Grey alone, or red, green and blue.
    Image(MapGrid, Vec<Vec<f64>>),
}

/// An image or an array, told apart by the file's contents.
pub enum Source {
    Image(Picture),
    Array(Array),
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let mut input = Input::open(path)?;
        Ok(match Picture::read(&mut input)? {
            Some(picture) => Self::Image(picture),
            None => Self::Array(Array::from_input(input)?),
        })
    }

    pub fn is_single_precision(&self) -> bool {
        matches!(self, Self::Array(array) if array.is_single_precision())
    }

    pub fn into_signal(self, path: &Path, rows: Option<Rows>) -> Result<Signal> {
        let named = |cause| format!("{}: {cause}", path.display());
        let grid = |[height, width]: [usize; 2]| {
            let grid = MapGrid::new(height, width).map_err(named)?;
            Ok::<_, String>(rows.map_or(grid, |rows| grid.with_poles(rows == Rows::Poles)))
        };
        let array = match self {
            Self::Image(picture) => {
                return Ok(Signal::Image(grid(picture.shape)?, picture.channels));
            }
            Self::Array(array) => array,
        };
        Ok(match *array.shape() {
            [_] => Signal::Coefficients(Harmonics::from_vec(array.read()?).map_err(named)?),
            [height, width] if array.is_complex() => {
                Signal::ComplexMap(grid([height, width])?, array.read()?)
            }
            [height, width] => Signal::RealMap(grid([height, width])?, array.read()?),
            ref shape => {
                return Err(array.fault(format!(
                    "a signal on the sphere is L² coefficients or a map of [rows, columns], not shape {shape:?}"
                )).into());
            }
        })
    }
}

impl Signal {
    /// The map's grid. Coefficients have none.
    pub fn grid(&self) -> Option<MapGrid> {
        match self {
            Self::Coefficients(_) => None,
            Self::RealMap(grid, _) | Self::ComplexMap(grid, _) | Self::Image(grid, _) => {
                Some(*grid)
            }
        }
    }

    /// The highest band-limit that the signal resolves.
    pub fn band_limit(&self) -> usize {
        match self {
            Self::Coefficients(harmonics) => harmonics.band_limit(),
            Self::RealMap(grid, _) | Self::ComplexMap(grid, _) | Self::Image(grid, _) => {
                grid.band_limit()
            }
        }
    }

    pub fn has_colour(&self) -> bool {
        matches!(self, Self::Image(_, planes) if planes.len() == 3)
    }

    /// The harmonics of the signal, or of an image's brightness.
    pub fn harmonics(&self, band_limit: usize) -> so3fft::Result<Harmonics> {
        match self {
            Self::Coefficients(harmonics) => harmonics.resized(band_limit),
            Self::RealMap(grid, values) => grid.analyse(values, band_limit),
            Self::ComplexMap(grid, values) => grid.analyse(values, band_limit),
            Self::Image(grid, planes) => grid.analyse(&brightness(planes), band_limit),
        }
    }

    /// The harmonics of each of an image's colours, or else of the one signal.
    pub fn channels(&self, band_limit: usize, in_colour: bool) -> so3fft::Result<Vec<Harmonics>> {
        match self {
            Self::Image(grid, planes) if in_colour => {
                planes.iter().map(|plane| grid.analyse(plane, band_limit)).collect()
            }
            _ => Ok(vec![self.harmonics(band_limit)?]),
        }
    }
}

/// Luma, with the weights of ITU-R BT.709.
pub fn brightness(planes: &[Vec<f64>]) -> Vec<f64> {
    match planes {
        [red, green, blue] => (red.iter().zip(green).zip(blue))
            .map(|((red, green), blue)| 0.2126 * red + 0.7152 * green + 0.0722 * blue)
            .collect(),
        _ => planes.concat(),
    }
}
