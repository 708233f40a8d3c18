//! Signals on the sphere.

use pyo3::prelude::*;
use so3fft::Complex;
use so3fft::sphere::{self, MapGrid};

use crate::array::{Array, Vector, computed, copied, holds, read};
use crate::call::exception;
use crate::rotation::rotation;

type Values<'py> = PyResult<Vector<'py, Complex<f64>>>;

/// Rows, columns, and whether the first and last rows are the poles, if the user says.
type MapShape = (usize, usize, Option<bool>);

fn map_grid((rows, columns, has_poles): MapShape) -> PyResult<MapGrid> {
    let grid = MapGrid::new(rows, columns).map_err(exception)?;
    Ok(has_poles.map_or(grid, |has_poles| grid.with_poles(has_poles)))
}

/// How many numbers of a transform on SO(3) take as long as a map's, or a rotation.
fn work_at(band_limit: usize) -> usize {
    band_limit.saturating_pow(3) / 64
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
        computed(map.py(), values.len().max(work_at(band_limit)), || {
            Ok(grid.analyse(values, band_limit)?.into_vec())
        })
    }
    let analyse = if holds::<f64>(map) { analyse::<f64> } else { analyse::<Complex<f64>> };
    analyse(map, map_grid(shape)?, band_limit)
}

#[pyclass(frozen, module = "so3fft._native")]
pub struct Harmonics(sphere::Harmonics);

impl Harmonics {
    fn size(&self) -> usize {
        work_at(self.0.band_limit())
    }
}

#[pymethods]
impl Harmonics {
    #[new]
    fn new(values: &Array<'_>) -> PyResult<Self> {
        sphere::Harmonics::from_vec(copied(values)?).map(Self).map_err(exception)
    }

    fn rotated<'py>(&self, row: &Array<'py>) -> Values<'py> {
        let rotation = rotation(row)?;
        computed(row.py(), self.size(), || Ok(self.0.try_rotated(rotation)?.into_vec()))
    }

    fn correlate<'py>(&self, py: Python<'py>, other: &Self) -> Values<'py> {
        computed(py, self.0.band_limit().pow(3), || {
            Ok(sphere::correlate(&self.0, &other.0)?.into_vec())
        })
    }

    fn synthesise<'py>(
        &self,
        py: Python<'py>,
        shape: MapShape,
        real: bool,
    ) -> PyResult<Array<'py>> {
        let grid = map_grid(shape)?;
        let size = self.size().max(shape.0 * shape.1);
        Ok(match real {
            true => computed(py, size, || grid.synthesise::<f64>(&self.0))?.into_any(),
            false => computed(py, size, || grid.synthesise::<Complex<f64>>(&self.0))?.into_any(),
        })
    }
}
