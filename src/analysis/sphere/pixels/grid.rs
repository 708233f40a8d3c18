//! The points of latitude-longitude maps.

use std::f64::consts::{PI, TAU};
use std::str::FromStr;

use super::unit_vector;
use crate::base::error::{Error, Result};
use crate::base::limits::MAX_BAND_LIMIT;
use crate::base::names::choose;

/// The most rows or columns that a map may have.
const LONGEST_SIDE: usize = 1 << 20;

/// Where the H rows of a map lie. It parses from `poles`, `centres` or `dh`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Latitudes {
    /// From pole to pole, at the colatitudes πi/(H−1).
    Poles,
    /// Half a step from the poles, at π(i+½)/H.
    Centres,
    /// On the north pole but not the south, at πi/H, as pyshtools' `MakeGridDH` writes them.
    DriscollHealy,
}

impl FromStr for Latitudes {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let names =
            [("poles", Self::Poles), ("centres", Self::Centres), ("dh", Self::DriscollHealy)];
        choose("kind of rows", &name.replace("centers", "centres"), &names)
    }
}

/// Where the W columns of a map lie. It parses from `edges` or `centres`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Longitudes {
    /// At the east longitudes 2πj/W.
    #[default]
    Edges,
    /// At 2π(j+½)/W, as in most images.
    Centres,
}

impl FromStr for Longitudes {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let names = [("edges", Self::Edges), ("centres", Self::Centres)];
        choose("kind of longitudes", &name.replace("centers", "centres"), &names)
    }
}

/// The points of a latitude-longitude map, whose values are stored row by row.
///
/// Rows run from north to south, and column j of W lies at east longitude 2πj/W. An odd number of
/// rows includes both poles, as in 181 × 360. An even number H has colatitudes π(i+½)/H, as the
/// pixels of an image do. [`MapGrid::with_rows`] and [`MapGrid::with_longitudes`] override this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MapGrid {
    pub(super) rows: usize,
    pub(super) columns: usize,
    pub(super) latitudes: Latitudes,
    pub(super) longitudes: Longitudes,
}

impl MapGrid {
    /// The grid of a map with this many rows and columns, each from 1 to 2²⁰.
    pub fn new(rows: usize, columns: usize) -> Result<Self> {
        let is_sane = |side| (1..=LONGEST_SIDE).contains(&side);
        if !is_sane(rows) || !is_sane(columns) || (rows + 1).checked_mul(columns).is_none() {
            return Err(Error::invalid(format!(
                "a map has from 1 to {LONGEST_SIDE} rows and columns, not {rows} × {columns}"
            )));
        }
        let grid =
            Self { rows, columns, latitudes: Latitudes::Centres, longitudes: Longitudes::Edges };
        Ok(grid.with_poles(rows % 2 == 1))
    }

    /// Says whether the first and last rows lie on the poles, or half a step from them.
    #[must_use]
    pub fn with_poles(self, has_poles: bool) -> Self {
        self.with_rows(if has_poles { Latitudes::Poles } else { Latitudes::Centres })
    }

    /// Says where the rows lie. A single row is always the equator.
    #[must_use]
    pub fn with_rows(self, latitudes: Latitudes) -> Self {
        Self { latitudes: if self.rows > 1 { latitudes } else { Latitudes::Centres }, ..self }
    }

    /// Says where the columns lie.
    #[must_use]
    pub fn with_longitudes(self, longitudes: Longitudes) -> Self {
        Self { longitudes, ..self }
    }

    /// Whether the first and last rows lie on the poles.
    pub fn has_poles(self) -> bool {
        self.latitudes == Latitudes::Poles
    }

    /// How many rows and columns there are.
    pub fn shape(self) -> [usize; 2] {
        [self.rows, self.columns]
    }

    /// The highest band-limit that the map resolves: 180 for 181 × 360 and for 180 × 360.
    pub fn band_limit(self) -> usize {
        self.steps().min(self.columns.div_ceil(2)).min(MAX_BAND_LIMIT)
    }

    /// The unit vector [x, y, z] of each point, in the order of storage. North is z, and longitude
    /// 0 is x.
    pub fn directions(self) -> impl Iterator<Item = [f64; 3]> + Clone {
        (0..self.rows * self.columns).map(move |index| self.direction(index))
    }

    pub(super) fn direction(self, index: usize) -> [f64; 3] {
        let east = TAU * (index % self.columns) as f64 / self.columns as f64;
        unit_vector(self.colatitude(index / self.columns), east + self.first_longitude())
    }

    /// The index of the point whose cell holds this colatitude and longitude.
    pub(super) fn nearest(self, south: f64, east: f64) -> usize {
        let row = ((south - self.colatitude(0)) / PI * self.steps() as f64).round() as usize;
        let column = (east - self.first_longitude()).rem_euclid(TAU) / TAU * self.columns as f64;
        row.min(self.rows - 1) * self.columns + column.round() as usize % self.columns
    }

    /// The area of a point's cell.
    pub(super) fn area(self, index: usize) -> f64 {
        let row = index / self.columns;
        let half = PI / (2 * self.steps()) as f64;
        let top = (self.colatitude(row) - half).max(0.0);
        let bottom = if row + 1 == self.rows { PI } else { self.colatitude(row) + half };
        (top.cos() - bottom.cos()) * TAU / self.columns as f64
    }

    fn colatitude(self, row: usize) -> f64 {
        let offset = if self.latitudes == Latitudes::Centres { 0.5 } else { 0.0 };
        PI * (row as f64 + offset) / self.steps() as f64
    }

    pub(super) fn first_longitude(self) -> f64 {
        if self.longitudes == Longitudes::Centres { PI / self.columns as f64 } else { 0.0 }
    }

    /// How many row spacings lie between the poles.
    pub(super) fn steps(self) -> usize {
        self.rows - usize::from(self.has_poles())
    }
}
