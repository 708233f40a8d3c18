//! EDAX's `.ang`: a header of `# key value` lines, then rows of φ1, Φ, φ2 in radians, x, y, image
//! quality, confidence index, phase, and perhaps more.

use std::f64::consts::PI;

use super::{CrystalPhase, SCAN, Scan, ScanPoint, angles, cell, expect_width, phase_number};
use crate::analysis::texture::{Symmetry, XAxis};
use crate::base::memory;
use crate::io::fault::Fault;
use crate::io::rotations::rows::Unit;
use crate::io::rotations::text::{at_line, finite_number, number};

/// What some programs write as the phase of a point that is not indexed.
const NO_PHASE: i64 = 255;

/// The lower-case key and the value of a header line.
fn entry(line: &str) -> Option<(String, &str)> {
    let rest = line.trim_start().strip_prefix('#')?.trim();
    let (key, value) = rest.split_once([' ', '\t', ':']).unwrap_or((rest, ""));
    Some((key.to_lowercase(), value.trim_start_matches([' ', '\t', ':'])))
}

pub(super) fn recognises<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> bool {
    let keys = ["tem_pixperum", "materialname", "latticeconstants", "ncols_odd", "x-star"];
    lines.map_while(|(_, line)| entry(line)).filter(|(key, _)| keys.contains(&key.as_str())).count()
        > 1
}

pub(super) fn parse<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    unit: Unit,
    mut points: Vec<ScanPoint>,
) -> Result<Scan, Fault> {
    let mut header = Preamble::default();
    let mut width = None;
    let mut census = PhaseCensus::default();
    for (line, text) in lines {
        if let Some((key, value)) = entry(text) {
            if points.is_empty() {
                memory::make_room(&mut header.phases, SCAN)?;
                header.take(&key, value);
            }
            continue;
        }
        let fields: Vec<&str> = text.split_whitespace().collect();
        expect_width(fields.len(), *width.get_or_insert(fields.len().max(3)))
            .and_then(|()| point(line, &fields, &mut census))
            .map(|point| points.push(point))
            .map_err(at_line(line))?;
    }

    let Preamble { mut phases, odd, even, rows, .. } = header;
    if phases.is_empty() {
        phases.push(unnamed_phase(1));
    }
    if phases.iter().all(|phase| phase.number != NO_PHASE) {
        points
            .iter_mut()
            .for_each(|point| point.phase = point.phase.filter(|&phase| phase != NO_PHASE));
    }
    let mut warnings = Vec::new();
    if census.counts_from_zero(&phases) {
        points
            .iter_mut()
            .for_each(|point| point.phase = point.phase.map(|phase| phase.saturating_add(1)));
        warnings.push(format!(
            "the rows count their phases from 0, and the header from 1 to {}: --phase takes the header's numbers",
            phases.len()
        ));
    }
    // A scan of one phase writes it as 0. Beside numbered phases, 0 is a point with none.
    let only = match &phases[..] {
        [only]
            if only.number == 0
                || points.iter().all(|point| point.phase.is_none_or(|phase| phase == 0)) =>
        {
            Some(only.number)
        }
        _ => phases.iter().any(|phase| phase.number == 0).then_some(0),
    };
    points.iter_mut().filter(|point| point.phase == Some(0)).for_each(|point| point.phase = only);
    let declared = odd
        .zip(rows)
        .map(|(odd, rows)| odd * (rows / 2.0).ceil() + even.unwrap_or(odd) * (rows / 2.0).floor());
    Ok(Scan { unit, phases, points, declared, x_axis: XAxis::A, warnings })
}

/// What the rows show of how they number their phases.
#[derive(Default)]
struct PhaseCensus {
    highest: i64,
    /// How many more rows of phase 0 have a positive confidence than have none.
    confident_zeros: i64,
}

