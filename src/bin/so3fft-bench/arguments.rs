//! The benchmark's command line.

use clap::Parser;
use clap::builder::RangedU64ValueParser;
use so3fft::unstable::Precision;
use so3fft::{Band, Engine, Float, Grid, GridKind, Plan};

use crate::engine::{EngineFlags, precisions};

/// Times so3fft's engines side by side, and measures their round-trip errors.
///
/// A time is the best of the runs, for one signal, from host slice to host slice, with the plan
/// built and the output allocated. The errors are those of inverse then forward on coefficients
/// with real and imaginary parts uniform in [-1, 1]: the largest and the mean absolute error,
/// averaged over the runs' signals.
#[derive(Clone, Debug, Parser)]
#[command(name = "so3fft-bench", version)]
pub struct Arguments {
    /// The band-limits L
    #[arg(long, value_name = "L,...", value_delimiter = ',', default_value = "16,32,64")]
    pub band_limits: Vec<usize>,

    /// Any of gpu, cpu, reference and auto [default: cpu, and gpu where it can run]
    #[arg(long, value_name = "ENGINE,...", value_delimiter = ',')]
    pub engines: Vec<Engine>,

    /// The precision of samples and coefficients
    #[arg(long, ignore_case = true, value_parser = precisions(), default_value = "f64")]
    pub precision: Precision,

    /// How many times each transform is timed, each time on new signals
    #[arg(long, value_name = "R", default_value_t = 5, value_parser = count_up_to(1_000_000))]
    pub runs: usize,

    /// How many signals one call transforms
    #[arg(long, value_name = "B", default_value_t = 1, value_parser = count_up_to(100_000_000))]
    pub batch: usize,

    /// Real signals, not complex ones
    #[arg(long)]
    pub real: bool,

    /// Keep only the orders |n| < N [default: N = L]
    #[arg(long, value_name = "N")]
    pub directional_limit: Option<usize>,

    /// The sampling grid: gl, mw, mwss, dh or kr
    #[arg(long, default_value = "gl")]
    pub grid: GridKind,

    #[command(flatten)]
    pub flags: EngineFlags,

    /// Time each stage of the GPU engine, beside a plain matrix product and a copy on its adapter
    #[cfg(feature = "gpu")]
    #[arg(long, conflicts_with = "engines")]
    pub stages: bool,

    /// Print all that a bug or speed report about a GPU needs: adapters, limits, errors and times
    #[cfg(feature = "gpu")]
    #[arg(long, conflicts_with_all = ["engines", "stages", "json", "precision", "real"])]
    pub report: bool,

    /// Print one JSON object a line, for each engine and L
    #[arg(long)]
    pub json: bool,
}

fn count_up_to(most: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most)
}

impl Arguments {
    /// A grid for each band-limit, all checked before any is timed.
    pub fn grids(&self) -> so3fft::Result<Vec<Grid>> {
        let grid = |&band_limit: &usize| {
            let band = Band::directional(band_limit, self.directional_limit.unwrap_or(band_limit))?;
            Ok(Grid::new(self.grid, band))
        };
        self.band_limits.iter().map(grid).collect()
    }

    /// A plan on `engine`, with every other choice as the flags make it.
    pub fn plan<T: Float>(&self, grid: &Grid, engine: Engine) -> so3fft::Result<Plan<T>> {
        Plan::builder(grid).engine_options(&self.flags.options(engine, false)).build()
    }
}
