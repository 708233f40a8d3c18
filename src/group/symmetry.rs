//! The eleven crystallographic rotation groups.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::fmt;
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::group::rotation::Rotation;

/// The rotations that leave a crystal unchanged. They act on the right: f(Rs) = f(R).
///
/// The main axis lies along z, and a twofold axis, if there is another, along x. A group prints as
/// its Hermann-Mauguin symbol. It parses from that, from its Schoenflies symbol, or from the symbol
/// of its Laue class.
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
}

impl Symmetry {
    /// Every group, from triclinic to cubic.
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
        if !matches!(self, Self::C1 | Self::C2 | Self::C3 | Self::C4 | Self::C6) {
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
    fn main_fold(self) -> usize {
        match self {
            Self::C1 => 1,
            Self::C2 | Self::D2 | Self::T => 2,
            Self::C3 | Self::D3 => 3,
            Self::C4 | Self::D4 | Self::O => 4,
            Self::C6 | Self::D6 => 6,
        }
    }

    /// The Hermann-Mauguin, Schoenflies and Laue symbols.
    fn symbols(self) -> [&'static str; 3] {
        match self {
            Self::C1 => ["1", "C1", "-1"],
            Self::C2 => ["2", "C2", "2/m"],
            Self::D2 => ["222", "D2", "mmm"],
            Self::C3 => ["3", "C3", "-3"],
            Self::D3 => ["32", "D3", "-3m"],
            Self::C4 => ["4", "C4", "4/m"],
            Self::D4 => ["422", "D4", "4/mmm"],
            Self::C6 => ["6", "C6", "6/m"],
            Self::D6 => ["622", "D6", "6/mmm"],
            Self::T => ["23", "T", "m-3"],
            Self::O => ["432", "O", "m-3m"],
        }
    }
}

impl fmt::Display for Symmetry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.symbols()[0])
    }
}

impl FromStr for Symmetry {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let is_named = |group: &Self| group.symbols().iter().any(|s| s.eq_ignore_ascii_case(name));
        Self::ALL.iter().copied().find(is_named).ok_or_else(|| {
            let choices: Vec<_> = Self::ALL.iter().map(|group| group.symbols()[0]).collect();
            Error::invalid(format!("unknown symmetry {name:?}: choose from {}", choices.join(", ")))
        })
    }
}
