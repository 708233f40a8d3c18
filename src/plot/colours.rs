//! Values as colours.

use super::axes::{Tick, multiples, number, round_step};
use super::canvas::{Canvas, Colour, Frame};
use crate::base::error::{Error, Result};

/// The width to leave for a colour bar and its labels.
pub(super) const BAR_ROOM: usize = 112;

/// Beyond this, differences and interpolation could overflow.
const LARGEST: f64 = 1e300;

/// A range of values and its colours.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    low: f64,
    high: f64,
    /// Blue, white and red about zero, not viridis.
    diverging: bool,
}

impl Scale {
    /// The scale that covers `values`. It diverges if they reach well to both sides of zero.
    pub(super) fn covering(values: impl IntoIterator<Item = f64>) -> Result<Self> {
        let mut low = LARGEST;
        let mut high = -LARGEST;
        for (index, value) in values.into_iter().enumerate() {
            if !(-LARGEST..=LARGEST).contains(&value) {
                return Err(Error::invalid(format!("cannot draw {value:e}, at index {index}")));
            }
            (low, high) = (low.min(value), high.max(value));
        }
        let reach = high.max(-low);
        Ok(if reach < 1.0 / LARGEST {
            Self { low: -1.0, high: 1.0, diverging: true }
        } else if high.min(-low) > 0.25 * reach {
            Self { low: -reach, high: reach, diverging: true }
        } else {
            // A constant's rounding errors are not to be drawn as structure.
            let margin = if high - low < 1e-6 * reach { 0.05 * reach } else { 0.0 };
            Self { low: low - margin, high: high + margin, diverging: false }
        })
    }

    pub(super) fn colour(self, value: f64) -> Colour {
        self.colour_at((value - self.low) / (self.high - self.low))
    }

    fn colour_at(self, fraction: f64) -> Colour {
        if self.diverging {
            colorous::RED_BLUE.eval_continuous(1.0 - fraction).as_array()
        } else {
            colorous::VIRIDIS.eval_continuous(fraction).as_array()
        }
    }

    /// Draws the colour bar on the right of `beside`, and as high.
    pub(super) fn draw_bar(self, canvas: &mut Canvas, beside: Frame) {
        let bar = Frame { left: beside.left + beside.width + 18, width: 16, ..beside };
        canvas.paint(bar, |_, up| Some(self.colour_at(up)));
        canvas.outline(bar);
        let step = round_step((self.high - self.low) / (bar.height / 36).clamp(5, 10) as f64);
        let ticks = multiples(self.low, self.high, step)
            .map(|(value, fraction)| Tick { fraction, label: number(value, step) });
        canvas.right_axis(bar, &ticks.collect::<Vec<_>>());
    }
}

/// Interpolates a table at a fractional row and column. `value` takes whole ones, which may be one
/// past the end: the caller knows whether they wrap.
pub(super) fn bilinear(row: f64, column: f64, value: impl Fn(usize, usize) -> f64) -> f64 {
    let mix = |from: f64, to: f64, fraction: f64| from + (to - from) * fraction;
    let along =
        |row| mix(value(row, column as usize), value(row, column as usize + 1), column.fract());
    mix(along(row as usize), along(row as usize + 1), row.fract())
}
