//! What the lines above a table's rows say of its columns.

use super::fields::Separator;
use crate::io::rotations::rows::Unit;

/// Names for the three angles, in order, and whether they are Bunge's.
const NAMINGS: [([&str; 3], bool); 6] = [
    (["phi1", "phi", "phi2"], true),
    (["alpha", "beta", "gamma"], false),
    (["phi", "theta", "omega"], false),
    (["phi", "theta", "psi"], false),
    (["euler1", "euler2", "euler3"], false),
    (["angle1", "angle2", "angle3"], false),
];
const WEIGHTS: [&str; 4] = ["weight", "weights", "w", "wt"];

/// Which fields of a row hold what.
#[derive(Clone, Debug)]
pub(super) struct Columns {
    pub angles: [usize; 3],
    pub weight: Option<usize>,
    /// How many fields a row can have.
    pub width: usize,
    pub bunge: bool,
    /// The unit written beside each angle's name.
    pub units: [Option<Unit>; 3],
}

/// The unit that a word names.
pub(super) fn unit(word: &str) -> Option<Unit> {
    let word = word.trim_matches(|mark: char| !mark.is_alphanumeric() && mark != '°');
    match word.to_lowercase().as_str() {
        "°" | "º" | "deg" | "degs" | "degree" | "degrees" => Some(Unit::Degrees),
        "rad" | "rads" | "radian" | "radians" => Some(Unit::Radians),
        _ => None,
    }
}

/// A column's name in lower-case Latin letters and digits, and the unit that follows it.
fn name(field: &str) -> (String, Option<Unit>) {
    let field = field.to_lowercase().replace('°', " ° ");
    let words = field.split(|mark: char| !mark.is_alphanumeric() && mark != '°');
    let mut name: String =
        words.clone().filter(|word| unit(word).is_none() && *word != "in").collect();
    let greek = [
        ("α", "alpha"),
        ("β", "beta"),
        ("γ", "gamma"),
        ("φ", "phi"),
        ("ϕ", "phi"),
        ("θ", "theta"),
        ("ϑ", "theta"),
        ("ψ", "psi"),
        ("ω", "omega"),
        ("₁", "1"),
        ("₂", "2"),
    ];
    for (letter, spelling) in greek {
        name = name.replace(letter, spelling);
    }
    // "alphaDeg" has no mark before its unit.
    let joined =
        ["deg", "rad"].into_iter().find_map(|end| Some((name.strip_suffix(end)?, unit(end))));
    match joined {
        Some((stem, unit)) => (stem.to_owned(), unit),
        None => (name, words.filter_map(unit).next()),
    }
}

/// The names in a line. Between spaces, a unit belongs to the name before it.
fn names(line: &str, separator: Separator) -> Vec<(String, Option<Unit>)> {
    let mut names: Vec<(String, Option<Unit>)> = Vec::new();
    for field in separator.split(line) {
        match (name(field), names.last_mut()) {
            ((name, unit), Some(last)) if name.is_empty() && separator == Separator::Spaces => {
                last.1 = last.1.or(unit);
            }
            (entry, _) => names.push(entry),
        }
    }
    names
}

impl Columns {
    /// The columns that `line` names, if it names all three angles.
    pub fn named(line: &str, separator: Separator) -> Result<Option<Self>, String> {
        let names = names(line, separator);
        let find = |wanted: &str| names.iter().position(|(name, _)| name == wanted);
        for (naming, bunge) in NAMINGS {
            if let [Some(first), Some(second), Some(third)] = naming.map(find) {
                let angles = [first, second, third];
                let repeats = |wanted| names.iter().filter(|(name, _)| name == wanted).count() > 1;
                if let Some(twice) = naming.iter().find(|wanted| repeats(**wanted)) {
                    return Err(format!("the header has two columns named {twice}"));
                }
                let weight = WEIGHTS.into_iter().find_map(find);
                let units = angles.map(|at| names[at].1);
                return Ok(Some(Self { angles, weight, width: names.len(), bunge, units }));
            }
        }
        Ok(None)
    }

    /// The order of three angles that a sentence lists one after another.
    pub fn listed(line: &str) -> Option<Self> {
        let line = line.replace([',', ';', ':', '='], " ");
        let mut columns = Self::named(&line, Separator::Spaces).ok()??;
        let first = *columns.angles.iter().min()?;
        columns.angles = columns.angles.map(|at| at - first);
        columns.weight = columns.weight.filter(|&at| at == first + 3).map(|_| 3);
        columns.width = 3 + usize::from(columns.weight.is_some());
        // A unit at the end of a sentence is prose, and not one angle's own.
        columns.units = [None; 3];
        columns.angles.iter().all(|&at| at < 3).then_some(columns)
    }
}

/// Fails if a line that is no usable header was plainly meant as one.
pub(super) fn expect_title(line: &str, separator: Separator, width: usize) -> Result<(), String> {
    let names = names(line, separator);
    let has = |wanted: &&str| names.iter().any(|(name, _)| name == wanted);
    let count = |naming: &[&str]| naming.iter().filter(|wanted| has(wanted)).count();
    let meant = NAMINGS.iter().any(|(naming, _)| count(naming) > 0)
        || count(&["roll", "pitch", "yaw", "x", "y", "z", "qx", "qy", "qz"]) > 1
        || count(&WEIGHTS) > 0;
    if meant && names.len() == width {
        return Err(
            "the header must name the columns alpha, beta and gamma, or phi1, Phi and phi2".into(),
        );
    }
    Ok(())
}
