//! Some rows of the modes (m, n), each one n with every m. `shaders/panel.wgsl` gives their layout.

use std::ops::Range;

use super::shader::{NamedValues, values};
use crate::base::float::Field;
use crate::signal::band::Band;

/// The rows of the widest tile of the Δ contractions.
const TILE_ROWS: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Panel {
    pub(crate) band: Band,
    pub(crate) field: Field,
    pub(crate) rows: Range<usize>,
}

impl Panel {
    /// All the modes of a complex signal.
    pub(crate) fn whole(band: Band) -> Self {
        Self { band, field: Field::Complex, rows: 0..2 * band.directional_limit() - 1 }
    }

    /// Panels of a complex signal, with at most this many rows each.
    pub(crate) fn cut(band: Band, most_rows: usize) -> Vec<Self> {
        let whole = Self::whole(band);
        if whole.rows.len() <= most_rows {
            return vec![whole];
        }
        // Counted with a row for n = −0, cuts fall between tiles, or at least leave ±n together.
        let count = whole.rows.len() + 1;
        let unit = [TILE_ROWS, 2].into_iter().find(|&unit| unit <= most_rows).unwrap_or(1);
        let panels = count.div_ceil(most_rows / unit * unit);
        let size = count.div_ceil(panels).next_multiple_of(unit);
        let rows = (0..count).step_by(size).map(|row| row.max(1) - 1..count.min(row + size) - 1);
        rows.filter(|rows| !rows.is_empty()).map(|rows| Self { rows, ..whole }).collect()
    }

    /// What takes the place of a complex signal's panel in this field. It may be empty.
    pub(crate) fn of(&self, field: Field) -> Self {
        let rows = match field {
            Field::Complex => self.rows.clone(),
            Field::Real => self.rows.start.div_ceil(2)..self.rows.end.div_ceil(2),
        };
        Self { band: self.band, field, rows }
    }

    /// The values of |n| in its rows.
    pub(crate) fn n_sizes(&self) -> Range<usize> {
        match self.field {
            Field::Complex => self.rows.start.div_ceil(2)..self.rows.end / 2 + 1,
            Field::Real => self.rows.clone(),
        }
    }

    /// The Quads of one row and parity: whole sectors, in f32 too.
    pub(crate) fn row_quads(&self) -> usize {
        self.band.band_limit().div_ceil(2).next_multiple_of(2)
    }

    /// The Quads of one ring or frequency.
    pub(crate) fn plane(&self) -> usize {
        2 * self.rows.len() * self.row_quads()
    }

    /// What `shaders/panel.wgsl` reads.
    pub(super) fn parameters(&self) -> NamedValues {
        values![first_row = self.rows.start, rows = self.rows.len(), row_quads = self.row_quads()]
    }
}
