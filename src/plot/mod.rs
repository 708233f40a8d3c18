//! Pictures for the front ends, as PNG. This module is no part of the stable API.
//!
//! Text is set in DejaVu Sans (Bitstream Vera licence), which is embedded, so a picture is the same
//! on every machine.

mod axes;
mod bunge_sections;
mod canvas;
mod colours;
mod contours;
mod inverse_poles;
mod maps;
mod pole_figures;
mod power;
mod sections;
mod sphere;
mod text;

use image::codecs::png::PngEncoder;

pub use self::bunge_sections::bunge_sections;
pub use self::inverse_poles::inverse_poles;
pub use self::maps::{Map, maps};
pub use self::pole_figures::{pole_figures, poles};
pub use self::power::power;
pub use self::sections::{sections, smooth_band};
pub use self::sphere::{alignment, bare_map, signal};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::memory;

/// The most maps or pole figures that one picture holds.
const MAX_PANELS: usize = 24;

/// A finished picture.
#[derive(Clone, Debug)]
pub struct Picture {
    pixels: image::RgbImage,
}

impl Picture {
    /// The contents of a PNG file.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        memory::check(2 * self.pixels.len() as u64, || "compressing the picture".into())?;
        let mut bytes = Vec::new();
        self.pixels.write_with_encoder(PngEncoder::new(&mut bytes)).map_err(|error| {
            Error::new(ErrorKind::Io, format!("cannot encode the picture: {error}"))
        })?;
        Ok(bytes)
    }
}

/// Fails unless one picture can hold this many maps or pole figures.
pub fn check_panel_count(count: usize) -> Result<()> {
    if !(1..=MAX_PANELS).contains(&count) {
        return Err(Error::invalid(format!(
            "a picture holds from 1 to {MAX_PANELS} panels, not {count}"
        )));
    }
    Ok(())
}

#[cfg(test)]
mod tests;
