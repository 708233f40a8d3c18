//! Latitude-longitude maps.

use std::f64::consts::{PI, TAU};
use std::sync::{Arc, Mutex};

use bytemuck::cast_slice;
use num_complex::Complex;

use super::Harmonics;
use super::harmonics::ARRAY;
use crate::base::error::{Error, Result};
use crate::base::float::sealed::Rounding;
use crate::base::float::{Sample, field_of, parity_sign};
use crate::base::limits::MAX_BAND_LIMIT;
use crate::base::memory;
use crate::group::tables::{Circle, Nodes, Rule};
use crate::signal::band::Band;
use crate::transform::cpu::{self, Lattice};
use crate::transform::engine::{Transforms, Weighting};

/// The most rows or columns that a map may have.
const LONGEST_SIDE: usize = 1 << 20;

/// Up to this many points, planning is much of a transform's time, so the latest plan is kept.
const SMALL_MAP: usize = 300_000;

/// The most that an FFT's tables take for each point, while they are built.
const TABLE_BYTES: u64 = 400;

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

    /// A map too narrow for a band-limit is every so many columns of a wider one.
    fn widened(self, band_limit: usize) -> (Self, usize) {
        let step = (2 * band_limit - 1).div_ceil(self.columns);
        (Self { columns: step * self.columns, ..self }, step)
    }

    fn to_harmonics<S: Sample>(
        self,
        weighting: Weighting,
        values: &[S],
        band_limit: usize,
    ) -> Result<Harmonics> {
        let (wide, step) = self.widened(band_limit);
        let field = field_of::<S>();
        let floats: &[S::Float] = cast_slice(values);
        let mut copy;
        let floats: &[f64] = if size_of::<S::Float>() == 8 && step == 1 {
            cast_slice(floats)
        } else {
            copy = memory::zeros(floats.len().saturating_mul(step), "the map in f64")?;
            for (slots, parts) in
                copy.chunks_mut(step * field.floats()).zip(floats.chunks(field.floats()))
            {
                slots.iter_mut().zip(parts).for_each(|(slot, part)| *slot = part.widened());
            }
            &copy
        };
        let mut coefficients = memory::zeros(band_limit * band_limit, ARRAY)?;
        wide.engine(band_limit)?.analyse(weighting, field, floats, &mut coefficients)?;
        convert(weighting, &mut coefficients);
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
        let (wide, step) = self.widened(band_limit);
        let field = field_of::<S>();
        let count = (wide.rows * field.floats()).saturating_mul(wide.columns);
        let mut floats: Vec<f64> = memory::zeros(count, "the map")?;
        let mut coefficients = memory::copied(harmonics.as_slice(), ARRAY)?;
        convert(weighting, &mut coefficients);
        wide.engine(band_limit)?.synthesise(weighting, field, &coefficients, &mut floats)?;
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
        let circle = Circle { points: 2 * self.steps(), is_offset: !self.has_poles };
        cpu::for_map(Lattice {
            band: Band::directional(band_limit, 1)?,
            nodes: Nodes::equiangular(band_limit, circle, Rule::Interpolant),
            alphas: self.columns,
            gammas: 1,
        })
    }

    /// How many row spacings lie between the poles.
    fn steps(self) -> usize {
        self.rows - usize::from(self.has_poles)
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

/// Between harmonics and the coefficients of a signal at N = 1, by Y_ℓm = (−1)^m c_ℓ D^ℓ_(−m,0).
/// Each degree is multiplied by c_ℓ = √((2ℓ+1)/4π), or for quadrature divided by it.
fn convert(weighting: Weighting, mut values: &mut [Complex<f64>]) {
    let factor = |norm: f64| if weighting == Weighting::Plain { norm } else { 1.0 / norm };
    for (degree, vector) in (0..).map_while(|l| values.split_off_mut(..2 * l + 1)).enumerate() {
        let first =
            factor((vector.len() as f64 / (4.0 * PI)).sqrt()) * parity_sign(degree as isize);
        vector.reverse();
        for (index, value) in vector.iter_mut().enumerate() {
            *value *= first * parity_sign(index as isize);
        }
    }
}
