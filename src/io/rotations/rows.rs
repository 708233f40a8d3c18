//! The numbers that every kind of file comes to, and the checks that they share.

use std::f64::consts::TAU;

use crate::base::error::Result;
use crate::base::memory;
use crate::group::symmetry::Symmetry;

pub(super) const TABLE: &str = "the table";

/// A unit of angle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// 2π to a turn.
    Radians,
    /// 360 to a turn.
    Degrees,
}

impl Unit {
    pub(super) fn name(self) -> &'static str {
        if self == Self::Radians { "radians" } else { "degrees" }
    }
}

/// A file's numbers, before they become rotations.
#[derive(Debug, Default)]
pub(super) struct Rows {
    pub angles: Vec<[f64; 3]>,
    /// Each row's line. It is empty for an array.
    pub lines: Vec<usize>,
    pub weights: Option<Vec<f64>>,
    /// What the file itself says.
    pub unit: Option<Unit>,
    pub bunge: bool,
    /// The rest is for scans.
    pub phase: Option<String>,
    pub symmetry: Option<Symmetry>,
    pub skipped: usize,
    pub warnings: Vec<String>,
}

impl Rows {
    /// No rows, with room to push `count`, and their weights if they have any.
    pub fn with_room(count: usize, weighted: bool) -> Result<Self> {
        let each = size_of::<([f64; 3], usize)>() + usize::from(weighted) * size_of::<f64>();
        memory::check(count as u64 * each as u64, || format!("a table of {count} rows"))?;
        Ok(Self {
            angles: memory::with_capacity(count, TABLE)?,
            lines: memory::with_capacity(count, TABLE)?,
            weights: weighted.then(|| memory::with_capacity(count, TABLE)).transpose()?,
            ..Self::default()
        })
    }

    pub fn push(&mut self, line: usize, angles: [f64; 3]) {
        self.lines.push(line);
        self.angles.push(angles);
    }

    /// Notes a unit that the file states.
    pub fn declare(&mut self, unit: Unit) -> Result<(), String> {
        match self.unit.replace(unit) {
            Some(other) if other != unit => Err("the table mixes degrees and radians".into()),
            _ => Ok(()),
        }
    }

    fn place(&self, row: usize) -> String {
        self.lines.get(row).map_or(format!("row {row}"), |line| format!("line {line}"))
    }

    /// Where a file that states no unit first has an angle past 2π.
    pub fn hint_of_degrees(&self) -> Option<String> {
        let angles = self.angles.as_flattened();
        // 2π may have been rounded up, to as few as two digits.
        let at = angles.iter().position(|angle| self.unit.is_none() && angle.abs() > TAU + 0.02)?;
        Some(format!("{} has the angle {}", self.place(at / 3), angles[at]))
    }

    /// Four unnamed columns may be something else than angles and a weight.
    pub fn expect_fourth_column_is_weight(&self) -> Result<(), String> {
        let Some(weights) = self.weights.as_ref().filter(|weights| weights.len() > 1) else {
            return Ok(());
        };
        let mut rows = self.angles.iter().zip(weights);
        let start = self.angles[0][0];
        if rows.all(|(&[w, x, y], z)| (w * w + x * x + y * y + z * z - 1.0).abs() < 1e-4) {
            Err("the rows look like unit quaternions, not three angles and a weight".into())
        } else if weights.len() > 2
            && (start == 0.0 || start == 1.0)
            && self.angles.iter().enumerate().all(|(row, angles)| angles[0] == start + row as f64)
        {
            Err("the first of four columns looks like a row number: drop it, or name the columns"
                .into())
        } else {
            Ok(())
        }
    }

    pub fn expect_weights_are_valid(&self) -> Result<(), String> {
        match self.weights.iter().flatten().enumerate().find(|(_, weight)| **weight < 0.0) {
            Some((row, weight)) => {
                Err(format!("{}: the weight {weight} is negative", self.place(row)))
            }
            None => Ok(()),
        }
    }
}
