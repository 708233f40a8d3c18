//! Tables of angles in text: titles and comments, perhaps a header, then a rotation a row.

mod columns;
mod fields;
mod header;
mod names;
mod phases;
mod vpsc;

use self::columns::Columns;
pub(super) use self::columns::{column_number, expect_distinct};
use self::fields::{Separator, bare, comment, is_empty_row, is_missing, is_rule, uncommented};
use self::header::{any_names, find_first_row, find_header, resembles_row};
use self::names::ColumnName;
use self::phases::Phases;
use super::RotationReader;
use super::rows::{Rows, TABLE, Unit};
use super::text::{Extent, at_line, finite_number, lines, number};
use crate::base::memory;
use crate::io::fault::Fault;

type Line<'a> = (usize, &'a str);

/// What a spreadsheet calls a row that sums up the others.
const SUMMARIES: [&str; 19] = [
    "total",
    "totals",
    "subtotal",
    "grandtotal",
    "sum",
    "mean",
    "average",
    "avg",
    "median",
    "std",
    "stdev",
    "min",
    "max",
    "minimum",
    "maximum",
    "summe",
    "gesamt",
    "mittelwert",
    "moyenne",
];

pub(super) fn parse(text: &str, extent: Extent, reader: &RotationReader) -> Result<Rows, Fault> {
    if reader.columns.is_none()
        && reader.weight_column().is_none()
        && let Some(rows) = vpsc::parse(text, extent)?
    {
        return Ok(rows);
    }
    let lines = lines(text).filter(|(_, line)| !is_rule(line));
    let (above, first) = find_first_row(
        lines.clone().filter(|(_, line)| !is_empty_row(line)),
        reader.columns.is_some(),
    )?;
    let separator = Separator::of(uncommented(first.1)).0;
    let sample = separator.split(uncommented(first.1));
    let (header_line, mut columns) = find_columns(&above, (first.0, &sample), separator, reader)?;
    let has_header = header_line.is_some();
    let is_fourth_unnamed =
        columns.weight.is_some_and(|at| !has_header || at >= columns.names.len())
            && reader.weight_column().is_none();
    let ignored =
        columns.weigh(reader, |at| sample.get(at).is_some_and(|field| number(field).is_some()))?;

    let room = Rows::with_room(extent.lines, columns.weight.is_some())?;
    extent.expect_room_for_a_line()?;
    let mut rows = Rows { bunge: columns.bunge, guess: columns.guess.take(), ..room };
    for unit in columns.units.into_iter().flatten() {
        rows.declare(unit).map_err(at_line(header_line.unwrap_or_default()))?;
    }
    let is_title = |&(number, line): &Line| match header_line {
        Some(header) => number <= header,
        None => number < first.0 && !resembles_row(line, separator, sample.len()),
    };
    let last_title = above
        .iter()
        .rfind(|line| comment(line.1).is_none() && is_title(line))
        .map_or(0, |line| line.0);
    let mut table = Table {
        separator,
        has_header,
        columns,
        point: None,
        comma: None,
        asides: Asides::default(),
    };
    for line @ (number, text) in lines.filter(|(_, line)| comment(line).is_none()) {
        if is_empty_row(text) {
            if number > last_title.max(header_line.unwrap_or_default()) {
                memory::push(&mut table.asides.empty, number, TABLE)?;
            }
        } else if !is_title(&line) {
            table.read_row((number, uncommented(text)), &mut rows)?;
        }
    }
    table.asides.settle(&mut rows, table.columns.phase.map(|_| reader.phase.as_deref()))?;
    if is_fourth_unnamed {
        rows.expect_fourth_column_is_weight()?;
    }
    rows.expect_weights_are_valid()?;
    rows.warnings.extend(ignored);
    Ok(rows)
}

/// The columns, and the line of their header if they have one. `first` is the first row.
fn find_columns(
    above: &[Line],
    (first, sample): (usize, &[&str]),
    separator: Separator,
    reader: &RotationReader,
) -> Result<(Option<usize>, Columns), String> {
    let found = find_header(above, first, separator, sample.len());
    if let Some(wanted) = &reader.columns {
        let (found, other) = (found.ok().flatten(), any_names(above, separator, sample.len()));
        let is_open = found.as_ref().is_some_and(|(_, columns)| columns.is_open);
        let (line, names) = found.map(|(line, columns)| (line, columns.names)).or(other).unzip();
        let columns = Columns::chosen(wanted, names.unwrap_or_default(), sample.len())?;
        return Ok((line, Columns { is_open, ..columns }));
    }
    if let Some((line, columns)) = found? {
        return Ok((Some(line), columns));
    }
    let names = any_names(above, separator, sample.len())
        .filter(|&(line, _)| above.last().is_some_and(|last| last.0 == line));
    let mut columns = Columns::unnamed(sample, names.map(|(_, names)| names).unwrap_or_default())
        .map_err(at_line(first))?;
    let speaks_of_bunge =
        |(_, line): &&Line| ColumnName::new(line).has_any(&["bunge", "phi1", "zxz"]);
    if let Some((line, _)) = above.iter().find(speaks_of_bunge) {
        columns.guess = Some(format!(
            "the angles were read as ZYZ, but line {line} speaks of Bunge's: if they are those, give --bunge"
        ));
    }
    Ok((None, columns))
}

