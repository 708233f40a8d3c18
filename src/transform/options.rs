//! The choices of where and how transforms run, which every job takes.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;
use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::names::choose;

/// Where a plan runs. It parses from, and prints as, `auto`, `gpu`, `cpu` or `reference`.
///
/// An engine asked for by name is used, or the plan is not built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// For each call, the CPU or a hardware GPU, whichever should finish first. Never a software
    /// adapter. If the GPU fails, the CPU takes over: see [`Plan::fallback`](crate::Plan::fallback).
    /// But hardware that the options name is used at any size, or the call fails.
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
        let names = [
            ("auto", Self::Auto),
            ("gpu", Self::Gpu),
            ("cpu", Self::Cpu),
            ("reference", Self::Reference),
        ];
        choose("engine", name, &names)
    }
}

/// Where and how transforms run. The builders of a [`Plan`](crate::Plan), an
/// [`Aligner`](crate::sphere::Aligner), an [`Evaluator`](crate::evaluate::Evaluator) and a
/// [`Density`](crate::texture::Density) all take these, by `engine_options`.
///
/// ```
/// use so3fft::sphere::Aligner;
/// use so3fft::{Engine, EngineOptions, Grid, Plan};
///
/// let options = EngineOptions::new().engine(Engine::Cpu).threads(2).favour_accuracy(true);
/// let plan = Plan::<f64>::builder(&Grid::gauss_legendre(16)?).engine_options(&options).build()?;
/// let aligner = Aligner::<f32>::builder(16).engine_options(&options).build()?;
/// assert_eq!(plan.engine(), aligner.engine());
/// # Ok::<(), so3fft::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct EngineOptions {
    pub(crate) engine: Option<Engine>,
    pub(crate) threads: Option<usize>,
    pub(crate) favour_accuracy: bool,
    #[cfg(feature = "gpu")]
    pub(crate) gpu: super::gpu::Options,
    pub(crate) on_fallback: Option<Listener>,
}

#[derive(Clone)]
#[cfg_attr(not(feature = "gpu"), expect(dead_code))]
pub(crate) struct Listener(pub(crate) Arc<dyn Fn(&Error) + Send + Sync>);

impl fmt::Debug for Listener {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Listener")
    }
}

// Builders that hold these options may cross `catch_unwind`. Nothing here is changed through a
// shared reference, and a device's state stays sound if a holder panics.
impl UnwindSafe for EngineOptions {}
impl RefUnwindSafe for EngineOptions {}

impl EngineOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the engine. The default is [`Engine::Auto`]; for an evaluator or a density, whose
    /// work is mostly on the CPU anyway, it is [`Engine::Cpu`] unless an adapter is named.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = Some(engine);
        self
    }

    /// Gives the work on the CPU this many threads of its own, from 1 to 1024. By default each call
    /// runs in the rayon pool that it is made from. Results do not depend on the number of threads.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Makes the CPU engine take its most accurate method at every size, not its fastest. The other
    /// engines always do. `docs/performance.md` gives the gain and the cost.
    pub fn favour_accuracy(mut self, favour: bool) -> Self {
        self.favour_accuracy = favour;
        self
    }

    /// Sets how the GPU engine chooses its adapter and uses it.
    #[cfg(feature = "gpu")]
    pub fn gpu_options(mut self, options: super::gpu::Options) -> Self {
        self.gpu = options;
        self
    }

    /// Has `listener` told the cause when [`Engine::Auto`] gives up a GPU and goes on with the CPU.
    /// That happens at most once for each plan, inside a job too, and on any thread.
    pub fn on_fallback(mut self, listener: impl Fn(&Error) + Send + Sync + 'static) -> Self {
        self.on_fallback = Some(Listener(Arc::new(listener)));
        self
    }

    /// Whether these name an adapter, a back end or a device.
    pub(crate) fn names_an_adapter(&self) -> bool {
        #[cfg(feature = "gpu")]
        return self.gpu.names_an_adapter();
        #[cfg(not(feature = "gpu"))]
        false
    }

    /// The options of a plan that runs inside a job, on that job's threads.
    pub(crate) fn inside_job(&self) -> Self {
        let mut options = self.clone();
        options.threads = None;
        options
    }
}
