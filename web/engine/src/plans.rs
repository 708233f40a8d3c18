//! A plan on the engine that JavaScript names.

use so3fft::gpu::AsyncPlan;
use so3fft::{Complex, Engine, Float, Grid, Plan, Result};

pub enum AnyPlan<T> {
    Awaited(AsyncPlan<T>),
    Blocking(Plan<T>),
}

impl<T: Float> AnyPlan<T> {
    pub async fn new(grid: &Grid, engine: &str) -> Result<Self> {
        Ok(match engine.parse()? {
            Engine::Gpu => Self::Awaited(AsyncPlan::new_async(grid, &crate::gpu_options()).await?),
            engine => Self::Blocking(Plan::builder(grid).engine(engine).build()?),
        })
    }

    pub async fn forward(
        &self,
        samples: &[Complex<T>],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        match self {
            Self::Awaited(plan) => plan.forward_into(samples, coefficients).await,
            Self::Blocking(plan) => plan.forward_into(samples, coefficients),
        }
    }

    pub async fn inverse(
        &self,
        coefficients: &[Complex<T>],
        samples: &mut [Complex<T>],
    ) -> Result<()> {
        match self {
            Self::Awaited(plan) => plan.inverse_into(coefficients, samples).await,
            Self::Blocking(plan) => plan.inverse_into(coefficients, samples),
        }
    }
}
