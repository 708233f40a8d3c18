//! `so3fft plot`.

use std::path::PathBuf;

use so3fft::io::npy::Array;
use so3fft::plot::{self, Map, Picture};
use so3fft::texture::Symmetry;
use so3fft::{Band, Coefficients, Complex, Float, Grid, GridKind, Samples};

use crate::Result;
use crate::console::Progress;
use crate::forward::grid_of;
use crate::inverse::band_of;
use crate::options::{Compute, Precision};
use crate::pictures::{self, Pole};
use crate::signal::{Rows, Signal, Source, brightness};

/// Coefficients are sampled at least this finely, so that their sections look smooth.
const SMOOTH_BAND_LIMIT: usize = 64;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Kind {
    /// Rings of constant β of a signal on SO(3)
    Sections,
    /// Power by degree, on SO(3) or the sphere
    Power,
    /// Pole figures of a density on SO(3)
    Poles,
    /// A signal on the sphere
    Map,
}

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
    /// The grid that samples lie on: gl, mw or kr [default: gl, or kr if the shape is its]
    #[arg(long)]
    grid: Option<GridKind>,
    /// The coefficients have only the orders |n| < N [default: L]
    #[arg(long, value_name = "N")]
    directional_limit: Option<usize>,
    /// A direction in the crystal's Cartesian frame to draw; may be repeated [default: the axes]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true)]
    pole: Vec<Pole>,
    /// Where a map's end rows lie [default: poles if the rows are odd in number, else centres]
    #[arg(long)]
    rows: Option<Rows>,
    #[command(flatten)]
    compute: Compute,
}

pub fn run(mut arguments: Arguments) -> Result<()> {
    arguments.compute.start_threads()?;
    if !arguments.pole.is_empty() && *arguments.kind.get_or_insert(Kind::Poles) != Kind::Poles {
        return Err("--pole goes only with --kind poles".into());
    }
    let output = pictures::output(&arguments.output, &[&arguments.file])?;
    let progress = Progress::new(1);
    progress.step("drawing");
    let picture = match Source::open(&arguments.file)? {
        Source::Array(array) if is_on_group(&arguments, &array)? => {
            match arguments.compute.precision_for(&array) {
                Precision::F32 => on_group::<f32>(&arguments, array),
                Precision::F64 => on_group::<f64>(&arguments, array),
            }
        }
        source => on_sphere(&arguments, &source.into_signal(&arguments.file, arguments.rows)?),
    }?;
    Ok(pictures::stage(output, &picture)?.commit()?)
}

/// Whether the array is a signal on SO(3), and not on the sphere.
fn is_on_group(arguments: &Arguments, array: &Array) -> Result<bool> {
    match *array.shape() {
        [count] if count.isqrt().pow(2) == count && arguments.directional_limit.is_none() => {
            Ok(arguments.kind != Some(Kind::Map) && band_of(array, None).is_ok())
        }
        [_] | [_, _, _] => Ok(true),
        [_, _] => Ok(false),
        ref shape => Err(array
            .fault(format!("a picture shows one signal, and shape {shape:?} is not that of one"))
            .into()),
    }
}

fn on_group<T: Float>(arguments: &Arguments, array: Array) -> Result<Picture> {
    let (title, kind) =
        (pictures::title(&arguments.file), arguments.kind.unwrap_or(Kind::Sections));
    if kind == Kind::Map {
        return Err(array
            .fault("this is a signal on SO(3): choose --kind sections, power or poles")
            .into());
    }
    let coefficients = if let [_, alphas, _] = *array.shape() {
        let usual =
            if alphas % 2 == 0 { GridKind::KostelecRockmore } else { GridKind::GaussLegendre };
        let grid = grid_of(&array, arguments.grid.unwrap_or(usual), arguments.directional_limit)?;
        let samples = Samples::from_vec(&grid, array.read::<Complex<T>>()?)?;
        if kind == Kind::Sections {
            return Ok(plot::sections(&title, &samples)?);
        }
        arguments.compute.plan(&grid)?.forward(&samples)?
    } else {
        Coefficients::from_vec(band_of(&array, arguments.directional_limit)?, array.read()?)?
    };
    Ok(match kind {
        Kind::Power => plot::power(&title, &coefficients.power_by_degree())?,
        Kind::Poles => pictures::pole_figures(
            &title,
            &coefficients,
            &pictures::poles_or_usual(&arguments.pole, Symmetry::C1),
        )?,
        _ => {
            let (own, least) = (coefficients.band(), SMOOTH_BAND_LIMIT);
            let band =
                Band::directional(own.band_limit().max(least), own.directional_limit().max(least))?;
            let plan =
                arguments.compute.plan(&Grid::new(arguments.grid.unwrap_or_default(), band))?;
            plot::sections(&title, &plan.inverse(&coefficients.resized(band)?)?)?
        }
    })
}

fn on_sphere(arguments: &Arguments, signal: &Signal) -> Result<Picture> {
    let title = pictures::title(&arguments.file);
    let harmonics = || signal.harmonics(signal.band_limit());
    let (label, shape, values) = match (arguments.kind.unwrap_or(Kind::Map), signal) {
        (Kind::Power, _) => return Ok(plot::power(&title, &harmonics()?.power_by_degree())?),
        (Kind::Sections | Kind::Poles, _) => {
            let name = arguments.file.display();
            return Err(format!(
                "{name}: this is a signal on the sphere: choose --kind map or power"
            )
            .into());
        }
        // A map is drawn as it stands, unless its rows are not where the picture would put them.
        (_, Signal::RealMap(grid, values)) if arguments.rows.is_none() => {
            ("value", grid.shape(), values.clone())
        }
        (_, Signal::Image(grid, planes)) if arguments.rows.is_none() => {
            ("brightness", grid.shape(), brightness(planes))
        }
        _ => ("real part", pictures::MAP_SHAPE, pictures::map_values(&harmonics()?)?),
    };
    Ok(plot::maps(&title, "A signal on the sphere", &[Map::new(label, shape, &values)?])?)
}
