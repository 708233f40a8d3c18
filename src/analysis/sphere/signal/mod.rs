//! A signal on the sphere, in whichever form its owner has it.

mod doubts;
mod reading;

use std::borrow::Cow;

use num_complex::Complex;

#[cfg(feature = "io")]
pub(crate) use self::reading::Form;
pub use self::reading::{Gap, Reading};
use super::convention::{Convention, expect_count};
use super::harmonics::{ARRAY, Harmonics};
use super::pixels::{MapGrid, Pixels};
use super::raster::{MAP, Raster};
use crate::base::error::{Error, Result};
use crate::base::float::Sample;
use crate::base::memory;
use crate::group::rotation::Rotation;

/// A signal on the sphere as its owner has it: harmonics, a map or an image, perhaps with gaps. It
/// remembers its form, and gives it back after a turn.
///
/// ```
/// use so3fft::Rotation;
/// use so3fft::sphere::{Aligner, MapGrid, Reading, Signal};
///
/// // Two views of one terrain. Neither has seen the south, and the second has other units.
/// let terrain = |[x, y, z]: [f64; 3]| (5.0 * x + 3.0 * y * z).sin() + (7.0 * y * y + 4.0 * z).cos();
/// let turn = Rotation::from_zyz(0.3, 0.4, 2.0)?;
/// let view = |turn: Rotation, scale: f64| {
///     let value = |x: [f64; 3]| scale * terrain(turn.inverse().apply(x));
///     let directions = MapGrid::new(46, 90)?.directions();
///     let map: Vec<f64> = directions.map(|x| if x[2] < -0.2 { f64::NAN } else { value(x) }).collect();
///     Signal::from_array(&[46, 90], &map, &Reading::new())
/// };
/// let (f, g) = (view(Rotation::IDENTITY, 1.0)?, view(turn, 3.0)?);
///
/// let alignment = Aligner::<f32>::new(32)?.align_signals(&f, &g)?;
/// assert!(alignment.rotation().distance(turn) < 0.005 && alignment.warning().is_none());
/// assert!((alignment.overlap() - 0.54).abs() < 0.02);
/// # Ok::<(), so3fft::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Signal {
    pub(crate) values: SignalValues,
    pub(crate) style: Style,
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum SignalValues {
    Harmonics(Harmonics),
    /// One plane of real values; the real and imaginary parts; or red, green and blue.
    Map(Raster),
}

/// What it takes to give a signal back as it came.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Style {
    pub(crate) convention: Option<Convention>,
    /// Whether the convention's array was of real numbers.
    pub(crate) is_real_array: bool,
    pub(crate) repeats_column: bool,
    /// What stood in the gaps, unless that was NaN or transparency.
    pub(crate) gap_value: Option<f64>,
    pub(crate) is_image: bool,
    /// Whether its owner said where its columns lie.
    pub(crate) knows_longitudes: bool,
}

impl From<Harmonics> for Signal {
    fn from(harmonics: Harmonics) -> Self {
        Self::new(SignalValues::Harmonics(harmonics))
    }
}

impl Signal {
    fn new(values: SignalValues) -> Self {
        Self { values, style: Style::default(), notes: Vec::new(), warnings: Vec::new() }
    }

    /// Reads an array in C order. Its shape and `reading` say what it holds.
    pub fn from_array<S: Sample>(shape: &[usize], values: &[S], reading: &Reading) -> Result<Self> {
        expect_count(shape, values.len())?;
        reading.form_of(shape, !S::IS_REAL)?;
        reading.array(shape, planes_of(values)?)
    }

    /// The highest band-limit that it resolves.
    pub fn band_limit(&self) -> usize {
        match &self.values {
            SignalValues::Harmonics(harmonics) => harmonics.band_limit(),
            SignalValues::Map(raster) => raster.pixels.band_limit(),
        }
    }

    /// Whether it is a map with gaps.
    pub fn has_gaps(&self) -> bool {
        self.raster().is_some_and(Raster::has_gaps)
    }

    /// What was done in reading it, as sentences for people.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Signs that it was misread. Each names the command line's flag that would mend it, which
    /// [`Reading`] has as a method.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A sign that it and `other` were read in ways that do not fit together.
    pub fn warning_beside(&self, other: &Self) -> Option<String> {
        doubts::of_pair(self, other)
    }

