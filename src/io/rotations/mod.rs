//! One reader for every kind of file that lists rotations.

mod array;
mod file;
mod rows;
mod scan;
mod table;
mod text;

use std::path::Path;

pub use self::file::RotationFile;
use self::rows::Rows;
pub use self::rows::Unit;
use self::scan::Scan;
use super::fault::{Fault, malformed};
use super::input::{Input, foreign_kind};
use super::npy::{self, Array};
use crate::analysis::texture::XAxis;
use crate::base::error::Result;
use crate::base::memory;
use crate::group::rotation::Rotation;

/// Reads rotations from a table (`.npy`, CSV, plain text or a VPSC texture) or an EBSD scan (`.ang`, `.ctf`).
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
    zyz: bool,
    phase: Option<String>,
    columns: Option<[String; 3]>,
    weight: Option<String>,
    x_axis: Option<XAxis>,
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

    /// Reads a table's angles as ZYZ (α, β, γ), whatever its header suggests.
    pub fn zyz(mut self, zyz: bool) -> Self {
        self.zyz = zyz;
        self
    }

    /// Chooses a table's three columns of angles, each by its name or its number from 1.
    pub fn columns(mut self, columns: [impl Into<String>; 3]) -> Self {
        self.columns = Some(columns.map(Into::into));
        self
    }

    /// Chooses a table's column of weights in the same way, or `none`.
    pub fn weight(mut self, column: impl Into<String>) -> Self {
        self.weight = Some(column.into());
        self
    }

    /// Says how a scan's crystal frame lies, where that is not its format's own.
    pub fn x_axis(mut self, x_axis: XAxis) -> Self {
        self.x_axis = Some(x_axis);
        self
    }

    /// Chooses a phase, by number or name. A scan needs it when points of several were found.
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
        if self.bunge && self.zyz {
            return Err(malformed(path, "its angles cannot be both Bunge's and ZYZ"));
        }
        let mut input = Input::open(path)?;
        let rows = if npy::is_npy(&mut input)? {
            self.array_rows(Array::from_input(input)?, path)?
        } else {
            self.text_rows(input)?
        };
        if self.phase.is_some() && rows.phase.is_none() {
            return Err(malformed(
                path,
                "a phase was chosen, but this is a table with no column of phases, not a scan",
            ));
        }
        if rows.is_scan && (self.zyz || self.columns.is_some() || self.weight_column().is_some()) {
            return Err(malformed(
                path,
                "this is a scan, of Bunge's angles: --zyz, --columns and --weight are for tables",
            ));
        }
        self.convert(rows).map_err(|fault| fault.in_file(path))
    }

    fn wants_no_weights(&self) -> bool {
        self.weight.as_ref().is_some_and(|column| column.eq_ignore_ascii_case("none"))
    }

    fn weight_column(&self) -> Option<&str> {
        self.weight.as_deref().filter(|_| !self.wants_no_weights())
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
            None => table::parse(&text, extent, self),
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
        let hint_of_degrees = rows.hint_of_degrees().filter(|_| self.unit.is_none());
        let is_text = !std::mem::take(&mut rows.lines).is_empty();
        let bunge = (rows.bunge || self.bunge) && !self.zyz;
        let build = if bunge { Rotation::from_bunge } else { Rotation::from_zyz };
        // Whole turns come off exactly in degrees.
        let radians =
            |angle: f64| if unit == Unit::Degrees { (angle % 360.0).to_radians() } else { angle };
        let rotations = (rows.angles.iter().map(|angles| angles.map(radians)))
            .map(|[first, second, third]| build(first, second, third));
        let rotations = memory::try_collect(rotations, "the list of rotations")?;
        let Rows {
            weights,
            phase,
            is_scan,
            mut facts,
            skipped,
            mut skipped_lines,
            mut warnings,
            guess,
            ..
        } = rows;
        warnings.extend(guess.filter(|_| !self.bunge && !self.zyz));
        skipped_lines.sort_unstable();
        facts.x_axis = self.x_axis.or(facts.x_axis);
        Ok(RotationFile {
            rotations,
            weights: weights.filter(|_| !self.wants_no_weights()),
            unit,
            bunge,
            phase,
            is_scan,
            facts,
            skipped,
            skipped_lines,
            warnings,
            hint_of_degrees,
            is_text,
        })
    }
}
