//! Signals on the sphere, in latitude and longitude.

use super::axes::degree_ticks;
use super::canvas::{Canvas, Frame, GAP};
use super::colours::{BAR_ROOM, Scale, bilinear};
use super::text::TITLE_HEIGHT;
use super::{Picture, check_panel_count};
use crate::base::error::{Error, Result};

/// The size of a map, and of the space that it takes with its labels, in pixels.
const SIZE: [usize; 2] = [540, 270];
const MARGIN: usize = 76;
const PITCH: [usize; 2] = [MARGIN + SIZE[0] + BAR_ROOM, SIZE[1] + 84];

/// A labelled real signal on the sphere. Rows run from north to south, and include both poles if
/// their number is odd; column j of W lies at east longitude 2πj/W.
#[derive(Clone, Copy, Debug)]
pub struct Map<'a> {
    pub(super) label: &'a str,
    pub(super) values: &'a [f64],
    rows: usize,
    columns: usize,
}

impl<'a> Map<'a> {
    /// A map of `values`, row by row.
    pub fn new(label: &'a str, [rows, columns]: [usize; 2], values: &'a [f64]) -> Result<Self> {
        if values.is_empty() || rows.checked_mul(columns) != Some(values.len()) {
            let count = values.len();
            return Err(Error::invalid(format!(
                "cannot draw {count} values as a map of {rows} × {columns}"
            )));
        }
        Ok(Self { label, values, rows, columns })
    }

    /// The value at a fraction of the way from north to south, and of a turn to the east.
    pub(super) fn at(&self, south: f64, east: f64) -> f64 {
        let last = self.rows - 1;
        let row =
            if self.rows % 2 == 1 { south * last as f64 } else { south * self.rows as f64 - 0.5 };
        bilinear(row.max(0.0), east.rem_euclid(1.0) * self.columns as f64, |row, column| {
            self.values[row.min(last) * self.columns + column % self.columns]
        })
    }
}

/// Maps, two to a row, each with its own colour bar. NaN is a gap, and is grey.
pub fn maps(title: &str, subtitle: &str, maps: &[Map<'_>]) -> Result<Picture> {
    check_panel_count(maps.len())?;
    let columns = maps.len().min(2);
    let height = TITLE_HEIGHT + maps.len().div_ceil(columns) * PITCH[1];
    let mut canvas = Canvas::new(columns * PITCH[0], height);
    canvas.title(title, subtitle);
    for (panel, map) in maps.iter().enumerate() {
        let scale = Scale::covering(map.values.iter().copied().filter(|value| !value.is_nan()))?;
        let frame = Frame {
            left: MARGIN + panel % columns * PITCH[0],
            top: TITLE_HEIGHT + 26 + panel / columns * PITCH[1],
            width: SIZE[0],
            height: SIZE[1],
        };
        let colour = |value: f64| if value.is_nan() { GAP } else { scale.colour(value) };
        canvas.paint(frame, |across, up| Some(colour(map.at(1.0 - up, across))));
        canvas.outline(frame);
        canvas.caption(frame, 14.0, map.label);
        canvas.bottom_axis(frame, &degree_ticks(0, 360, 60), Some("east longitude"));
        canvas.left_axis(frame, &degree_ticks(-90, 90, 45), Some("latitude"));
        scale.draw_bar(&mut canvas, frame);
    }
    Ok(canvas.finish())
}
