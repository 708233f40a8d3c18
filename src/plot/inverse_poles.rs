//! Inverse pole figures, on the fundamental sector of a crystal's Laue group.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::canvas::{Canvas, Frame, INK};
use super::colours::{BAR_ROOM, Scale};
use super::text::{Anchor, SMALL, TITLE_HEIGHT};
use super::{Picture, check_panel_count};
use crate::analysis::texture::{Crystal, PoleFigure, Symmetry};
use crate::base::error::Result;
use crate::base::float::Float;
use crate::signal::coefficients::Coefficients;

const COLUMNS: usize = 3;
/// The longer side of a figure, and the space around it, in pixels.
const SIDE: f64 = 280.0;
const GAP: [usize; 2] = [110, 104];

/// The steps along a sector's curved edge. Its corners fall on them.
const STEPS: usize = 120;

/// The part of the upper hemisphere that holds one copy of each direction.
struct Sector {
    /// From where to where it runs about z.
    azimuths: [f64; 2],
    /// Whether z must be the largest part of a direction.
    is_cubic: bool,
}

impl Sector {
    fn of(group: Symmetry) -> Self {
        let degrees = match group {
            Symmetry::C2x => [-90.0, 90.0],
            // Its mirror planes lie between the twofold axes.
            Symmetry::D3 => [30.0, 90.0],
            _ => [
                0.0,
                360.0
                    / (group.order()
                        / if matches!(group, Symmetry::T | Symmetry::O) { 3 } else { 1 })
                        as f64,
            ],
        };
        Self {
            azimuths: degrees.map(f64::to_radians),
            is_cubic: matches!(group, Symmetry::T | Symmetry::O),
        }
    }

    /// How far it reaches at an azimuth, in the stereographic projection.
    fn reach(&self, azimuth: f64) -> f64 {
        let polar =
            if self.is_cubic { 1f64.atan2(azimuth.cos().max(azimuth.sin())) } else { FRAC_PI_2 };
        (polar / 2.0).tan()
    }

    fn holds(&self, [x, y]: [f64; 2]) -> bool {
        let [first, last] = self.azimuths;
        (y.atan2(x) - first).rem_euclid(TAU) <= last - first && x.hypot(y) <= self.reach(y.atan2(x))
    }

    /// Its curved edge, then its apex if it has one.
    fn outline(&self) -> Vec<[f64; 2]> {
        let [first, last] = self.azimuths;
        let azimuths = (0..=STEPS).map(|step| first + (last - first) * step as f64 / STEPS as f64);
        let edge = azimuths
            .map(|azimuth| [azimuth.cos(), azimuth.sin()].map(|part| part * self.reach(azimuth)));
        edge.chain((last - first < TAU).then_some([0.0; 2])).collect()
    }
}

/// The unit vector at a point of the stereographic projection.
fn unprojected([x, y]: [f64; 2]) -> [f64; 3] {
    let square = x * x + y * y;
    [2.0 * x, 2.0 * y, 1.0 - square].map(|part| part / (1.0 + square))
}

