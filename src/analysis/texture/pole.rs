//! The crystal directions that pole figures are drawn for.

use std::fmt;
use std::str::FromStr;

use super::Symmetry;
use crate::base::error::{Error, Result};

/// A direction in the crystal's Cartesian frame. It parses from `x,y,z`, and prints as its label.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pole([f64; 3]);

impl Pole {
    /// The poles that were asked for, or else the three usually shown for the symmetry.
    pub fn asked_or_usual(asked: &[Self], symmetry: Symmetry) -> Vec<Self> {
        let usual = match symmetry {
            _ if !asked.is_empty() => return asked.to_vec(),
            Symmetry::T | Symmetry::O => [[1, 0, 0], [1, 1, 0], [1, 1, 1]],
            Symmetry::C4 | Symmetry::D4 => [[0, 0, 1], [1, 0, 0], [1, 1, 0]],
            _ => [[0, 0, 1], [1, 0, 0], [0, 1, 0]],
        };
        usual.map(|direction| Self(direction.map(f64::from))).to_vec()
    }

    /// Its vector, which is not of unit length.
    pub fn direction(self) -> [f64; 3] {
        self.0
    }
}

impl fmt::Display for Pole {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y, z] = self.0;
        write!(formatter, "[{x} {y} {z}]")
    }
}

impl FromStr for Pole {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parts: Vec<_> = text.split(',').map(|part| part.trim().parse::<f64>()).collect();
        match parts[..] {
            [Ok(x), Ok(y), Ok(z)] if x.hypot(y).hypot(z).is_normal() => Ok(Self([x, y, z])),
            _ => Err(Error::invalid("give a direction as x,y,z, such as 1,1,0")),
        }
    }
}
