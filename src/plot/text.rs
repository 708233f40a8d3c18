//! Setting text on a canvas.

use ab_glyph::{Font, FontRef, Glyph, ScaleFont, point};

use super::canvas::{Canvas, INK, Position};

/// Heights of a line of text, in pixels.
pub(super) const SMALL: f32 = 14.0;
pub(super) const NORMAL: f32 = 17.0;
const LARGE: f32 = 22.0;

/// The height that [`Canvas::title`] takes.
pub(super) const TITLE_HEIGHT: usize = 72;

/// Which part of a text lies at the given point. It is always centred across its line.
#[derive(Clone, Copy, Debug)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of a text that reads upwards.
    Upright,
}

fn font() -> FontRef<'static> {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid")
}

/// Each glyph, placed from the origin, and the width of them all.
fn lay_out(font: &FontRef<'_>, text: &str, size: f32) -> (Vec<Glyph>, f32) {
    let scaled = font.as_scaled(size);
    let baseline = ((scaled.ascent() + scaled.descent()) / 2.0).round();
    let mut caret = 0.0;
    let mut place = |letter: char| {
        let id = font.glyph_id(if letter.is_control() { ' ' } else { letter });
        let glyph = id.with_scale_and_position(size, point(caret, baseline));
        caret += scaled.h_advance(id);
        glyph
    };
    (text.chars().map(&mut place).collect(), caret)
}

/// `text`, with an ellipsis in place of its middle if it is wider than `room`. Both ends stay, as
/// a path's file name is at its end.
pub(super) fn shortened(text: &str, size: f32, room: f64) -> String {
    let font = font();
    let fits = |text: &str| f64::from(lay_out(&font, text, size).1) <= room;
    if fits(text) {
        return text.to_owned();
    }
    let letters: Vec<char> = text.chars().collect();
    let keeping = |count: usize| -> String {
        letters[..count].iter().chain(&['…']).chain(&letters[letters.len() - count..]).collect()
    };
    (0..letters.len() / 2).map(keeping).take_while(|text| fits(text)).last().unwrap_or_default()
}

impl Canvas {
    pub(super) fn text(&mut self, text: &str, [x, y]: Position, size: f32, anchor: Anchor) {
        let font = font();
        let (glyphs, width) = lay_out(&font, text, size);
        let start = match anchor {
            Anchor::Start => 0,
            Anchor::Middle | Anchor::Upright => -(width / 2.0).round() as i64,
            Anchor::End => -width.round() as i64,
        };
        let (x, y) = (x.round() as i64, y.round() as i64);
        for outline in glyphs.into_iter().filter_map(|glyph| font.outline_glyph(glyph)) {
            let corner = outline.px_bounds().min;
            outline.draw(|column, row, coverage| {
                let along = start + corner.x as i64 + i64::from(column);
                let down = corner.y as i64 + i64::from(row);
                match anchor {
                    Anchor::Upright => self.blend(x + down, y - along, INK, coverage.into()),
                    _ => self.blend(x + along, y + down, INK, coverage.into()),
                }
            });
        }
    }

    /// The picture's title, and a line below it that says what is shown.
    pub(super) fn title(&mut self, title: &str, subtitle: &str) {
        let middle = self.width() / 2.0;
        let room = self.width() - 24.0;
        self.text(&shortened(title, LARGE, room), [middle, 24.0], LARGE, Anchor::Middle);
        self.text(&shortened(subtitle, SMALL, room), [middle, 50.0], SMALL, Anchor::Middle);
    }
}
