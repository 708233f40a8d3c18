//! What an array means, by its shape and its owner's word.

use std::str::FromStr;

use num_complex::Complex;

use super::{Signal, SignalValues, doubts};
use crate::analysis::sphere::convention::Convention;
use crate::analysis::sphere::harmonics::{Harmonics, band_limit_of};
use crate::analysis::sphere::pixels::{Healpix, Latitudes, Longitudes, MapGrid, Pixels};
use crate::analysis::sphere::raster::Raster;
use crate::base::error::{Error, Result};

/// How near a value must be to healpy's UNSEEN to count as that.
const UNSEEN_TOLERANCE: f64 = 1e-5;

/// A further kind of gap, beside NaN and healpy's UNSEEN. It parses from a number or `transparent`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Gap {
    /// This value. In an image, it is a level that all of a pixel's colours have, such as 0 or 255.
    Value(f64),
    /// An image's fully transparent pixels.
    Transparent,
}

impl FromStr for Gap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.eq_ignore_ascii_case("transparent") {
            return Ok(Self::Transparent);
        }
        (text.parse().map(Self::Value)).map_err(|_| {
            Error::invalid(format!("a gap is a number or `transparent`, not {text:?}"))
        })
    }
}

/// How to read a [`Signal`]. A choice that does not apply to an array is ignored there, so one
/// `Reading` serves two signals of different forms.
///
/// | array | read as |
/// |---|---|
/// | L² values | [`Harmonics`] |
/// | 12·nside² real values | a [`Healpix`] map |
/// | [rows, columns] | a map on a [`MapGrid`]. If its width is odd, a last column that repeats the first is dropped |
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reading {
    pub(super) latitudes: Option<Latitudes>,
    pub(super) longitudes: Option<Longitudes>,
    pub(crate) is_nested: bool,
    pub(super) convention: Option<Convention>,
    pub(crate) gaps: Vec<Gap>,
    #[cfg(feature = "io")]
    pub(crate) column: Option<String>,
}

/// What a shape says of the signal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Harmonics(usize),
    Foreign(Convention, usize),
    Grid(MapGrid),
    Healpix(Healpix),
}

impl Reading {
    /// The usual reading.
    pub fn new() -> Self {
        Self::default()
    }

    /// Says where a map's rows lie.
    pub fn rows(self, latitudes: Latitudes) -> Self {
        Self { latitudes: Some(latitudes), ..self }
    }

    /// Says where a map's columns lie.
    pub fn longitudes(self, longitudes: Longitudes) -> Self {
        Self { longitudes: Some(longitudes), ..self }
    }

    /// Says whether a HEALPix array is in NESTED order. A FITS file's header overrides it.
    pub fn nested(self, is_nested: bool) -> Self {
        Self { is_nested, ..self }
    }

    /// Takes an array that fits this convention for its coefficients.
    pub fn harmonics(self, convention: Convention) -> Self {
        Self { convention: Some(convention), ..self }
    }

    /// Adds a kind of gap.
    pub fn gap(mut self, gap: Gap) -> Self {
        self.gaps.push(gap);
        self
    }

    /// Chooses a FITS table's column, by its name or its number from 1.
    #[cfg(feature = "io")]
    pub fn column(self, column: impl Into<String>) -> Self {
        Self { column: Some(column.into()), ..self }
    }

