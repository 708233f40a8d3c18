//! One reader for every kind of file that lists rotations.

mod file;
mod rows;
mod scan;
mod table;
mod text;

use std::path::Path;

pub use self::file::RotationFile;
pub use self::rows::Unit;
use self::rows::{Rows, TABLE};
use self::scan::Scan;
use super::fault::{Fault, malformed};
use super::input::{Input, foreign_kind};
use super::npy::{self, Array};
use crate::base::error::Result;
use crate::base::memory;
use crate::group::rotation::Rotation;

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
        let rows = if npy::is_npy(&mut input)? {
            array_rows(Array::from_input(input)?, path)?
        } else {
            self.text_rows(input)?
        };
        if self.phase.is_some() && rows.phase.is_none() {
            return Err(malformed(path, "a phase was chosen, but this is a table, not a scan"));
        }
        self.convert(rows).map_err(|fault| fault.in_file(path))
    }

    fn text_rows(&self, mut input: Input) -> Result<Rows> {
        let bytes = input.head(u64::MAX)?;
        self.parse(&input.path, &bytes).map_err(|fault| fault.in_file(&input.path))
    }

    fn parse(&self, path: &Path, bytes: &[u8]) -> Result<Rows, Fault> {
        let foreign = |kind| format!("not a table of rotations or a scan: it is {kind}");
        if let Some(kind) = foreign_kind(bytes) {
            return Err(foreign(kind).into());
        }
        let text = text::decode(bytes)?.ok_or_else(|| foreign("binary"))?;
        let extent = text::Extent::of(&text)?;
        match Scan::parse(path, &text, extent, self.unit)? {
            Some(scan) => Ok(scan.select(self.phase.as_deref())?),
            None => table::parse(&text, extent),
        }
    }

    fn convert(&self, mut rows: Rows) -> Result<RotationFile, Fault> {
        let unit = self.unit.or(rows.unit).unwrap_or(Unit::Radians);
        if let Some(stated) = rows.unit.filter(|&stated| stated != unit) {
            return Err(format!(
                "the file says that it is in {}, not {}",
                stated.name(),
                unit.name()
            )
            .into());
        }
        let hint_of_degrees = rows.hint_of_degrees();
        let is_text = !std::mem::take(&mut rows.lines).is_empty();
        let bunge = rows.bunge || self.bunge;
        let build = if bunge { Rotation::from_bunge } else { Rotation::from_zyz };
        // Whole turns come off exactly in degrees.
        let radians =
            |angle: f64| if unit == Unit::Degrees { (angle % 360.0).to_radians() } else { angle };
        let rotations = (rows.angles.iter().map(|angles| angles.map(radians)))
            .map(|[first, second, third]| build(first, second, third));
        let rotations = memory::try_collect(rotations, "the list of rotations")?;
        let Rows { weights, phase, symmetry, skipped, warnings, .. } = rows;
        Ok(RotationFile {
            rotations,
            weights,
            unit,
            bunge,
            phase,
            symmetry,
            skipped,
            warnings,
            hint_of_degrees,
            is_text,
        })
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
    // At the most, the angles, their weights and their rotations.
    let bytes = memory::bytes_of::<f64>(array.count())
        + memory::bytes_of::<Rotation>(array.count() / width);
    memory::check(bytes, || format!("reading {}", path.display()))?;
    let values = array.read::<f64>()?;
    let rows = Rows {
        angles: memory::collect(values.chunks(width).map(|row| [row[0], row[1], row[2]]), TABLE)?,
        weights: (width == 4)
            .then(|| memory::collect(values.chunks(width).map(|row| row[3]), TABLE))
            .transpose()?,
        ..Rows::default()
    };
    (rows.expect_fourth_column_is_weight().and_then(|()| rows.expect_weights_are_valid()))
        .map_err(|cause| malformed(path, cause))?;
    Ok(rows)
}
