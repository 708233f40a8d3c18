//! Signals on the sphere, and their alignment.

use numpy::prelude::*;
use pyo3::prelude::*;
use so3fft::Complex;
use so3fft::sphere::{self, MapGrid, Uniqueness};

use crate::array::{Array, Vector, computed, holds, read};
use crate::call::{compute, exception};
use crate::rotation::rotation;
use crate::settings::Settings;

type Values<'py> = PyResult<Vector<'py, Complex<f64>>>;

/// Rows, columns, and whether the first and last rows are the poles, if the user says.
type MapShape = (usize, usize, Option<bool>);

fn map_grid((rows, columns, has_poles): MapShape) -> PyResult<MapGrid> {
    let grid = MapGrid::new(rows, columns).map_err(exception)?;
    Ok(has_poles.map_or(grid, |has_poles| grid.with_poles(has_poles)))
}

#[pyfunction]
pub fn map_band_limit(shape: MapShape) -> PyResult<usize> {
    Ok(map_grid(shape)?.band_limit())
}

#[pyfunction]
pub fn analyse_map<'py>(map: &Array<'py>, shape: MapShape, band_limit: usize) -> Values<'py> {
    fn analyse<'py, S: so3fft::Sample + numpy::Element>(
        map: &Array<'py>,
        grid: MapGrid,
        band_limit: usize,
    ) -> Values<'py> {
        let array = read::<S>(map)?;
        let values = array.as_slice()?;
        computed(map.py(), || Ok(grid.analyse(values, band_limit)?.into_vec()))
    }
    let analyse = if holds::<f64>(map) { analyse::<f64> } else { analyse::<Complex<f64>> };
    analyse(map, map_grid(shape)?, band_limit)
}

#[pyclass(frozen, module = "so3fft._native")]
pub struct Harmonics(sphere::Harmonics);

#[pymethods]
impl Harmonics {
    #[new]
    fn new(values: &Array<'_>) -> PyResult<Self> {
        sphere::Harmonics::from_vec(read(values)?.to_vec()?).map(Self).map_err(exception)
    }

    fn rotated<'py>(&self, row: &Array<'py>) -> Values<'py> {
        let rotation = rotation(row)?;
        computed(row.py(), || Ok(self.0.rotated(rotation).into_vec()))
    }

    fn correlate<'py>(&self, py: Python<'py>, other: &Self) -> Values<'py> {
        computed(py, || Ok(sphere::correlate(&self.0, &other.0)?.into_vec()))
    }

    fn synthesise<'py>(&self, py: Python<'py>, shape: MapShape) -> Values<'py> {
        let grid = map_grid(shape)?;
        computed(py, || grid.synthesise(&self.0))
    }
}

enum AnyAligner {
    Single(sphere::Aligner<f32>),
    Double(sphere::Aligner<f64>),
}

/// Each peak's angles and score, the name of the uniqueness, and the sentence for it.
type Alignment = (Vec<([f64; 3], f64)>, &'static str, String);

#[pyclass(frozen, module = "so3fft._native")]
pub struct Aligner(AnyAligner);

#[pymethods]
impl Aligner {
    #[new]
    fn new(
        py: Python<'_>,
        band_limit: usize,
        settings: Settings,
        peaks: usize,
        tie_tolerance: f64,
    ) -> PyResult<Self> {
        compute(py, || {
            if settings.is_single() {
                let builder = settings.aligner(band_limit)?;
                builder.peaks(peaks).tie_tolerance(tie_tolerance).build().map(AnyAligner::Single)
            } else {
                let builder = settings.aligner(band_limit)?;
                builder.peaks(peaks).tie_tolerance(tie_tolerance).build().map(AnyAligner::Double)
            }
        })
        .map(Self)
    }

    fn align(
        &self,
        py: Python<'_>,
        f: Vec<Bound<'_, Harmonics>>,
        g: Vec<Bound<'_, Harmonics>>,
    ) -> PyResult<Alignment> {
        let [f, g]: [Vec<_>; 2] =
            [f, g].map(|channels| channels.iter().map(|one| one.get().0.clone()).collect());
        let alignment = compute(py, || match &self.0 {
            AnyAligner::Single(aligner) => aligner.align_channels(&f, &g),
            AnyAligner::Double(aligner) => aligner.align_channels(&f, &g),
        })?;
        let peaks = alignment.peaks().iter().map(|peak| (peak.rotation().zyz(), peak.score()));
        let name = match alignment.uniqueness() {
            Uniqueness::Unique => "unique",
            Uniqueness::Continuum => "continuum",
            _ => "tied",
        };
        Ok((peaks.collect(), name, alignment.uniqueness().to_string()))
    }
}
