//! Latitude-longitude maps.

use std::f64::consts::{PI, TAU};

use num_complex::Complex;
use rayon::prelude::*;
use rustfft::FftPlanner;

use super::meridian::{Integrator, Meridian};
use super::{Harmonics, legendre};
use crate::base::error::{Error, Result};
use crate::base::float::Sample;
use crate::base::interrupt::Interrupt;
use crate::base::limits::MAX_BAND_LIMIT;
use crate::base::memory;
use crate::signal::band::Band;

/// The most rows or columns that a map may have.
const LONGEST_SIDE: usize = 1 << 20;

/// The points of a latitude-longitude map, whose values are stored row by row.
///
/// Rows run from north to south, and column j of W lies at east longitude 2πj/W. An odd number of
/// rows includes both poles, as in 181 × 360. An even number H has colatitudes π(i+½)/H, as the
/// pixels of an image do. [`MapGrid::with_poles`] overrides this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MapGrid {
    rows: usize,
    columns: usize,
    has_poles: bool,
}

impl MapGrid {
    /// The grid of a map with this many rows and columns, each from 1 to 2²⁰.
    pub fn new(rows: usize, columns: usize) -> Result<Self> {
        let is_sane = |side| (1..=LONGEST_SIDE).contains(&side);
        if !is_sane(rows) || !is_sane(columns) || rows.checked_mul(columns).is_none() {
            return Err(Error::invalid(format!(
                "a map has from 1 to {LONGEST_SIDE} rows and columns, not {rows} × {columns}"
            )));
        }
        Ok(Self { rows, columns, has_poles: false }.with_poles(rows % 2 == 1))
    }

    /// Says whether the first and last rows lie on the poles, or half a step from them. A single
    /// row is always the equator.
    #[must_use]
    pub fn with_poles(self, has_poles: bool) -> Self {
        Self { has_poles: has_poles && self.rows > 1, ..self }
    }

    /// Whether the first and last rows lie on the poles.
    pub fn has_poles(self) -> bool {
        self.has_poles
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
        let offset = if self.has_poles { 0.0 } else { 0.5 };
        (0..self.rows).flat_map(move |row| {
            let (radius, z) = (PI * (row as f64 + offset) / self.steps() as f64).sin_cos();
            (0..self.columns).map(move |column| {
                let (sin, cos) = (TAU * column as f64 / self.columns as f64).sin_cos();
                [radius * cos, radius * sin, z]
            })
        })
    }

    /// The harmonics of a real or complex map below `band_limit`, which is at most
    /// [`MapGrid::band_limit`].
    ///
    /// They are exact if the grid resolves the signal, and otherwise those of the map's
    /// trigonometric interpolant. Values that are not finite are refused.
    pub fn analyse<S: Sample>(self, values: &[S], band_limit: usize) -> Result<Harmonics> {
        self.check(values, band_limit)?;
        let columns = self.columns;
        let orders = 2 * band_limit - 1;
        let what = "the analysis of the map";
        let mut modes = memory::zeros(self.rows * orders, what)?;
        let mut series = memory::zeros(orders * band_limit, what)?;
        self.expect_room_for_ffts(what)?;
        let interrupt = Interrupt::current();
        let transform = FftPlanner::new().plan_fft_forward(columns);
        modes.par_chunks_mut(orders).zip(values.par_chunks(columns)).try_for_each(
            |(modes, row)| {
                let mut circle: Vec<_> = row.iter().map(|value| value.to_c64()).collect();
                transform.process(&mut circle);
                for (index, mode) in modes.iter_mut().enumerate() {
                    *mode = circle[self.bin(index, band_limit)] * (TAU / columns as f64);
                }
                interrupt.check()
            },
        )?;
        let meridian = Meridian::new(self.rows, self.has_poles, band_limit);
        let integrator = Integrator::new(meridian, band_limit);
        series.par_chunks_mut(band_limit).enumerate().try_for_each(|(index, series)| {
            let rows = modes[index..].iter().step_by(orders).copied();
            integrator.integrate(is_odd(index, band_limit), rows, series);
            interrupt.check()
        })?;
        drop(modes);
        legendre::analyse(band_limit, &series)
    }

    /// The signal's values at the grid's points, whatever its band-limit. A real `S` takes their
    /// real parts.
    pub fn synthesise<S: Sample>(self, harmonics: &Harmonics) -> Result<Vec<S>> {
        let rows = self.rows;
        let columns = self.columns;
        let band_limit = harmonics.band_limit();
        let mut values: Vec<S> = memory::zeros(rows * columns, "the map")?;
        let mut modes = memory::zeros(rows * (2 * band_limit - 1), "the synthesis of the map")?;
        let series = legendre::synthesise(harmonics)?;
        self.expect_room_for_ffts("the synthesis of the map")?;
        let meridian = Meridian::new(rows, self.has_poles, band_limit);
        (modes.par_chunks_mut(rows).zip(series.par_chunks(band_limit)).enumerate()).for_each(
            |(index, (mode, series))| meridian.evaluate(is_odd(index, band_limit), series, mode),
        );
        let transform = FftPlanner::new().plan_fft_inverse(columns);
        values.par_chunks_mut(columns).enumerate().for_each(|(row, values)| {
            let mut circle = vec![Complex::ZERO; columns];
            for (index, mode) in modes[row..].iter().step_by(rows).enumerate() {
                circle[self.bin(index, band_limit)] += mode;
            }
            transform.process(&mut circle);
            values.iter_mut().zip(circle).for_each(|(slot, value)| *slot = S::from_c64(value));
        });
        Ok(values)
    }

    /// rustfft's plans and scratch cannot fail. A prime length takes the most, as it is padded.
    fn expect_room_for_ffts(self, what: &str) -> Result<()> {
        let points = (3 * self.rows + self.columns) as u64;
        let each_point = 256 + 144 * rayon::current_num_threads() as u64;
        memory::check(points * each_point, || what.to_owned())
    }

    /// How many row spacings lie between the poles.
    fn steps(self) -> usize {
        self.rows - usize::from(self.has_poles)
    }

    /// Where a row's DFT holds the order m = index − (L−1).
    fn bin(self, index: usize, band_limit: usize) -> usize {
        (index as isize + 1 - band_limit as isize).rem_euclid(self.columns as isize) as usize
    }

    fn check<S: Sample>(self, values: &[S], band_limit: usize) -> Result<()> {
        let Self { rows, columns, .. } = self;
        Band::directional(band_limit, 1)?;
        if values.len() != rows * columns {
            return Err(Error::invalid(format!(
                "a map of {rows} × {columns} has {} values, not {}",
                rows * columns,
                values.len()
            )));
        }
        if band_limit > self.band_limit() {
            return Err(Error::invalid(format!(
                "a map of {rows} × {columns} resolves band-limits up to {}, not {band_limit}",
                self.band_limit()
            )));
        }
        match values.iter().position(|value| !value.to_c64().is_finite()) {
            Some(index) => Err(Error::invalid(format!(
                "the map's value at row {}, column {} (from 0) is not finite: fill its gaps first",
                index / columns,
                index % columns
            ))),
            None => Ok(()),
        }
    }
}

/// Whether the order m = index − (L−1) is odd.
fn is_odd(index: usize, band_limit: usize) -> bool {
    (index + band_limit).is_multiple_of(2)
}
