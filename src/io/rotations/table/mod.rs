//! Tables of angles in text: titles and comments, perhaps a header, then a rotation a row.

mod fields;
mod header;

use self::fields::{Separator, bare, comment, is_filler, uncommented};
use self::header::Columns;
use super::rows::{Rows, TABLE, Unit};
use super::text::{Extent, at_line, finite_number, lines, number};
use crate::base::memory;
use crate::io::fault::Fault;

type Line<'a> = (usize, &'a str);

pub(super) fn parse(text: &str, extent: Extent) -> Result<Rows, Fault> {
    let lines = lines(text).filter(|(_, line)| !is_filler(line));
    let (above, first) = find_first_row(lines.clone())?;
    let separator = Separator::of(uncommented(first.1)).0;
    let sample = separator.split(uncommented(first.1));
    let named = find_header(&above, first.0, separator, sample.len())?;
    let has_header = named.is_some();
    let (header_line, columns) = match named {
        Some(named) => named,
        None => (0, unnamed_columns(&sample).map_err(at_line(first.0))?),
    };

    let room = Rows::with_room(extent.lines, columns.weight.is_some())?;
    extent.expect_room_for_a_line()?;
    let mut rows = Rows { bunge: columns.bunge, ..room };
    let mut table = Table { separator, has_header, columns, point: None, comma: None };
    for unit in table.columns.units.into_iter().flatten() {
        rows.declare(unit).map_err(at_line(header_line))?;
    }
    for (number, line) in lines.filter(|(_, line)| comment(line).is_none()) {
        let is_title = number < first.0
            && (number <= header_line
                || !has_header && !resembles_row(line, separator, sample.len()));
        if !is_title {
            table.read_row((number, uncommented(line)), &mut rows).map_err(at_line(number))?;
        }
    }
    if !has_header {
        rows.expect_fourth_column_is_weight()?;
    }
    rows.expect_weights_are_valid()?;
    Ok(rows)
}

/// The first whole row of numbers, and the lines above it. Only under a header may a row hold text.
fn find_first_row<'a>(
    lines: impl Iterator<Item = Line<'a>>,
) -> Result<(Vec<Line<'a>>, Line<'a>), Fault> {
    let mut above = Vec::new();
    let mut under_header = false;
    let mut closest = None;
    for (number, line) in lines {
        if comment(line).is_none() {
            let census = Separator::of(uncommented(line)).1;
            if census.numbers >= 3 && (census.words == 0 || under_header) {
                return Ok((above, (number, line)));
            }
            closest = closest.or((census.numbers > 0).then_some((number, line)));
        }
        let names = |separator| matches!(Columns::named(line, separator), Ok(Some(_)));
        under_header |= Separator::ALL.into_iter().any(names);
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
fn find_header(
    above: &[Line],
    first_row: usize,
    separator: Separator,
    width: usize,
) -> Result<Option<(usize, Columns)>, String> {
    let mut listed = None;
    // A comment is the header only where there is no other: NumPy writes its header as one.
    let comments = above.iter().rev().filter(|(_, line)| comment(line).is_some());
    let mut plain = above.iter().rev().filter(|(_, line)| comment(line).is_none());
    let nearest = plain.clone().next().map(|&(number, _)| number);
    for &(number, whole) in plain.clone().chain(comments) {
        let line = comment(whole).unwrap_or(whole);
        let is_comment = comment(whole).is_some();
        for cut in [separator].into_iter().chain(Separator::ALL) {
            let columns = match Columns::named(line, cut) {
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
        let sentence = Columns::listed(line).filter(|columns| columns.width == width);
        if sentence.is_none() && nearest == Some(number) {
            header::expect_title(line, separator, width).map_err(at_line(number))?;
        }
        listed = listed.or(sentence.map(|columns| (number, columns)));
    }
    // Titles may follow a sentence, so the rows start only after them.
    let last_title = plain.find(|(_, line)| !resembles_row(line, separator, width));
    Ok(listed
        .map(|(number, columns)| (last_title.map_or(number, |last| last.0.max(number)), columns)))
}

/// With no header: three angles, and perhaps a weight, after any empty columns.
fn unnamed_columns(fields: &[&str]) -> Result<Columns, String> {
    let first = fields.iter().take_while(|field| field.is_empty()).count();
    let count = fields.len() - first;
    if count > 4 {
        return Err(format!(
            "the row has {count} fields, not three angles and perhaps a weight: add a header that names the columns alpha, beta and gamma"
        ));
    }
    let angles = [first, first + 1, first + 2];
    let weight = (count == 4).then_some(first + 3);
    Ok(Columns { angles, weight, width: fields.len(), bunge: false, units: [None; 3] })
}

/// Whether a line above the first whole row is a damaged row, which must not pass for a title.
fn resembles_row(line: &str, separator: Separator, width: usize) -> bool {
    let census = Separator::of(line).1;
    let fields = separator.split(line);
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

struct Table {
    separator: Separator,
    has_header: bool,
    columns: Columns,
    /// The first lines with a decimal point, and with a decimal comma.
    point: Option<usize>,
    comma: Option<usize>,
}

impl Table {
    fn read_row(&mut self, (number, line): Line, rows: &mut Rows) -> Result<(), String> {
        let Columns { angles, weight, width, .. } = self.columns;
        let mut fields = self.separator.split(line);
        if self.separator == Separator::Mark('\t') && fields.len() != width {
            // Typed tables mix tabs and spaces.
            fields = Some(Separator::Spaces.split(line))
                .filter(|typed| typed.len() == width)
                .unwrap_or(fields);
        }
        let field = |at: usize| fields.get(at).copied().unwrap_or_default();
        if let (true, [Some(first), Some(second), Some(third)]) =
            (rows.angles.is_empty(), angles.map(|at| header::unit(field(at))))
        {
            return [first, second, third].into_iter().try_for_each(|unit| rows.declare(unit));
        }
        let ragged = self.has_header && self.separator != Separator::Spaces;
        let stray = !self.has_header && (0..angles[0]).any(|at| !field(at).is_empty());
        if fields.len() > width || fields.len() < width && !ragged || stray {
            return Err(format!(
                "the row has {} fields, where the table has {width}",
                fields.len()
            ));
        }
        let mut values = [0.0; 3];
        for (index, name) in
            ["the first angle", "the second angle", "the third angle"].iter().enumerate()
        {
            let field = field(angles[index]);
            values[index] = self.number(number, bare(field), name)?;
            if field.ends_with('°') {
                rows.declare(Unit::Degrees)?;
            }
        }
        if let Some(at) = weight {
            let weight = self.number(number, field(at), "the weight")?;
            rows.weights.get_or_insert_default().push(weight);
        }
        rows.push(number, values);
        Ok(())
    }

    fn number(&mut self, line: usize, field: &str, name: &str) -> Result<f64, String> {
        let value = finite_number(field, name)?;
        self.point = self.point.or(field.contains('.').then_some(line));
        self.comma = self.comma.or(field.contains(',').then_some(line));
        match (self.point, self.comma) {
            // One of the two would be a mark of thousands, and nothing says which.
            (Some(point), Some(comma)) => Err(format!(
                "the table mixes decimal points (line {point}) and decimal commas (line {comma})"
            )),
            _ => Ok(value),
        }
    }
}
