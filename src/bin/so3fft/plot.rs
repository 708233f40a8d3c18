//! `so3fft plot`.

use std::path::PathBuf;

use so3fft::io::npy::Array;
use so3fft::io::sphere::SignalFile;
use so3fft::plot::{self, Picture};
use so3fft::sphere::Healpix;
use so3fft::unstable::Precision;
use so3fft::{Coefficients, Complex, Float, Grid, GridKind, Samples};

use crate::Result;
use crate::console::{Progress, warn};
use crate::crystals::{CrystalFlags, View, ViewFlags};
use crate::forward::grid_of;
use crate::inverse::band_of;
use crate::maps::{MapFlags, remark_on};
use crate::options::Compute;
use crate::pictures;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Kind {
    /// Rings of constant β of a signal on SO(3)
    Sections,
    /// Power by degree, on SO(3) or the sphere
    Power,
    /// Pole figures of a density on SO(3)
    Poles,
    /// Its sections at constant φ2, in Bunge's angles
    Phi2,
    /// Its inverse pole figures
    Ipf,
    /// A signal on the sphere
    Map,
}

/// The kinds that show a texture, with their names.
const VIEWS: [(Kind, View, &str); 3] = [
    (Kind::Poles, View::Poles, "poles"),
    (Kind::Phi2, View::Sections, "phi2"),
    (Kind::Ipf, View::InversePoles, "ipf"),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// Samples or coefficients of one signal on SO(3), or a signal on the sphere
    file: PathBuf,
    /// Where the picture goes; - is standard output
    #[arg(short, long, value_name = "PICTURE.png")]
    output: PathBuf,
    /// What to draw [default: sections on SO(3), a map on the sphere]
    #[arg(long)]
    kind: Option<Kind>,
    /// The grid that samples lie on: gl, mw, mwss, dh or kr [default: by their shape, and gl for mw's]
    #[arg(long)]
    grid: Option<GridKind>,
    /// The coefficients have only the orders |n| < N [default: L]
    #[arg(long, value_name = "N")]
    directional_limit: Option<usize>,
    #[command(flatten)]
    compute: Compute,
    #[command(flatten)]
    maps: MapFlags,
    #[command(flatten)]
    crystal: CrystalFlags,
    #[command(flatten)]
    views: ViewFlags,
}

pub fn run(mut arguments: Arguments) -> Result<()> {
    arguments.compute.start()?;
    for (asked, flags) in arguments.views.asked()? {
        let (kind, _, name) =
            VIEWS.into_iter().find(|&(_, view, _)| view == asked).expect("each view has a kind");
        if *arguments.kind.get_or_insert(kind) != kind {
            return Err(format!("{flags} only with --kind {name}").into());
        }
    }
    let output = pictures::output(&arguments.output, &[&arguments.file])?;
    let progress = Progress::new(1);
    progress.step("drawing");
    let file = SignalFile::open(&arguments.file, &arguments.maps.reading())?;
    let picture = match file.into_array_if(|array| !is_on_sphere(&arguments, array)) {
        Ok(array) => match arguments.compute.precision_for(&array) {
            Precision::F32 => on_group::<f32>(&arguments, array),
            Precision::F64 => on_group::<f64>(&arguments, array),
        },
        Err(file) => on_sphere(&arguments, *file),
    }?;
    Ok(pictures::stage(output, &picture)?.commit()?)
}

/// Whether the array is a signal on the sphere, and not on SO(3).
fn is_on_sphere(arguments: &Arguments, array: &Array) -> bool {
    let is_healpix = |count| !array.is_complex() && Healpix::from_count(count).is_ok();
    match *array.shape() {
        _ if arguments.maps.harmonics.is_some() => true,
        [count]
            if (count.isqrt().pow(2) == count || is_healpix(count))
                && arguments.directional_limit.is_none() =>
        {
            arguments.kind == Some(Kind::Map) || band_of(array, None).is_err()
        }
        ref shape => shape.len() == 2,
    }
}

fn on_group<T: Float>(arguments: &Arguments, array: Array) -> Result<Picture> {
    let title = pictures::title(&arguments.file);
    let kind = arguments.kind.unwrap_or(Kind::Sections);
    let coefficients: Coefficients<T> = match *array.shape() {
        [_] | [_, _, _] if kind == Kind::Map => {
            let cause =
                "this is a signal on SO(3): choose --kind sections, power, poles, phi2 or ipf";
            return Err(array.fault(cause).into());
        }
        [_] if kind == Kind::Sections => {
            let band = band_of(&array, arguments.directional_limit)?;
            let smooth = plot::smooth_band(band)?;
            let plan = arguments
                .compute
                .plan::<T>(&Grid::new(arguments.grid.unwrap_or_default(), smooth))?;
            let padded = Coefficients::from_vec(band, array.read()?)?.resized(smooth)?;
            return Ok(plot::sections(&title, &plan.inverse(&padded)?)?);
        }
        [_] => {
            Coefficients::from_vec(band_of(&array, arguments.directional_limit)?, array.read()?)?
        }
        [betas, alphas, gammas] => {
            let usual = GridKind::of_shape([betas, alphas, gammas]).unwrap_or_default();
            let grid =
                grid_of(&array, arguments.grid.unwrap_or(usual), arguments.directional_limit)?;
            let plan =
                (kind != Kind::Sections).then(|| arguments.compute.plan(&grid)).transpose()?;
            let samples = Samples::from_vec(&grid, array.read::<Complex<T>>()?)?;
            match plan {
                Some(plan) => plan.forward(&samples)?,
                None => return Ok(plot::sections(&title, &samples)?),
            }
        }
        ref shape => {
            let cause =
                format!("a picture shows one signal, and shape {shape:?} is not that of one");
            return Err(array.fault(cause).into());
        }
    };
    let Some((_, view, _)) = VIEWS.into_iter().find(|&(own, ..)| own == kind) else {
        return Ok(plot::power(&title, &coefficients.power_by_degree())?);
    };
    let crystal = arguments.crystal.crystal_alone();
    arguments.views.draw(view, &title, &coefficients, crystal, arguments.crystal.specimen_symmetry)
}

fn on_sphere(arguments: &Arguments, file: SignalFile) -> Result<Picture> {
    let title = pictures::title(&arguments.file);
    let kind = arguments.kind.unwrap_or(Kind::Map);
    if !matches!(kind, Kind::Map | Kind::Power) {
        let name = arguments.file.display();
        return Err(
            format!("{name}: this is a signal on the sphere: choose --kind map or power").into()
        );
    }
    let signal = file.read()?;
    arguments.maps.reading().expect_used(&[&signal])?;
    remark_on(&arguments.file, &signal);
    if kind == Kind::Power && signal.has_gaps() {
        warn("the gaps were filled smoothly, so the power is too low at high degrees");
    }
    Ok(match kind {
        Kind::Power => plot::power(&title, &signal.harmonics(usize::MAX)?.power_by_degree()),
        _ => plot::signal(&title, &signal),
    }?)
}
