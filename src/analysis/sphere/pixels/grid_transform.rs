//! Between latitude-longitude maps and harmonics, by the CPU engine at N = 1.
//!
//! Driscoll-Healy rows lack the south pole. A band-limited signal's value there follows from the
//! other rows, as their means, continued round the meridian, have no part that alternates in sign.

use std::sync::{Arc, Mutex};

use bytemuck::cast_slice;
use num_complex::Complex;

use super::grid::{Latitudes, MapGrid};
use super::orders::convert;
use crate::analysis::sphere::harmonics::{ARRAY, Harmonics};
use crate::base::error::{Error, Result};
use crate::base::float::sealed::Rounding;
use crate::base::float::{Sample, field_of, parity_sign};
use crate::base::memory;
use crate::group::tables::{Circle, Nodes, Rule};
use crate::signal::band::Band;
use crate::transform::cpu::{self, Lattice};
use crate::transform::engine::{Transforms, Weighting};

/// Up to this many points, planning is much of a transform's time, so the latest plan is kept.
const SMALL_MAP: usize = 300_000;

/// The most that an FFT's tables take for each point, while they are built.
pub(super) const TABLE_BYTES: u64 = 400;

impl MapGrid {
    /// The harmonics of a real or complex map below `band_limit`, which is at most
    /// [`MapGrid::band_limit`].
    ///
    /// They are exact if the grid resolves the signal, and otherwise those of the map's
    /// trigonometric interpolant. Values that are not finite are refused.
    pub fn analyse<S: Sample>(self, values: &[S], band_limit: usize) -> Result<Harmonics> {
        self.check_count(values.len())?;
        self.check_resolves(band_limit)?;
        self.to_harmonics(Weighting::Quadrature, values, band_limit)
    }

    /// The adjoint of [`MapGrid::analyse`], for Σ x conj(y). It is no part of the stable API.
    #[doc(hidden)]
    pub fn analyse_adjoint<S: Sample>(self, harmonics: &Harmonics) -> Result<Vec<S>> {
        self.check_resolves(harmonics.band_limit())?;
        self.to_map(Weighting::Quadrature, harmonics)
    }

    /// The signal's values at the grid's points, whatever its band-limit. A real `S` takes their
    /// real parts.
    pub fn synthesise<S: Sample>(self, harmonics: &Harmonics) -> Result<Vec<S>> {
        self.to_map(Weighting::Plain, harmonics)
    }

    /// The adjoint of [`MapGrid::synthesise`]. It is no part of the stable API.
    #[doc(hidden)]
    pub fn synthesise_adjoint<S: Sample>(
        self,
        values: &[S],
        band_limit: usize,
    ) -> Result<Harmonics> {
        self.check_count(values.len())?;
        Band::directional(band_limit, 1)?;
        self.to_harmonics(Weighting::Plain, values, band_limit)
    }

    /// The grid that the engine runs on, and how many of its columns stand for one of these. A map
    /// too narrow for a band-limit is every so many columns of a wider one.
    fn completed(self, band_limit: usize) -> (Self, usize) {
        let step = (2 * band_limit - 1).div_ceil(self.columns);
        let wide = Self { columns: step * self.columns, ..self };
        match self.latitudes {
            Latitudes::DriscollHealy => {
                (Self { rows: self.rows + 1, ..wide }.with_poles(true), step)
            }
            _ => (wide, step),
        }
    }

    /// The share of each value of a row in the value at the missing south pole.
    fn share_in_pole(self, row: usize) -> f64 {
        let copies = if row == 0 { 1.0 } else { 2.0 };
        -copies * parity_sign((self.rows - row) as isize) / self.columns as f64
    }

    /// Fills the last row of `floats`, which is the south pole, from the others. A value has `parts`.
    fn infer_pole(self, floats: &mut [f64], parts: usize) {
        let (rows, pole) = floats.split_at_mut(self.rows * self.columns * parts);
        let mut value = [0.0; 2];
        for (row, floats) in rows.chunks(self.columns * parts).enumerate() {
            for (part, value) in value[..parts].iter_mut().enumerate() {
                *value +=
                    self.share_in_pole(row) * floats[part..].iter().step_by(parts).sum::<f64>();
            }
        }
        pole.chunks_mut(parts).for_each(|slot| slot.copy_from_slice(&value[..parts]));
    }

    /// The adjoint of [`Self::infer_pole`].
    fn spread_pole(self, floats: &mut [f64], parts: usize) {
        let (rows, pole) = floats.split_at_mut(self.rows * self.columns * parts);
        for part in 0..parts {
            let total: f64 = pole[part..].iter().step_by(parts).sum();
            for (row, floats) in rows.chunks_mut(self.columns * parts).enumerate() {
                let share = self.share_in_pole(row) * total;
                floats[part..].iter_mut().step_by(parts).for_each(|float| *float += share);
            }
        }
    }

