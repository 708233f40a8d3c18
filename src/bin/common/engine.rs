//! The flags that say how an engine runs. Every command of both binaries that computes has them.

use std::io::Write;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use so3fft::unstable::Precision;
use so3fft::{Engine, EngineOptions};

#[derive(Clone, Debug, clap::Args)]
pub struct EngineFlags {
    /// Threads for work on the CPU [default: one a core]
    #[arg(long, value_name = "T", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Make the CPU engine take its most accurate method, not its fastest
    #[arg(long)]
    favour_accuracy: bool,
    /// Run on the GPU adapter whose name contains this text, or that `so3fft devices` lists so
    #[cfg(feature = "gpu")]
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// Run on the GPU adapter with this index in `so3fft devices`. With --adapter or --backend,
    /// only the adapters that they allow are counted
    #[cfg(feature = "gpu")]
    #[arg(long, value_name = "I")]
    adapter_index: Option<usize>,
    /// Run on this GPU back end: vulkan, metal, dx12 or gl
    #[cfg(feature = "gpu")]
    #[arg(long)]
    backend: Option<so3fft::gpu::Backend>,
    /// Keep within this much GPU memory, such as 512M or 2G; larger work streams through
    #[cfg(feature = "gpu")]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory_budget: Option<u64>,
}

impl EngineFlags {
    /// Sizes the global pool, so that the count holds for every part of a command.
    pub fn start_threads(&self) -> Result<(), String> {
        so3fft::unstable::memory::spare_address_space();
        let count = self.threads.map_or(0, usize::from);
        (rayon::ThreadPoolBuilder::new().num_threads(count).build_global())
            .map_err(|cause| format!("cannot start the threads: {cause}"))
    }

    /// Whether a flag asks for a certain adapter.
    pub fn names_an_adapter(&self) -> bool {
        #[cfg(feature = "gpu")]
        return self.adapter.is_some() || self.adapter_index.is_some() || self.backend.is_some();
        #[cfg(not(feature = "gpu"))]
        false
    }

    /// The library's options for `engine`. If `checked`, an adapter is compared with the reference
    /// engine before it is used.
    #[cfg_attr(not(feature = "gpu"), expect(unused_variables))]
    pub fn options(&self, engine: Engine, checked: bool) -> EngineOptions {
        let options = EngineOptions::new().engine(engine).favour_accuracy(self.favour_accuracy);
        let options = options.on_fallback(warn_of_fallback);
        #[cfg(feature = "gpu")]
        let options = options.gpu_options(self.gpu_options().check(checked));
        options
    }

    #[cfg(feature = "gpu")]
    pub fn gpu_options(&self) -> so3fft::gpu::Options {
        let mut options = so3fft::gpu::Options::new();
        if let Some(name) = &self.adapter {
            options = options.adapter(name);
        }
        if let Some(index) = self.adapter_index {
            options = options.adapter_index(index);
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

fn warn_of_fallback(cause: &so3fft::Error) {
    // If this fails, there is nowhere left to say so.
    _ = writeln!(std::io::stderr(), "warning: going on with the CPU: {cause}");
}

/// The values of `--precision`.
pub fn precisions() -> impl TypedValueParser<Value = Precision> {
    PossibleValuesParser::new(["f32", "f64"]).try_map(|name| name.parse::<Precision>())
}

/// Bytes from a number and an optional K, M, G or T, each 1024 times the last.
#[cfg(feature = "gpu")]
fn parse_size(text: &str) -> Result<u64, &'static str> {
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
