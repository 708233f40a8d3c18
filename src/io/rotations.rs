//! One reader for every kind of file that lists rotations.

use std::f64::consts::TAU;
use std::path::Path;

use super::input::{Input, foreign_kind};
use super::npy::{self, Array};
use super::scan::Scan;
use super::{malformed, table, text};
use crate::base::error::{Error, Result};
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::group::symmetry::Symmetry;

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
    fn name(self) -> &'static str {
        if self == Self::Radians { "radians" } else { "degrees" }
    }
}

/// Reads rotations from a table (`.npy`, CSV or plain text) or an EBSD scan (`.ang`, `.ctf`).
///
/// A table's rows are ZYZ angles in radians, and perhaps a weight, unless the reader or the table's
/// header says otherwise. Nothing is guessed from the size of the numbers.
///
/// ```
/// use so3fft::io::{RotationReader, Unit};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("table.csv");
/// std::fs::write(&path, "Beta;Alpha;Gamma\n22,5;90;0\n")?;
/// let file = RotationReader::new().unit(Unit::Degrees).read(&path)?;
/// assert!((file.rotations()[0].zyz()[1].to_degrees() - 22.5).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RotationReader {
    unit: Option<Unit>,
    bunge: bool,
    phase: Option<String>,
}

/// What a [`RotationReader`] found in a file.
#[derive(Clone, Debug)]
pub struct RotationFile {
    rotations: Vec<Rotation>,
    rows: Rows,
    unit: Unit,
}

/// A file's numbers, before they become rotations.
#[derive(Clone, Debug, Default)]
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

impl RotationReader {
    /// A reader that takes the file's word, or else ZYZ angles in radians.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the unit of the angles. A table whose header states the other unit is refused.
    pub fn unit(mut self, unit: Unit) -> Self {
        self.unit = Some(unit);
        self
    }

    /// Reads a table's angles as Bunge's (φ1, Φ, φ2). Those of a scan always are.
    pub fn bunge(mut self, bunge: bool) -> Self {
        self.bunge = bunge;
        self
    }

    /// Chooses a scan's phase, by number or name. It is needed when points of several were found.
    pub fn phase(mut self, phase: impl Into<String>) -> Self {
        self.phase = Some(phase.into());
        self
    }

    /// Reads the file, whose kind is told by its contents.
    ///
    /// A missing or wrong choice of phase is [`InvalidInput`](crate::ErrorKind::InvalidInput), with
    /// the phases listed. A fault in the file is [`Format`](crate::ErrorKind::Format), with its line.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<RotationFile> {
        let path = path.as_ref();
        let mut input = Input::open(path)?;
        // The bytes, their decoded text, and the rows of a usual table.
        memory::check(input.length.saturating_mul(4), || format!("reading {}", path.display()))?;
        let rows = if npy::is_npy(&mut input)? {
            array_rows(Array::from_input(input)?, path)?
        } else {
            self.text_rows(input)?
        };
        if self.phase.is_some() && rows.phase.is_none() {
            return Err(malformed(path, "a phase was chosen, but this is a table, not a scan"));
        }
        self.convert(rows).map_err(|cause| malformed(path, cause))
    }

    fn text_rows(&self, mut input: Input) -> Result<Rows> {
        let (bytes, path) = (input.head(u64::MAX)?, &input.path);
        let kind = foreign_kind(&bytes);
        let Some(text) = kind.is_none().then(|| text::decode(&bytes)).flatten() else {
            let kind = kind.unwrap_or("binary");
            return Err(malformed(
                path,
                format!("not a table of rotations or a scan: it is {kind}"),
            ));
        };
        match Scan::parse(path, &text, self.unit).map_err(|cause| malformed(path, cause))? {
            Some(scan) => (scan.select(self.phase.as_deref()))
                .map_err(|cause| Error::invalid(format!("{}: {cause}", path.display()))),
            None => table::parse(&text).map_err(|cause| malformed(path, cause)),
        }
    }

    fn convert(&self, mut rows: Rows) -> Result<RotationFile, String> {
        let unit = self.unit.or(rows.unit).unwrap_or(Unit::Radians);
        if let Some(stated) = rows.unit.filter(|&stated| stated != unit) {
            return Err(format!(
                "the file says that it is in {}, not {}",
                stated.name(),
                unit.name()
            ));
        }
        rows.bunge |= self.bunge;
        let build = if rows.bunge { Rotation::from_bunge } else { Rotation::from_zyz };
        // Whole turns come off exactly in degrees.
        let radians =
            |angle: f64| if unit == Unit::Degrees { (angle % 360.0).to_radians() } else { angle };
        let rotations = (rows.angles.iter().map(|angles| angles.map(radians)))
            .map(|[first, second, third]| build(first, second, third))
            .collect::<Result<_>>()
            .map_err(|cause| cause.to_string())?;
        Ok(RotationFile { rotations, rows, unit })
    }
}

fn array_rows(array: Array, path: &Path) -> Result<Rows> {
    let width = match *array.shape() {
        [3] => 3,
        [_, width @ (3 | 4)] => width,
        ref shape => {
            let hint = if matches!(shape, [3 | 4, _]) { ": transpose it" } else { "" };
            return Err(array.fault(format!(
                "rotations have shape [count, 3], or [count, 4] with weights, not {shape:?}{hint}"
            )));
        }
    };
    memory::check(array.count() as u64 * 32, || format!("reading {}", path.display()))?;
    let values = array.read::<f64>()?;
    let rows = Rows {
        angles: values.chunks(width).map(|row| [row[0], row[1], row[2]]).collect(),
        weights: (width == 4).then(|| values.chunks(width).map(|row| row[3]).collect()),
        ..Rows::default()
    };
    (rows.expect_fourth_column_is_weight().and_then(|()| rows.expect_weights_are_valid()))
        .map_err(|cause| malformed(path, cause))?;
    Ok(rows)
}

impl Rows {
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

impl RotationFile {
    /// The rotations, in the file's order.
    pub fn rotations(&self) -> &[Rotation] {
        &self.rotations
    }

    /// A weight for each rotation, if the table has them.
    pub fn weights(&self) -> Option<&[f64]> {
        self.rows.weights.as_deref()
    }

    /// The name of the scan's phase. It is `None` for a table.
    pub fn phase(&self) -> Option<&str> {
        self.rows.phase.as_deref()
    }

    /// The phase's crystal symmetry, if the scan's header gives one whose main axis is z.
    pub fn symmetry(&self) -> Option<Symmetry> {
        self.rows.symmetry
    }

    /// How many points of the scan are not indexed, or belong to another phase.
    pub fn skipped(&self) -> usize {
        self.rows.skipped
    }

    /// Doubts that a person should see, such as a scan with fewer points than its header says.
    pub fn warnings(&self) -> &[String] {
        &self.rows.warnings
    }

    /// Whether the angles were read as Bunge's.
    pub fn is_bunge(&self) -> bool {
        self.rows.bunge
    }

    /// The unit that the angles were read in.
    pub fn unit(&self) -> Unit {
        self.unit
    }

    /// Where a file that states no unit first has an angle past 2π, and whether the file is text.
    #[doc(hidden)]
    pub fn hint_of_degrees(&self) -> Option<(String, bool)> {
        let (angles, unstated) = (self.rows.angles.as_flattened(), self.rows.unit.is_none());
        // 2π may have been rounded up, to as few as two digits.
        let at = angles.iter().position(|angle| unstated && angle.abs() > TAU + 0.02)?;
        let hint = format!("{} has the angle {}", self.rows.place(at / 3), angles[at]);
        Some((hint, !self.rows.lines.is_empty()))
    }
}
