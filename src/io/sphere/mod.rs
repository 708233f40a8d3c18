//! Files that hold a signal on the sphere: arrays, images and FITS tables.

mod encoding;
mod fits;

use std::path::{Path, PathBuf};

use num_complex::Complex;

pub use self::encoding::{Encoding, Origin};
use self::fits::Fits;
use super::fault::{Fault, malformed};
use super::input::Input;
use super::npy::Array;
use super::picture::{Image, Planes};
use crate::analysis::sphere::signal::planes_of;
use crate::analysis::sphere::{Gap, Reading, Signal};
use crate::base::error::{Error, ErrorKind, Result};

/// Reads a signal on the sphere from a `.npy` array, a PNG or JPEG image, or a HEALPix map in a FITS
/// file, which may be gzipped. The file's contents tell which it is.
pub fn read_signal(path: impl AsRef<Path>, reading: &Reading) -> Result<Signal> {
    SignalFile::open(path.as_ref(), reading)?.read()
}

/// A file of which only the header has been understood.
pub struct SignalFile {
    path: PathBuf,
    contents: Contents,
    reading: Reading,
}

enum Contents {
    Image(Image),
    Array(Array),
    Fits(Fits),
}

impl SignalFile {
    /// Opens the file and reads its header.
    pub fn open(path: &Path, reading: &Reading) -> Result<Self> {
        Self::from_input(Input::open(path)?, reading)
    }

    /// Reads the header of a file that is open.
    pub fn from_input(mut input: Input, reading: &Reading) -> Result<Self> {
        let path = input.path.clone();
        let contents = if let Some(image) = Image::open(&mut input)? {
            Contents::Image(image)
        } else if let Some(fits) =
            Fits::open(&mut input, reading).map_err(|fault| fault.in_file(&path))?
        {
            Contents::Fits(fits)
        } else {
            Contents::Array(Array::from_input(input)?)
        };
        Ok(Self { path, contents, reading: reading.clone() })
    }

    /// The array, if that is what the file holds and `is_wanted`; or else the file again.
    pub fn into_array_if(self, is_wanted: impl FnOnce(&Array) -> bool) -> Result<Array, Box<Self>> {
        match self.contents {
            Contents::Array(array) if is_wanted(&array) => Ok(array),
            contents => Err(Box::new(Self { contents, ..self })),
        }
    }

    /// Whether its values are f16, f32 or complex64.
    pub fn is_single_precision(&self) -> bool {
        match &self.contents {
            Contents::Image(_) => false,
            Contents::Array(array) => array.is_single_precision(),
            Contents::Fits(fits) => fits.is_single_precision(),
        }
    }

    /// Fails if the header shows that it is no signal on the sphere.
    pub fn check(&self) -> Result<()> {
        let form = match &self.contents {
            Contents::Image(image) => Reading::new().form_of(&image.shape(), false),
            Contents::Array(array) => self.reading.form_of(array.shape(), array.is_complex()),
            Contents::Fits(_) => return Ok(()),
        };
        form.map(drop).map_err(|cause| malformed(&self.path, cause))
    }

    /// Reads its signal.
    pub fn read(self) -> Result<Signal> {
        self.check()?;
        let Self { path, contents, reading } = self;
        let in_file = |error: Error| match error.kind() {
            ErrorKind::InvalidInput => malformed(&path, error),
            _ => Fault::Other(error).in_file(&path),
        };
        match contents {
            Contents::Image(image) => {
                let highest_level = image.highest_level();
                from_image(image.read()?, highest_level, &reading).map_err(in_file)
            }
            Contents::Array(array) => {
                let shape = array.shape().to_vec();
                let planes = match array.is_complex() {
                    true => planes_of(&array.read_unless::<Complex<f64>>(|_| false)?)?,
                    false => vec![array.read_unless(|_| false)?],
                };
                reading.array(&shape, planes).map_err(in_file)
            }
            Contents::Fits(fits) => fits.read(&reading).map_err(|fault| fault.in_file(&path)),
        }
    }
}

fn from_image(image: Planes, highest_level: u16, reading: &Reading) -> Result<Signal> {
    let Planes { shape, mut channels, is_clear } = image;
    let count = is_clear.iter().filter(|&&is_clear| is_clear).count();
    let are_gaps = reading.gaps.contains(&Gap::Transparent);
    if are_gaps {
        let clear = channels[0].iter_mut().zip(is_clear).filter(|(_, is_clear)| *is_clear);
        clear.for_each(|(value, _)| *value = f64::NAN);
    }
    let mut signal = reading.image(shape, channels, highest_level.into())?;
    if count > 0 && !are_gaps {
        signal.notes.push(format!(
            "{count} pixels are fully transparent, and their colours were used: if they are gaps, give --gap transparent"
        ));
    }
    Ok(signal)
}
