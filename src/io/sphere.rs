//! Files that hold a signal on the sphere: arrays of coefficients, maps and images.

use std::path::{Path, PathBuf};

use super::fault::{malformed, refused};
use super::input::Input;
use super::npy::{self, Array};
use super::output::{Output, Staged};
use super::picture::{self, Image};
use crate::analysis::sphere::{Form, Harmonics, Signal};
use crate::base::error::Result;
use crate::base::float::Precision;

/// An image or an array, told apart by the file's contents. Only its header has been read.
pub struct SignalFile {
    path: PathBuf,
    contents: Contents,
}

enum Contents {
    Image(Image),
    Array(Array),
}

impl SignalFile {
    /// Opens the file and reads its header.
    pub fn open(path: &Path) -> Result<Self> {
        Self::from_input(Input::open(path)?)
    }

    /// Reads the header of a file that is open.
    pub fn from_input(mut input: Input) -> Result<Self> {
        let path = input.path.clone();
        let contents = match Image::open(&mut input)? {
            Some(image) => Contents::Image(image),
            None => Contents::Array(Array::from_input(input)?),
        };
        Ok(Self { path, contents })
    }

    /// The array, if that is what the file holds and `is_wanted`; or else the file again.
    pub fn into_array_if(self, is_wanted: impl FnOnce(&Array) -> bool) -> Result<Array, Box<Self>> {
        match self.contents {
            Contents::Array(array) if is_wanted(&array) => Ok(array),
            contents => Err(Box::new(Self { contents, ..self })),
        }
    }

    /// Whether it is an array of f16, f32 or complex64.
    pub fn is_single_precision(&self) -> bool {
        matches!(&self.contents, Contents::Array(array) if array.is_single_precision())
    }

    /// The form of its signal. `has_poles` overrides a map's usual rows.
    pub fn form(&self, has_poles: Option<bool>) -> Result<Form> {
        match &self.contents {
            Contents::Image(image) => Form::of_shape(&image.shape(), has_poles),
            Contents::Array(array) => Form::of_shape(array.shape(), has_poles),
        }
        .map_err(|cause| malformed(&self.path, cause))
    }

    /// Reads its signal.
    pub fn read(self, has_poles: Option<bool>) -> Result<Signal<'static>> {
        Ok(match (self.form(has_poles)?, self.contents) {
            (Form::Map(grid), Contents::Image(image)) => {
                Signal::Image(grid, image.read()?.channels)
            }
            (Form::Map(grid), Contents::Array(array)) if array.is_complex() => {
                Signal::ComplexMap(grid, array.read()?.into())
            }
            (Form::Map(grid), Contents::Array(array)) => {
                Signal::RealMap(grid, array.read()?.into())
            }
            (Form::Harmonics(_), Contents::Array(array)) => {
                Signal::Harmonics(Harmonics::from_vec(array.read()?)?)
            }
            (Form::Harmonics(_), Contents::Image(_)) => unreachable!("an image has two axes"),
        })
    }

    /// How a signal of this file's form would be written to `path`, by its ending.
    pub fn encoding_for(&self, path: &Path, precision: Precision) -> Result<Encoding> {
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let cause = match (ending.as_str(), &self.contents) {
            ("png", Contents::Image(_)) => return Ok(Encoding::Png),
            ("png", _) => format!("{} is an array, so name it .npy", self.path.display()),
            ("jpg" | "jpeg", _) => "a signal is written as .npy or .png".to_owned(),
            _ => return Ok(Encoding::Array(precision)),
        };
        Err(refused("write", path, cause))
    }
}

/// How a signal is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// As `.npy`. Of an image, that keeps the brightness.
    Array(Precision),
    /// As an image of 8 bits.
    Png,
}

impl Encoding {
    /// The part of `signal` that this encoding holds, so that no work is spent on the rest.
    pub fn kept(self, signal: Signal<'_>) -> Result<Signal<'_>> {
        if self == Self::Png { Ok(signal) } else { signal.without_colour() }
    }

    /// Writes the signal. Only an image can be a PNG.
    pub fn stage(self, output: Output, signal: Signal<'_>) -> Result<Staged> {
        match (self, self.kept(signal)?) {
            (_, Signal::Image(grid, planes)) => picture::stage_png(output, grid.shape(), &planes),
            (Self::Png, _) => Err(output.refusal("the signal is no image, so name it .npy")),
            (Self::Array(precision), Signal::Harmonics(harmonics)) => {
                let values = harmonics.as_slice();
                npy::stage_rounded(output, &[values.len()], values, precision)
            }
            (Self::Array(precision), Signal::RealMap(grid, values)) => {
                npy::stage_rounded(output, &grid.shape(), &values, precision)
            }
            (Self::Array(precision), Signal::ComplexMap(grid, values)) => {
                npy::stage_rounded(output, &grid.shape(), &values, precision)
            }
        }
    }
}
