//! Directions in a crystal, as vectors or as indices.

use std::fmt;
use std::str::FromStr;

use super::Crystal;
use crate::base::error::{Error, Result};
use crate::group::symmetry::Symmetry;

/// A direction in a crystal: a Cartesian vector, the normal of a plane (hkl) or (hkil), or a lattice
/// direction `[uvw]` or `[UVTW]`. [`Crystal::direction`] gives its unit vector.
///
/// It parses from `x,y,z`, or from indices in brackets, as in `(1 0 -1 1)`, `{111}`, `[1-10]` or
/// `<1,1,2>`. It prints as its label.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pole {
    kind: PoleKind,
    /// The first `count` are its indices.
    values: [f64; 4],
    count: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PoleKind {
    Cartesian,
    Plane,
    Direction,
}

impl Pole {
    /// A vector in the crystal's Cartesian frame, of any length but zero.
    pub fn cartesian([x, y, z]: [f64; 3]) -> Result<Self> {
        if !x.hypot(y).hypot(z).is_normal() {
            return Err(Error::invalid(format!(
                "a direction x,y,z must be finite and not zero, not {:?}",
                [x, y, z]
            )));
        }
        Ok(Self { kind: PoleKind::Cartesian, values: [x, y, z, 0.0], count: 3 })
    }

    /// The normal of the plane with these three or four Miller indices.
    pub fn plane(indices: &[i32]) -> Result<Self> {
        Self::of_indices(PoleKind::Plane, indices)
    }

    /// The lattice direction with these three or four indices.
    pub fn direction(indices: &[i32]) -> Result<Self> {
        Self::of_indices(PoleKind::Direction, indices)
    }

    pub(super) fn of_indices(kind: PoleKind, indices: &[i32]) -> Result<Self> {
        let count = indices.len();
        let values = [0, 1, 2, 3].map(|at| indices.get(at).map_or(0.0, |&index| f64::from(index)));
        if !(3..=4).contains(&count) || values == [0.0; 4] {
            return Err(Error::invalid(format!(
                "Miller indices are three or four whole numbers, not all 0, and not {indices:?}"
            )));
        }
        if count == 4 && values[..3].iter().sum::<f64>() != 0.0 {
            return Err(Error::invalid(format!(
                "of four indices, the first three must sum to 0, and {indices:?} do not"
            )));
        }
        Ok(Self { kind, values, count })
    }

    /// Its indices, unless it is a Cartesian vector.
    pub fn indices(self) -> Option<Vec<i32>> {
        (self.kind != PoleKind::Cartesian)
            .then(|| self.values[..self.count].iter().map(|&index| index as i32).collect())
    }

    /// The three that papers usually show for a crystal. It is no part of the stable API.
    #[doc(hidden)]
    pub fn usual(crystal: Crystal) -> Vec<Self> {
        let planes: [&[i32]; 3] = match crystal.symmetry() {
            Symmetry::T | Symmetry::O => [&[1, 0, 0], &[1, 1, 0], &[1, 1, 1]],
            Symmetry::C4 | Symmetry::D4 => [&[0, 0, 1], &[1, 0, 0], &[1, 1, 0]],
            _ if crystal.is_hexagonal() => [&[0, 0, 0, 1], &[1, 0, -1, 0], &[1, 1, -2, 0]],
            _ => [&[0, 0, 1], &[1, 0, 0], &[0, 1, 0]],
        };
        let known =
            |indices| Self::plane(indices).ok().filter(|&pole| crystal.direction(pole).is_ok());
        let axes = [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
        (planes.into_iter().map(known).collect::<Option<_>>())
            .unwrap_or_else(|| axes.into_iter().flat_map(Self::cartesian).collect())
    }

    pub(super) fn kind(self) -> PoleKind {
        self.kind
    }

    pub(super) fn has_four_indices(self) -> bool {
        self.count == 4
    }

    pub(super) fn three_indices(self) -> [f64; 3] {
        let [first, second, third, fourth] = self.values;
        match (self.count, self.kind) {
            (3, _) => [first, second, third],
            (_, PoleKind::Plane) => [first, second, fourth],
            _ => [first - third, second - third, fourth],
        }
    }

    /// Its numbers, between `separator`s.
    pub(super) fn listed(self, separator: &str) -> String {
        let numbers: Vec<_> = self.values[..self.count]
            .iter()
            .map(|value| value.to_string().replace('-', "−"))
            .collect();
        numbers.join(separator)
    }
}

impl fmt::Display for Pole {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            PoleKind::Cartesian => write!(formatter, "x, y, z = {}", self.listed(", ")),
            PoleKind::Plane => write!(formatter, "({})", self.listed(" ")),
            PoleKind::Direction => write!(formatter, "[{}]", self.listed(" ")),
        }
    }
}

impl FromStr for Pole {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim().replace('−', "-");
        let unreadable = || {
            Error::invalid(
                "give a direction as x,y,z, such as 1,1,0, or indices such as (1 1 1) or [1 -1 0]",
            )
        };
        let kind = match text.chars().next() {
            Some('(' | '{') => PoleKind::Plane,
            Some('[' | '<' | '⟨') => PoleKind::Direction,
            _ => {
                let parts: Result<Vec<f64>, _> =
                    text.split(',').map(|part| part.trim().parse()).collect();
                return Self::cartesian(
                    parts.unwrap_or_default().try_into().map_err(|_| unreadable())?,
                );
            }
        };
        let inside = text.trim_matches(|mark| "(){}[]<>⟨⟩ ".contains(mark));
        // Without separators, each index is one digit.
        let parts: Vec<_> = match inside.contains([',', ' ']) {
            true => inside.split([',', ' ']).filter(|part| !part.is_empty()).collect(),
            false => inside.split_inclusive(|mark: char| mark.is_ascii_digit()).collect(),
        };
        let indices: Result<Vec<i32>, _> = parts.into_iter().map(str::parse).collect();
        Self::of_indices(kind, &indices.map_err(|_| unreadable())?)
    }
}
