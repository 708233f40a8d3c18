//! Densities of directions, on the upper hemisphere.

use std::f64::consts::{PI, SQRT_2, TAU};

use super::canvas::{Canvas, Frame, INK, PAPER};
use super::colours::{BAR_ROOM, Scale};
use super::maps::Map;
use super::text::{Anchor, NORMAL, TITLE_HEIGHT};
use super::{Picture, check_panel_count};
use crate::analysis::sphere::MapGrid;
use crate::analysis::texture::{Crystal, Pole, PoleFigure};
use crate::base::error::Result;
use crate::base::float::Float;
use crate::signal::coefficients::Coefficients;

const COLUMNS: usize = 3;
/// A figure's diameter, and the space around it, in pixels.
const DIAMETER: usize = 320;
const GAP: [usize; 2] = [44, 72];

/// The rows and columns that a pole figure is computed at.
const SHAPE: [usize; 2] = [181, 360];

/// The pole figures of a density: those of `poles`, or else the usual three.
pub fn poles<T: Float>(
    title: &str,
    density: &Coefficients<T>,
    crystal: Crystal,
    poles: &[Pole],
) -> Result<Picture> {
    let usual = Pole::usual(crystal);
    let poles = if poles.is_empty() { &usual } else { poles };
    check_panel_count(poles.len())?;
    let directions: Vec<_> = MapGrid::new(SHAPE[0], SHAPE[1])?.directions().collect();
    let figure = |pole: &Pole| {
        Ok((
            pole.to_string(),
            PoleFigure::new(density, crystal.direction(*pole)?)?.values(&directions)?,
        ))
    };
    let figures = poles.iter().map(figure).collect::<Result<Vec<_>>>()?;
    let maps = figures.iter().map(|(label, values)| Map::new(label, SHAPE, values));
    pole_figures(title, &maps.collect::<Result<Vec<_>>>()?)
}

/// The northern half of each map in Lambert's equal-area projection, seen from +z with x to the
/// right, on one colour scale.
pub fn pole_figures(title: &str, figures: &[Map<'_>]) -> Result<Picture> {
    check_panel_count(figures.len())?;
    let scale = Scale::covering(figures.iter().flat_map(|figure| figure.values).copied())?;
    let columns = figures.len().min(COLUMNS);
    let all = Frame {
        left: 32,
        top: TITLE_HEIGHT + 48,
        width: columns * (DIAMETER + GAP[0]) - 20,
        height: figures.len().div_ceil(columns) * (DIAMETER + GAP[1]) - GAP[1],
    };
    let mut canvas = Canvas::new(all.left + all.width + BAR_ROOM, all.top + all.height + 28);
    canvas.title(title, "multiples of uniform; upper hemisphere, equal area");

    for (panel, figure) in figures.iter().enumerate() {
        let frame = Frame {
            left: all.left + panel % columns * (DIAMETER + GAP[0]),
            top: all.top + panel / columns * (DIAMETER + GAP[1]),
            width: DIAMETER,
            height: DIAMETER,
        };
        canvas.paint(frame, |across, up| {
            let [x, y] = [2.0 * across - 1.0, 2.0 * up - 1.0];
            let radius = x.hypot(y);
            // The radius is √2 sin(θ/2) at the angle θ from z.
            (radius <= 1.0).then(|| {
                scale.colour(figure.at(2.0 * (radius / SQRT_2).asin() / PI, y.atan2(x) / TAU))
            })
        });
        let [x, y] = frame.at(0.5, 0.5);
        canvas.circle([x, y], DIAMETER as f64 / 2.0, 2.0, INK);
        canvas.rule([x - 4.0, y], [x + 4.0, y], PAPER);
        canvas.rule([x, y - 4.0], [x, y + 4.0], PAPER);
        canvas.text("x", frame.at(1.04, 0.5), NORMAL, Anchor::Middle);
        canvas.text("y", frame.at(0.5, 1.05), NORMAL, Anchor::Middle);
        canvas.caption(frame, 38.0, figure.label);
    }
    scale.draw_bar(&mut canvas, all);
    Ok(canvas.finish())
}
