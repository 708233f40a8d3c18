//! Signals on the sphere, and their alignment, as maps.

use super::Picture;
use super::canvas::Colour;
use super::colours::Scale;
use super::maps::{Map, maps};
use crate::analysis::sphere::signal::brightness;
use crate::analysis::sphere::{Alignment, Harmonics, MapGrid, Signal};
use crate::base::error::Result;
use crate::group::rotation::Rotation;

/// The rows and columns that harmonics are drawn at: about one a pixel.
const SHAPE: [usize; 2] = [361, 720];

/// A signal in any form: an image's brightness, or the real part of anything else.
pub fn signal(title: &str, signal: &Signal<'_>) -> Result<Picture> {
    // A map is drawn as it stands, unless its rows are not where the picture would put them.
    let is_usual = |grid: &MapGrid| {
        let [rows, columns] = grid.shape();
        MapGrid::new(rows, columns).is_ok_and(|usual| usual == *grid)
    };
    let (label, shape, values) = match signal {
        Signal::RealMap(grid, values) if is_usual(grid) => {
            ("value", grid.shape(), values[..].into())
        }
        Signal::Image(grid, planes) if is_usual(grid) => {
            ("brightness", grid.shape(), brightness(planes)?)
        }
        _ => ("real part", SHAPE, real_part(&signal.harmonics(usize::MAX)?)?.into()),
    };
    maps(title, "A signal on the sphere", &[Map::new(label, shape, &values)?])
}

/// F and G, then their difference after the turn, and F turned, which lies under G to compare.
pub fn alignment(names: [&str; 2], [f, g]: [&Harmonics; 2], found: &Alignment) -> Result<Picture> {
    let turned = real_part(&f.try_rotated(found.rotation())?)?;
    let target = real_part(g)?;
    let rest = target.iter().zip(&turned).map(|(target, turned)| target - turned).collect();
    let panels = [
        (format!("F: {}", names[0]), real_part(f)?),
        (format!("G: {}", names[1]), target),
        ("G − F rotated".into(), rest),
        ("F rotated".into(), turned),
    ];
    let panels = (panels.iter().map(|(label, values)| Map::new(label, SHAPE, values)))
        .collect::<Result<Vec<_>>>()?;
    let [alpha, beta, gamma] = found.rotation().zyz();
    let subtitle = format!(
        "α = {alpha:.4}, β = {beta:.4}, γ = {gamma:.4} rad; score {:.4}; degrees below {}",
        found.score(),
        found.band_limit()
    );
    maps("Before and after alignment", &subtitle, &panels)
}

/// A signal after a turn, with no axes or labels: an image in its own colours, and anything else as
/// its real part. It has the detail that so many pixels can show.
pub fn bare_map(signal: &Signal<'_>, turn: Rotation) -> Result<Picture> {
    let [rows, columns] = SHAPE;
    let band_limit = signal.form().band_limit().min(rows / 2);
    let turned = |harmonics: Harmonics| real_part(&harmonics.try_rotated(turn)?);
    let colours: Vec<Colour> = match signal {
        Signal::Image(grid, planes) => {
            let planes = planes.iter().map(|plane| turned(grid.analyse(plane, band_limit)?));
            let planes = planes.collect::<Result<Vec<_>>>()?;
            // The cast saturates, which clips the ripple beside sharp edges.
            let level = |pixel: usize, part: usize| {
                (255.0 * planes[part % planes.len()][pixel]).round() as u8
            };
            (0..rows * columns).map(|pixel| [0, 1, 2].map(|part| level(pixel, part))).collect()
        }
        _ => {
            let values = turned(signal.harmonics(band_limit)?)?;
            let scale = Scale::covering(values.iter().copied())?;
            values.into_iter().map(|value| scale.colour(value)).collect()
        }
    };
    let colour = |x: u32, y: u32| image::Rgb(colours[y as usize * columns + x as usize]);
    Ok(Picture { pixels: image::RgbImage::from_fn(columns as u32, rows as u32, colour) })
}

fn real_part(signal: &Harmonics) -> Result<Vec<f64>> {
    MapGrid::new(SHAPE[0], SHAPE[1])?.synthesise(signal)
}