/// What is known of the rows that may be no orientations.
#[derive(Default)]
struct Asides {
    /// The lines of those with no angles.
    empty: Vec<usize>,
    /// The indices of those that have the name of a summary.
    summaries: Vec<usize>,
    phases: Phases,
}

impl Asides {
    /// `phase` is the choice of one, in a table that has phases.
    fn settle(mut self, rows: &mut Rows, phase: Option<Option<&str>>) -> Result<(), Fault> {
        let summaries: Vec<_> = self.summaries.iter().map(|&row| rows.lines[row]).collect();
        // If most rows have such a name, it is what the table is about.
        let are_summaries = 2 * summaries.len() <= rows.lines.len();
        let last = rows.lines.last().copied().unwrap_or_default();
        if let Some(wanted) = phase {
            self.phases.select(rows, wanted)?;
        }
        if are_summaries {
            let flags: Vec<_> =
                rows.lines.iter().map(|line| summaries.binary_search(line).is_ok()).collect();
            let lines = rows.remove(|row| flags[row])?;
            rows.skip(&lines, "a summary of the others")?;
        }
        self.empty.retain(|&line| line < last);
        Ok(rows.skip(&self.empty, "no angles")?)
    }
}

struct Table {
    separator: Separator,
    has_header: bool,
    columns: Columns,
    /// The first lines with a decimal point, and with a decimal comma.
    point: Option<usize>,
    comma: Option<usize>,
    asides: Asides,
}

impl Table {
    fn read_row(&mut self, (number, line): Line, rows: &mut Rows) -> Result<(), Fault> {
        let Columns { angles, width, phase, .. } = self.columns;
        let mut fields = self.separator.split(line);
        if self.separator == Separator::Mark('\t') && fields.len() != width {
            // Typed tables mix tabs and spaces.
            fields = Some(Separator::Spaces.split(line))
                .filter(|typed| typed.len() == width)
                .unwrap_or(fields);
        }
        let field = |at: usize| fields.get(at).copied().unwrap_or_default();
        if let (true, [Some(first), Some(second), Some(third)]) =
            (rows.angles.is_empty(), angles.map(|at| names::unit(field(at))))
        {
            return Ok([first, second, third]
                .into_iter()
                .try_for_each(|unit| rows.declare(unit))
                .map_err(at_line(number))?);
        }
        // Between spaces, a short row is damaged, and not empty.
        let is_whole = self.separator != Separator::Spaces || fields.len() == width;
        if is_whole && angles.iter().all(|&at| is_missing(field(at))) {
            return Ok(memory::push(&mut self.asides.empty, number, TABLE)?);
        }
        self.read_numbers(number, &fields, rows).map_err(at_line(number))?;
        let is_summary = |field: &&str| {
            field.starts_with(char::is_alphabetic)
                && SUMMARIES
                    .iter()
                    .any(|name| name.eq_ignore_ascii_case(&field.replace([' ', ':', '.'], "")))
        };
        if fields.iter().any(is_summary) {
            memory::push(&mut self.asides.summaries, rows.lines.len() - 1, TABLE)?;
        }
        Ok(phase.map_or(Ok(()), |at| self.asides.phases.push(field(at)))?)
    }

    fn read_numbers(
        &mut self,
        line: usize,
        fields: &[&str],
        rows: &mut Rows,
    ) -> Result<(), String> {
        let Columns { angles, weight, width, is_open, .. } = self.columns;
        let field = |at: usize| fields.get(at).copied().unwrap_or_default();
        let ragged = is_open || (self.has_header && self.separator != Separator::Spaces);
        let stray = (0..self.columns.empty_before).any(|at| !field(at).is_empty());
        if fields.len() > width && !is_open || fields.len() < width && !ragged || stray {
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
            values[index] = self.number(line, bare(field), name)?;
            if field.ends_with('°') {
                rows.declare(Unit::Degrees)?;
            }
        }
        if let Some(at) = weight {
            let weight = self.number(line, field(at), "the weight")?;
            rows.weights.get_or_insert_default().push(weight);
        }
        rows.push(line, values);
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