impl PhaseCensus {
    fn counts_from_zero(&self, phases: &[CrystalPhase]) -> bool {
        let count = phases.len() as i64;
        let runs_from_one = phases.iter().all(|phase| (1..=count).contains(&phase.number));
        count > 1 && runs_from_one && self.highest < count && self.confident_zeros > 0
    }
}

/// The group of a `Symmetry` or a `PointGroupID`, as its Laue class's rotations.
fn group(code: &str) -> Option<Symmetry> {
    const POINT_GROUPS: &str = "1 -1 2 m 2/m 222 mm2 mmm 4 -4 4/m 422 4mm -42m 4/mmm \
        3 -3 32 3m -3m 6 -6 6/m 622 6mm -6m2 6/mmm 23 m-3 432 -43m m-3m";
    let name = match code.parse::<usize>() {
        Ok(number @ 100..=131) => POINT_GROUPS.split(' ').nth(number - 100)?,
        Ok(20) => "121",
        Ok(21) => "211",
        Ok(22) => "222",
        Ok(42) => "422",
        Ok(62) => "622",
        Ok(43) => "432",
        _ => code,
    };
    name.parse().ok()
}

fn point(line: usize, fields: &[&str], census: &mut PhaseCensus) -> Result<ScanPoint, String> {
    let angles = angles([fields[0], fields[1], fields[2]])?;
    let confidence =
        fields.get(6).map_or(Ok(0.0), |field| finite_number(field, "the confidence"))?;
    let phase = fields.get(7).map_or(Ok(0), |field| phase_number(field))?;
    // Writers mark a point that is not indexed by Φ = 4π, a confidence of −1, or a phase of −1.
    let indexed = (angles[1] - 4.0 * PI).abs() > 1e-3 && confidence != -1.0 && phase >= 0;
    if phase != NO_PHASE {
        census.highest = census.highest.max(phase);
    }
    if phase == 0 && indexed {
        census.confident_zeros += if confidence > 0.0 { 1 } else { -1 };
    }
    Ok(ScanPoint { line, angles, phase: indexed.then_some(phase) })
}

fn unnamed_phase(number: i64) -> CrystalPhase {
    CrystalPhase { number, name: "unnamed".into(), symmetry: None, cell: None }
}

#[derive(Default)]
struct Preamble {
    phases: Vec<CrystalPhase>,
    /// The keys that the last phase has had. Old files start a phase with no `Phase` line.
    seen: Vec<String>,
    odd: Option<f64>,
    even: Option<f64>,
    rows: Option<f64>,
}

impl Preamble {
    fn take(&mut self, key: &str, value: &str) {
        match (key, value.parse()) {
            ("phase", Ok(number)) => self.start_phase(number),
            ("materialname", _) if !value.is_empty() => self.phase(key).name = value.into(),
            ("symmetry" | "pointgroupid", _) => {
                let (phase, found) = (self.phase(key), group(value));
                // The point group names the class, and the older code a monoclinic axis.
                let (named, coded) = if key == "symmetry" {
                    (phase.symmetry, found)
                } else {
                    (found, phase.symmetry)
                };
                phase.symmetry = coded
                    .filter(|coded| named.is_none_or(|named| named == coded.class()))
                    .or(named);
            }
            ("latticeconstants", _) => self.phase(key).cell = cell(value.split_whitespace()),
            ("ncols_odd", _) => self.odd = number(value),
            ("ncols_even", _) => self.even = number(value),
            ("nrows", _) => self.rows = number(value),
            _ => {}
        }
    }

    fn start_phase(&mut self, number: i64) {
        self.phases.push(unnamed_phase(number));
        self.seen.clear();
    }

    /// The phase that `key` belongs to.
    fn phase(&mut self, key: &str) -> &mut CrystalPhase {
        if self.phases.is_empty() || self.seen.iter().any(|seen| seen == key) {
            self.start_phase(self.phases.len() as i64 + 1);
        }
        self.seen.push(key.into());
        self.phases.last_mut().expect("a phase has been started")
    }
}
