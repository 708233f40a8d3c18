//! Which of a table's columns hold what: by their names, their places, or their user's word.

use super::fields::Separator;
use super::names::{ColumnName, names};
use crate::io::rotations::RotationReader;
use crate::io::rotations::rows::Unit;

/// What three names say of the convention of their angles.
#[derive(Clone, Copy, PartialEq)]
enum Naming {
    Bunge,
    Zyz,
    /// They only number the angles.
    Open,
}

const NAMINGS: [([&str; 3], Naming); 7] = [
    (["phi1", "phi", "phi2"], Naming::Bunge),
    (["alpha", "beta", "gamma"], Naming::Zyz),
    (["phi", "theta", "omega"], Naming::Zyz),
    (["phi", "theta", "psi"], Naming::Zyz),
    (["euler1", "euler2", "euler3"], Naming::Open),
    (["angle1", "angle2", "angle3"], Naming::Open),
    (["eulerangles0", "eulerangles1", "eulerangles2"], Naming::Open),
];
const WEIGHTS: [&str; 4] = ["weight", "weights", "w", "wt"];
const LIKE_WEIGHTS: [&str; 22] = [
    "weight",
    "weights",
    "value",
    "values",
    "area",
    "volume",
    "vol",
    "fraction",
    "frac",
    "size",
    "count",
    "counts",
    "frequency",
    "freq",
    "intensity",
    "density",
    "odf",
    "mrd",
    "mud",
    "probability",
    "multiplicity",
    "pixels",
];
const PHASES: [&str; 5] = ["phase", "phaseid", "phasenumber", "phaseindex", "phasename"];
const ROW_NUMBERS: [&str; 9] =
    ["id", "index", "idx", "no", "nr", "number", "row", "grain", "point"];
/// Columns of Oxford Instruments' exports, whose Euler1, Euler2 and Euler3 are Bunge's.
const OXFORD: [&str; 5] = ["phase", "bands", "mad", "bc", "bs"];

#[derive(Clone, Debug, Default)]
pub(super) struct Columns {
    pub angles: [usize; 3],
    pub weight: Option<usize>,
    pub phase: Option<usize>,
    /// How many fields a row can have.
    pub width: usize,
    /// Whether a row may have more all the same, as its last field is text with spaces.
    pub is_open: bool,
    /// How many of the first fields must be empty.
    pub empty_before: usize,
    pub bunge: bool,
    /// Why the convention is a guess.
    pub guess: Option<String>,
    /// The unit written beside each angle's name.
    pub units: [Option<Unit>; 3],
    /// As many as the table gives.
    pub names: Vec<ColumnName>,
}

impl Columns {
    /// The columns that these names make, if all three angles are among them. If `is_loose`, a name
    /// may have more words, as `phi1_mean` has.
    pub fn named(names: Vec<ColumnName>, is_loose: bool) -> Result<Option<Self>, String> {
        let holds = |name: &ColumnName, wanted: &str| {
            if is_loose { name.has_any(&[wanted]) } else { name.is_any(&[wanted]) }
        };
        for (wanted, _) in NAMINGS {
            let places = wanted.map(|wanted| names.iter().position(|name| holds(name, wanted)));
            let [Some(first), Some(second), Some(third)] = places else { continue };
            if first == second || second == third || first == third {
                continue;
            }
            if let Some(twice) = wanted
                .iter()
                .find(|wanted| names.iter().filter(|name| holds(name, wanted)).count() > 1)
            {
                return Err(format!("the header has two columns named {twice}: give --columns"));
            }
            return Self::at([first, second, third], names).map(Some);
        }
        Ok(None)
    }