    /// Its harmonics, or those of an image's brightness: all that it resolves below `band_limit`.
    /// Gaps are first filled from the values around them.
    pub fn harmonics(&self, band_limit: usize) -> Result<Harmonics> {
        let band_limit = band_limit.min(self.band_limit());
        let raster = match &self.values {
            SignalValues::Harmonics(harmonics) => return harmonics.resized(band_limit),
            SignalValues::Map(raster) => raster,
        };
        let real = raster.analyse(&real_plane(raster)?, band_limit)?;
        let [_, imaginary] = &raster.planes[..] else { return Ok(real) };
        let mut values = real.into_vec();
        for (value, part) in
            values.iter_mut().zip(raster.analyse(imaginary, band_limit)?.into_vec())
        {
            *value += part * Complex::<f64>::I;
        }
        Harmonics::from_vec(values)
    }

    /// The signal turned, in the same form, with all the detail that the form resolves. Its gaps
    /// turn with it.
    pub fn rotated(&self, rotation: Rotation) -> Result<Self> {
        let values = match &self.values {
            SignalValues::Harmonics(harmonics) => {
                SignalValues::Harmonics(harmonics.try_rotated(rotation)?)
            }
            SignalValues::Map(raster) => SignalValues::Map(raster.rotated(rotation)?),
        };
        Ok(Self { style: self.style, ..Self::new(values) })
    }

    /// The shape of the array that it came from.
    pub fn shape(&self) -> Vec<usize> {
        match (self.raster().map(|raster| raster.pixels), self.style.convention) {
            (Some(Pixels::Grid(grid)), _) => {
                let [rows, columns] = grid.shape();
                vec![rows, columns + usize::from(self.style.repeats_column)]
            }
            (Some(Pixels::Healpix(pixels)), _) => vec![pixels.count()],
            (None, Some(convention)) => convention.shape(self.band_limit()),
            (None, None) => vec![self.band_limit().pow(2)],
        }
    }

    /// Whether [`Signal::to_array`] needs complex numbers.
    pub fn is_complex(&self) -> bool {
        self.raster().map_or(!self.style.is_real_array, |raster| raster.planes.len() == 2)
    }

    /// An array in the form that it came in, with gaps marked as they were. Of a colour image it
    /// holds the brightness. `S` must be complex if and only if [`Signal::is_complex`].
    pub fn to_array<S: Sample>(&self) -> Result<Vec<S>> {
        if S::IS_REAL == self.is_complex() {
            let kind = if S::IS_REAL { "complex" } else { "real" };
            return Err(Error::invalid(format!("the signal's array is of {kind} numbers")));
        }
        match (&self.values, self.style.convention) {
            (SignalValues::Harmonics(harmonics), Some(convention)) => {
                harmonics.to_convention(convention)
            }
            (SignalValues::Harmonics(harmonics), None) => {
                memory::collect(harmonics.as_slice().iter().map(|&value| S::from_c64(value)), ARRAY)
            }
            (SignalValues::Map(raster), _) => {
                let real = real_plane(raster)?;
                let value = |index: usize| match self.style.gap_value {
                    Some(mark) if real[index].is_nan() => mark.into(),
                    _ if S::IS_REAL => real[index].into(),
                    _ => Complex::new(real[index], raster.planes[1][index]),
                };
                memory::collect(self.stored_indices().map(value).map(S::from_c64), MAP)
            }
        }
    }

    /// For each value of a map as it came, its index in the raster.
    pub(crate) fn stored_indices(&self) -> impl ExactSizeIterator<Item = usize> + use<> {
        let shape = self.shape();
        let stored = shape[shape.len() - 1];
        let kept = stored - usize::from(self.style.repeats_column);
        (0..shape.iter().product())
            .map(move |index: usize| index / stored * kept + index % stored % kept)
    }

    pub(crate) fn raster(&self) -> Option<&Raster> {
        match &self.values {
            SignalValues::Harmonics(_) => None,
            SignalValues::Map(raster) => Some(raster),
        }
    }

