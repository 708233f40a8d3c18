//! Cutting a table's lines into fields.

use crate::io::rotations::text::number;

/// What stands between the fields of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    Mark(char),
    Spaces,
}

/// How many fields of a line are numbers, and how many are other text.
#[derive(Clone, Copy)]
pub(super) struct Census {
    pub numbers: usize,
    pub words: usize,
}

impl Separator {
    pub const ALL: [Self; 5] =
        [Self::Mark(';'), Self::Mark(','), Self::Mark('\t'), Self::Mark('|'), Self::Spaces];

    /// The separator under which `line` is most like a row of numbers.
    pub fn of(line: &str) -> (Self, Census) {
        let judged = Self::ALL.map(|separator| {
            let fields = separator.split(line);
            let numbers = fields.iter().filter(|field| number(bare(field)).is_some()).count();
            let empty = fields.iter().filter(|field| field.is_empty()).count();
            let words = fields.len() - numbers - empty;
            // Decimal commas in a row with text make more fields, but they split no cleaner.
            let rank = match separator {
                Self::Mark(';') if numbers >= 3 => (0, 0, 0),
                Self::Mark('\t') if numbers >= 3 && empty == 0 => (0, 0, 0),
                _ => (3 - numbers.min(3), words, empty),
            };
            (rank, separator, Census { numbers, words })
        });
        let best = judged.into_iter().min_by_key(|&(rank, ..)| rank).expect("there are five");
        (best.1, best.2)
    }

    /// The trimmed and unquoted fields, less any empty ones at the end.
    pub fn split(self, line: &str) -> Vec<&str> {
        let mut quoted = false;
        let cut = |character: char| {
            quoted ^= character == '"';
            !quoted
                && (self == Self::Mark(character)
                    || self == Self::Spaces && character.is_whitespace())
        };
        let mut fields: Vec<&str> = (line.split(cut))
            .filter(|field| self != Self::Spaces || !field.is_empty())
            .map(|field| field.trim().trim_matches(['"', '\'']).trim())
            .collect();
        while fields.last() == Some(&"") {
            fields.pop();
        }
        fields
    }
}

/// A field without its degree sign.
pub(super) fn bare(field: &str) -> &str {
    field.trim_end_matches('°').trim_end()
}

/// The text of a line that is a comment.
pub(super) fn comment(line: &str) -> Option<&str> {
    // A spreadsheet's failed formula starts a bad row, which must not vanish as a comment.
    let failed = ["#N/A", "#NV", "#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
    let line = line.trim_start().trim_start_matches('"');
    let marked = line.starts_with(['#', '%', '!']) || line.starts_with("//");
    (marked && !failed.iter().any(|mark| line.starts_with(mark)))
        .then(|| line.trim_start_matches(['#', '%', '!', '/']))
}

/// A row without the comment that follows it.
pub(super) fn uncommented(line: &str) -> &str {
    match line.split_once('#').or_else(|| line.split_once(" %")).or_else(|| line.split_once("//")) {
        Some((row, _)) if Separator::of(row).1.numbers >= 3 => row,
        _ => line,
    }
}

/// Whether a field is one of the marks that programs write for no value.
pub(super) fn is_missing(field: &str) -> bool {
    ["", "na", "n/a", "#n/a", "#nv", "nan", "null", "none", "missing", "-", "?"]
        .iter()
        .any(|mark| mark.eq_ignore_ascii_case(field))
}

/// Whether a line holds only separators.
pub(super) fn is_empty_row(line: &str) -> bool {
    has_only(line, ",;|\"")
}

/// Whether a line is a rule under a header.
pub(super) fn is_rule(line: &str) -> bool {
    has_only(line, ",;|-=+:") && (line.contains("---") || line.contains("==="))
}

fn has_only(line: &str, marks: &str) -> bool {
    line.chars().all(|mark| mark.is_whitespace() || marks.contains(mark))
}
