//! Rotations in the rows of a NumPy array.

use std::path::Path;

use super::RotationReader;
use super::rows::{Rows, TABLE};
use super::table::{column_number, expect_distinct};
use crate::base::error::Result;
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::io::fault::malformed;
use crate::io::npy::Array;

impl RotationReader {
    pub(super) fn array_rows(&self, array: Array, path: &Path) -> Result<Rows> {
        let width = match *array.shape() {
            [3] => 3,
            [_, width @ (3 | 4)] => width,
            [_, width] if width > 4 && self.columns.is_some() => width,
            ref shape => {
                let hint = match shape {
                    [3 | 4, _] => ": transpose it",
                    [_, width] if *width > 4 => ": give --columns",
                    _ => "",
                };
                return Err(array.fault(format!(
                    "rotations have shape [count, 3], or [count, 4] with weights, not {shape:?}{hint}"
                )));
            }
        };
        let place = |wanted: &str| {
            column_number(wanted, width).ok_or_else(|| {
                array.fault(format!(
                    "its columns are numbered from 1 to {width}, and none is {wanted:?}"
                ))
            })
        };
        let angles = match &self.columns {
            Some([first, second, third]) => [place(first)?, place(second)?, place(third)?],
            None => [0, 1, 2],
        };
        let is_unnamed = self.columns.is_none() && self.weight_column().is_none();
        let weight = self
            .weight_column()
            .map(place)
            .transpose()?
            .or((is_unnamed && width == 4).then_some(3));
        expect_distinct(angles, weight).map_err(|cause| array.fault(cause))?;
        // At the most, the angles, their weights and their rotations.
        let bytes = memory::bytes_of::<f64>(array.count())
            + memory::bytes_of::<Rotation>(array.count() / width);
        memory::check(bytes, || format!("reading {}", path.display()))?;
        let values = array.read::<f64>()?;
        let rows = Rows {
            angles: memory::collect(
                values.chunks(width).map(|row| angles.map(|at| row[at])),
                TABLE,
            )?,
            weights: weight
                .map(|at| memory::collect(values.chunks(width).map(|row| row[at]), TABLE))
                .transpose()?,
            ..Rows::default()
        };
        let checked = if is_unnamed { rows.expect_fourth_column_is_weight() } else { Ok(()) };
        checked
            .and_then(|()| rows.expect_weights_are_valid())
            .map_err(|cause| malformed(path, cause))?;
        Ok(rows)
    }
}
