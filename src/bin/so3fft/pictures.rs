//! What the commands that draw have in common.

use std::path::Path;
use std::str::FromStr;

use so3fft::io::output::{Output, Staged};
use so3fft::plot::{self, Map, Picture};
use so3fft::sphere::{Alignment, Harmonics, MapGrid};
use so3fft::texture::{PoleFigure, Symmetry};
use so3fft::{Coefficients, Float};

use crate::Result;

/// The rows and columns that harmonics are drawn at: about one a pixel.
pub const MAP_SHAPE: [usize; 2] = [361, 720];

/// A crystal direction, with the label that it gets in a picture.
#[derive(Clone)]
pub struct Pole {
    label: String,
    direction: [f64; 3],
}

impl FromStr for Pole {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let parts: Vec<_> = text.split(',').map(|part| part.trim().parse::<f64>()).collect();
        match parts[..] {
            [Ok(x), Ok(y), Ok(z)] if x.hypot(y).hypot(z).is_normal() => {
                Ok(Self { label: format!("[{x} {y} {z}]"), direction: [x, y, z] })
            }
            _ => Err("give a direction as x,y,z, such as 1,1,0"),
        }
    }
}

/// The poles that were asked for, or else those usually shown for the symmetry.
pub fn poles_or_usual(asked: &[Pole], symmetry: Symmetry) -> Vec<Pole> {
    let usual = match symmetry {
        _ if !asked.is_empty() => return asked.to_vec(),
        Symmetry::T | Symmetry::O => ["1,0,0", "1,1,0", "1,1,1"],
        Symmetry::C4 | Symmetry::D4 => ["0,0,1", "1,0,0", "1,1,0"],
        _ => ["0,0,1", "1,0,0", "0,1,0"],
    };
    usual.iter().filter_map(|pole| pole.parse().ok()).collect()
}

pub fn pole_figures<T: Float>(
    title: &str,
    density: &Coefficients<T>,
    poles: &[Pole],
) -> Result<Picture> {
    let [rows, columns] = [181, 360];
    let directions: Vec<_> = MapGrid::new(rows, columns)?.directions().collect();
    let values = (poles.iter())
        .map(|pole| PoleFigure::new(density, pole.direction)?.values(&directions))
        .collect::<so3fft::Result<Vec<_>>>()?;
    let figures = (poles.iter().zip(&values))
        .map(|(pole, values)| Map::new(&pole.label, [rows, columns], values))
        .collect::<so3fft::Result<Vec<_>>>()?;
    Ok(plot::pole_figures(title, &figures)?)
}

/// The real part of a signal, on a map of [`MAP_SHAPE`].
pub fn map_values(signal: &Harmonics) -> so3fft::Result<Vec<f64>> {
    MapGrid::new(MAP_SHAPE[0], MAP_SHAPE[1])?.synthesise(signal)
}

/// F and G, then their difference after the turn, and F turned, which lies under G to compare.
pub fn alignment(
    names: &[String; 2],
    [f, g]: [&Harmonics; 2],
    found: &Alignment,
) -> Result<Picture> {
    let (turned, target) = (map_values(&f.rotated(found.rotation()))?, map_values(g)?);
    let rest = target.iter().zip(&turned).map(|(target, turned)| target - turned).collect();
    let panels = [
        (format!("F: {}", names[0]), map_values(f)?),
        (format!("G: {}", names[1]), target),
        ("G − F rotated".into(), rest),
        ("F rotated".into(), turned),
    ];
    let maps = (panels.iter().map(|(label, values)| Map::new(label, MAP_SHAPE, values)))
        .collect::<so3fft::Result<Vec<_>>>()?;
    let [alpha, beta, gamma] = found.rotation().zyz();
    let subtitle = format!(
        "α = {alpha:.4}, β = {beta:.4}, γ = {gamma:.4} rad; score {:.4}; degrees below {}",
        found.score(),
        found.band_limit()
    );
    Ok(plot::maps("Before and after alignment", &subtitle, &maps)?)
}

/// A place for a picture. Another format's ending would put PNG under a false name.
pub fn output(path: &Path, inputs: &[&Path]) -> Result<Output> {
    if path.extension().is_some_and(|ending| !ending.eq_ignore_ascii_case("png")) {
        return Err(
            format!("cannot write {}: pictures are PNG, so name it .png", path.display()).into()
        );
    }
    Ok(Output::new(path, inputs)?)
}

pub fn stage(output: Output, picture: &Picture) -> Result<Staged> {
    let bytes = picture.to_png()?;
    Ok(output.stage(|sink| sink.write_all(&bytes))?)
}

/// A file's name, without its folder.
pub fn title(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
