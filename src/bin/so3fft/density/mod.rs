//! `so3fft density`.

mod fractions;
mod report;

use std::path::{Path, PathBuf};

use so3fft::io::npy;
use so3fft::io::output::{Output, Staged};
use so3fft::texture::{Density, Kernel};
use so3fft::unstable::memory;
use so3fft::{Band, Complex};

use self::fractions::FractionFlags;
use self::report::Report;
use crate::Result;
use crate::console::{Progress, note, say, warn};
use crate::crystals::{CrystalFlags, View, ViewFlags};
use crate::options::Compute;
use crate::pictures;
use crate::rotations::Reading;

#[derive(clap::Args)]
pub struct Arguments {
    /// Rows of α, β, γ and perhaps a weight (.npy, CSV, text or VPSC), or an EBSD scan (.ang, .ctf)
    rotations: PathBuf,
    /// Keep the degrees below L
    #[arg(long, value_name = "L")]
    band_limit: usize,
    /// Where the coefficients go; - is standard output
    #[arg(short, long, value_name = "COEFFICIENTS")]
    output: PathBuf,
    /// Keep only the orders |n| < N [default: L]
    #[arg(long, value_name = "N")]
    directional_limit: Option<usize>,
    /// The kernel's halfwidth; 0 for no smoothing
    #[arg(long, value_name = "DEGREES", default_value_t = 10.0, allow_negative_numbers = true)]
    halfwidth: f64,
    /// The table's column of weights, by name or by number from 1, or `none`
    #[arg(long, visible_alias = "weights", value_name = "COLUMN")]
    weight: Option<String>,
    /// Report the K strongest orientations
    #[arg(long, visible_alias = "top", value_name = "K", default_value_t = 3)]
    peaks: usize,
    /// Print the report as one JSON object
    #[arg(long)]
    json: bool,
    /// Draw pole figures
    #[arg(long, value_name = "PICTURE.png")]
    plot: Option<PathBuf>,
    /// Draw sections at constant φ2
    #[arg(long, value_name = "PICTURE.png")]
    plot_sections: Option<PathBuf>,
    /// Draw inverse pole figures
    #[arg(long, value_name = "PICTURE.png")]
    plot_ipf: Option<PathBuf>,
    #[command(flatten)]
    crystal: CrystalFlags,
    #[command(flatten)]
    fractions: FractionFlags,
    #[command(flatten)]
    views: ViewFlags,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    compute: Compute,
}

pub fn run(arguments: Arguments) -> Result<()> {
    arguments.compute.start()?;
    let band_limit = arguments.band_limit;
    let band = Band::directional(band_limit, arguments.directional_limit.unwrap_or(band_limit))?;
    let kernel = Kernel::new(arguments.halfwidth.to_radians())?;
    let bytes = band.coefficient_count() as u64 * size_of::<Complex<f64>>() as u64;
    memory::check(bytes, || format!("a density at {band}"))?;
    let output = Output::new(&arguments.output, &[&arguments.rotations])?;
    let plots = plots(&arguments, &output)?;
    let stdout_is_taken =
        plots.iter().map(|(_, plot)| plot).chain([&output]).any(Output::is_standard_output);
    let options = arguments.compute.off_grid_options()?;
    let file = arguments.reading.read(&arguments.rotations, arguments.weight.as_deref())?;
    let crystal = match file.is_scan() {
        true => arguments.crystal.crystal(file.facts()).ok_or_else(|| {
            let (name, phase) = (arguments.rotations.display(), file.phase().unwrap_or_default());
            format!("{name} gives no usable symmetry for the phase {phase}: give --symmetry")
        })?,
        false => arguments.crystal.crystal_alone(),
    };
    arguments.views.expect_poles_in(crystal)?;
    let regions = arguments.fractions.regions(crystal)?;

    let progress = Progress::new(3 + plots.len() as u64);
    progress.step("summing");
    let mut builder = Density::builder(band, file.rotations());
    if let Some(weights) = file.weights() {
        builder = builder.weights(weights);
    }
    let density = builder
        .halfwidth(kernel.halfwidth())
        .symmetry(crystal.symmetry())
        .specimen_symmetry(arguments.crystal.specimen_symmetry)
        .engine_options(&options)
        .build()?;
    progress.step("finding the strongest orientations");
    let strongest = density.strongest(arguments.peaks)?;
    let fractions = regions
        .into_iter()
        .map(|region| region.measure(&density, &file))
        .collect::<Result<Vec<_>>>()?;
    let mut results = Vec::new();
    for (view, plot) in plots {
        progress.step("drawing");
        let title = pictures::title(&arguments.rotations);
        let picture = arguments.views.draw(
            view,
            &title,
            density.coefficients(),
            crystal,
            density.specimen_symmetry(),
        )?;
        results.push(pictures::stage(plot, &picture)?);
    }
    progress.step("writing");
    let precision = arguments.compute.precision(false);
    let shape = [band.coefficient_count()];
    results.push(npy::stage_rounded(output, &shape, density.coefficients().as_slice(), precision)?);
    drop(progress);

    let report = Report {
        file: &file,
        density: &density,
        crystal,
        strongest: &strongest,
        fractions: &fractions,
        halfwidth: arguments.halfwidth,
    };
    for line in if arguments.json { vec![report.json()] } else { report.lines() } {
        if stdout_is_taken { note(line) } else { say(line)? }
    }
    results.into_iter().try_for_each(Staged::commit)?;
    density.warning().into_iter().for_each(warn);
    Ok(())
}

/// The places for the pictures, apart from each other and from `output`.
fn plots(arguments: &Arguments, output: &Output) -> Result<Vec<(View, Output)>> {
    let paths = [
        (View::Poles, "--plot", &arguments.plot),
        (View::Sections, "--plot-sections", &arguments.plot_sections),
        (View::InversePoles, "--plot-ipf", &arguments.plot_ipf),
    ];
    for (asked, flags) in arguments.views.asked()? {
        if let Some((_, flag, None)) = paths.iter().find(|(view, ..)| *view == asked) {
            return Err(format!("{flags} only with {flag}").into());
        }
    }
    let mut plots = Vec::<(View, Output)>::new();
    for (view, _, path) in paths {
        let Some(path) = path else { continue };
        let plot = pictures::output(path, &[Path::new(&arguments.rotations)])?;
        plots
            .iter()
            .map(|(_, other)| other)
            .chain([output])
            .try_for_each(|other| plot.expect_apart(other))?;
        plots.push((view, plot));
    }
    Ok(plots)
}
