//! `so3fft align`.

mod report;
mod rotated;

use std::path::{Path, PathBuf};

use so3fft::io::output::{Output, Staged};
use so3fft::sphere::{Alignment, DEFAULT_BAND_LIMIT, Harmonics};
use so3fft::{Band, Float};

use crate::console::{Progress, note, warn};
use crate::options::{Compute, Precision, whereabouts};
use crate::signal::{Rows, Source};
use crate::{Result, pictures};

#[derive(clap::Args)]
pub struct Arguments {
    /// The signal to turn: sphere coefficients or a map (.npy), or an equirectangular PNG or JPEG
    f: PathBuf,
    /// The signal to turn it onto, in any of the same forms
    g: PathBuf,
    /// Compare the degrees below L [default: all that both have, up to 128]
    #[arg(long, value_name = "L")]
    band_limit: Option<usize>,
    /// Report the K best distinct peaks
    #[arg(long, visible_alias = "top", value_name = "K", default_value_t = 1)]
    peaks: usize,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Write F turned onto G, in F's form: .npy, or .png if F is an image
    #[arg(short, long, value_name = "ROTATED")]
    output: Option<PathBuf>,
    /// Draw the maps before and after
    #[arg(long, value_name = "PICTURE.png")]
    plot: Option<PathBuf>,
    /// Where a map's end rows lie [default: poles if the rows are odd in number, else centres]
    #[arg(long)]
    rows: Option<Rows>,
    #[command(flatten)]
    compute: Compute,
}

pub fn run(arguments: Arguments) -> Result<()> {
    arguments.compute.start_threads()?;
    arguments.band_limit.map(Band::new).transpose()?;
    let inputs = [arguments.f.as_path(), &arguments.g];
    let (output, plot) = outputs(&arguments, &inputs)?;

    let progress = Progress::new(3 + u64::from(output.is_some()) + u64::from(plot.is_some()));
    progress.step("reading");
    let (f, g) = (Source::open(&arguments.f)?, Source::open(&arguments.g)?);
    let single = f.is_single_precision() && g.is_single_precision();
    let precision = arguments.compute.precision(single);
    let written_as = arguments.compute.precision(f.is_single_precision());
    let f = f.into_signal(&arguments.f, arguments.rows)?;
    let g = g.into_signal(&arguments.g, arguments.rows)?;
    let as_image =
        arguments.output.as_deref().map(|path| rotated::is_image(path, &f)).transpose()?;

    progress.step("analysing");
    let resolved = f.band_limit().min(g.band_limit());
    let band_limit = arguments.band_limit.unwrap_or(DEFAULT_BAND_LIMIT).min(resolved);
    let in_colour = f.has_colour() && g.has_colour();
    let channels = [f.channels(band_limit, in_colour)?, g.channels(band_limit, in_colour)?];
    progress.step("correlating");
    let (alignment, place) = match precision {
        Precision::F32 => search::<f32>(&arguments, band_limit, &channels),
        Precision::F64 => search::<f64>(&arguments, band_limit, &channels),
    }?;

    let mut results = Vec::new();
    if let Some((output, as_image)) = output.zip(as_image) {
        progress.step("rotating");
        results.push(rotated::stage(output, &f, alignment.rotation(), as_image, written_as)?);
    }
    if let Some(plot) = plot {
        progress.step("drawing");
        let names = inputs.map(pictures::title);
        let signals = [&f.harmonics(band_limit)?, &g.harmonics(band_limit)?];
        results.push(pictures::stage(plot, &pictures::alignment(&names, signals, &alignment)?)?);
    }
    drop(progress);
    if arguments.json { report::json(&alignment) } else { report::text(&alignment) }?;
    results.into_iter().try_for_each(Staged::commit)?;
    if arguments.band_limit.is_some_and(|asked| asked > resolved) {
        warn(format!("the inputs resolve only the degrees below {resolved}"));
    }
    if !alignment.is_unique() {
        warn(alignment.uniqueness());
    }
    note(format!("align: at L = {band_limit}, {place}"));
    Ok(())
}

/// The places for the rotated signal and the picture.
fn outputs(arguments: &Arguments, inputs: &[&Path]) -> Result<(Option<Output>, Option<Output>)> {
    let output = arguments.output.as_deref().map(|path| Output::new(path, inputs)).transpose()?;
    let plot = arguments.plot.as_deref().map(|path| pictures::output(path, inputs)).transpose()?;
    if output.iter().chain(&plot).any(Output::is_standard_output) {
        return Err("the rotation goes to standard output, so a file cannot: give it a name".into());
    }
    if let (Some(output), Some(plot)) = (&output, &plot) {
        output.expect_apart(plot)?;
    }
    Ok((output, plot))
}

/// The alignment, and where it ran.
fn search<T: Float>(
    arguments: &Arguments,
    band_limit: usize,
    [f, g]: &[Vec<Harmonics>; 2],
) -> Result<(Alignment, String)> {
    let aligner = arguments.compute.aligner::<T>(band_limit)?.peaks(arguments.peaks).build()?;
    Ok((aligner.align_channels(f, g)?, whereabouts::<T>(aligner.engine(), &aligner.device())))
}
