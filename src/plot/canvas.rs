//! Antialiased drawing. Coordinates are pixels, from the top left corner.

use image::{Rgb, RgbImage};

use super::Picture;

pub(super) type Colour = [u8; 3];
pub(super) type Position = [f64; 2];

pub(super) const PAPER: Colour = [255, 255, 255];
pub(super) const INK: Colour = [30, 30, 30];
/// No scale has this colour.
pub(super) const GAP: Colour = [140, 140, 140];
pub(super) const FAINT: Colour = [222, 222, 222];

/// A rectangle of whole pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub(super) left: usize,
    pub(super) top: usize,
    pub(super) width: usize,
    pub(super) height: usize,
}

impl Frame {
    /// The point at these fractions of the width, from the left, and of the height, from the bottom.
    pub(super) fn at(self, across: f64, up: f64) -> Position {
        [
            self.left as f64 + across * self.width as f64,
            self.top as f64 + (1.0 - up) * self.height as f64,
        ]
    }

    /// The fractions at each pixel's centre, row by row from the top.
    pub(super) fn centres(self) -> impl Iterator<Item = [f64; 2]> {
        (0..self.width * self.height).map(move |pixel| self.centre(pixel))
    }

    fn centre(self, pixel: usize) -> [f64; 2] {
        let (row, column) = (pixel / self.width, pixel % self.width);
        [(column as f64 + 0.5) / self.width as f64, 1.0 - (row as f64 + 0.5) / self.height as f64]
    }
}

pub(super) struct Canvas {
    pixels: RgbImage,
}

impl Canvas {
    pub(super) fn new(width: usize, height: usize) -> Self {
        Self { pixels: RgbImage::from_pixel(width as u32, height as u32, Rgb(PAPER)) }
    }

    pub(super) fn width(&self) -> f64 {
        self.pixels.width().into()
    }

    pub(super) fn finish(self) -> Picture {
        Picture { pixels: self.pixels }
    }

    /// Lays `colour` over a fraction of one pixel. Pixels outside the canvas are ignored.
    pub(super) fn blend(&mut self, x: i64, y: i64, colour: Colour, coverage: f64) {
        let (Ok(x), Ok(y)) = (u32::try_from(x), u32::try_from(y)) else { return };
        let Some(pixel) = self.pixels.get_pixel_mut_checked(x, y) else { return };
        for (old, new) in pixel.0.iter_mut().zip(colour) {
            let step = (f64::from(new) - f64::from(*old)) * coverage.clamp(0.0, 1.0);
            *old = (f64::from(*old) + step).round() as u8;
        }
    }

    /// Colours each pixel of a frame from its centre's fractions, as in [`Frame::at`].
    pub(super) fn paint(&mut self, frame: Frame, colour: impl Fn(f64, f64) -> Option<Colour>) {
        self.paint_pixels(frame, |pixel| {
            let [across, up] = frame.centre(pixel);
            colour(across, up)
        });
    }

    /// Colours each pixel of a frame from its index, as in [`Frame::centres`].
    pub(super) fn paint_pixels(&mut self, frame: Frame, colour: impl Fn(usize) -> Option<Colour>) {
        for pixel in 0..frame.width * frame.height {
            if let Some(colour) = colour(pixel) {
                let (x, y) = (frame.left + pixel % frame.width, frame.top + pixel / frame.width);
                self.blend(x as i64, y as i64, colour, 1.0);
            }
        }
    }

    /// A segment with round ends; a dot, if they coincide.
    pub(super) fn line(&mut self, from: Position, to: Position, thickness: f64, colour: Colour) {
        let [dx, dy] = [to[0] - from[0], to[1] - from[1]];
        let length_squared = (dx * dx + dy * dy).max(f64::MIN_POSITIVE);
        self.stroke([from, to], thickness, colour, |[x, y]| {
            let [x, y] = [x - from[0], y - from[1]];
            let along = ((x * dx + y * dy) / length_squared).clamp(0.0, 1.0);
            (x - along * dx).hypot(y - along * dy)
        });
    }

    /// A line along a row or a column, moved to pixel centres to keep it sharp.
    pub(super) fn rule(&mut self, from: Position, to: Position, colour: Colour) {
        let centred = |point: Position| point.map(|coordinate| coordinate.floor() + 0.5);
        self.line(centred(from), centred(to), 1.0, colour);
    }

    pub(super) fn circle(&mut self, [x, y]: Position, radius: f64, thickness: f64, colour: Colour) {
        let corners = [[x - radius, y - radius], [x + radius, y + radius]];
        self.stroke(corners, thickness, colour, |point| {
            ((point[0] - x).hypot(point[1] - y) - radius).abs()
        });
    }

    pub(super) fn outline(&mut self, frame: Frame) {
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
        for side in corners.map(|(across, up)| frame.at(across, up)).windows(2) {
            self.rule(side[0], side[1], INK);
        }
    }

    /// Inks the pixels near a curve, given a box around it and each point's distance from it.
    fn stroke(
        &mut self,
        [one, other]: [Position; 2],
        thickness: f64,
        colour: Colour,
        distance: impl Fn(Position) -> f64,
    ) {
        let reach = thickness / 2.0 + 0.5;
        let span = |axis: usize| {
            (one[axis].min(other[axis]) - reach) as i64
                ..=(one[axis].max(other[axis]) + reach) as i64
        };
        for y in span(1) {
            for x in span(0) {
                self.blend(x, y, colour, reach - distance([x as f64 + 0.5, y as f64 + 0.5]));
            }
        }
    }
}
