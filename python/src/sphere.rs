//! Signals on the sphere.

use numpy::Element;
use numpy::prelude::*;
use pyo3::prelude::*;
use so3fft::sphere::{self, Healpix, MapGrid};
use so3fft::{Complex, Sample};

use crate::array::{Array, Vector, computed, copied, holds, read};
use crate::call::exception;
use crate::grid::Band;
use crate::operations::Coefficients;
use crate::rotation::rotation;

type Values<'py> = PyResult<Vector<'py, Complex<f64>>>;

/// Rows, columns, and where each lie, if the user says.
type MapShape = (usize, usize, Option<String>, Option<String>);

fn map_grid((rows, columns, latitudes, longitudes): MapShape) -> PyResult<MapGrid> {
    let grid = || {
        let mut grid = MapGrid::new(rows, columns)?;
        if let Some(name) = latitudes {
            grid = grid.with_rows(name.parse()?);
        }
        longitudes.map_or(Ok(grid), |name| Ok(grid.with_longitudes(name.parse()?)))
    };
    grid().map_err(exception)
}

fn healpix(count: usize, nested: bool) -> PyResult<Healpix> {
    let pixels = Healpix::from_count(count);
    if nested { pixels.and_then(Healpix::nested) } else { pixels }.map_err(exception)
}

/// How many numbers of a transform on SO(3) take as long as a map's, or a rotation.
pub fn work_at(band_limit: usize) -> usize {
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

#[pyfunction]
pub fn analyse_healpix<'py>(map: &Array<'py>, nested: bool, band_limit: usize) -> Values<'py> {
    let array = read::<f64>(map)?;
    let values = array.as_slice()?;
    let pixels = healpix(values.len(), nested)?;
    let size = values.len().max(work_at(band_limit)).saturating_mul(16);
    computed(map.py(), size, || Ok(pixels.analyse(values, band_limit)?.into_vec()))
}

#[pyfunction]
pub fn from_convention<'py>(array: &Array<'py>, name: &str) -> Values<'py> {
    fn convert<'py, S: Sample + Element>(array: &Array<'py>, name: &str) -> Values<'py> {
        let borrowed = read::<S>(array)?;
        let (shape, values) = (borrowed.shape(), borrowed.as_slice()?);
        computed(array.py(), 0, || {
            Ok(sphere::Harmonics::from_convention(name.parse()?, shape, values)?.into_vec())
        })
    }
    if holds::<f64>(array) {
        convert::<f64>(array, name)
    } else {
        convert::<Complex<f64>>(array, name)
    }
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

    fn to_convention<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        real: bool,
    ) -> PyResult<(Array<'py>, Vec<usize>)> {
        let convention: sphere::Convention = name.parse().map_err(exception)?;
        let values = match real {
            true => computed(py, 0, || self.0.to_convention::<f64>(convention))?.into_any(),
            false => {
                computed(py, 0, || self.0.to_convention::<Complex<f64>>(convention))?.into_any()
            }
        };
        Ok((values, convention.shape(self.0.band_limit())))
    }

    fn synthesise_healpix<'py>(
        &self,
        py: Python<'py>,
        count: usize,
        nested: bool,
    ) -> PyResult<Vector<'py, f64>> {
        let pixels = healpix(count, nested)?;
        computed(py, self.size().max(count), || pixels.synthesise(&self.0))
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
