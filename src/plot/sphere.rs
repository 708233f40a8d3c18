//! Signals on the sphere, and their alignment, as maps.

use super::Picture;
use super::canvas::{Colour, GAP};
use super::colours::Scale;
use super::maps::{Map, maps};
use crate::analysis::sphere::pixels::Pixels;
use crate::analysis::sphere::signal::real_plane;
use crate::analysis::sphere::{Alignment, Harmonics, MapGrid, Signal};
use crate::base::error::Result;
use crate::group::rotation::Rotation;

/// The rows and columns that harmonics are drawn at: about one a pixel.
const SHAPE: [usize; 2] = [361, 720];

/// A signal in any form: a colour image's brightness, or the real part of anything else.
pub fn signal(title: &str, signal: &Signal) -> Result<Picture> {
    let subtitle = format!("A signal on the sphere{}", gap_legend(&[signal]));
    let Some(raster) = signal.raster() else {
        let values = drawn(signal, &signal.harmonics(usize::MAX)?, Rotation::IDENTITY)?;
        return maps(title, &subtitle, &[Map::new("real part", SHAPE, &values)?]);
    };
    let label = ["value", "real part", "brightness"][raster.planes.len() - 1];
    let plane = real_plane(raster)?;
    // A map is drawn as it stands if its points are where the picture would put them.
    if let Pixels::Grid(grid) = raster.pixels
        && MapGrid::new(grid.shape()[0], grid.shape()[1])? == grid
    {
        return maps(title, &subtitle, &[Map::new(label, grid.shape(), &plane)?]);
    }
    let values: Vec<_> =
        grid()?.directions().map(|point| plane[raster.pixels.nearest(point)]).collect();
    maps(title, &subtitle, &[Map::new(label, SHAPE, &values)?])
}

/// F and G, then their difference after the turn, and F turned, which lies under G to compare.
pub fn alignment(names: [&str; 2], [f, g]: [&Signal; 2], found: &Alignment) -> Result<Picture> {
    let source = f.harmonics(found.band_limit())?;
    let turned = drawn(f, &source, found.rotation())?;
    let target = drawn(g, &g.harmonics(found.band_limit())?, Rotation::IDENTITY)?;
    let rest = target.iter().zip(&turned).map(|(target, turned)| target - turned).collect();
    let panels = [
        (format!("F: {}", names[0]), drawn(f, &source, Rotation::IDENTITY)?),
        (format!("G: {}", names[1]), target),
        ("G − F rotated".into(), rest),
        ("F rotated".into(), turned),
    ];
    let panels = (panels.iter().map(|(label, values)| Map::new(label, SHAPE, values)))
        .collect::<Result<Vec<_>>>()?;
    let [alpha, beta, gamma] = found.rotation().zyz();
    let subtitle = format!(
        "α = {alpha:.4}, β = {beta:.4}, γ = {gamma:.4} rad; score {:.4}; degrees below {}{}",
        found.score(),
        found.band_limit(),
        gap_legend(&[f, g])
    );
    maps("Before and after alignment", &subtitle, &panels)
}

/// A signal after a turn, with no axes or labels: an image in its own colours, and anything else as
/// its real part. It has the detail that so many pixels can show.
pub fn bare_map(signal: &Signal, turn: Rotation) -> Result<Picture> {
    let [rows, columns] = SHAPE;
    let band_limit = signal.band_limit().min(rows / 2);
    let planes = match signal.raster().filter(|_| signal.style.is_image) {
        Some(image) => {
            let plane = |plane: &Vec<f64>| drawn(signal, &image.analyse(plane, band_limit)?, turn);
            image.planes.iter().map(plane).collect::<Result<Vec<_>>>()?
        }
        None => vec![drawn(signal, &signal.harmonics(band_limit)?, turn)?],
    };
    let scale = Scale::covering(planes[0].iter().copied().filter(|value| !value.is_nan()))?;
    let colour = |pixel: usize| -> Colour {
        match planes[0][pixel] {
            value if value.is_nan() => GAP,
            // The cast saturates, which clips the ripple beside sharp edges.
            _ if signal.style.is_image => {
                [0, 1, 2].map(|part| (255.0 * planes[part % planes.len()][pixel]).round() as u8)
            }
            value => scale.colour(value),
        }
    };
    let colour = |x: u32, y: u32| image::Rgb(colour(y as usize * columns + x as usize));
    Ok(Picture { pixels: image::RgbImage::from_fn(columns as u32, rows as u32, colour) })
}

fn grid() -> Result<MapGrid> {
    MapGrid::new(SHAPE[0], SHAPE[1])
}

/// The real part of a signal's `harmonics` after a turn, with NaN in its gaps.
fn drawn(signal: &Signal, harmonics: &Harmonics, turn: Rotation) -> Result<Vec<f64>> {
    let mut values = grid()?.synthesise(&harmonics.try_rotated(turn)?)?;
    if let Some(raster) = signal.raster().filter(|raster| raster.has_gaps()) {
        let points = values.iter_mut().zip(grid()?.directions());
        let gaps = points.filter(|(_, point)| !raster.has_seen(turn.inverse().apply(*point)));
        gaps.for_each(|(value, _)| *value = f64::NAN);
    }
    Ok(values)
}

fn gap_legend(signals: &[&Signal]) -> &'static str {
    if signals.iter().any(|signal| signal.has_gaps()) { "; gaps are grey" } else { "" }
}
