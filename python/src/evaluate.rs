//! Signals at arbitrary rotations.

use numpy::Element;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use so3fft::evaluate::{self, Method};
use so3fft::{Complex, Sample};

use crate::array::{Array, Vector, computed, holds, read};
use crate::call::{compute_on, exception};
use crate::grid::Band;
use crate::operations::Coefficients;
use crate::rotation::rotations;
use crate::settings::EngineSettings;

type Values<'py> = PyResult<Vector<'py, Complex<f64>>>;

#[pyclass(frozen, module = "so3fft._native")]
pub struct Evaluator(evaluate::Evaluator);

/// How many numbers the direct sum at `count` rotations works on. No method takes longer.
pub fn size(band: so3fft::Band, count: usize) -> usize {
    (band.coefficient_count() + band.band_limit().pow(2)).saturating_mul(count)
}

impl Evaluator {
    fn size(&self) -> usize {
        size(self.0.band(), self.0.rotation_count())
    }

    fn sums<'py, S: Sample<Float = f64> + Element>(&self, values: &Array<'py>) -> Values<'py> {
        let array = read::<S>(values)?;
        let slice = array.as_slice()?;
        computed(values.py(), self.size(), || Ok(self.0.adjoint(slice)?.into_vec()))
    }
}

#[pymethods]
impl Evaluator {
    /// With a `signal`, it serves that one alone.
    #[new]
    fn new(
        band: &Band,
        rows: &Array<'_>,
        tolerance: f64,
        method: &str,
        settings: EngineSettings,
        signal: Option<&Coefficients>,
    ) -> PyResult<Self> {
        let method = match method {
            "auto" => Method::Auto,
            "direct" => Method::Direct,
            "fast" => Method::Fast,
            _ => {
                let message = format!("unknown method {method:?}: choose auto, direct or fast");
                return Err(PyValueError::new_err(message));
            }
        };
        evaluate::check_tolerance(tolerance).map_err(exception)?;
        let options = settings.options().map_err(exception)?;
        let rotations = rotations(rows)?;
        compute_on(rows.py(), size(band.0, rotations.len()), || {
            let builder = evaluate::Evaluator::builder(band.0, &rotations).engine_options(&options);
            let builder =
                signal.iter().fold(builder, |builder, signal| builder.only_for(&signal.0));
            builder.tolerance(tolerance).method(method).build()
        })
        .map(Self)
    }

    fn evaluate<'py>(&self, py: Python<'py>, coefficients: &Coefficients) -> Values<'py> {
        computed(py, self.size(), || self.0.evaluate(&coefficients.0))
    }

    fn evaluate_real<'py>(
        &self,
        py: Python<'py>,
        coefficients: &Coefficients,
    ) -> PyResult<Vector<'py, f64>> {
        computed(py, self.size(), || self.0.evaluate_real(&coefficients.0))
    }

    fn adjoint<'py>(&self, values: &Array<'py>) -> Values<'py> {
        if holds::<f64>(values) {
            self.sums::<f64>(values)
        } else {
            self.sums::<Complex<f64>>(values)
        }
    }
}