    /// With the angles at these places, and the rest by their names.
    pub fn at(angles: [usize; 3], names: Vec<ColumnName>) -> Result<Self, String> {
        let own = angles.map(|at| names.get(at).cloned().unwrap_or_default());
        let fits = |wanted: &[&str; 3]| {
            own.iter().zip(wanted).all(|(name, wanted)| name.has_any(&[wanted]))
        };
        let naming = NAMINGS
            .iter()
            .find(|(wanted, _)| fits(wanted))
            .map_or(Naming::Open, |&(_, naming)| naming);
        let is_oxford =
            fits(&["euler1", "euler2", "euler3"]) && names.iter().any(|name| name.is_any(&OXFORD));
        let axes = own
            .each_ref()
            .map(|name| name.words.iter().find(|word| ["x", "y", "z"].contains(&word.as_str())));
        let axes: String = axes.into_iter().flatten().map(String::as_str).collect();
        let listed = (0..3).map(|at| label(&names, angles[at])).collect::<Vec<_>>().join(", ");
        let (bunge, guess) = match naming {
            _ if axes == "zxz" || axes == "zyz" => (axes == "zxz", None),
            _ if axes.len() == 3 => {
                return Err(format!(
                    "the angles {listed} are about the axes {axes}, not zyz or zxz"
                ));
            }
            Naming::Bunge | Naming::Zyz => (naming == Naming::Bunge, None),
            Naming::Open if is_oxford => (
                true,
                Some(format!(
                    "the columns {listed} were read as Bunge's angles, as Oxford's exports have them: for ZYZ, give --zyz"
                )),
            ),
            Naming::Open => (
                false,
                Some(format!(
                    "the columns {listed} were read as ZYZ angles: for Bunge's, give --bunge, and for other columns, --columns"
                )),
            ),
        };
        let find = |wanted: &str| {
            (0..names.len()).find(|at| !angles.contains(at) && names[*at].is_any(&[wanted]))
        };
        Ok(Self {
            angles,
            weight: WEIGHTS.into_iter().find_map(find),
            phase: PHASES.into_iter().find_map(find),
            width: names.len(),
            is_open: false,
            empty_before: 0,
            bunge,
            guess,
            units: own.map(|name| name.unit),
            names,
        })
    }

    /// The order of three angles that a sentence lists one after another.
    pub fn listed(line: &str) -> Option<Self> {
        let line = line.replace([',', ';', ':', '='], " ");
        let Self { angles, weight, names, .. } =
            Self::named(names(&line, Separator::Spaces), false).ok()??;
        let first = *angles.iter().min()?;
        let angles = angles.map(|at| at - first);
        let width = 3 + usize::from(weight == Some(first + 3));
        let columns = Self::at(angles, names[first..first + width].to_vec()).ok()?;
        // A unit at the end of a sentence is prose, and not one angle's own.
        angles.iter().all(|&at| at < 3).then_some(Self { units: [None; 3], ..columns })
    }

    /// With no names that say what the angles are: three angles, and perhaps a weight, after any empty
    /// columns. `names` are those of a line that may be a header all the same.
    pub fn unnamed(fields: &[&str], names: Vec<ColumnName>) -> Result<Self, String> {
        let first = fields.iter().take_while(|field| field.is_empty()).count();
        let count = fields.len() - first;
        if count > 4 {
            return Err(format!(
                "the row has {count} fields, not three angles and perhaps a weight: give --columns, and --bunge if they are Bunge's; or add a header that names them phi1, Phi and phi2, or for ZYZ alpha, beta and gamma"
            ));
        }
        let angles = [first, first + 1, first + 2];
        let weight = (count == 4).then_some(first + 3);
        if count == 4 && names.get(first).is_some_and(|name| name.has_any(&ROW_NUMBERS)) {
            return Err(format!(
                "the first column, {}, is no angle: give --columns",
                label(&names, first)
            ));
        }
        let guess = if names.is_empty() { None } else { Self::at(angles, names.clone())?.guess };
        let guess = guess.map(|guess| match weight {
            Some(at) => {
                guess.replacen(':', &format!(", and {} as a weight:", label(&names, at)), 1)
            }
            None => guess,
        });
        Ok(Self {
            angles,
            weight,
            width: fields.len(),
            empty_before: first,
            guess,
            names,
            ..Self::default()
        })
    }

