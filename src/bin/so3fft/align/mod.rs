//! `so3fft align`.

mod report;

use std::path::{Path, PathBuf};

use so3fft::io::output::{Output, Staged};
use so3fft::io::sphere::SignalFile;
use so3fft::sphere::{Aligner, AlignerBuilder, DEFAULT_BAND_LIMIT};
use so3fft::unstable::Precision;
use so3fft::{Band, Float, plot};

use crate::console::{Progress, note, warn};
use crate::maps::{MapFlags, remark_on};
use crate::options::Compute;
use crate::summary::whereabouts;
use crate::{Result, pictures};

#[derive(clap::Args)]
pub struct Arguments {
    /// The signal to turn: coefficients or a map (.npy), a HEALPix map (.fits), or an equirectangular PNG or JPEG
    f: PathBuf,
    /// The signal to turn it onto, in any of the same forms
    g: PathBuf,
    /// Compare the degrees below L [default: all that both have, up to 128]
    #[arg(long, value_name = "L")]
    band_limit: Option<usize>,
    /// Report the K best distinct peaks
    #[arg(long, visible_alias = "top", value_name = "K", default_value_t = 1)]
    peaks: usize,
    /// With gaps, the least share of the sphere that both must have seen [default: 0.05, or a quarter of the smaller]
    #[arg(long, value_name = "SHARE")]
    min_overlap: Option<f64>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Write F turned onto G, in F's form: .npy, or .png for an image, or .fits for HEALPix
    #[arg(short, long, value_name = "ROTATED")]
    output: Option<PathBuf>,
    /// Draw the maps before and after
    #[arg(long, value_name = "PICTURE.png")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    compute: Compute,
    #[command(flatten)]
    maps: MapFlags,
}

pub fn run(arguments: Arguments) -> Result<()> {
    arguments.compute.start()?;
    arguments.band_limit.map(Band::new).transpose()?;
    let reading = arguments.maps.reading();
    let files =
        [SignalFile::open(&arguments.f, &reading)?, SignalFile::open(&arguments.g, &reading)?];
    files.iter().try_for_each(SignalFile::check)?;
    match arguments.compute.precision(files.iter().all(SignalFile::is_single_precision)) {
        Precision::F32 => align::<f32>(&arguments, files),
        Precision::F64 => align::<f64>(&arguments, files),
    }
}

fn align<T: Float>(arguments: &Arguments, [f, g]: [SignalFile; 2]) -> Result<()> {
    let inputs = [arguments.f.as_path(), &arguments.g];
    let (output, picture) = outputs(arguments, &inputs)?;
    let precision = arguments.compute.precision(f.is_single_precision());
    let encoding = arguments
        .output
        .as_deref()
        .map(|path| f.origin().encoding_for(path, precision))
        .transpose()
        .map_err(|cause| format!("{cause} (--plot draws a picture)"))?;
    let options = arguments.compute.options()?;

    let reading = Progress::new(1);
    reading.step("reading");
    let [f, g] = [f.read()?, g.read()?];
    drop(reading);
    arguments.maps.reading().expect_used(&[&f, &g])?;
    remark_on(&arguments.f, &f);
    remark_on(&arguments.g, &g);
    f.warning_beside(&g).into_iter().for_each(warn);
    let resolved = f.band_limit().min(g.band_limit());
    let band_limit = arguments.band_limit.unwrap_or(DEFAULT_BAND_LIMIT).min(resolved);

    let progress = Progress::new(2 + u64::from(output.is_some()) + u64::from(picture.is_some()));
    progress.step("planning");
    let builder = Aligner::<T>::builder(band_limit).peaks(arguments.peaks).engine_options(&options);
    let aligner =
        arguments.min_overlap.into_iter().fold(builder, AlignerBuilder::min_overlap).build()?;
    progress.step("correlating");
    let alignment = aligner.align_signals(&f, &g)?;
    let place = whereabouts::<T>(aligner.engine(), &aligner.device());
    drop(aligner);

    let mut results = Vec::new();
    if let Some(picture) = picture {
        progress.step("drawing");
        let titles = inputs.map(pictures::title);
        let drawn = plot::alignment([&titles[0], &titles[1]], [&f, &g], &alignment)?;
        results.push(pictures::stage(picture, &drawn)?);
    }
    drop(g);
    if let Some((output, encoding)) = output.zip(encoding) {
        progress.step("rotating");
        let turned = encoding.kept(f)?.rotated(alignment.rotation())?;
        results.push(encoding.stage(output, &turned)?);
    }
    drop(progress);
    if arguments.json { report::json(&alignment) } else { report::text(&alignment) }?;
    results.into_iter().try_for_each(Staged::commit)?;
    if arguments.band_limit.is_some_and(|asked| asked > resolved) {
        warn(format!("the inputs resolve only the degrees below {resolved}"));
    }
    alignment.warning().into_iter().for_each(warn);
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
