//! A crystal's symmetry and lattice, which give Miller indices their meaning.

mod cell;
mod indices;
mod pole;
mod setting;

use std::f64::consts::{FRAC_PI_2, TAU};

pub use self::cell::{UnitCell, XAxis};
pub use self::indices::IdealOrientation;
pub use self::pole::Pole;
use self::pole::PoleKind;
pub use self::setting::{CrystalFacts, GroupName};
use crate::base::error::{Error, Result};
use crate::group::rotation::{cross, direction, dot};
use crate::group::symmetry::Symmetry;

/// A crystal's symmetry, and its lattice in the same Cartesian frame.
///
/// ```
/// use so3fft::texture::{Crystal, Pole, Symmetry, XAxis};
///
/// let magnesium = Crystal::new(Symmetry::D6).with_cell("3.21,3.21,5.21,90,90,120".parse()?, XAxis::A);
/// let [_, _, z] = magnesium.direction(Pole::plane(&[1, 0, -1, 1])?)?;
/// assert!((z.acos().to_degrees() - 61.9).abs() < 0.05);
/// # Ok::<(), so3fft::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Crystal {
    symmetry: Symmetry,
    cell: Option<UnitCell>,
    x_axis: XAxis,
}

impl Crystal {
    /// A crystal of unknown lattice, with x along a. Its indices serve as far as its symmetry fixes them.
    pub fn new(symmetry: Symmetry) -> Self {
        Self { symmetry, ..Self::default() }
    }

    /// Gives it a lattice, and says how the frame lies in that. The symmetry keeps its Cartesian axes.
    #[must_use]
    pub fn with_cell(self, cell: UnitCell, x_axis: XAxis) -> Self {
        Self { cell: Some(cell), x_axis, ..self }
    }

    /// Its group, as it lies in the frame.
    pub fn symmetry(self) -> Symmetry {
        self.symmetry
    }

    /// Its lattice, if that is known.
    pub fn cell(self) -> Option<UnitCell> {
        self.cell
    }

    /// How the frame lies in the lattice.
    pub fn x_axis(self) -> XAxis {
        self.x_axis
    }

    /// The unit vector of a pole. It is an error if that depends on a lattice which is unknown.
    pub fn direction(self, pole: Pole) -> Result<[f64; 3]> {
        if pole.has_four_indices() && !self.is_hexagonal() {
            return Err(Error::invalid(format!(
                "{pole} has four indices, which need a trigonal or hexagonal crystal"
            )));
        }
        let [first, second] = self
            .possible_cells()
            .map(|cell| direction(self.vector(cell, pole.kind(), pole.three_indices())));
        (first
            .zip(second)
            .filter(|&(first, second)| dot(first, second) > 1.0 - 1e-12)
            .map(|pair| pair.0))
        .ok_or_else(|| {
            Error::invalid(format!(
                "the direction of {pole} depends on the lattice: give --lattice"
            ))
        })
    }

    /// A sentence that says how the frame lies, if the lattice makes that matter.
    pub fn describe_frame(self) -> Option<String> {
        if self.cell.map_or(!self.is_hexagonal() || self.x_axis == XAxis::A, |cell| {
            cell.oblique_angle().is_none()
        }) {
            return None;
        }
        let (axes, other) = match self.x_axis {
            XAxis::A => ("x along a, z along c*", XAxis::AStar),
            XAxis::AStar => ("x along a*, z along c", XAxis::A),
        };
        let twofold = setting::twofold_axis(self.symmetry)
            .map(|axis| format!(", a twofold axis along {axis}"));
        Some(format!(
            "{axes}{}; --x-axis {other} chooses the other frame",
            twofold.unwrap_or_default()
        ))
    }

    /// Whether it has hexagonal axes.
    fn is_hexagonal(self) -> bool {
        self.symmetry.main_fold().is_multiple_of(3)
            && !self.cell.is_some_and(UnitCell::is_rhombohedral)
    }

    /// Its cell, twice; or else two that its symmetry allows, which differ in all that they can.
    fn possible_cells(self) -> [UnitCell; 2] {
        [1.0, 1.3].map(|stretch: f64| {
            let skew = FRAC_PI_2 * stretch.sqrt();
            let (lengths, right) = ([1.0, stretch, stretch * stretch], [FRAC_PI_2; 3]);
            let (lengths, angles) = match self.symmetry {
                Symmetry::T | Symmetry::O => ([1.0; 3], right),
                Symmetry::C4 | Symmetry::D4 => ([1.0, 1.0, stretch], right),
                Symmetry::D2 => (lengths, right),
                Symmetry::C2x => (lengths, [skew, FRAC_PI_2, FRAC_PI_2]),
                Symmetry::C2y => (lengths, [FRAC_PI_2, skew, FRAC_PI_2]),
                Symmetry::C2 => (lengths, [FRAC_PI_2, FRAC_PI_2, skew]),
                Symmetry::C1 => (lengths, [skew; 3]),
                _ => ([1.0, 1.0, stretch], [FRAC_PI_2, FRAC_PI_2, TAU / 3.0]),
            };
            self.cell.unwrap_or_else(|| UnitCell::new(lengths, angles).expect("these are cells"))
        })
    }

    /// The axes that indices of a kind multiply: the lattice's own, or those of its reciprocal.
    fn basis(self, cell: UnitCell, kind: PoleKind) -> [[f64; 3]; 3] {
        let [a, b, c] = cell.axes(self.x_axis);
        match kind {
            PoleKind::Cartesian => [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
            PoleKind::Direction => [a, b, c],
            PoleKind::Plane => [cross(b, c), cross(c, a), cross(a, b)],
        }
    }

    fn vector(self, cell: UnitCell, kind: PoleKind, indices: [f64; 3]) -> [f64; 3] {
        let basis = self.basis(cell, kind);
        [0, 1, 2].map(|part| dot(indices, basis.map(|axis| axis[part])))
    }
}
