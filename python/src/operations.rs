//! Operations on one signal's coefficients, in f64.

use pyo3::prelude::*;
use so3fft::Complex;

use crate::array::{Array, Vector, computed, copied, read};
use crate::call::{compute, exception};
use crate::grid::Band;
use crate::rotation::rotation;

type Values<'py> = PyResult<Vector<'py, Complex<f64>>>;

#[pyclass(frozen, module = "so3fft._native")]
pub struct Coefficients(pub so3fft::Coefficients<f64>);

impl Coefficients {
    pub fn size(&self) -> usize {
        self.0.as_slice().len()
    }

    /// The size of Wigner's matrices up to its band-limit, whatever its directional limit.
    fn full_size(&self) -> usize {
        self.0.band().band_limit().pow(3)
    }
}

#[pymethods]
impl Coefficients {
    #[new]
    fn new(band: &Band, values: &Array<'_>) -> PyResult<Self> {
        so3fft::Coefficients::from_vec(band.0, copied(values)?).map(Self).map_err(exception)
    }

    fn inner_product(&self, py: Python<'_>, other: &Self) -> PyResult<(f64, f64)> {
        compute(py, || Ok(self.0.inner_product(&other.0))).map(|value| (value.re, value.im))
    }

    fn rotated_left<'py>(&self, row: &Array<'py>) -> Values<'py> {
        let rotation = rotation(row)?;
        computed(row.py(), self.full_size(), || Ok(self.0.rotated_left(rotation)?.into_vec()))
    }

    fn rotated_right<'py>(&self, row: &Array<'py>) -> Values<'py> {
        let rotation = rotation(row)?;
        computed(row.py(), self.full_size(), || Ok(self.0.rotated_right(rotation)?.into_vec()))
    }

    fn power_by_degree<'py>(&self, py: Python<'py>) -> PyResult<Vector<'py, f64>> {
        computed(py, self.size(), || Ok(self.0.power_by_degree()))
    }

    fn filtered<'py>(&self, py: Python<'py>, gains: Vec<f64>) -> Values<'py> {
        computed(py, self.size(), || Ok(self.0.filtered(&gains)?.into_vec()))
    }

    fn resized<'py>(&self, py: Python<'py>, band: &Band) -> Values<'py> {
        computed(py, self.size(), || Ok(self.0.resized(band.0)?.into_vec()))
    }

    fn to_s2fft<'py>(&self, py: Python<'py>) -> Values<'py> {
        computed(py, self.size(), || self.0.to_s2fft())
    }
}

#[pyfunction]
pub fn convolve<'py>(f_band: &Band, f: &Array<'py>, g_band: &Band, g: &Array<'py>) -> Values<'py> {
    let arrays = (read(f)?, read(g)?);
    let signals = ((f_band.0, arrays.0.as_slice()?), (g_band.0, arrays.1.as_slice()?));
    computed(f.py(), signals.0.1.len(), || {
        Ok(so3fft::Coefficients::convolution(signals.0, signals.1)?.into_vec())
    })
}

#[pyfunction]
pub fn from_s2fft<'py>(band: &Band, flmn: &Array<'py>) -> Values<'py> {
    let array = read(flmn)?;
    let values = array.as_slice()?;
    computed(flmn.py(), values.len(), || {
        Ok(so3fft::Coefficients::from_s2fft(band.0, values)?.into_vec())
    })
}
