//! Oxford Instruments' `.ctf`: tab-separated keys, a line for each phase, a line that names the
//! columns, then rows with Bunge angles in degrees.

use super::{CrystalPhase, SCAN, Scan, ScanPoint, angles, cell, expect_width, phase_number};
use crate::analysis::texture::{Symmetry, XAxis};
use crate::base::memory;
use crate::io::fault::Fault;
use crate::io::rotations::rows::Unit;
use crate::io::rotations::text::{at_line, number};

/// The rotations of Laue groups 1 to 11.
const GROUPS: [&str; 11] = ["1", "2", "222", "4", "422", "3", "32", "6", "622", "23", "432"];

/// The space groups of Laue group 7 whose twofold axes lie along a*.
const ALONG_A_STAR: [&str; 7] = ["149", "151", "153", "157", "159", "162", "163"];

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
    lines: impl Iterator<Item = (usize, &'a str)> + Clone,
    unit: Unit,
    mut points: Vec<ScanPoint>,
) -> Result<Scan, Fault> {
    let mut lines = lines.filter(|(_, line)| !line.trim_start().starts_with('#'));
    let mut phases = Vec::new();
    let mut in_phases = false;
    let mut declared = None;
    let (columns, [error, bands], width) = loop {
        let (_, text) = lines.next().ok_or(
            "the scan has no line that names the columns Phase, Euler1, Euler2 and Euler3",
        )?;
        let fields = split(text);
        let find = |name: &str| fields.iter().position(|field| field.eq_ignore_ascii_case(name));
        if let [Some(phase), Some(phi1), Some(phi), Some(phi2)] =
            ["phase", "euler1", "euler2", "euler3"].map(find)
        {
            break ([phase, phi1, phi, phi2], ["error", "bands"].map(find), fields.len());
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
    // Some programs leave out the last columns, in every row.
    let first_width = lines.clone().next().map_or(width, |(_, text)| split(text).len());
    let least = first_width.clamp(columns.into_iter().fold(0, usize::max) + 1, width);
    let mut warnings = Vec::new();
    if least < width {
        warnings.push(format!("the header names {width} columns and the rows have {least}: the last were taken to be missing"));
    }
    let point = |line, text| {
        let fields = split(text);
        expect_width(fields.len(), least)?;
        let [phase, phi1, phi, phi2] = columns.map(|at| fields[at]);
        let phase = phase_number(phase)?;
        let angles = if phase == 0 { [0.0; 3] } else { angles([phi1, phi, phi2])? };
        let [error, bands] = [error, bands].map(|at| number(fields.get(at?)?));
        // A point that was filled in has an error and no bands too, but real angles.
        let has_failed =
            error.is_some_and(|error| error != 0.0) && bands == Some(0.0) && angles == [0.0; 3];
        Ok(ScanPoint { line, angles, phase: (phase != 0 && !has_failed).then_some(phase) })
    };
    for (line, text) in lines {
        points.push(point(line, text).map_err(at_line(line))?);
    }
    Ok(Scan { unit, phases, points, declared, x_axis: XAxis::AStar, warnings })
}

/// From a line of lattice lengths, lattice angles, name, Laue group and space group.
fn phase(index: i64, fields: &[&str]) -> CrystalPhase {
    let field = |at: usize| fields.get(at).copied().unwrap_or_default();
    let laue = field(3).parse::<usize>().ok();
    let symmetry = match laue.and_then(|laue| GROUPS.get(laue.checked_sub(1)?)) {
        Some(&"32") if ALONG_A_STAR.contains(&field(4)) => Some(Symmetry::D3y),
        group => group.and_then(|group| group.parse().ok()),
    };
    let cell = cell(field(0).split(';').chain(field(1).split(';')).map(str::trim));
    CrystalPhase { number: index, name: field(2).into(), symmetry, cell }
}
