//! Signals on the sphere.

use numpy::Element;
use pyo3::prelude::*;
use so3fft::sphere::{self, MapGrid};
use so3fft::{Complex, Sample};

use crate::array::{Array, Vector, computed, copied, holds, read};
use crate::call::exception;
use crate::grid::Band;
use crate::operations::Coefficients;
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

/// A map's analysis, or else the adjoint of its synthesis.
#[pyfunction]
pub fn analyse_map<'py>(
    map: &Array<'py>,
    shape: MapShape,
    band_limit: usize,
    adjoint: bool,
) -> Values<'py> {
    fn analyse<'py, S: Sample + Element>(
        map: &Array<'py>,
        grid: MapGrid,
        band_limit: usize,
        adjoint: bool,
    ) -> Values<'py> {
        let array = read::<S>(map)?;
        let values = array.as_slice()?;
        let transform = if adjoint { MapGrid::synthesise_adjoint } else { MapGrid::analyse };
        computed(map.py(), values.len().max(work_at(band_limit)), || {
            Ok(transform(grid, values, band_limit)?.into_vec())
        })
    }
    let analyse = if holds::<f64>(map) { analyse::<f64> } else { analyse::<Complex<f64>> };
    analyse(map, map_grid(shape)?, band_limit, adjoint)
}

#[pyclass(frozen, module = "so3fft._native")]
pub struct Harmonics(sphere::Harmonics);

impl Harmonics {
    fn size(&self) -> usize {
        work_at(self.0.band_limit())
    }

    fn draw<'py, S: Sample + Element>(
        &self,
        py: Python<'py>,
        grid: MapGrid,
        adjoint: bool,
    ) -> PyResult<Array<'py>> {
        let transform = if adjoint { MapGrid::analyse_adjoint::<S> } else { MapGrid::synthesise };
        let size = self.size().max(grid.shape().iter().product());
        Ok(computed(py, size, || transform(grid, &self.0))?.into_any())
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

    fn correlate<'py>(&self, py: Python<'py>, other: &Self, band: &Band) -> Values<'py> {
        let size = band.0.coefficient_count();
        computed(py, size, || Ok(sphere::correlate_in(band.0, &self.0, &other.0)?.into_vec()))
    }

    fn correlate_adjoint<'py>(&self, py: Python<'py>, c: &Coefficients) -> Values<'py> {
        computed(py, c.size(), || Ok(sphere::correlate_adjoint(&self.0, &c.0)?.into_vec()))
    }

    /// A map's synthesis, or else the adjoint of its analysis.
    fn synthesise<'py>(
        &self,
        py: Python<'py>,
        shape: MapShape,
        real: bool,
        adjoint: bool,
    ) -> PyResult<Array<'py>> {
        let draw = if real { Self::draw::<f64> } else { Self::draw::<Complex<f64>> };
        draw(self, py, map_grid(shape)?, adjoint)
    }
}
