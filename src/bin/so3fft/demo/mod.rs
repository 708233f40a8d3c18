//! `so3fft demo`.

mod engines;

use crate::Result;
use crate::options::{Gpu, Threads};

#[derive(clap::Args)]
pub struct Arguments {
    /// The band-limit of the transforms
    #[arg(long, value_name = "L", default_value_t = 32)]
    band_limit: usize,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    gpu: Gpu,
}

pub fn run(arguments: Arguments) -> Result<()> {
    arguments.threads.start()?;
    engines::compare(arguments.band_limit, &arguments.gpu)
}
