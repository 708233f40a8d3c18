//! Filled contours, in multiples of the uniform density.

use super::axes::{Tick, number, round_step};
use super::canvas::{Canvas, Colour, Frame, INK, PAPER};
use super::colours::Scale;
use crate::base::error::Result;

/// Above this density, each level is twice the one before.
const DOUBLING_FROM: f64 = 12.0;

/// The most levels that a picture has.
const MOST_LEVELS: usize = 10;

/// Levels from 1 upwards, with their labels. What lies below the first is white.
pub(super) struct Contours(Vec<(f64, String)>);

impl Contours {
    pub(super) fn covering(values: &[f64]) -> Result<Self> {
        Scale::covering(values.iter().copied())?;
        let highest = values.iter().copied().fold(1.0, f64::max);
        let step = round_step(((highest - 1.0) / (MOST_LEVELS - 2) as f64).max(1e-3));
        let level = |index: i32| match highest > DOUBLING_FROM {
            true => highest.powf(1.0 / MOST_LEVELS as f64).max(2.0).ceil().powi(index),
            false if step > 1.0 => (step * f64::from(index)).max(1.0),
            false => 1.0 + step * f64::from(index),
        };
        let levels = (0..).map(level).take_while(|&level| level <= highest).take(MOST_LEVELS);
        Ok(Self(levels.map(|level| (level, number(level, step.min(1.0)))).collect()))
    }

    fn colour(&self, band: usize) -> Colour {
        match band {
            0 => PAPER,
            _ => colorous::YELLOW_ORANGE_RED
                .eval_continuous(0.9 * band as f64 / self.0.len() as f64)
                .as_array(),
        }
    }

    /// `values` are at the frame's pixels, of which it has at least two each way.
    pub(super) fn draw(&self, canvas: &mut Canvas, frame: Frame, values: &[f64]) {
        canvas.paint_pixels(frame, |pixel| {
            let value = values[pixel];
            let rise = |step: usize, is_last: bool| {
                values[if is_last { pixel - step } else { pixel + step }] - value
            };
            let across = rise(1, (pixel + 1) % frame.width == 0);
            let slope = across.hypot(rise(frame.width, pixel + frame.width >= values.len()));
            // Rounding errors in a uniform density make no contours.
            let pixels_away = |level: f64| {
                (value - level).abs() / (slope + f64::MIN_POSITIVE) + f64::from(slope < 1e-5)
            };
            let nearest = self.0.iter().map(|(level, _)| pixels_away(*level)).fold(1.0, f64::min);
            let fill = self.colour(self.0.partition_point(|(level, _)| level + 1e-5 < value));
            Some([0, 1, 2].map(|part| {
                (f64::from(fill[part]) * nearest + f64::from(INK[part]) * (1.0 - nearest)) as u8
            }))
        });
    }

    /// Draws the key on the right of `beside`.
    pub(super) fn draw_key(&self, canvas: &mut Canvas, beside: Frame) {
        let bands = self.0.len() + 1;
        let bar = Frame {
            left: beside.left + beside.width + 24,
            width: 16,
            height: beside.height.min(36 * bands),
            ..beside
        };
        canvas.paint(bar, |_, up| Some(self.colour((up * bands as f64) as usize)));
        canvas.outline(bar);
        let tick = |(index, (_, label)): (usize, &(f64, String))| Tick {
            fraction: (index + 1) as f64 / bands as f64,
            label: label.clone(),
        };
        canvas.right_axis(bar, &self.0.iter().enumerate().map(tick).collect::<Vec<_>>());
    }
}
