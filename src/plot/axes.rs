//! Ticks and labels around a frame.

use super::canvas::{Canvas, Frame, INK};
use super::text::{Anchor, NORMAL, SMALL, shortened};

const TICK_LENGTH: f64 = 4.0;

/// A label at a fraction of an axis's length.
pub(super) struct Tick {
    pub(super) fraction: f64,
    pub(super) label: String,
}

/// Ticks on an axis of angles, every `step` degrees from `first` to `last`.
pub(super) fn degree_ticks(first: i32, last: i32, step: usize) -> Vec<Tick> {
    let tick = |angle| Tick {
        fraction: f64::from(angle - first) / f64::from(last - first),
        label: format!("{angle}°").replace('-', "−"),
    };
    (first..=last).step_by(step).map(tick).collect()
}

/// The least of 1, 2 and 5 times a power of ten that is no less than `least`.
pub(super) fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .map(|factor| factor * decade)
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * decade)
}

/// The multiples of `step` from `low` to `high`, each with its fraction of the way.
pub(super) fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = (f64, f64)> {
    let [low, high] = [low / step, high / step];
    // The slack keeps a tick that rounding has put just past an end.
    ((low - 1e-9).ceil() as i64..=(high + 1e-9).floor() as i64)
        .map(move |count| (count as f64 * step, (count as f64 - low) / (high - low)))
}

/// `value`, to the digit of `step`.
pub(super) fn number(value: f64, step: f64) -> String {
    let last_digit = step.log10().floor();
    let text = if value == 0.0 {
        "0".to_owned()
    } else if (-4.0..5.0).contains(&last_digit) {
        format!("{value:.*}", -last_digit.min(0.0) as usize)
    } else {
        format!("{value:.*e}", (value.abs().log10().floor() - last_digit).clamp(0.0, 16.0) as usize)
    };
    text.replace('-', "−")
}

impl Canvas {
    /// Ticks below a frame, with their labels and the axis's name unless `name` is `None`.
    pub(super) fn bottom_axis(&mut self, frame: Frame, ticks: &[Tick], name: Option<&str>) {
        for tick in ticks {
            let [x, y] = frame.at(tick.fraction, 0.0);
            self.rule([x, y], [x, y + TICK_LENGTH], INK);
            if name.is_some() {
                self.text(&tick.label, [x, y + 15.0], SMALL, Anchor::Middle);
            }
        }
        let [x, y] = frame.at(0.5, 0.0);
        self.text(name.unwrap_or_default(), [x, y + 36.0], NORMAL, Anchor::Middle);
    }

    /// [`Canvas::bottom_axis`], on the left.
    pub(super) fn left_axis(&mut self, frame: Frame, ticks: &[Tick], name: Option<&str>) {
        for tick in ticks {
            let [x, y] = frame.at(0.0, tick.fraction);
            self.rule([x - TICK_LENGTH, y], [x, y], INK);
            if name.is_some() {
                self.text(&tick.label, [x - 8.0, y], SMALL, Anchor::End);
            }
        }
        let [x, y] = frame.at(0.0, 0.5);
        self.text(name.unwrap_or_default(), [x - 58.0, y], NORMAL, Anchor::Upright);
    }

    /// Ticks with labels on the right of a frame.
    pub(super) fn right_axis(&mut self, frame: Frame, ticks: &[Tick]) {
        for tick in ticks {
            let [x, y] = frame.at(1.0, tick.fraction);
            self.rule([x, y], [x + TICK_LENGTH, y], INK);
            self.text(&tick.label, [x + 8.0, y], SMALL, Anchor::Start);
        }
    }

    /// A caption, `rise` pixels above a frame.
    pub(super) fn caption(&mut self, frame: Frame, rise: f64, caption: &str) {
        let [x, y] = frame.at(0.5, 1.0);
        let caption = shortened(caption, NORMAL, frame.width as f64);
        self.text(&caption, [x, y - rise], NORMAL, Anchor::Middle);
    }
}