/// The inverse pole figures of these directions in the specimen, or else of x, y and z.
pub fn inverse_poles<T: Float>(
    title: &str,
    density: &Coefficients<T>,
    crystal: Crystal,
    directions: &[[f64; 3]],
) -> Result<Picture> {
    let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let directions = if directions.is_empty() { &axes } else { directions };
    check_panel_count(directions.len())?;
    let sector = Sector::of(crystal.symmetry());
    let outline = sector.outline();
    let bound = |pick: fn(f64, f64) -> f64| {
        [0, 1].map(|axis| outline.iter().map(|point| point[axis]).fold(0.0, pick))
    };
    let (low, high) = (bound(f64::min), bound(f64::max));
    let extent = [high[0] - low[0], high[1] - low[1]];
    let [width, height] =
        extent.map(|side| (side * SIDE / extent[0].max(extent[1])).round() as usize);
    let size = Frame { left: 0, top: 0, width, height };
    let point = |across: f64, up: f64| [low[0] + across * extent[0], low[1] + up * extent[1]];
    let points: Vec<_> = size.centres().map(|[across, up]| point(across, up)).collect();
    let vectors: Vec<_> = points.iter().copied().map(unprojected).collect();
    let figures = directions
        .iter()
        .map(|&direction| PoleFigure::inverse(density, direction)?.values(&vectors));
    let figures = figures.collect::<Result<Vec<_>>>()?;
    let shown = figures
        .iter()
        .flat_map(|values| values.iter().zip(&points))
        .filter(|(_, point)| sector.holds(**point));
    let scale = Scale::covering(shown.map(|(value, _)| *value))?;

    let columns = figures.len().min(COLUMNS);
    let all = Frame {
        left: 72,
        top: TITLE_HEIGHT + 56,
        width: columns * (width + GAP[0]) - GAP[0] / 2,
        height: figures.len().div_ceil(columns) * (height + GAP[1]) - GAP[1],
    };
    let mut canvas =
        Canvas::new((all.left + all.width + BAR_ROOM).max(560), all.top + all.height + 44);
    canvas.title(title, "inverse pole figures in multiples of uniform; stereographic");
    let mut corners = vec![outline[0], outline[STEPS], [0.0; 2]];
    corners.extend((crystal.symmetry() == Symmetry::T).then_some(outline[STEPS / 2]));
    corners.dedup_by(|a, b| (a[0] - b[0]).hypot(a[1] - b[1]) < 1e-9);
    for (panel, (values, direction)) in figures.iter().zip(directions).enumerate() {
        let frame = Frame {
            left: all.left + panel % columns * (width + GAP[0]),
            top: all.top + panel / columns * (height + GAP[1]),
            ..size
        };
        canvas.paint_pixels(frame, |pixel| {
            sector.holds(points[pixel]).then(|| scale.colour(values[pixel]))
        });
        let fractions =
            |point: [f64; 2]| [0, 1].map(|axis| (point[axis] - low[axis]) / extent[axis]);
        let place = |point: [f64; 2]| frame.at(fractions(point)[0], fractions(point)[1]);
        for (&from, &to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
            canvas.line(place(from), place(to), 2.0, INK);
        }
        for &corner in &corners {
            let Some(pole) = crystal.direction_along(unprojected(corner)) else { continue };
            let ([x, y], [across, up]) = (place(corner), fractions(corner));
            let (spot, anchor) = match up {
                ..0.01 => ([x, y + 16.0], Anchor::Middle),
                0.99.. => ([x, y - 14.0], Anchor::Middle),
                _ if across < 0.01 => ([x - 6.0, y], Anchor::End),
                _ => ([x + 6.0, y], Anchor::Start),
            };
            canvas.text(&pole.to_string(), spot, SMALL, anchor);
        }
        let name = axes
            .iter()
            .position(|axis| axis == direction)
            .map(|axis| ["x", "y", "z"][axis].to_owned());
        let [x, y, z] = direction;
        let caption = Frame { left: frame.left - 40, width: width + 80, ..frame };
        canvas.caption(
            caption,
            42.0,
            &format!("specimen {}", name.unwrap_or(format!("{x}, {y}, {z}"))),
        );
    }
    scale.draw_bar(&mut canvas, all);
    Ok(canvas.finish())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_sector_holds_one_copy_of_every_direction() {
        let mut random = fastrand::Rng::with_seed(1);
        for group in
            Symmetry::ALL.iter().copied().chain([Symmetry::C2x, Symmetry::C2y, Symmetry::D3y])
        {
            let sector = Sector::of(group);
            for _ in 0..300 {
                let one = unprojected([(); 2].map(|()| 3.0 * random.f64() - 1.5));
                let copies = group.rotations().into_iter().map(|member| member.apply(one));
                let upper =
                    copies.map(|[x, y, z]| [x, y].map(|part| part * z.signum() / (1.0 + z.abs())));
                assert_eq!(upper.filter(|&point| sector.holds(point)).count(), 1, "{group:?}");
            }
        }
    }
}
