//! Writing a signal on the sphere in the form that it came in.

use std::path::Path;

use fitsio_pure::header::Card;
use num_complex::Complex;

use super::{Contents, SignalFile, fits};
use crate::analysis::sphere::Signal;
use crate::analysis::sphere::pixels::Pixels;
use crate::analysis::sphere::signal::Form;
use crate::base::error::Result;
use crate::base::float::Precision;
use crate::io::fault::refused;
use crate::io::output::{Output, Staged};
use crate::io::{npy, picture};

/// How a signal is written.
#[derive(Clone, Debug)]
pub struct Encoding(Container);

#[derive(Clone, Debug)]
enum Container {
    /// Of an image, this keeps the brightness.
    Npy(Precision),
    /// With this level for white.
    Png(u16),
    /// With these cards of the original's header.
    Fits(Precision, Vec<Card>),
}

/// What a signal came from, as far as writing it back depends on that.
#[derive(Clone, Debug)]
pub struct Origin {
    name: String,
    /// Of an image, its level for white.
    highest_level: Option<u16>,
    /// Of a FITS file, the cards that outlast a turn.
    cards: Option<Vec<Card>>,
    is_healpix: bool,
}

impl SignalFile {
    /// What is needed to write its signal back.
    pub fn origin(&self) -> Origin {
        let plain = Origin {
            name: self.path.display().to_string(),
            highest_level: None,
            cards: None,
            is_healpix: false,
        };
        match &self.contents {
            Contents::Image(image) => {
                Origin { highest_level: Some(image.highest_level()), ..plain }
            }
            Contents::Fits(fits) => Origin { cards: Some(fits.lasting_cards()), ..plain },
            Contents::Array(array) => {
                let form = self.reading.form_of(array.shape(), array.is_complex());
                Origin { is_healpix: matches!(form, Ok(Form::Healpix(_))), ..plain }
            }
        }
    }
}

impl Origin {
    /// That of a signal which came from no file.
    pub fn of_array(signal: &Signal) -> Self {
        let is_healpix =
            signal.raster().is_some_and(|raster| matches!(raster.pixels, Pixels::Healpix(_)));
        Self { name: "the signal".into(), highest_level: None, cards: None, is_healpix }
    }

    /// How the signal would be written to `path`, by its ending.
    pub fn encoding_for(&self, path: &Path, precision: Precision) -> Result<Encoding> {
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let name = &self.name;
        let refusal = |cause: String| Err(refused("write", path, cause));
        Ok(Encoding(match (ending.as_str(), self.highest_level, &self.cards) {
            ("png", Some(highest_level), _) => Container::Png(highest_level),
            ("png" | "gz", _, Some(_)) => {
                return refusal(format!("{name} is a HEALPix map, so name it .fits or .npy"));
            }
            ("png", ..) => return refusal(format!("{name} is an array, so name it .npy")),
            ("jpg" | "jpeg", ..) => {
                return refusal("a signal is written as .npy, .png or .fits".into());
            }
            ("npy", ..) => Container::Npy(precision),
            (_, _, Some(cards)) => Container::Fits(precision, cards.clone()),
            ("fits" | "fit" | "fts", ..) if self.is_healpix => {
                Container::Fits(precision, Vec::new())
            }
            _ => Container::Npy(precision),
        }))
    }
}

impl Encoding {
    /// The part of `signal` that this encoding holds, so that no work is spent on the rest.
    pub fn kept(&self, signal: Signal) -> Result<Signal> {
        if matches!(self.0, Container::Png(_)) { Ok(signal) } else { signal.without_colour() }
    }

    /// Writes the signal of the file that this came from, or that signal turned.
    pub fn stage(&self, output: Output, signal: &Signal) -> Result<Staged> {
        let (shape, has_gaps) = (signal.shape(), signal.has_gaps());
        match self.0 {
            Container::Npy(precision) if signal.is_complex() => npy::stage_with_gaps(
                output,
                &shape,
                &signal.to_array::<Complex<f64>>()?,
                precision,
                has_gaps,
            ),
            Container::Npy(precision) => npy::stage_with_gaps(
                output,
                &shape,
                &signal.to_array::<f64>()?,
                precision,
                has_gaps,
            ),
            Container::Png(highest_level) => stage_image(output, signal, highest_level),
            Container::Fits(precision, ref cards) => fits::stage(output, signal, precision, cards),
        }
    }
}

/// Gaps get the level that they had, or else are transparent.
fn stage_image(output: Output, signal: &Signal, highest_level: u16) -> Result<Staged> {
    let (Some(raster), &[rows, columns]) = (signal.raster(), &signal.shape()[..]) else {
        return Err(output.refusal("the signal is no image, so name it .npy"));
    };
    let mark = signal.style.gap_value;
    let has_opacity = raster.has_gaps() && mark.is_none();
    let pixel = |index: usize| {
        let is_seen = !raster.planes[0][index].is_nan();
        let colours = raster
            .planes
            .iter()
            .map(move |plane| if is_seen { plane[index] } else { mark.unwrap_or(0.0) });
        colours.chain(has_opacity.then_some(f64::from(is_seen)))
    };
    let shape = [rows, columns, raster.planes.len() + usize::from(has_opacity)];
    picture::stage_png(output, shape, highest_level, signal.stored_indices().flat_map(pixel))
}
