//! The flags that choose an engine and a precision.

use so3fft::io::npy::Array;
use so3fft::unstable::Precision;
use so3fft::{Engine, EngineOptions, Float, Grid, Plan};

use crate::Result;
use crate::engine::{EngineFlags, precisions};

#[derive(clap::Args)]
#[command(next_help_heading = "Engine")]
pub struct Compute {
    /// auto, gpu, cpu or reference. For evaluate and density, auto is the CPU
    #[arg(long, default_value = "auto")]
    engine: Engine,
    /// [default: f32 for f16, f32 and complex64 arrays, else f64]
    #[arg(long, ignore_case = true, value_parser = precisions())]
    precision: Option<Precision>,
    #[command(flatten)]
    flags: EngineFlags,
}

impl Compute {
    /// Refuses flags that contradict each other, and starts the threads.
    pub fn start(&self) -> Result<()> {
        self.engine()?;
        Ok(self.flags.start_threads()?)
    }

    pub fn precision_for(&self, array: &Array) -> Precision {
        self.precision(array.is_single_precision())
    }

    /// The precision that was asked for, or else f32 for input that is no better.
    pub fn precision(&self, single_input: bool) -> Precision {
        self.precision.unwrap_or(if single_input { Precision::F32 } else { Precision::F64 })
    }

    /// Naming an adapter or back end is asking for the GPU: neither may be ignored in silence.
    fn engine(&self) -> Result<Engine> {
        match self.engine {
            engine if !self.flags.names_an_adapter() => Ok(engine),
            Engine::Auto | Engine::Gpu => Ok(Engine::Gpu),
            engine => Err(format!(
                "--adapter, --adapter-index and --backend do not go with --engine {engine}"
            )
            .into()),
        }
    }

    pub fn options(&self) -> Result<EngineOptions> {
        Ok(self.flags.options(self.engine()?, true))
    }

    pub fn plan<T: Float>(&self, grid: &Grid) -> Result<Plan<T>> {
        Ok(Plan::builder(grid).engine_options(&self.options()?).build()?)
    }

    /// The options for work at arbitrary rotations, which is in f64. A GPU is tried at once, since
    /// the job's own plan comes only after its table has been read.
    pub fn off_grid_options(&self) -> Result<EngineOptions> {
        match self.engine()? {
            Engine::Auto => return Ok(self.options()?.engine(Engine::Cpu)),
            Engine::Gpu => drop(self.plan::<f64>(&Grid::gauss_legendre(1)?)?),
            _ => {}
        }
        self.options()
    }
}
