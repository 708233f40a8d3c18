//! VPSC's textures: three lines of any text, a letter for the convention and a count, then rows of
//! three angles in degrees and a weight.

use crate::base::memory;
use crate::io::fault::Fault;
use crate::io::rotations::rows::{Rows, TABLE, Unit};
use crate::io::rotations::text::{Extent, at_line, finite_number, lines, number};

/// The line of the letter.
const FOURTH: usize = 4;

fn fields(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '\t', ',']).filter(|field| !field.is_empty())
}

fn is_row(line: &str) -> bool {
    fields(line).take(3).filter_map(number).count() == 3
}

/// The letter and the count, if the line starts with them.
fn opening(line: &str) -> Option<(char, usize)> {
    let mut fields = fields(line);
    let letter = fields.next()?.parse::<char>().ok()?.to_ascii_uppercase();
    Some((letter, fields.next()?.parse().ok()?)).filter(|_| "BKR".contains(letter))
}

/// `None` if the text is no such texture.
pub(super) fn parse(text: &str, extent: Extent) -> Result<Option<Rows>, Fault> {
    let mut openings =
        lines(text).take(FOURTH + 1).filter_map(|(number, line)| Some((number, opening(line)?)));
    let after = |start: usize| lines(text).skip_while(move |&(number, _)| number <= start);
    let run = |start: usize| after(start).take_while(|(_, line)| is_row(line)).count();
    // Elsewhere than on its own line, only the right count tells it from a title.
    let Some((start, (letter, count))) = openings
        .find(|&(start, (_, count))| run(start) > 0 && (start == FOURTH || run(start) == count))
    else {
        return Ok(None);
    };
    let has_weights = after(start).next().is_some_and(|(_, line)| fields(line).count() > 3);
    let room = Rows::with_room(count.min(extent.lines), has_weights)?;
    // Roe's angles are ZYZ, and so are those of Kocks but for the last.
    let mut rows = Rows { unit: Some(Unit::Degrees), bunge: letter == 'B', ..room };
    for (number, line) in after(start).take(count) {
        let mut fields = fields(line);
        let mut next =
            |name| finite_number(fields.next().unwrap_or_default(), name).map_err(at_line(number));
        let [first, second, third] =
            [next("the first angle")?, next("the second angle")?, next("the third angle")?];
        if let Some(weights) = &mut rows.weights {
            weights.push(next("the weight")?);
        }
        rows.push(number, [first, second, if letter == 'K' { 180.0 - third } else { third }]);
    }
    if rows.angles.len() < count {
        rows.warnings.push(format!(
            "line {start} promises {count} rows, and there are {}: it may be truncated",
            rows.angles.len()
        ));
    }
    let mut rest = Vec::new();
    for (number, _) in after(start).skip(count).filter(|(_, line)| is_row(line)) {
        memory::push(&mut rest, number, TABLE)?;
    }
    rows.skip(&rest, &format!("line {start} ends the first texture after {count}"))?;
    rows.expect_weights_are_valid()?;
    Ok(Some(rows))
}
