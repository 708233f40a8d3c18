//! The names of columns, however they are spelt.

use super::fields::Separator;
use crate::io::rotations::rows::Unit;

const GREEK: [(char, &str); 12] = [
    ('α', "alpha"),
    ('β', "beta"),
    ('γ', "gamma"),
    ('φ', "phi"),
    ('ϕ', "phi"),
    ('θ', "theta"),
    ('ϑ', "theta"),
    ('ψ', "psi"),
    ('ω', "omega"),
    ('₁', "1"),
    ('₂', "2"),
    ('₃', "3"),
];

/// The unit that a word names.
pub(super) fn unit(word: &str) -> Option<Unit> {
    let word = word.trim_matches(|mark: char| !mark.is_alphanumeric() && mark != '°');
    match word.to_lowercase().as_str() {
        "°" | "º" | "deg" | "degs" | "degree" | "degrees" => Some(Unit::Degrees),
        "rad" | "rads" | "radian" | "radians" => Some(Unit::Radians),
        _ => None,
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct ColumnName {
    /// As it was written.
    pub label: String,
    /// In lower-case Latin letters and digits, without its unit.
    pub whole: String,
    /// The words of that. A digit belongs to the word before it.
    pub words: Vec<String>,
    pub unit: Option<Unit>,
}

impl ColumnName {
    pub fn new(field: &str) -> Self {
        let mut spaced = String::new();
        let mut before = ' ';
        for letter in field.chars() {
            // A capital starts a word, as in "meanPhi".
            if letter == '°'
                || before == '°'
                || (letter.is_uppercase() && (before.is_lowercase() || before.is_numeric()))
            {
                spaced.push(' ');
            }
            for lower in letter.to_lowercase() {
                match GREEK.iter().find(|(greek, _)| *greek == lower) {
                    Some((_, spelling)) => spaced.push_str(spelling),
                    None => spaced.push(lower),
                }
            }
            before = letter;
        }
        let mut name = Self { label: field.into(), ..Self::default() };
        for word in spaced.split(|mark: char| !mark.is_alphanumeric() && mark != '°') {
            match (unit(word), name.words.last_mut()) {
                (Some(unit), _) => name.unit = name.unit.or(Some(unit)),
                _ if word.is_empty() || word == "in" => {}
                (_, Some(last)) if word.bytes().all(|byte| byte.is_ascii_digit()) => {
                    last.push_str(word)
                }
                _ => name.words.push(word.into()),
            }
        }
        // "alphadeg" has no mark before its unit.
        if let Some(last) = name.words.last_mut()
            && let Some(end) = ["deg", "rad"].into_iter().find(|end| last.ends_with(end))
        {
            last.truncate(last.len() - end.len());
            name.unit = unit(end);
        }
        name.whole = name.words.concat();
        name
    }

    pub fn is_any(&self, names: &[&str]) -> bool {
        names.contains(&self.whole.as_str())
    }

    pub fn has_any(&self, words: &[&str]) -> bool {
        self.is_any(words) || self.words.iter().any(|word| words.contains(&word.as_str()))
    }
}

/// The names in a line. Between spaces, a unit or a remark in brackets belongs to the name before it.
pub(super) fn names(line: &str, separator: Separator) -> Vec<ColumnName> {
    let mut names: Vec<ColumnName> = Vec::new();
    for field in separator.split(line) {
        let name = ColumnName::new(field);
        let is_remark = field.starts_with(['(', '[']) && field.ends_with([')', ']']);
        match names.last_mut() {
            Some(last)
                if separator == Separator::Spaces && (name.whole.is_empty() || is_remark) =>
            {
                last.unit = last.unit.or(name.unit);
                last.words.extend(name.words);
            }
            _ => names.push(name),
        }
    }
    names
}