    /// The columns that a user chose, in rows of `width`.
    pub fn chosen(
        wanted: &[String; 3],
        names: Vec<ColumnName>,
        width: usize,
    ) -> Result<Self, String> {
        let width = width.max(names.len());
        let [first, second, third] = wanted.each_ref().map(|wanted| find(wanted, &names, width));
        Ok(Self { width, ..Self::at([first?, second?, third?], names)? })
    }

    /// Takes the user's choice of weights. Without one, it gives a warning if a column that is left
    /// out looks like one.
    pub fn weigh(
        &mut self,
        reader: &RotationReader,
        is_number: impl Fn(usize) -> bool,
    ) -> Result<Option<String>, String> {
        if let Some(wanted) = reader.weight_column() {
            self.weight = Some(find(wanted, &self.names, self.width)?);
            self.phase = self.phase.filter(|&at| Some(at) != self.weight);
        }
        expect_distinct(self.angles, self.weight)?;
        if self.weight.is_some() || reader.weight.is_some() {
            return Ok(None);
        }
        let is_like_weight = |&(at, name): &(usize, &ColumnName)| {
            let is_lone =
                self.width == 4 && at == 3 && self.phase.is_none() && !name.has_any(&ROW_NUMBERS);
            !self.angles.contains(&at) && is_number(at) && (is_lone || name.has_any(&LIKE_WEIGHTS))
        };
        Ok(self.names.iter().enumerate().find(is_like_weight).map(|(at, name)| {
            let is_plain = !name.label.is_empty() && name.label.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
            let choice = if is_plain { name.label.clone() } else { (at + 1).to_string() };
            format!("the column {} was ignored: if it is a weight, give --weight {choice}, and else --weight none", label(&self.names, at))
        }))
    }
}

fn label(names: &[ColumnName], at: usize) -> String {
    names
        .get(at)
        .filter(|name| !name.label.is_empty())
        .map_or((at + 1).to_string(), |name| format!("{:.60}", name.label))
}

/// The place of the column with this number from 1.
pub(in crate::io::rotations) fn column_number(wanted: &str, width: usize) -> Option<usize> {
    wanted.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < width)
}

pub(in crate::io::rotations) fn expect_distinct(
    [first, second, third]: [usize; 3],
    weight: Option<usize>,
) -> Result<(), String> {
    if first == second
        || second == third
        || first == third
        || weight.is_some_and(|at| [first, second, third].contains(&at))
    {
        return Err("one column was chosen twice, by --columns or --weight".into());
    }
    Ok(())
}

/// The place of the column with this number, this spelling, or else this name.
fn find(wanted: &str, names: &[ColumnName], width: usize) -> Result<usize, String> {
    let plain = ColumnName::new(wanted).whole;
    (column_number(wanted, width))
        .or_else(|| names.iter().position(|name| name.label == wanted.trim()))
        .or_else(|| names.iter().position(|name| name.whole == plain && !plain.is_empty()))
        .ok_or_else(|| {
            let known: Vec<_> = (0..width.min(40)).map(|at| label(names, at)).collect();
            format!("the table has no column {wanted:?}: its columns are {}", known.join(", "))
        })
}

/// Fails if a line that is no usable header was plainly meant as one.
pub(super) fn expect_title(names: &[ColumnName], width: usize) -> Result<(), String> {
    let count = |naming: &[&str]| {
        naming.iter().filter(|wanted| names.iter().any(|name| name.is_any(&[wanted]))).count()
    };
    let meant = NAMINGS.iter().any(|(naming, _)| count(naming) > 0)
        || count(&["roll", "pitch", "yaw", "x", "y", "z", "qx", "qy", "qz"]) > 1
        || count(&WEIGHTS) > 0;
    if meant && names.len() == width {
        return Err("the header must name the columns alpha, beta and gamma, or phi1, Phi and phi2: or give --columns".into());
    }
    Ok(())
}
