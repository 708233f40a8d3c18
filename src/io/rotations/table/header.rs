//! Finding a table's first row, and what the lines above it say of its columns.

use super::Line;
use super::columns::{Columns, expect_title};
use super::fields::{Separator, comment, is_missing, uncommented};
use super::names::{ColumnName, names};
use crate::base::memory;
use crate::io::fault::Fault;
use crate::io::rotations::rows::TABLE;
use crate::io::rotations::text::{at_line, number};

/// The columns that a line names, by their whole names or else by words of them.
fn named(line: &str, separator: Separator, width: usize) -> Result<Option<Columns>, String> {
    let names = names(line, separator);
    match Columns::named(names.clone(), false)? {
        None if names.len() == width => Columns::named(names, true),
        found => Ok(found),
    }
}

/// The first whole row of numbers, and the lines above it. Only under a header may a row hold text.
/// If the columns `are_chosen`, any line of words may be a header.
pub(super) fn find_first_row<'a>(
    lines: impl Iterator<Item = Line<'a>>,
    are_chosen: bool,
) -> Result<(Vec<Line<'a>>, Line<'a>), Fault> {
    let mut above = Vec::new();
    let mut under_header = false;
    let mut closest = None;
    for (number, line) in lines {
        if comment(line).is_none() {
            let census = Separator::of(uncommented(line)).1;
            let is_chosen = are_chosen && (census.numbers > census.words || !above.is_empty());
            if census.numbers >= 3 && (census.words == 0 || under_header || is_chosen) {
                return Ok((above, (number, line)));
            }
            closest = closest.or((census.numbers > 0).then_some((number, line)));
        }
        let has_names =
            |separator| !matches!(Columns::named(names(line, separator), true), Ok(None));
        under_header |= Separator::ALL.into_iter().any(has_names) || described(line).is_some();
        memory::push(&mut above, (number, line), TABLE)?;
    }
    Err(Fault::Contents(match closest {
        Some((number, line)) => {
            format!("line {number}: \"{:.60}\" is not a row of three angles", line.trim())
        }
        None => "the file holds no rows of three angles".into(),
    }))
}

/// The nearest line above the rows that names their columns, with its number.
pub(super) fn find_header(
    above: &[Line],
    first_row: usize,
    separator: Separator,
    width: usize,
) -> Result<Option<(usize, Columns)>, String> {
    if let Some(found) = described_columns(above, width)? {
        return Ok(Some(found));
    }
    let mut listed = None;
    // A comment is the header only where there is no other: NumPy writes its header as one.
    let comments = above.iter().rev().filter(|(_, line)| comment(line).is_some());
    let mut plain = above.iter().rev().filter(|(_, line)| comment(line).is_none());
    let nearest = plain
        .clone()
        .find(|(_, line)| !resembles_row(line, separator, width))
        .map(|&(number, _)| number);
    for &(number, whole) in plain.clone().chain(comments) {
        let line = comment(whole).unwrap_or(whole);
        let is_comment = comment(whole).is_some();
        for cut in [separator].into_iter().chain(Separator::ALL) {
            let columns = match named(line, cut, width) {
                Err(cause) if !is_comment => return Err(at_line(number)(cause)),
                columns => columns.ok().flatten(),
            };
            // Between marks, a row may leave its last fields empty.
            let ragged = !is_comment && cut == separator && cut != Separator::Spaces;
            match columns {
                Some(columns) if columns.width == width || ragged && columns.width > width => {
                    return Ok(Some((number, columns)));
                }
                Some(columns) if !is_comment && columns.width < width => {
                    return Err(format!(
                        "line {first_row}: the header on line {number} names {} columns, but the row has {width}",
                        columns.width
                    ));
                }
                _ => {}
            }
        }
        let sentence = Columns::listed(line).and_then(|columns| match (columns.width, width) {
            // A fourth column with no name is a weight.
            (3, 4) => Some(Columns { weight: Some(3), width, ..columns }),
            (named, _) => (named == width).then_some(columns),
        });
        if sentence.is_none() && nearest == Some(number) {
            expect_title(&names(line, separator), width).map_err(at_line(number))?;
        }
        listed = listed.or(sentence.map(|columns| (number, columns)));
    }
    // Titles may follow a sentence, so the rows start only after them.
    let last_title = plain.find(|(_, line)| !resembles_row(line, separator, width));
    Ok(listed
        .map(|(number, columns)| (last_title.map_or(number, |last| last.0.max(number)), columns)))
}

