//! EBSD scans: a Bunge orientation and a phase for each point of a specimen.

mod ang;
mod ctf;

use std::f64::consts::TAU;
use std::path::Path;

use super::rows::{Rows, Unit, WHOLE_TURN};
use super::text::{Extent, finite_number, lines, number};
use crate::analysis::texture::{CrystalFacts, GroupName, UnitCell, XAxis};
use crate::base::error::{Error, Result};
use crate::base::memory;
use crate::group::symmetry::Symmetry;
use crate::io::fault::Fault;

const SCAN: &str = "the scan";

pub(super) struct Scan {
    unit: Unit,
    phases: Vec<CrystalPhase>,
    points: Vec<ScanPoint>,
    /// How many points the header says there are. It is compared, never allocated.
    declared: Option<f64>,
    x_axis: XAxis,
    warnings: Vec<String>,
}

struct CrystalPhase {
    number: i64,
    name: String,
    /// As it would lie with x along a.
    symmetry: Option<Symmetry>,
    cell: Option<UnitCell>,
}

struct ScanPoint {
    line: usize,
    angles: [f64; 3],
    /// `None` where the point is not indexed.
    phase: Option<i64>,
}

impl Scan {
    /// `None` if the text is no scan. `unit` overrides the format's own.
    pub fn parse(
        path: &Path,
        text: &str,
        extent: Extent,
        unit: Option<Unit>,
    ) -> Result<Option<Self>, Fault> {
        let named = |ending| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
        let room = || -> Result<_> {
            let points = memory::with_capacity(extent.lines, SCAN)?;
            extent.expect_room_for_a_line().map(|()| points)
        };
        let mut scan = if ctf::recognises(lines(text)) || named("ctf") {
            ctf::parse(lines(text), unit.unwrap_or(Unit::Degrees), room()?)?
        } else if ang::recognises(lines(text)) || named("ang") {
            ang::parse(lines(text), unit.unwrap_or(Unit::Radians), room()?)?
        } else {
            return Ok(None);
        };
        scan.validate()?;
        let angles =
            scan.points.iter().filter(|point| point.phase.is_some()).flat_map(|point| point.angles);
        let largest = angles.fold(0.0, |largest, angle| angle.abs().max(largest));
        if unit.is_none() && scan.unit == Unit::Degrees && 0.0 < largest && largest <= WHOLE_TURN {
            scan.warnings.push("it was read as degrees, but no angle is past 2π: if they are radians, as in some 3-D scans, give --radians".into());
        }
        Ok(Some(scan))
    }

    fn validate(&self) -> Result<(), String> {
        let (turn, advice) = match self.unit {
            Unit::Radians => (TAU, ": is the scan in degrees?"),
            Unit::Degrees => (360.0, ""),
        };
        for point in &self.points {
            let (ScanPoint { line, angles, .. }, Some(number)) = (point, point.phase) else {
                continue;
            };
            if !self.phases.iter().any(|phase| phase.number == number) {
                return Err(format!("line {line}: the header has no phase {number}"));
            }
            if let Some(angle) = angles.iter().find(|angle| angle.abs() > 1.01 * turn) {
                return Err(format!("line {line}: the angle {angle} is past a whole turn{advice}"));
            }
        }
        if self.points.iter().all(|point| point.phase.is_none()) {
            return Err(format!("none of the scan's {} points is indexed", self.points.len()));
        }
        Ok(())
    }

    fn points_of(&self, phase: &CrystalPhase) -> impl Iterator<Item = &ScanPoint> {
        let number = Some(phase.number);
        self.points.iter().filter(move |point| point.phase == number)
    }

    /// The points of the phase with this number or name, or of the only one that has any.
    pub fn select(&self, choice: Option<&str>) -> Result<Rows> {
        let present = self.phases.iter().filter(|phase| self.points_of(phase).next().is_some());
        let is_chosen = |phase: &&CrystalPhase| {
            choice.map(str::trim).is_none_or(|choice| match choice.parse::<i64>() {
                Ok(number) => number == phase.number,
                Err(_) => choice.to_lowercase() == phase.name.to_lowercase(),
            })
        };
        let [phase] = present.clone().filter(is_chosen).collect::<Vec<_>>()[..] else {
            let entry = |phase: &CrystalPhase| {
                format!(
                    "{} ({}: {} indexed)",
                    phase.number,
                    phase.name,
                    self.points_of(phase).count()
                )
            };
            let list = present.map(entry).collect::<Vec<_>>().join(", ");
            return Err(Error::invalid(match choice {
                Some(choice) => {
                    format!("\"{choice}\" picks no single phase with points: choose from {list}")
                }
                None => format!("the scan has several phases: choose from {list}"),
            }));
        };
        let mut rows = Rows {
            unit: Some(self.unit),
            bunge: true,
            phase: Some(phase.name.clone()),
            facts: CrystalFacts {
                symmetry: phase.symmetry.and_then(|group| GroupName::in_file(group, phase.cell)),
                cell: phase.cell,
                x_axis: Some(self.x_axis),
            },
            is_scan: true,
            warnings: self.warnings.clone(),
            ..Rows::with_room(self.points_of(phase).count(), false)?
        };
        self.points_of(phase).for_each(|point| rows.push(point.line, point.angles));
        let count = self.points.len();
        rows.skipped = count - rows.angles.len();
        if let Some(declared) = self.declared.filter(|&declared| declared > count as f64) {
            rows.warnings.push(format!(
                "the scan has {count} points, but its header says {declared}: it may be truncated"
            ));
        }
        Ok(rows)
    }
}

/// From three lengths, then three angles in degrees. A lattice that makes no sense is unknown.
fn cell<'a>(fields: impl Iterator<Item = &'a str>) -> Option<UnitCell> {
    let [a, b, c, alpha, beta, gamma] = fields.take(6).map(number).collect::<Option<Vec<_>>>()?[..]
    else {
        return None;
    };
    let angles = [alpha, beta, gamma].map(f64::to_radians);
    UnitCell::new([a, b, c], angles).ok()
}

fn angles(fields: [&str; 3]) -> Result<[f64; 3], String> {
    let [phi1, phi, phi2] = fields;
    Ok([finite_number(phi1, "φ1")?, finite_number(phi, "Φ")?, finite_number(phi2, "φ2")?])
}

fn phase_number(field: &str) -> Result<i64, String> {
    match finite_number(field, "the phase")? {
        number if number.fract() == 0.0 => Ok(number as i64),
        number => Err(format!("the phase {number} is not a whole number")),
    }
}

fn expect_width(have: usize, want: usize) -> Result<(), String> {
    if have < want {
        return Err(format!("the row has {have} fields, where the scan has {want}"));
    }
    Ok(())
}
