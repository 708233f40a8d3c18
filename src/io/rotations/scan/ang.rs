//! EDAX's `.ang`: a header of `# key value` lines, then rows of φ1, Φ, φ2 in radians, x, y, image
//! quality, confidence index, phase, and perhaps more.

use std::f64::consts::PI;

use super::{
    CrystalPhase, MONOCLINIC_DOUBT, SCAN, Scan, ScanPoint, angles, expect_width, phase_number,
};
use crate::base::memory;
use crate::io::fault::Fault;
use crate::io::rotations::rows::Unit;
use crate::io::rotations::text::{at_line, finite_number, number};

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
            .and_then(|()| point(line, &fields))
            .map(|point| points.push(point))
            .map_err(at_line(line))?;
    }

    let Preamble { mut phases, odd, even, rows, .. } = header;
    if phases.is_empty() {
        phases.push(unnamed_phase(1));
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
    Ok(Scan { unit, phases, points, declared })
}

fn point(line: usize, fields: &[&str]) -> Result<ScanPoint, String> {
    let angles = angles([fields[0], fields[1], fields[2]])?;
    let confidence =
        fields.get(6).map_or(Ok(0.0), |field| finite_number(field, "the confidence"))?;
    let phase = fields.get(7).map_or(Ok(0), |field| phase_number(field))?;
    // Writers mark a point that is not indexed by Φ = 4π, a confidence of −1, or a phase of −1.
    let indexed = (angles[1] - 4.0 * PI).abs() > 1e-3 && confidence != -1.0 && phase >= 0;
    Ok(ScanPoint { line, angles, phase: indexed.then_some(phase) })
}

fn unnamed_phase(number: i64) -> CrystalPhase {
    CrystalPhase { number, name: "unnamed".into(), symmetry: None, doubt: None }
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
            ("symmetry", _) => {
                let phase = self.phase(key);
                let group = match value {
                    "22" => "222",
                    "42" => "422",
                    "62" => "622",
                    "43" => "432",
                    other => other,
                };
                phase.symmetry = group.parse().ok();
                phase.doubt = matches!(value, "20" | "21").then_some(MONOCLINIC_DOUBT);
            }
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