    fn to_harmonics<S: Sample>(
        self,
        weighting: Weighting,
        values: &[S],
        band_limit: usize,
    ) -> Result<Harmonics> {
        let (wide, step) = self.completed(band_limit);
        let field = field_of::<S>();
        let floats: &[S::Float] = cast_slice(values);
        let mut copy;
        let floats: &[f64] = if size_of::<S::Float>() == 8 && wide == self {
            cast_slice(floats)
        } else {
            let count = (wide.rows * field.floats()).saturating_mul(wide.columns);
            copy = memory::zeros(count, "the map in f64")?;
            for (slots, parts) in
                copy.chunks_mut(step * field.floats()).zip(floats.chunks(field.floats()))
            {
                slots.iter_mut().zip(parts).for_each(|(slot, part)| *slot = part.widened());
            }
            if wide.rows > self.rows && weighting == Weighting::Quadrature {
                self.infer_pole(&mut copy, field.floats());
            }
            &copy
        };
        let mut coefficients = memory::zeros(band_limit * band_limit, ARRAY)?;
        wide.engine(band_limit)?.analyse(weighting, field, floats, &mut coefficients)?;
        convert(weighting, self.first_longitude(), &mut coefficients);
        // A value that is not finite spoils the result, so only then is it looked for.
        Harmonics::from_vec(coefficients).map_err(|overflow| {
            let Some(index) = values.iter().position(|value| !value.to_c64().is_finite()) else {
                return overflow;
            };
            Error::invalid(format!(
                "the map's value at row {}, column {} (from 0) is not finite: fill its gaps first",
                index / self.columns,
                index % self.columns
            ))
        })
    }

    fn to_map<S: Sample>(self, weighting: Weighting, harmonics: &Harmonics) -> Result<Vec<S>> {
        let band_limit = harmonics.band_limit();
        let (wide, step) = self.completed(band_limit);
        let field = field_of::<S>();
        let count = (wide.rows * field.floats()).saturating_mul(wide.columns);
        let mut floats: Vec<f64> = memory::zeros(count, "the map")?;
        let mut coefficients = memory::copied(harmonics.as_slice(), ARRAY)?;
        convert(weighting, self.first_longitude(), &mut coefficients);
        wide.engine(band_limit)?.synthesise(weighting, field, &coefficients, &mut floats)?;
        if wide.rows > self.rows && weighting == Weighting::Quadrature {
            self.spread_pole(&mut floats, field.floats());
        }
        floats.truncate(self.rows * wide.columns * field.floats());
        if step == 1 {
            match bytemuck::try_cast_vec(floats) {
                Ok(values) => return Ok(values),
                Err((_, unchanged)) => floats = unchanged,
            }
        }
        let value = |parts: &[f64]| S::from_c64(Complex::new(parts[0], parts[field.floats() - 1]));
        memory::collect(floats.chunks(step * field.floats()).map(value), "the map")
    }

    /// The transform at N = 1, on this map's points.
    fn engine(self, band_limit: usize) -> Result<Arc<dyn Transforms<f64>>> {
        type Kept = Option<(MapGrid, usize, Arc<dyn Transforms<f64>>)>;
        // Nothing waits for it, so a fork cannot leave anything stuck.
        static LATEST: Mutex<Kept> = Mutex::new(None);
        if let Ok(Some((grid, limit, engine))) = LATEST.try_lock().as_deref()
            && (*grid, *limit) == (self, band_limit)
        {
            return Ok(engine.clone());
        }
        let engine = Arc::from(self.new_engine(band_limit)?);
        if self.rows * self.columns <= SMALL_MAP
            && let Ok(mut latest) = LATEST.try_lock()
        {
            *latest = Some((self, band_limit, Arc::clone(&engine)));
        }
        Ok(engine)
    }

    fn new_engine(self, band_limit: usize) -> Result<Box<dyn Transforms<f64>>> {
        // The FFTs' tables cannot fail. A prime length takes the most.
        let points = 4 * (self.rows + band_limit) + self.columns;
        memory::check(TABLE_BYTES * points as u64, || "the transform of the map".to_owned())?;
        let circle = Circle { points: 2 * self.steps(), is_offset: !self.has_poles() };
        cpu::for_map(Lattice {
            band: Band::directional(band_limit, 1)?,
            nodes: Nodes::equiangular(band_limit, circle, Rule::Interpolant),
            alphas: self.columns,
            gammas: 1,
        })
    }

    fn check_count(self, count: usize) -> Result<()> {
        let Self { rows, columns, .. } = self;
        if count != rows * columns {
            return Err(Error::invalid(format!(
                "a map of {rows} × {columns} has {} values, not {count}",
                rows * columns
            )));
        }
        Ok(())
    }

    fn check_resolves(self, band_limit: usize) -> Result<()> {
        let Self { rows, columns, .. } = self;
        Band::directional(band_limit, 1)?;
        if band_limit > self.band_limit() {
            return Err(Error::invalid(format!(
                "a map of {rows} × {columns} resolves band-limits up to {}, not {band_limit}",
                self.band_limit()
            )));
        }
        Ok(())
    }
}
