//! The flags that say where and how a transform runs.

use so3fft::io::npy::{self, Array};
use so3fft::io::output::{Output, Staged};
use so3fft::sphere::{Aligner, AlignerBuilder};
use so3fft::{Complex, Engine, Float, Grid, Plan, Sample};

use crate::Result;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Precision {
    F32,
    F64,
}

impl Precision {
    /// What was asked for, or else f32 for input that is no better.
    fn choose(asked: Option<Self>, single_input: bool) -> Self {
        asked.unwrap_or(if single_input { Self::F32 } else { Self::F64 })
    }

    /// Writes values that were computed in f64, rounded to this precision.
    pub fn stage(self, output: Output, shape: &[usize], values: &[Complex<f64>]) -> Result<Staged> {
        let narrow = |value: &Complex<f64>| Complex::new(value.re as f32, value.im as f32);
        Ok(match self {
            Self::F32 => npy::stage(output, shape, &values.iter().map(narrow).collect::<Vec<_>>()),
            Self::F64 => npy::stage(output, shape, values),
        }?)
    }
}

/// For commands that transform on a grid.
#[derive(clap::Args)]
#[command(next_help_heading = "Engine")]
pub struct Compute {
    /// auto, gpu, cpu or reference. auto takes a hardware GPU that has the precision, else the CPU
    #[arg(long, default_value = "auto")]
    engine: Engine,
    /// [default: f32 for f16, f32 and complex64 arrays, else f64]
    #[arg(long)]
    precision: Option<Precision>,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    gpu: Gpu,
}

impl Compute {
    pub fn start_threads(&self) -> Result<()> {
        self.threads.start()
    }

    pub fn precision_for(&self, array: &Array) -> Precision {
        self.precision(array.is_single_precision())
    }

    /// The precision that was asked for, or else that of the input.
    pub fn precision(&self, single_input: bool) -> Precision {
        Precision::choose(self.precision, single_input)
    }

    /// Naming an adapter or back end is asking for the GPU: neither may be ignored in silence.
    fn engine(&self) -> Result<Engine> {
        match self.engine {
            engine if !self.gpu.names_an_adapter() => Ok(engine),
            Engine::Auto | Engine::Gpu => Ok(Engine::Gpu),
            engine => {
                Err(format!("--adapter and --backend do not go with --engine {engine}").into())
            }
        }
    }

    pub fn plan<T: Float>(&self, grid: &Grid) -> Result<Plan<T>> {
        Ok(self.gpu.plan(grid, self.engine()?)?)
    }

    pub fn aligner<T: Float>(&self, band_limit: usize) -> Result<AlignerBuilder<T>> {
        let builder = Aligner::builder(band_limit).engine(self.engine()?);
        #[cfg(feature = "gpu")]
        let builder = builder.gpu_options(self.gpu.options());
        Ok(builder)
    }
}

/// For commands that work at arbitrary rotations, which always compute in f64.
#[derive(clap::Args)]
#[command(next_help_heading = "Engine")]
pub struct OffGrid {
    /// auto, gpu, cpu or reference, for the one transform on a grid. auto is the CPU
    #[arg(long, default_value = "auto")]
    engine: Engine,
    /// Of the result [default: f32 for f16, f32 and complex64 coefficients, else f64]
    #[arg(long)]
    precision: Option<Precision>,
    #[command(flatten)]
    threads: Threads,
}

impl OffGrid {
    pub fn start_threads(&self) -> Result<()> {
        self.threads.start()
    }

    pub fn precision(&self, single_input: bool) -> Precision {
        Precision::choose(self.precision, single_input)
    }

    /// The engine to use. An adapter is first checked against the reference engine.
    pub fn checked_engine(&self) -> Result<Engine> {
        if self.engine == Engine::Gpu {
            Gpu::default().plan::<f64>(&Grid::gauss_legendre(1)?, Engine::Gpu)?;
        }
        Ok(if self.engine == Engine::Auto { Engine::Cpu } else { self.engine })
    }
}

#[derive(clap::Args)]
pub struct Threads {
    /// Threads for work on the CPU [default: one a core]
    #[arg(long, value_name = "T", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    /// Sizes the global pool, so that the count holds for every part of a command.
    pub fn start(&self) -> Result<()> {
        let count = self.threads.map_or(0, usize::from);
        (rayon::ThreadPoolBuilder::new().num_threads(count).build_global())
            .map_err(|cause| format!("cannot start the threads: {cause}").into())
    }
}

#[derive(Default, clap::Args)]
pub struct Gpu {
    /// Run on the GPU adapter whose name contains this text (see `so3fft devices`)
    #[cfg(feature = "gpu")]
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// Run on this GPU back end: vulkan, metal, dx12 or gl
    #[cfg(feature = "gpu")]
    #[arg(long)]
    backend: Option<so3fft::gpu::Backend>,
    /// Keep within this much GPU memory, such as 512M or 2G; larger work streams through
    #[cfg(feature = "gpu")]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory_budget: Option<u64>,
}

impl Gpu {
    pub fn names_an_adapter(&self) -> bool {
        #[cfg(feature = "gpu")]
        if self.adapter.is_some() || self.backend.is_some() {
            return true;
        }
        false
    }

    pub fn plan<T: Float>(&self, grid: &Grid, engine: Engine) -> so3fft::Result<Plan<T>> {
        let builder = Plan::builder(grid).engine(engine);
        #[cfg(feature = "gpu")]
        let builder = builder.gpu_options(self.options());
        builder.build()
    }

    /// With these, an adapter is checked against the reference engine before it is used.
    #[cfg(feature = "gpu")]
    fn options(&self) -> so3fft::gpu::Options {
        let mut options = so3fft::gpu::Options::new().check(true);
        if let Some(name) = &self.adapter {
            options = options.adapter(name);
        }
        if let Some(backend) = self.backend {
            options = options.backend(backend);
        }
        if let Some(bytes) = self.memory_budget {
            options = options.memory_budget(bytes);
        }
        options
    }
}

/// Bytes from a number and an optional K, M, G or T, each 1024 times the last.
#[cfg(feature = "gpu")]
fn parse_size(text: &str) -> std::result::Result<u64, &'static str> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|&name| name == unit);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * 1024f64.powi(power as i32)) as u64)
        }
        _ => Err("give a positive size, such as 512M or 1.5G"),
    }
}

/// Refuses at once a transform whose input and output cannot both be held.
pub fn room_for<S: Sample>(grid: &Grid, signals: usize) -> Result<()> {
    let each = grid.sample_count() as u64 * size_of::<S>() as u64
        + grid.band().coefficient_count() as u64 * 2 * size_of::<S::Float>() as u64;
    let what = format!("transforming {} on {grid}", counted(signals, "signal"));
    Ok(so3fft::io::check_memory(each.saturating_mul(signals as u64), &what)?)
}

/// What a transform worked on, and where it ran.
pub fn describe<S: Sample>(plan: &Plan<S::Float>, signals: usize) -> String {
    let noun =
        if size_of::<S>() == size_of::<S::Float>() { "real signal" } else { "complex signal" };
    format!(
        "{} on {}, {}",
        counted(signals, noun),
        plan.grid(),
        whereabouts::<S::Float>(plan.engine(), &plan.device())
    )
}

/// The precision, engine and device that some work ran on.
pub fn whereabouts<T: Float>(engine: Engine, device: &str) -> String {
    format!("in {}, by the {engine} engine: {device}", std::any::type_name::<T>())
}

/// "1 signal", "2 signals".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
