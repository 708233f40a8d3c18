//! Oxford Instruments' `.ctf`: tab-separated keys, a line for each phase, a line that names the
//! columns, then rows with Bunge angles in degrees. Phase 0 is not indexed.

use super::{
    CrystalPhase, MONOCLINIC_DOUBT, SCAN, Scan, ScanPoint, angles, expect_width, phase_number,
};
use crate::base::memory;
use crate::io::fault::Fault;
use crate::io::rotations::rows::Unit;
use crate::io::rotations::text::{at_line, number};

/// The rotations of Laue groups 1 to 11.
const GROUPS: [&str; 11] = ["1", "2", "222", "4", "422", "3", "32", "6", "622", "23", "432"];

pub(super) fn recognises<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> bool {
    lines.take(3).any(|(_, line)| line.trim().to_lowercase().starts_with("channel text file"))
}

fn split(line: &str) -> Vec<&str> {
    if line.trim().contains('\t') {
        line.trim().split('\t').map(|field| field.trim().trim_matches('"')).collect()
    } else {
        line.split_whitespace().collect()
    }
}

pub(super) fn parse<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    unit: Unit,
    mut points: Vec<ScanPoint>,
) -> Result<Scan, Fault> {
    let mut lines = lines.filter(|(_, line)| !line.trim_start().starts_with('#'));
    let mut phases = Vec::new();
    let mut in_phases = false;
    let mut declared = None;
    let (columns, width) = loop {
        let (_, text) = lines.next().ok_or(
            "the scan has no line that names the columns Phase, Euler1, Euler2 and Euler3",
        )?;
        let fields = split(text);
        let find = |name: &str| fields.iter().position(|field| field.eq_ignore_ascii_case(name));
        if let [Some(phase), Some(phi1), Some(phi), Some(phi2)] =
            ["phase", "euler1", "euler2", "euler3"].map(find)
        {
            break ([phase, phi1, phi, phi2], fields.len());
        }
        match fields[0].to_lowercase().as_str() {
            "phases" => in_phases = true,
            "xcells" | "ycells" | "zcells" => {
                let cells = fields.get(1).and_then(|field| number(field));
                declared = cells.map(|cells| cells * declared.unwrap_or(1.0));
            }
            _ if in_phases => {
                let phase = phase(phases.len() as i64 + 1, &fields);
                memory::push(&mut phases, phase, SCAN)?;
            }
            _ => {}
        }
    };
    let point = |line, text| {
        let fields = split(text);
        expect_width(fields.len(), width)?;
        let [phase, phi1, phi, phi2] = columns.map(|at| fields[at]);
        Ok(match phase_number(phase)? {
            0 => ScanPoint { line, angles: [0.0; 3], phase: None },
            phase => ScanPoint { line, angles: angles([phi1, phi, phi2])?, phase: Some(phase) },
        })
    };
    for (line, text) in lines {
        points.push(point(line, text).map_err(at_line(line))?);
    }
    Ok(Scan { unit, phases, points, declared })
}

/// From a line of lattice lengths, lattice angles, name and Laue group.
fn phase(index: i64, fields: &[&str]) -> CrystalPhase {
    let field = |at: usize| fields.get(at).copied().unwrap_or_default();
    let laue = field(3).parse::<usize>().ok();
    let right_angle = |angle| number(angle).is_none_or(|angle| (angle - 90.0).abs() < 1e-3);
    let (group, doubt) = match laue.and_then(|laue| GROUPS.get(laue.checked_sub(1)?)) {
        Some(&"2") if !field(1).split(';').take(2).all(right_angle) => {
            (None, Some(MONOCLINIC_DOUBT))
        }
        group @ Some(&"32") => (
            group,
            Some(
                "the group 32 has a twofold axis along x: check that the scan's crystal frame does",
            ),
        ),
        group => (group, None),
    };
    let symmetry = group.and_then(|group| group.parse().ok());
    CrystalPhase { number: index, name: field(2).into(), symmetry, doubt }
}
