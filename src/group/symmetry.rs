//! The eleven crystallographic rotation groups.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::fmt;
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::group::rotation::Rotation;

/// The rotations that leave a crystal unchanged. They act on the right: f(Rs) = f(R).
///
/// The main axis lies along z, and a twofold axis, if there is another, along x. Three more variants
/// put a twofold axis elsewhere, as the frames of scans need.
///
/// A group prints as its Hermann-Mauguin symbol. It parses from the Hermann-Mauguin or Schoenflies
/// symbol of any point group in its Laue class, or from the name of a crystal system. Symbols that
/// give the axes, such as `121` and `312`, are taken with x along a.
///
/// ```
/// use so3fft::texture::Symmetry;
///
/// let cubic: Symmetry = "432".parse()?;
/// assert_eq!(cubic, "m-3m".parse()?);
/// assert_eq!((cubic, cubic.order()), (Symmetry::O, 24));
/// # Ok::<(), so3fft::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Symmetry {
    /// `1`, triclinic: no symmetry.
    #[default]
    C1,
    /// `2`, monoclinic, with the twofold axis along z.
    C2,
    /// `222`, orthorhombic.
    D2,
    /// `3`, trigonal.
    C3,
    /// `32`, trigonal, as in quartz.
    D3,
    /// `4`, tetragonal.
    C4,
    /// `422`, tetragonal, as in tin.
    D4,
    /// `6`, hexagonal.
    C6,
    /// `622`, hexagonal, as in titanium and zirconium.
    D6,
    /// `23`, cubic, as in pyrite.
    T,
    /// `432`, cubic, as in iron and nickel.
    O,
    /// `2`, with the twofold axis along x.
    C2x,
    /// `2`, with the twofold axis along y, as in most monoclinic crystals.
    C2y,
    /// `32`, with a twofold axis along y, as quartz has in a `.ctf` scan.
    D3y,
}

impl Symmetry {
    /// The eleven groups with their usual axes, from triclinic to cubic.
    pub const ALL: &'static [Self] = &[
        Self::C1,
        Self::C2,
        Self::D2,
        Self::C3,
        Self::D3,
        Self::C4,
        Self::D4,
        Self::C6,
        Self::D6,
        Self::T,
        Self::O,
    ];

    /// How many rotations the group has.
    pub fn order(self) -> usize {
        self.rotations().len()
    }

    /// The group's rotations, with the identity first.
    pub fn rotations(self) -> Vec<Rotation> {
        let fold = self.main_fold();
        let turn = |step: usize| TAU * step as f64 / fold as f64;
        let mut angles: Vec<_> = (0..fold).map(|step| [turn(step), 0.0, 0.0]).collect();
        if matches!(self, Self::C2y | Self::D3y) {
            angles.extend((0..fold).map(|step| [0.0, PI, turn(step)]));
        } else if !matches!(self, Self::C1 | Self::C2 | Self::C3 | Self::C4 | Self::C6) {
            // Rx(π) = Ry(π) Rz(π).
            angles.extend((0..fold).map(|step| [0.0, PI, PI + turn(step)]));
        }
        if matches!(self, Self::T | Self::O) {
            // The rotations that take z to ±x or ±y. Those of 23 have an even count of quarter turns.
            let quarters = (0..4).flat_map(|first| (0..4).map(move |last| (first, last)));
            let members =
                quarters.filter(|(first, last)| self == Self::O || (first + last) % 2 == 1);
            angles.extend(members.map(|(first, last)| {
                [f64::from(first) * FRAC_PI_2, FRAC_PI_2, f64::from(last) * FRAC_PI_2]
            }));
        }
        angles.into_iter().map(|[a, b, c]| Rotation::from_finite_zyz(a, b, c)).collect()
    }

    /// The order of the axis along z.
    pub(crate) fn main_fold(self) -> usize {
        match self {
            Self::C1 | Self::C2x | Self::C2y => 1,
            Self::C2 | Self::D2 | Self::T => 2,
            Self::C3 | Self::D3 | Self::D3y => 3,
            Self::C4 | Self::D4 | Self::O => 4,
            Self::C6 | Self::D6 => 6,
        }
    }

    /// The same group with its usual axes.
    pub(crate) fn class(self) -> Self {
        match self {
            Self::C2x | Self::C2y => Self::C2,
            Self::D3y => Self::D3,
            usual => usual,
        }
    }

    /// Whether it has a half-turn about this axis.
    pub(crate) fn has_twofold_axis(self, axis: [f64; 3]) -> bool {
        self.rotations().iter().any(|member| member.distance(Rotation::about(axis, PI)) < 1e-9)
    }

    /// Its Hermann-Mauguin, Schoenflies and Laue symbols, then the other names that mean it, all
    /// as [`plain`] leaves them.
    pub(crate) fn names(self) -> impl Iterator<Item = &'static str> {
        let names = match self {
            Self::C1 => "1 c1 -1 ci s2 triclinic anorthic none",
            Self::C2 => "2 c2 2/m m cs c1h c2h monoclinic 112 11m 112/m",
            Self::C2x => "211 m11 2/m11",
            Self::C2y => "121 1m1 12/m1",
            Self::D2 => "222 d2 mmm mm2 m2m 2mm 2/m2/m2/m c2v d2h orthorhombic orthotropic",
            Self::C3 => "3 c3 -3 c3i s6",
            Self::D3 => "32 d3 -3m 3m -32/m c3v d3d trigonal rhombohedral 321 3m1 -3m1 -32/m1",
            Self::D3y => "312 31m -31m -312/m",
            Self::C4 => "4 c4 4/m -4 s4 c4h",
            Self::D4 => "422 d4 4/mmm 4mm -42m -4m2 4/m2/m2/m c4v d2d d4h tetragonal",
            Self::C6 => "6 c6 6/m -6 c3h c6h",
            Self::D6 => "622 d6 6/mmm 6mm -6m2 -62m 6/m2/m2/m c6v d3h d6h hexagonal hcp",
            Self::T => "23 t m-3 m3 2/m-3 th",
            Self::O => "432 o m-3m m3m -43m 4/m-32/m td oh cubic fcc bcc",
        };
        names.split(' ')
    }
}

/// A name in lower case, without spaces or underscores, and with each bar as a minus before its digit.
pub(crate) fn plain(name: &str) -> String {
    let mut plain = String::new();
    for letter in name.to_lowercase().replace("bar", "\u{304}").chars() {
        match letter {
            '\u{304}' | '\u{305}' if plain.ends_with(|last: char| last.is_ascii_digit()) => {
                plain.insert(plain.len() - 1, '-')
            }
            '−' | '–' => plain.push('-'),
            ' ' | '_' => {}
            other => plain.push(other),
        }
    }
    plain
}

impl fmt::Display for Symmetry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.class().names().next().unwrap_or_default())
    }
}

impl FromStr for Symmetry {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let wanted = plain(name);
        let mut groups = Self::ALL.iter().copied().chain([Self::C2x, Self::C2y, Self::D3y]);
        groups.find(|group| group.names().any(|name| name == wanted)).ok_or_else(|| {
            let choices: Vec<_> = Self::ALL.iter().map(Self::to_string).collect();
            Error::invalid(format!(
                "unknown symmetry {name:?}: choose from {}, or give a point group such as m-3m, or a system such as cubic",
                choices.join(", ")
            ))
        })
    }
}
