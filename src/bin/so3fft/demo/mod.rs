//! `so3fft demo`.

mod engines;
mod planet;

use std::path::{Path, PathBuf};

use crate::console::{say, warn};
use crate::engine::EngineFlags;
use crate::{Result, pictures};

#[derive(clap::Args)]
pub struct Arguments {
    /// The band-limit of the transforms
    #[arg(long, value_name = "L", default_value_t = 32)]
    band_limit: usize,
    /// Where the picture of the alignment goes [default: so3fft-demo.png]
    #[arg(long, value_name = "PICTURE.png")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    flags: EngineFlags,
}

pub fn run(arguments: Arguments) -> Result<()> {
    arguments.flags.start_threads()?;
    let path = arguments.plot.as_deref().unwrap_or(Path::new("so3fft-demo.png"));
    let output = match pictures::output(path, &[]) {
        Ok(output) if output.is_standard_output() => {
            return Err(
                "the figures go to standard output, so the picture cannot: give it a name".into()
            );
        }
        Err(cause) if arguments.plot.is_some() => return Err(cause.into()),
        output => output,
    };
    engines::compare(arguments.band_limit, &arguments.flags)?;
    say("")?;
    let picture = planet::align()?;
    match output {
        Ok(output) => {
            pictures::stage(output, &picture)?.commit()?;
            say(format!("picture  {}", path.display()))
        }
        // The demo must run anywhere, even in a folder that cannot be written to.
        Err(cause) => {
            warn(format!("{cause}: give --plot another place for the picture"));
            Ok(())
        }
    }
}
