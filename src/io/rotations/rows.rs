//! The numbers that every kind of file comes to, and the checks that they share.

use std::f64::consts::TAU;

use crate::analysis::texture::CrystalFacts;
use crate::base::error::Result;
use crate::base::memory;

pub(super) const TABLE: &str = "the table";

/// 2π may have been rounded up, to as few as two digits.
pub(super) const WHOLE_TURN: f64 = TAU + 0.02;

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
    /// Why the angles' convention is a guess, which the user's word would settle.
    pub guess: Option<String>,
    pub phase: Option<String>,
    pub is_scan: bool,
    pub facts: CrystalFacts,
    pub skipped: usize,
    /// Of a table's rows that were skipped.
    pub skipped_lines: Vec<usize>,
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

    /// Skips the rows for which `is_skipped`, by their index, and gives their lines.
    pub fn remove(&mut self, is_skipped: impl Fn(usize) -> bool) -> Result<Vec<usize>> {
        fn retain<T>(values: &mut Vec<T>, is_skipped: impl Fn(usize) -> bool) {
            let mut rows = 0..;
            values.retain(|_| rows.next().is_some_and(|row| !is_skipped(row)));
        }
        let mut lines = Vec::new();
        for row in (0..self.lines.len()).filter(|&row| is_skipped(row)) {
            memory::push(&mut lines, self.lines[row], TABLE)?;
        }
        retain(&mut self.angles, &is_skipped);
        retain(&mut self.lines, &is_skipped);
        self.weights.iter_mut().for_each(|weights| retain(weights, &is_skipped));
        Ok(lines)
    }

    /// Counts the rows at these lines as skipped, with a warning that says `why`.
    pub fn skip(&mut self, lines: &[usize], why: &str) -> Result<()> {
        const LISTED: usize = 10;
        let mut list: Vec<_> = lines.iter().take(LISTED).map(usize::to_string).collect();
        list.extend((lines.len() > LISTED).then(|| "…".to_owned()));
        match lines.len() {
            0 => {}
            1 => self.warnings.push(format!("1 row was skipped ({why}): line {}", list[0])),
            count => self
                .warnings
                .push(format!("{count} rows were skipped ({why}): lines {}", list.join(", "))),
        }
        self.skipped += lines.len();
        lines.iter().try_for_each(|&line| memory::push(&mut self.skipped_lines, line, TABLE))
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
        let at = angles.iter().position(|angle| self.unit.is_none() && angle.abs() > WHOLE_TURN)?;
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
            Err("the first of four columns looks like a row number: drop it, or give --columns"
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
