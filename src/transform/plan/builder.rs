//! Choosing and setting up a plan's engine.

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

use super::Plan;
use crate::base::error::{Error, Result};
use crate::base::float::Float;
use crate::base::{memory, threads};
use crate::signal::grid::Grid;
use crate::transform::backend::Backend;
use crate::transform::cpu;
use crate::transform::reference::ReferenceEngine;

/// Where a plan runs. It parses from, and prints as, `auto`, `gpu`, `cpu` or `reference`.
///
/// An engine asked for by name is used, or the plan is not built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// A hardware GPU that has the precision, or else the CPU. Never a software adapter.
    #[default]
    Auto,
    /// WGSL shaders through wgpu, on any adapter, software included.
    Gpu,
    /// SIMD and threads.
    Cpu,
    /// The paper's algorithm, plain and slow, computed in f64. For checking the others.
    Reference,
}

impl fmt::Display for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Auto => "auto",
            Self::Gpu => "gpu",
            Self::Cpu => "cpu",
            Self::Reference => "reference",
        })
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        [Self::Auto, Self::Gpu, Self::Cpu, Self::Reference]
            .into_iter()
            .find(|engine| engine.to_string().eq_ignore_ascii_case(name))
            .ok_or_else(|| {
                Error::invalid(format!(
                    "unknown engine {name:?}: choose auto, gpu, cpu or reference"
                ))
            })
    }
}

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
    engine: Engine,
    cpu: cpu::Options,
    #[cfg(feature = "gpu")]
    gpu: crate::transform::gpu::Options,
}

impl<T: Float> PlanBuilder<T> {
    pub(super) fn new(grid: &Grid) -> Self {
        let choices = Choices {
            grid: grid.clone(),
            engine: Engine::Auto,
            cpu: cpu::Options::default(),
            #[cfg(feature = "gpu")]
            gpu: crate::transform::gpu::Options::default(),
        };
        Self { choices, precision: PhantomData }
    }

    /// Chooses the engine. The default is [`Engine::Auto`].
    pub fn engine(mut self, engine: Engine) -> Self {
        self.choices.engine = engine;
        self
    }

    /// Gives the CPU engine this many threads of its own, from 1 to 1024. By default each call runs
    /// in the rayon pool that it is made from. Results do not depend on the number of threads.
    pub fn threads(mut self, threads: usize) -> Self {
        self.choices.cpu.threads = Some(threads);
        self
    }

    /// Makes the CPU engine take its most accurate method at every size, not its fastest. The other
    /// engines always do. `docs/performance.md` gives the gain and the cost.
    pub fn favour_accuracy(mut self, favour: bool) -> Self {
        self.choices.cpu.favour_accuracy = favour;
        self
    }

    /// Sets how the GPU engine chooses its adapter and uses it.
    #[cfg(feature = "gpu")]
    pub fn gpu_options(mut self, options: crate::transform::gpu::Options) -> Self {
        self.choices.gpu = options;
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
        threads::validate(self.cpu.threads)?;
        Ok(match float_bytes {
            4 => Box::new(self.build::<f32>()?),
            _ => Box::new(self.build::<f64>()?),
        })
    }

    fn build<T: cpu::Element>(self) -> Result<Plan<T>> {
        let (engine, backend): (_, Box<dyn Backend<T>>) = match self.engine {
            Engine::Reference => (Engine::Reference, Box::new(ReferenceEngine::new(&self.grid)?)),
            Engine::Gpu => (Engine::Gpu, self.gpu(false)?),
            Engine::Cpu => (Engine::Cpu, cpu::backend(&self.grid, &self.cpu)?),
            Engine::Auto => match self.gpu(true) {
                Ok(backend) => (Engine::Gpu, backend),
                Err(_) => (Engine::Cpu, cpu::backend(&self.grid, &self.cpu)?),
            },
        };
        Ok(Plan { grid: self.grid, engine, backend })
    }

    #[cfg(feature = "gpu")]
    fn gpu<T: Float>(&self, hardware_only: bool) -> Result<Box<dyn Backend<T>>> {
        crate::transform::gpu::backend(&self.grid, &self.gpu, hardware_only)
    }

    #[cfg(not(feature = "gpu"))]
    fn gpu<T: Float>(&self, _hardware_only: bool) -> Result<Box<dyn Backend<T>>> {
        let message = "this build of so3fft has no GPU engine: enable its `gpu` feature";
        Err(Error::new(crate::ErrorKind::Unsupported, message))
    }
}