    /// Fails if a convention was named, and none of the signals that were read fits it.
    pub fn expect_used(&self, signals: &[&Signal]) -> Result<()> {
        match self.convention {
            Some(convention) if signals.iter().all(|signal| signal.style.convention.is_none()) => {
                Err(Error::invalid(format!(
                    "--harmonics {convention} takes {}, and no input is that",
                    convention.describe()
                )))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn form_of(&self, shape: &[usize], is_complex: bool) -> Result<Form> {
        let is_healpix =
            matches!(*shape, [count] if !is_complex && Healpix::nside_of(count).is_some());
        let suits = |convention: &Convention| match convention {
            Convention::Healpy => !is_healpix,
            Convention::Real => !is_complex,
            _ => true,
        };
        if let Some(convention) = self.convention.filter(suits)
            && let Some(band_limit) = convention.band_limit_of(shape)
        {
            return band_limit_of(band_limit.saturating_pow(2))
                .map(|size| Form::Foreign(convention, size));
        }
        match *shape {
            [count] if is_healpix => {
                let pixels = Healpix::from_count(count)?;
                Ok(Form::Healpix(if self.is_nested { pixels.nested()? } else { pixels }))
            }
            [count] if count.isqrt().pow(2) == count => band_limit_of(count).map(Form::Harmonics),
            [rows, columns] => self.grid(rows, columns).map(Form::Grid),
            _ => Err(Error::invalid(doubts::refusal(shape, is_complex))),
        }
    }

    fn grid(&self, rows: usize, columns: usize) -> Result<MapGrid> {
        let grid =
            MapGrid::new(rows, columns)?.with_longitudes(self.longitudes.unwrap_or_default());
        Ok(self.latitudes.map_or(grid, |latitudes| grid.with_rows(latitudes)))
    }

    /// Reads an array, given as its real part and perhaps its imaginary part.
    pub(crate) fn array(&self, shape: &[usize], planes: Vec<Vec<f64>>) -> Result<Signal> {
        let is_real = planes.len() == 1;
        let value = |index: usize| {
            Complex::new(planes[0][index], planes.get(1).map_or(0.0, |plane| plane[index]))
        };
        let form = self.form_of(shape, !is_real)?;
        let warning = match form {
            Form::Foreign(..) => None,
            Form::Harmonics(band_limit) => doubts::of_harmonics(band_limit, is_real, value),
            Form::Healpix(pixels) => doubts::of_order(pixels, |index| value(index).re),
            Form::Grid(grid) => doubts::of_map(grid, self.latitudes.is_some(), value),
        };
        let mut signal = match form {
            Form::Foreign(convention, size) if convention.is_padded(size, value) => {
                let mut signal = Signal::from(convention.read(size, is_real, value)?);
                signal.style.convention = Some(convention);
                signal.style.is_real_array =
                    is_real && matches!(convention, Convention::Pyshtools | Convention::Real);
                signal
            }
            // A map can have the shape of s2fft's array.
            Form::Foreign(Convention::S2fft, _) => self.map(shape[0], shape[1], planes)?,
            Form::Foreign(convention, _) => {
                return Err(Error::invalid(format!(
                    "{convention} harmonics are {}, and this one has other values there",
                    convention.describe()
                )));
            }
            Form::Harmonics(size) => {
                let mut values = (0..).map(value);
                Harmonics::from_fn(size, |_, _| values.next().unwrap_or_default())?.into()
            }
            Form::Grid(_) => self.map(shape[0], shape[1], planes)?,
            Form::Healpix(pixels) => self.healpix(pixels, planes)?,
        };
        signal.warnings.extend(warning);
        Ok(signal)
    }

    /// Reads an image, whose values are its levels over `highest_level`.
    #[cfg(feature = "io")]
    pub(crate) fn image(
        &self,
        [rows, columns]: [usize; 2],
        planes: Vec<Vec<f64>>,
        highest_level: f64,
    ) -> Result<Signal> {
        let scaled = |gap: &Gap| match *gap {
            Gap::Value(level) => Gap::Value(level / highest_level),
            gap => gap,
        };
        let reading = Self { gaps: self.gaps.iter().map(scaled).collect(), ..self.clone() };
        let grid = self.grid(rows, columns)?;
        let doubt = doubts::of_end_rows(grid, |index| planes[0][index], true)
            .filter(|_| self.latitudes.is_none());
        let mut signal = reading.map(rows, columns, planes)?;
        signal.style.is_image = true;
        signal.style.knows_longitudes = self.longitudes.is_some();
        signal.warnings.extend(doubts::of_proportions(rows, columns).or(doubt));
        Ok(signal)
    }

    pub(crate) fn healpix(&self, pixels: Healpix, mut planes: Vec<Vec<f64>>) -> Result<Signal> {
        let gap_value = self.open_gaps(&mut planes, |index| format!("pixel {index}"))?;
        Ok(self.signal(Raster::new(Pixels::Healpix(pixels), planes), gap_value))
    }

    fn map(&self, rows: usize, columns: usize, mut planes: Vec<Vec<f64>>) -> Result<Signal> {
        let place = |index| format!("[{}, {}]", index / columns, index % columns);
        let gap_value = self.open_gaps(&mut planes, place)?;
        let repeats_column = repeats_first_column(&planes, columns);
        let mut grid = self.grid(rows, columns - usize::from(repeats_column))?;
        let mut notes = Vec::new();
        if repeats_column {
            for plane in &mut planes {
                let mut column = (0..columns).cycle();
                plane.retain(|_| column.next() != Some(columns - 1));
            }
            notes.push(
                "the last column repeats the first, so it is 360°, and was dropped".to_owned(),
            );
            if self.latitudes == Some(Latitudes::DriscollHealy) && rows % 2 == 1 {
                grid = grid.with_poles(true);
                notes.push(
                    "this is an extended Driscoll-Healy grid, whose last row is the south pole"
                        .to_owned(),
                );
            }
        }
        let mut signal = self.signal(Raster::new(Pixels::Grid(grid), planes), gap_value);
        signal.style.repeats_column = repeats_column;
        signal.notes = notes;
        Ok(signal)
    }

    fn signal(&self, raster: Raster, gap_value: Option<f64>) -> Signal {
        let warning = doubts::of_values(&raster.planes[0]);
        let mut signal = Signal::new(SignalValues::Map(raster));
        signal.style.gap_value = gap_value;
        signal.warnings.extend(warning);
        signal
    }

    /// Puts NaN in every gap, and gives the value that stood in the first, if that was another.
    fn open_gaps(
        &self,
        planes: &mut [Vec<f64>],
        place: impl Fn(usize) -> String,
    ) -> Result<Option<f64>> {
        let named = self
            .gaps
            .iter()
            .filter_map(|gap| if let Gap::Value(value) = gap { Some(*value) } else { None });
        // The array may have been stored in single precision.
        let marks: Vec<_> = named.flat_map(|value| [value, f64::from(value as f32)]).collect();
        let colours = if planes.len() == 3 { 3 } else { 1 };
        let mut first = None;
        for index in 0..planes[0].len() {
            let value = planes[0][index];
            let is_marked = marks.contains(&value)
                && planes[..colours].iter().all(|plane| plane[index] == value);
            if is_marked || (value / Healpix::UNSEEN - 1.0).abs() <= UNSEEN_TOLERANCE {
                first.get_or_insert(value);
                planes[0][index] = f64::NAN;
            } else if planes.iter().any(|plane| plane[index].is_infinite()) {
                return Err(Error::invalid(format!(
                    "the value at {} is infinite: a map's values are finite, or NaN in a gap",
                    place(index)
                )));
            }
        }
        Ok(first)
    }
}

/// Whether the width is odd, and the last column is the first again, but for rounding. Constant
/// columns may agree by chance.
fn repeats_first_column(planes: &[Vec<f64>], columns: usize) -> bool {
    let ends = |plane: &'_ Vec<f64>| -> Vec<[f64; 2]> {
        plane.chunks(columns).map(|row| [row[0], row[columns - 1]]).collect()
    };
    if columns < 3 || columns.is_multiple_of(2) {
        return false;
    }
    let ends: Vec<_> = planes.iter().map(ends).collect();
    let spreads = ends.iter().map(|ends| doubts::spread(ends.iter().map(|pair| pair[0])));
    let spread = spreads.fold(0.0, f64::max);
    let agree = |&[first, last]: &[f64; 2]| {
        (first - last).abs() <= 1e-6 * spread || (first.is_nan() && last.is_nan())
    };
    spread > 0.0 && ends.iter().flatten().all(agree)
}
