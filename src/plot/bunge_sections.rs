//! A density as sections of constant φ2, over as much of Bunge's angles as its symmetries leave.

use super::axes::degree_ticks;
use super::canvas::{Canvas, Frame};
use super::colours::BAR_ROOM;
use super::contours::Contours;
use super::text::TITLE_HEIGHT;
use super::{Picture, check_panel_count};
use crate::analysis::evaluate::Evaluator;
use crate::analysis::texture::Symmetry;
use crate::analysis::texture::copies::ranges;
use crate::base::error::Result;
use crate::base::float::Float;
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::signal::coefficients::Coefficients;

/// The most that the sections take across, and the space around each, in pixels.
const WIDTH: usize = 1320;
const GAP: [usize; 2] = [36, 44];
const MARGIN: usize = 80;

/// The sections at these φ2, in radians, or else at equal steps over its range.
pub fn bunge_sections<T: Float>(
    title: &str,
    density: &Coefficients<T>,
    [crystal, specimen]: [Symmetry; 2],
    phi2: &[f64],
) -> Result<Picture> {
    let [across, down, deep] = ranges(crystal, specimen);
    let usual: Vec<_> =
        (0..deep).step_by(5 * deep.div_ceil(90)).map(|angle| (angle as f64).to_radians()).collect();
    let phi2 = if phi2.is_empty() { &usual } else { phi2 };
    check_panel_count(phi2.len())?;
    let columns = phi2.len().min((540 / across).clamp(3, 6));
    let scale = ((WIDTH / columns - GAP[0]) as f64 / across as f64).min(360.0 / down as f64);
    let [width, height] = [across, down].map(|degrees| (degrees as f64 * scale) as usize);
    let size = Frame { left: 0, top: 0, width, height };

    let mut points = memory::with_capacity(phi2.len() * width * height, "the sections")?;
    for &phi2 in phi2 {
        for [right, up] in size.centres() {
            let [phi1, phi] =
                [right * across as f64, (1.0 - up) * down as f64].map(f64::to_radians);
            points.push(Rotation::from_bunge(phi1, phi, phi2)?);
        }
    }
    let evaluator = Evaluator::builder(density.band(), &points).only_for(density).tolerance(1e-7);
    let values: Vec<_> =
        evaluator.build()?.evaluate_real(density)?.into_iter().map(T::widened).collect();
    let contours = Contours::covering(&values)?;

    let all = Frame {
        left: MARGIN,
        top: TITLE_HEIGHT + 28,
        width: columns * (width + GAP[0]) - GAP[0],
        height: phi2.len().div_ceil(columns) * (height + GAP[1]) - GAP[1],
    };
    let mut canvas =
        Canvas::new((all.left + all.width + BAR_ROOM).max(640), all.top + all.height + 56);
    let highest = values.iter().copied().fold(f64::MIN, f64::max);
    canvas.title(
        title,
        &format!("Bunge's angles; contours in multiples of uniform, up to {highest:.2}"),
    );
    let ticks = |range: usize| {
        degree_ticks(
            0,
            range as i32,
            if range > 180 {
                90
            } else if range.is_multiple_of(45) && range != 90 {
                45
            } else {
                30
            },
        )
    };
    let mut downwards = ticks(down);
    downwards.iter_mut().for_each(|tick| tick.fraction = 1.0 - tick.fraction);
    for (panel, (values, angle)) in values.chunks(width * height).zip(phi2).enumerate() {
        let frame = Frame {
            left: all.left + panel % columns * (width + GAP[0]),
            top: all.top + panel / columns * (height + GAP[1]),
            ..size
        };
        contours.draw(&mut canvas, frame, values);
        canvas.outline(frame);
        canvas.caption(frame, 14.0, &format!("φ2 = {}°", angle.to_degrees() as f32));
        canvas.bottom_axis(frame, &ticks(across), (panel + columns >= phi2.len()).then_some("φ1"));
        canvas.left_axis(frame, &downwards, (panel % columns == 0).then_some("Φ"));
    }
    contours.draw_key(&mut canvas, all);
    Ok(canvas.finish())
}
