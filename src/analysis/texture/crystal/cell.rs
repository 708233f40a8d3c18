//! A crystal's unit cell, and its place in the Cartesian frame.

use std::f64::consts::{FRAC_PI_2, PI};
use std::fmt;
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::base::names::choose;
use crate::group::rotation::{cross, direction, dot};

/// Angles that are this close are equal. Files round them to a thousandth of a degree.
const SAME_ANGLE: f64 = 2e-5;

/// How the Cartesian frame lies in a crystal whose axes are not at right angles. It parses from, and
/// prints as, `a` or `a-star`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum XAxis {
    /// x along a, and z along c*, as in `.ang` scans and in orix.
    #[default]
    A,
    /// x along a*, and z along c, as in `.ctf` scans.
    AStar,
}

impl FromStr for XAxis {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose("x axis", &name.replace('*', "-star"), &[("a", Self::A), ("a-star", Self::AStar)])
    }
}

impl fmt::Display for XAxis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(if *self == Self::A { "a" } else { "a-star" })
    }
}

/// A unit cell. It parses from `a,b,c,α,β,γ`, in degrees, or from `a,b,c` for right angles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UnitCell {
    lengths: [f64; 3],
    angles: [f64; 3],
}

impl UnitCell {
    /// From a, b and c, in any one unit, and α, β and γ, in radians.
    pub fn new(lengths: [f64; 3], angles: [f64; 3]) -> Result<Self> {
        let cell = Self { lengths, angles };
        if !lengths.iter().all(|length| (1e-30..1e30).contains(length)) {
            return Err(Error::invalid(format!(
                "a lattice's lengths must be positive, not {lengths:?}"
            )));
        }
        if !(angles.iter().all(|&angle| 0.0 < angle && angle < PI) && cell.height_squared() > 1e-6)
        {
            let degrees = angles.map(|angle| angle.to_degrees() as f32);
            return Err(Error::invalid(format!(
                "no lattice has the angles {degrees:?}°, which are {angles:?} rad"
            )));
        }
        Ok(cell)
    }

    /// a, b and c.
    pub fn lengths(self) -> [f64; 3] {
        self.lengths
    }

    /// α, β and γ, in radians.
    pub fn angles(self) -> [f64; 3] {
        self.angles
    }

    /// Of c over the plane of a and b, if c is 1.
    fn height_squared(self) -> f64 {
        let [alpha, beta, gamma] = self.angles.map(f64::cos);
        1.0 - beta * beta - (alpha - beta * gamma).powi(2) / (1.0 - gamma * gamma)
    }

    /// The index of the angle that is furthest from 90°, if any is off it.
    pub(crate) fn oblique_angle(self) -> Option<usize> {
        let skew = |index: usize| (self.angles[index] - FRAC_PI_2).abs();
        (0..3)
            .filter(|&index| skew(index) > SAME_ANGLE)
            .max_by(|&a, &b| skew(a).total_cmp(&skew(b)))
    }

    /// Whether its three angles are equal, and not right.
    pub(super) fn is_rhombohedral(self) -> bool {
        self.oblique_angle().is_some()
            && self.angles.iter().all(|angle| (angle - self.angles[0]).abs() < 50.0 * SAME_ANGLE)
    }

    /// The vectors a, b and c.
    pub(super) fn axes(self, x_axis: XAxis) -> [[f64; 3]; 3] {
        let [alpha, beta, gamma] = self.angles.map(f64::cos);
        let sine = self.angles[2].sin();
        let units = [
            [1.0, 0.0, 0.0],
            [gamma, sine, 0.0],
            [beta, (alpha - beta * gamma) / sine, self.height_squared().sqrt()],
        ];
        let frame = match x_axis {
            XAxis::A => [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
            XAxis::AStar => {
                let x = direction(cross(units[1], units[2])).expect("the cell has a volume");
                [x, cross(units[2], x), units[2]]
            }
        };
        [0, 1, 2].map(|axis| frame.map(|along| self.lengths[axis] * dot(along, units[axis])))
    }
}

impl FromStr for UnitCell {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers: Result<Vec<f64>, _> =
            text.split(',').map(|part| part.trim().parse()).collect();
        match numbers.unwrap_or_default()[..] {
            [a, b, c] => Self::new([a, b, c], [FRAC_PI_2; 3]),
            [a, b, c, alpha, beta, gamma] => {
                Self::new([a, b, c], [alpha, beta, gamma].map(f64::to_radians))
            }
            _ => Err(Error::invalid(
                "give a lattice as a,b,c,α,β,γ, such as 3.21,3.21,5.21,90,90,120",
            )),
        }
    }
}
