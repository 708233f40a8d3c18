//! Plans, which transform one NumPy array into another without copying either.

use numpy::Element;
use pyo3::prelude::*;
use so3fft::{Complex, Float, Sample};

use crate::array::{Array, holds, read, write};
use crate::call::compute;
use crate::grid::Grid;
use crate::settings::Settings;

enum AnyPlan {
    Single(so3fft::Plan<f32>),
    Double(so3fft::Plan<f64>),
}

/// Evaluates `$body` with `$plan` bound to the plan, whichever its precision.
macro_rules! with_plan {
    ($any:expr, $plan:ident => $body:expr) => {
        match &$any.0 {
            AnyPlan::Single($plan) => $body,
            AnyPlan::Double($plan) => $body,
        }
    };
}

#[pyclass(frozen, module = "so3fft._native")]
pub struct Plan(AnyPlan);

#[pymethods]
impl Plan {
    #[new]
    fn new(py: Python<'_>, grid: &Grid, settings: Settings) -> PyResult<Self> {
        compute(py, || {
            if settings.is_single() {
                settings.plan(&grid.0).map(AnyPlan::Single)
            } else {
                settings.plan(&grid.0).map(AnyPlan::Double)
            }
        })
        .map(Self)
    }

    fn engine(&self) -> String {
        with_plan!(self, plan => plan.engine().to_string())
    }

    fn device(&self) -> String {
        with_plan!(self, plan => plan.device())
    }

    fn forward(&self, samples: &Array<'_>, out: &Array<'_>) -> PyResult<()> {
        with_plan!(self, plan => run(plan, Transform::Forward, samples, out))
    }

    fn inverse(&self, coefficients: &Array<'_>, out: &Array<'_>) -> PyResult<()> {
        with_plan!(self, plan => run(plan, Transform::Inverse, out, coefficients))
    }

    fn forward_adjoint(&self, coefficients: &Array<'_>, out: &Array<'_>) -> PyResult<()> {
        with_plan!(self, plan => run(plan, Transform::ForwardAdjoint, out, coefficients))
    }

    fn inverse_adjoint(&self, samples: &Array<'_>, out: &Array<'_>) -> PyResult<()> {
        with_plan!(self, plan => run(plan, Transform::InverseAdjoint, samples, out))
    }
}

#[derive(Clone, Copy)]
enum Transform {
    Forward,
    Inverse,
    ForwardAdjoint,
    InverseAdjoint,
}

/// The dtype of `samples` says whether the signal is real.
fn run<T: Float + Element>(
    plan: &so3fft::Plan<T>,
    transform: Transform,
    samples: &Array<'_>,
    coefficients: &Array<'_>,
) -> PyResult<()>
where
    Complex<T>: Element,
{
    if holds::<T>(samples) {
        run_on::<T, T>(plan, transform, samples, coefficients)
    } else {
        run_on::<T, Complex<T>>(plan, transform, samples, coefficients)
    }
}

fn run_on<T: Float, S: Sample<Float = T> + Element>(
    plan: &so3fft::Plan<T>,
    transform: Transform,
    samples: &Array<'_>,
    coefficients: &Array<'_>,
) -> PyResult<()>
where
    Complex<T>: Element,
{
    let py = samples.py();
    if let Transform::Forward | Transform::InverseAdjoint = transform {
        let (input, mut output) = (read::<S>(samples)?, write(coefficients)?);
        let (input, output) = (input.as_slice()?, output.as_slice_mut()?);
        compute(py, || match transform {
            Transform::Forward => plan.forward_into(input, output),
            _ => plan.inverse_adjoint_into(input, output),
        })
    } else {
        let (input, mut output) = (read(coefficients)?, write::<S>(samples)?);
        let (input, output) = (input.as_slice()?, output.as_slice_mut()?);
        compute(py, || match transform {
            Transform::Inverse => plan.inverse_into(input, output),
            _ => plan.forward_adjoint_into(input, output),
        })
    }
}
