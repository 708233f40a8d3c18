//! Plans, which transform one NumPy array into another without copying either.

use numpy::Element;
use pyo3::prelude::*;
use so3fft::unstable::{Precision, expect_no_overflow};
use so3fft::{Complex, Float, Sample};

use crate::array::{Array, holds, read, write};
use crate::call::compute_on;
use crate::grid::Grid;
use crate::settings::EngineSettings;

enum AnyPlan {
    Single(so3fft::Plan<f32>),
    Double(so3fft::Plan<f64>),
}

/// Evaluates `$body` with `$plan` bound to the plan, whichever its precision.
macro_rules! with_plan {
    ($any:expr, $plan:ident => $body:expr) => {
        match &$any.plan {
            AnyPlan::Single($plan) => $body,
            AnyPlan::Double($plan) => $body,
        }
    };
}

#[pyclass(frozen, module = "so3fft._native")]
pub struct Plan {
    plan: AnyPlan,
    /// Whether the user left the number of threads open.
    uses_every_core: bool,
}

#[pymethods]
impl Plan {
    #[new]
    fn new(
        py: Python<'_>,
        grid: &Grid,
        precision: &str,
        settings: EngineSettings,
    ) -> PyResult<Self> {
        fn build<T: Float>(
            grid: &Grid,
            settings: &EngineSettings,
        ) -> so3fft::Result<so3fft::Plan<T>> {
            so3fft::Plan::builder(&grid.0).engine_options(&settings.options()?).build()
        }
        let plan =
            compute_on(py, grid.0.band().band_limit().pow(3), || match precision.parse()? {
                Precision::F32 => build(grid, &settings).map(AnyPlan::Single),
                Precision::F64 => build(grid, &settings).map(AnyPlan::Double),
            })?;
        Ok(Self { plan, uses_every_core: settings.threads.is_none() })
    }

    fn engine(&self) -> String {
        with_plan!(self, plan => plan.engine().to_string())
    }

    fn device(&self) -> String {
        with_plan!(self, plan => plan.device())
    }

    fn forward(&self, samples: &Array<'_>, out: &Array<'_>) -> PyResult<()> {
        with_plan!(self, plan => self.run(plan, Transform::Forward, samples, out))
    }

    fn inverse(&self, coefficients: &Array<'_>, out: &Array<'_>) -> PyResult<()> {
        with_plan!(self, plan => self.run(plan, Transform::Inverse, out, coefficients))
    }

    fn forward_adjoint(&self, coefficients: &Array<'_>, out: &Array<'_>) -> PyResult<()> {
        with_plan!(self, plan => self.run(plan, Transform::ForwardAdjoint, out, coefficients))
    }

    fn inverse_adjoint(&self, samples: &Array<'_>, out: &Array<'_>) -> PyResult<()> {
        with_plan!(self, plan => self.run(plan, Transform::InverseAdjoint, samples, out))
    }
}

#[derive(Clone, Copy)]
enum Transform {
    Forward,
    Inverse,
    ForwardAdjoint,
    InverseAdjoint,
}

impl Plan {
    /// The dtype of `samples` says whether the signal is real.
    fn run<T: Float + Element>(
        &self,
        plan: &so3fft::Plan<T>,
        transform: Transform,
        samples: &Array<'_>,
        coefficients: &Array<'_>,
    ) -> PyResult<()>
    where
        Complex<T>: Element,
    {
        if holds::<T>(samples) {
            self.run_on::<T, T>(plan, transform, samples, coefficients)
        } else {
            self.run_on::<T, Complex<T>>(plan, transform, samples, coefficients)
        }
    }

    fn run_on<T: Float, S: Sample<Float = T> + Element>(
        &self,
        plan: &so3fft::Plan<T>,
        transform: Transform,
        samples: &Array<'_>,
        coefficients: &Array<'_>,
    ) -> PyResult<()>
    where
        Complex<T>: Element,
    {
        let py = samples.py();
        let each = plan.grid().sample_count();
        if let Transform::Forward | Transform::InverseAdjoint = transform {
            let input = read::<S>(samples)?;
            let mut output = write::<Complex<T>>(coefficients)?;
            let input = input.as_slice()?;
            let output = output.as_slice_mut()?;
            compute_on(py, input.len(), || {
                match transform {
                    Transform::Forward => plan.forward_into(input, output),
                    _ => plan.inverse_adjoint_into(input, output),
                }?;
                expect_no_overflow(input, output, input.len() / each, self.uses_every_core)
            })
        } else {
            let input = read::<Complex<T>>(coefficients)?;
            let mut output = write::<S>(samples)?;
            let input = input.as_slice()?;
            let output = output.as_slice_mut()?;
            compute_on(py, output.len(), || {
                match transform {
                    Transform::Inverse => plan.inverse_into(input, output),
                    _ => plan.forward_adjoint_into(input, output),
                }?;
                expect_no_overflow(input, output, output.len() / each, self.uses_every_core)
            })
        }
    }
}
