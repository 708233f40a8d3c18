//! Signals at arbitrary rotations.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use so3fft::Complex;
use so3fft::evaluate::{self, Method};

use crate::array::{Array, Vector, computed, read};
use crate::call::compute;
use crate::grid::Band;
use crate::operations::Coefficients;
use crate::rotation::rotations;

type Values<'py> = PyResult<Vector<'py, Complex<f64>>>;

#[pyclass(frozen, module = "so3fft._native")]
pub struct Evaluator(evaluate::Evaluator);

#[pymethods]
impl Evaluator {
    #[new]
    fn new(
        band: &Band,
        rows: &Array<'_>,
        tolerance: f64,
        method: &str,
        engine: &str,
        threads: Option<usize>,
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
        let rotations = rotations(rows)?;
        compute(rows.py(), || {
            let mut builder = evaluate::Evaluator::builder(band.0, &rotations);
            if let Some(threads) = threads {
                builder = builder.threads(threads);
            }
            builder.tolerance(tolerance).method(method).engine(engine.parse()?).build()
        })
        .map(Self)
    }

    fn evaluate<'py>(&self, py: Python<'py>, coefficients: &Coefficients) -> Values<'py> {
        computed(py, || self.0.evaluate(&coefficients.0))
    }

    fn evaluate_real<'py>(
        &self,
        py: Python<'py>,
        coefficients: &Coefficients,
    ) -> PyResult<Vector<'py, f64>> {
        computed(py, || self.0.evaluate_real(&coefficients.0))
    }

    fn adjoint<'py>(&self, values: &Array<'py>) -> Values<'py> {
        let array = read::<Complex<f64>>(values)?;
        let slice = array.as_slice()?;
        computed(values.py(), || Ok(self.0.adjoint(slice)?.into_vec()))
    }
}
