//! Bands and grids.

use numpy::PyArray1;
use pyo3::prelude::*;

use crate::array::{Vector, computed};
use crate::call::exception;

#[pyclass(frozen, module = "so3fft._native")]
pub struct Band(pub so3fft::Band);

#[pymethods]
impl Band {
    #[new]
    fn new(band_limit: usize, directional_limit: usize) -> PyResult<Self> {
        so3fft::Band::directional(band_limit, directional_limit).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn from_coefficient_count(count: usize, directional_limit: Option<usize>) -> PyResult<Self> {
        so3fft::Band::from_coefficient_count(count, directional_limit).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn from_s2fft_shape(shape: [usize; 3]) -> PyResult<Self> {
        so3fft::Band::from_s2fft_shape(shape).map(Self).map_err(exception)
    }

    fn s2fft_shape(&self) -> (usize, usize, usize) {
        self.0.s2fft_shape().into()
    }

    fn limits(&self) -> (usize, usize) {
        (self.0.band_limit(), self.0.directional_limit())
    }

    fn coefficient_count(&self) -> usize {
        self.0.coefficient_count()
    }

    fn index(&self, degree: usize, m: isize, n: isize) -> Option<usize> {
        self.0.index(degree, m, n)
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }
}

#[pyclass(frozen, module = "so3fft._native")]
pub struct Grid(pub so3fft::Grid);

#[pymethods]
impl Grid {
    #[new]
    fn new(kind: &str, band: &Band) -> PyResult<Self> {
        Ok(Self(so3fft::Grid::new(kind.parse().map_err(exception)?, band.0)))
    }

    #[staticmethod]
    fn from_shape(kind: &str, shape: [usize; 3]) -> PyResult<Self> {
        let grid = kind.parse().and_then(|kind| so3fft::Grid::from_shape(kind, shape));
        grid.map(Self).map_err(exception)
    }

    fn kind(&self) -> String {
        self.0.kind().to_string()
    }

    fn band(&self) -> Band {
        Band(self.0.band())
    }

    fn shape(&self) -> (usize, usize, usize) {
        self.0.shape().into()
    }

    fn alphas<'py>(&self, py: Python<'py>) -> Vector<'py, f64> {
        PyArray1::from_vec(py, self.0.alphas())
    }

    fn betas<'py>(&self, py: Python<'py>) -> PyResult<Vector<'py, f64>> {
        computed(py, 0, || Ok(self.0.betas()))
    }

    fn gammas<'py>(&self, py: Python<'py>) -> Vector<'py, f64> {
        PyArray1::from_vec(py, self.0.gammas())
    }

    fn weights<'py>(&self, py: Python<'py>) -> PyResult<Vector<'py, f64>> {
        computed(py, 0, || Ok(self.0.weights()))
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }
}
