//! `so3fft density`.

use std::path::PathBuf;

use serde_json::json;
use so3fft::io::RotationFile;
use so3fft::io::npy;
use so3fft::io::output::{Output, Staged};
use so3fft::texture::{Component, Density, Kernel, Pole, Symmetry};
use so3fft::unstable::memory;
use so3fft::{Band, Complex};

use crate::Result;
use crate::console::{Progress, note, say, warn};
use crate::options::Compute;
use crate::pictures;
use crate::rotations::{Reading, describe};

#[derive(clap::Args)]
pub struct Arguments {
    /// Rows of α, β, γ and perhaps a weight (.npy, CSV or text), or an EBSD scan (.ang, .ctf)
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
    /// 1, 2, 222, 3, 32, 4, 422, 6, 622, 23 or 432 [default: a scan's own, or 1 for a table]
    #[arg(long, value_name = "GROUP", allow_hyphen_values = true)]
    symmetry: Option<Symmetry>,
    /// Report the K strongest orientations
    #[arg(long, visible_alias = "top", value_name = "K", default_value_t = 3)]
    peaks: usize,
    /// Print the report as one JSON object
    #[arg(long)]
    json: bool,
    /// Draw pole figures
    #[arg(long, value_name = "PICTURE.png")]
    plot: Option<PathBuf>,
    /// A direction in the crystal's Cartesian frame to draw; may be repeated [default: three]
    #[arg(long, value_name = "X,Y,Z", requires = "plot", allow_hyphen_values = true)]
    pole: Vec<Pole>,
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
    pictures::expect_few(&arguments.pole)?;
    let bytes = band.coefficient_count() as u64 * size_of::<Complex<f64>>() as u64;
    memory::check(bytes, || format!("a density at {band}"))?;
    let inputs = [arguments.rotations.as_path()];
    let output = Output::new(&arguments.output, &inputs)?;
    let plot = arguments.plot.as_deref().map(|path| pictures::output(path, &inputs)).transpose()?;
    plot.iter().try_for_each(|plot| plot.expect_apart(&output))?;
    let stdout_is_taken = plot.iter().chain([&output]).any(Output::is_standard_output);
    let options = arguments.compute.off_grid_options()?;
    let file = arguments.reading.read(&arguments.rotations)?;
    let symmetry = match (arguments.symmetry.or(file.symmetry()), file.phase()) {
        (None, Some(phase)) => {
            let name = arguments.rotations.display();
            return Err(format!(
                "{name} gives no usable symmetry for the phase {phase}: give --symmetry"
            )
            .into());
        }
        (symmetry, _) => symmetry.unwrap_or_default(),
    };

    let progress = Progress::new(3 + u64::from(plot.is_some()));
    progress.step("summing");
    let mut builder = Density::builder(band, file.rotations());
    if let Some(weights) = file.weights() {
        builder = builder.weights(weights);
    }
    let density = builder
        .halfwidth(kernel.halfwidth())
        .symmetry(symmetry)
        .engine_options(&options)
        .build()?;
    progress.step("finding the strongest orientations");
    let strongest = density.strongest(arguments.peaks)?;
    let mut results = Vec::new();
    if let Some(plot) = plot {
        progress.step("drawing");
        let title = pictures::title(&arguments.rotations);
        let poles = Pole::asked_or_usual(&arguments.pole, symmetry);
        let picture = so3fft::plot::poles(&title, density.coefficients(), &poles)?;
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
        strongest: &strongest,
        halfwidth: arguments.halfwidth,
    };
    for line in if arguments.json { vec![report.json()] } else { report.lines() } {
        if stdout_is_taken { note(line) } else { say(line)? }
    }
    results.into_iter().try_for_each(Staged::commit)?;
    density.warning().into_iter().for_each(warn);
    Ok(())
}

struct Report<'a> {
    file: &'a RotationFile,
    density: &'a Density,
    strongest: &'a [Component],
    halfwidth: f64,
}

impl Report<'_> {
    /// Points that are not indexed, are of another phase, or weigh nothing.
    fn skipped(&self) -> usize {
        self.file.skipped() + self.file.rotations().len() - self.density.count()
    }

    fn lines(&self) -> Vec<String> {
        let weighted = if self.file.weights().is_some() { ", weighted" } else { "" };
        let mut lines = vec![
            format!("used           {} ({}{weighted})", self.density.count(), describe(self.file)),
            format!("skipped        {}", self.skipped()),
            format!("symmetry       {}", self.density.symmetry()),
            format!("halfwidth      {}°", self.halfwidth),
            format!("texture index  {:.6}", self.density.texture_index()),
        ];
        if !self.strongest.is_empty() {
            lines.push(
                "strongest      density     alpha      beta     gamma       φ1        Φ       φ2"
                    .into(),
            );
        }
        for (rank, component) in (1..).zip(self.strongest) {
            let rotation = component.orientation();
            let value = component.value();
            let zyz = rotation.zyz().map(|angle| format!("{angle:10.5}")).concat();
            let bunge =
                rotation.bunge().map(|angle| format!("{:8.2}°", angle.to_degrees())).concat();
            lines.push(format!("{rank:>9}{value:13.3}{zyz}{bunge}"));
        }
        lines
    }

    fn json(&self) -> String {
        let component = |component: &Component| {
            let [alpha, beta, gamma] = component.orientation().zyz();
            let value = component.value();
            let bunge = component.orientation().bunge();
            json!({ "alpha": alpha, "beta": beta, "gamma": gamma, "bunge": bunge, "density": value })
        };
        json!({
            "used": self.density.count(),
            "skipped": self.skipped(),
            "phase": self.file.phase(),
            "symmetry": self.density.symmetry().to_string(),
            "texture_index": self.density.texture_index(),
            "strongest": self.strongest.iter().map(component).collect::<Vec<_>>(),
        })
        .to_string()
    }
}
