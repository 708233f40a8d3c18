//! Choosing and setting up a plan's engine.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

use super::Plan;
use crate::base::error::Result;
use crate::base::float::Float;
use crate::base::simd::Element;
use crate::base::{memory, threads};
use crate::signal::grid::Grid;
use crate::transform::cpu;
use crate::transform::engine::Transforms;
use crate::transform::options::{Engine, EngineOptions};
use crate::transform::reference::ReferenceEngine;

/// The choices for a [`Plan`], from [`Plan::builder`].
///
/// ```
/// use so3fft::{Engine, Grid, Plan};
///
/// let grid = Grid::gauss_legendre(16)?;
/// let plan = Plan::<f32>::builder(&grid).engine(Engine::Cpu).threads(1).build()?;
/// assert_eq!(plan.engine(), Engine::Cpu);
/// # Ok::<(), so3fft::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct PlanBuilder<T> {
    choices: Choices,
    precision: PhantomData<T>,
}

#[derive(Clone, Debug)]
struct Choices {
    grid: Grid,
    options: EngineOptions,
}

impl<T: Float> PlanBuilder<T> {
    pub(super) fn new(grid: &Grid) -> Self {
        let choices = Choices { grid: grid.clone(), options: EngineOptions::new() };
        Self { choices, precision: PhantomData }
    }

    /// Sets every choice at once, in place of any made before.
    pub fn engine_options(mut self, options: &EngineOptions) -> Self {
        self.choices.options = options.clone();
        self
    }

    /// As [`EngineOptions::engine`].
    pub fn engine(mut self, engine: Engine) -> Self {
        self.choices.options.engine = Some(engine);
        self
    }

    /// As [`EngineOptions::threads`].
    pub fn threads(mut self, threads: usize) -> Self {
        self.choices.options.threads = Some(threads);
        self
    }

    /// As [`EngineOptions::favour_accuracy`].
    pub fn favour_accuracy(mut self, favour: bool) -> Self {
        self.choices.options.favour_accuracy = favour;
        self
    }

    /// As [`EngineOptions::gpu_options`].
    #[cfg(feature = "gpu")]
    pub fn gpu_options(mut self, options: crate::transform::gpu::Options) -> Self {
        self.choices.options.gpu = options;
        self
    }

    /// Computes the tables and sets up the engine.
    pub fn build(self) -> Result<Plan<T>> {
        let plan = self.choices.build_erased(size_of::<T>())?;
        Ok(*plan.downcast().expect("`Float` is sealed to the two precisions"))
    }
}

impl Choices {
    /// Not generic, so that the engines are compiled once, here, and not again in each caller.
    #[inline(never)]
    fn build_erased(self, float_bytes: usize) -> Result<Box<dyn Any>> {
        let grid = &self.grid;
        let least = (grid.sample_count() + 2 * grid.band().coefficient_count()) * float_bytes;
        memory::check(least as u64, || {
            format!("even a real signal on {grid}, with its coefficients,")
        })?;
        threads::validate(self.options.threads)?;
        Ok(match float_bytes {
            4 => Box::new(self.build::<f32>()?),
            _ => Box::new(self.build::<f64>()?),
        })
    }

    fn build<T: Element>(self) -> Result<Plan<T>> {
        let Self { grid, options } = &self;
        let engine = options.engine.unwrap_or_default();
        let choice = Arc::default();
        let backend: Box<dyn Transforms<T>> = match engine {
            Engine::Reference => Box::new(ReferenceEngine::new(grid)?),
            #[cfg(feature = "gpu")]
            Engine::Gpu => crate::transform::gpu::backend(grid, &options.gpu, options.threads)?,
            #[cfg(feature = "gpu")]
            Engine::Auto => super::automatic::backend(grid, options, &choice)?,
            #[cfg(not(feature = "gpu"))]
            Engine::Gpu => {
                let message = "this build of so3fft has no GPU engine: enable its `gpu` feature";
                return Err(crate::Error::new(crate::ErrorKind::Unsupported, message));
            }
            #[cfg(not(feature = "gpu"))]
            Engine::Auto => cpu::backend(grid, options)?,
            Engine::Cpu => cpu::backend(grid, options)?,
        };
        Ok(Plan { grid: self.grid, engine, choice, backend })
    }
}