    /// Its planes, if it is a colour image.
    pub(crate) fn colours(&self) -> Option<&Raster> {
        self.raster().filter(|raster| raster.planes.len() == 3)
    }

    /// A colour image as a map of its brightness. Any other signal stays as it is.
    #[cfg(feature = "io")]
    pub(crate) fn without_colour(mut self) -> Result<Self> {
        if let Some(raster) = self.colours() {
            let planes = vec![real_plane(raster)?.into_owned()];
            self.values = SignalValues::Map(Raster::new(raster.pixels, planes));
        }
        Ok(self)
    }

    /// The channels by which to align it with `other`: red, green and blue if both have them, and
    /// else one.
    pub(super) fn channels_beside(
        &self,
        other: &Self,
        band_limit: usize,
    ) -> Result<Vec<Harmonics>> {
        let Some(raster) = other.colours().and(self.colours()) else {
            return Ok(vec![self.harmonics(band_limit)?]);
        };
        let band_limit = band_limit.min(self.band_limit());
        raster.planes.iter().map(|plane| raster.analyse(plane, band_limit)).collect()
    }

    /// The same as real planes, with their gaps. Harmonics are sampled on `pixels`.
    pub(super) fn planes_beside(
        &self,
        other: &Self,
        pixels: Pixels,
        band_limit: usize,
    ) -> Result<Vec<Vec<f64>>> {
        let has_two_parts = |signal: &Self| match &signal.values {
            SignalValues::Harmonics(harmonics) => !harmonics.is_real(),
            SignalValues::Map(raster) => raster.planes.len() == 2,
        };
        let parts = 1 + usize::from(has_two_parts(self) || has_two_parts(other));
        let Some(raster) = self.raster() else {
            let harmonics = self.harmonics(band_limit)?;
            let part = |factor: Complex<f64>| {
                let turned = harmonics.as_slice().iter().map(|value| value * factor);
                pixels.synthesise(&Harmonics::from_vec(memory::collect(turned, ARRAY)?)?)
            };
            return [Complex::ONE, -Complex::<f64>::I].into_iter().take(parts).map(part).collect();
        };
        if raster.pixels != pixels {
            return Err(Error::invalid(
                "where there are gaps, a signal's channels must share their pixels",
            ));
        }
        if raster.planes.len() == 2 || other.colours().and(self.colours()).is_some() {
            return raster.planes.iter().map(|plane| memory::copied(plane, MAP)).collect();
        }
        let real = real_plane(raster)?;
        let part = |factor: f64| memory::collect(real.iter().map(|value| value * factor), MAP);
        [1.0, 0.0].into_iter().take(parts).map(part).collect()
    }
}

/// The pixels of the first of these channels that is a map, or else ones that suit a band-limit.
pub(super) fn pixels_for(channels: &[&Signal], band_limit: usize) -> Result<Pixels> {
    match channels.iter().find_map(|signal| signal.raster()) {
        Some(raster) => Ok(raster.pixels),
        None => MapGrid::new(2 * band_limit, 4 * band_limit).map(Pixels::Grid),
    }
}

/// A map's real part, or an image's luma, with the weights of ITU-R BT.709.
pub(crate) fn real_plane(raster: &Raster) -> Result<Cow<'_, [f64]>> {
    let [red, green, blue] = &raster.planes[..] else { return Ok(raster.planes[0][..].into()) };
    let lumas = (red.iter().zip(green).zip(blue))
        .map(|((red, green), blue)| 0.2126 * red + 0.7152 * green + 0.0722 * blue);
    Ok(memory::collect(lumas, "the image's brightness")?.into())
}

/// The real parts, and for complex values the imaginary ones.
pub(crate) fn planes_of<S: Sample>(values: &[S]) -> Result<Vec<Vec<f64>>> {
    let parts: &[fn(Complex<f64>) -> f64] = &[|value| value.re, |value| value.im];
    let plane = |part: &fn(Complex<f64>) -> f64| {
        memory::collect(values.iter().map(|value| part(value.to_c64())), MAP)
    };
    parts[..if S::IS_REAL { 1 } else { 2 }].iter().map(plane).collect()
}