/// The names of the nearest line above the rows that has one for each column, with its number.
pub(super) fn any_names(
    above: &[Line],
    separator: Separator,
    width: usize,
) -> Option<(usize, Vec<ColumnName>)> {
    let mut lines = above
        .iter()
        .rev()
        .filter(|(_, line)| !resembles_row(comment(line).unwrap_or(line), separator, width));
    lines.find_map(|&(number, whole)| {
        let line = comment(whole).unwrap_or(whole);
        let mut cuts = [separator].into_iter().chain(Separator::ALL).map(|cut| names(line, cut));
        let is_units = |names: &Vec<ColumnName>| names.iter().all(|name| name.whole.is_empty());
        Some((number, cuts.find(|names| names.len() == width && !is_units(names))?))
    })
}

/// The places, from 0, and the text of a comment such as EDAX's `Column 2-4: (phi1, PHI, phi2)`.
fn described(line: &str) -> Option<([usize; 2], &str)> {
    let (places, text) = comment(line)?.split_once(':')?;
    let places = places.trim().to_lowercase();
    let places = places.strip_prefix("column")?.trim_start_matches('s');
    let (first, last) = places.split_once('-').unwrap_or((places, places));
    let [first, last] =
        [first, last].map(|place| place.trim().parse::<usize>().ok()?.checked_sub(1));
    Some(([first?, last?], text.trim()))
}

/// The columns of such comments, if one of them lists three angles.
fn described_columns(above: &[Line], width: usize) -> Result<Option<(usize, Columns)>, String> {
    let entries = above
        .iter()
        .filter_map(|&(_, line)| described(line))
        .filter(|([first, last], _)| first <= last && *last < width);
    let mut names = vec![ColumnName::default(); width];
    let mut angles = None;
    for ([first, last], text) in entries {
        let name = ColumnName::new(text);
        names[first..=last].fill(name.clone());
        if let Some(listed) = Columns::listed(&text.replace(['(', ')'], " "))
            .filter(|_| last == first + 2 && angles.is_none())
        {
            for (slot, own) in names[first..=last].iter_mut().zip(listed.names) {
                *slot = ColumnName { unit: name.unit, ..own };
            }
            angles = Some(listed.angles.map(|at| first + at));
        }
    }
    let Some((angles, &(last_line, _))) = angles.zip(above.last()) else { return Ok(None) };
    let columns = Columns::at(angles, names)?;
    // A phase's name may have spaces, so only its first word is read.
    let phase = columns.names.iter().position(|name| name.has_any(&["phase"]));
    Ok(Some((last_line, Columns { is_open: true, phase, ..columns })))
}

/// Whether a line above the first whole row is a damaged row, which must not pass for a title.
pub(super) fn resembles_row(line: &str, separator: Separator, width: usize) -> bool {
    let census = Separator::of(line).1;
    let fields = separator.split(line);
    if fields.len() >= 3 && fields.iter().all(|field| is_missing(field)) {
        return true;
    }
    let numeric = |field: &&str| number(field).is_some();
    let like_its_fellows = match separator {
        // Titles have spaces and whole numbers too, so more is asked of a row between spaces.
        Separator::Spaces => {
            fields.first().is_some_and(|first| numeric(first) && first.contains(['.', ',']))
        }
        Separator::Mark(_) => fields.iter().any(numeric),
    };
    census.numbers > census.words.max(1) || (fields.len() == width && like_its_fellows)
}
