//! The low indices that are nearest to a direction, or to an orientation.

use std::fmt;

use super::pole::PoleKind;
use super::{Crystal, Pole};
use crate::base::integers::greatest_common_divisor;
use crate::group::rotation::{Rotation, cross, direction, dot};

/// The largest of the three indices that are tried.
const LARGEST: i32 = 9;

/// Each unit of an index must bring the orientation this many degrees nearer to be worth it.
const DEGREES_PER_UNIT: f64 = 0.25;

/// Indices that are further off than this, in radians, are not tried.
const FURTHEST: f64 = 0.3;

/// An orientation as {hkl}⟨uvw⟩: the plane whose normal is the specimen's z, and the direction that
/// lies along its x. It prints in that form.
#[derive(Clone, Copy, Debug)]
pub struct IdealOrientation {
    plane: Pole,
    direction: Pole,
    misfit: f64,
}

impl IdealOrientation {
    /// (hkl), or (hkil) in hexagonal axes.
    pub fn plane(self) -> Pole {
        self.plane
    }

    /// `[uvw]`, or `[UVTW]` in hexagonal axes. It lies in the plane.
    pub fn direction(self) -> Pole {
        self.direction
    }

    /// The angle from the orientation that was asked about, in radians.
    pub fn misfit(self) -> f64 {
        self.misfit
    }
}

impl fmt::Display for IdealOrientation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{{{}}}⟨{}⟩", self.plane.listed(" "), self.direction.listed(" "))
    }
}

/// Three indices, and their unit vector.
type Candidate = ([i32; 3], [f64; 3]);

impl Crystal {
    /// The {hkl}⟨uvw⟩ that is nearest to an orientation, with a preference for low indices. There is
    /// none if the lattice is needed and unknown.
    pub fn ideal_orientation(self, orientation: Rotation) -> Option<IdealOrientation> {
        self.direction(Pole::plane(&[1, 2, 3]).ok()?).ok()?;
        let [x, _, z] = orientation.matrix();
        let directions = self.candidates(PoleKind::Direction, x);
        let mut best = (f64::INFINITY, None);
        for (plane, normal) in self.candidates(PoleKind::Plane, z) {
            let in_plane =
                |(indices, _): &&Candidate| (0..3).map(|i| indices[i] * plane[i]).sum::<i32>() == 0;
            for &(indices, along) in directions.iter().filter(in_plane) {
                let misfit = Rotation::from_matrix([along, cross(normal, along), normal])
                    .ok()?
                    .distance(orientation);
                let size: i32 = plane.iter().chain(&indices).map(|index| index.abs()).sum();
                let cost = misfit.to_degrees() + DEGREES_PER_UNIT * f64::from(size);
                if cost < best.0 {
                    let (plane, direction) = (
                        self.pole(PoleKind::Plane, plane)?,
                        self.pole(PoleKind::Direction, indices)?,
                    );
                    best = (cost, Some(IdealOrientation { plane, direction, misfit }));
                }
            }
        }
        best.1
    }

    /// The lattice direction that lies exactly along a unit vector, if one of low indices does.
    #[cfg(feature = "plot")]
    pub(crate) fn direction_along(self, vector: [f64; 3]) -> Option<Pole> {
        let candidates = self.candidates(PoleKind::Direction, vector).into_iter();
        let mut poles =
            candidates.filter_map(|(indices, _)| self.pole(PoleKind::Direction, indices));
        poles.find(|&pole| self.direction(pole).is_ok_and(|own| dot(own, vector) > 1.0 - 1e-9))
    }

    /// The indices with no common factor that are near a unit vector.
    fn candidates(self, kind: PoleKind, near: [f64; 3]) -> Vec<Candidate> {
        let basis = self.basis(self.possible_cells()[0], kind);
        let all = || -LARGEST..=LARGEST;
        let triples = all().flat_map(|h| all().flat_map(move |k| all().map(move |l| [h, k, l])));
        let placed = triples.filter(|indices| common_factor(indices) == 1).filter_map(|indices| {
            let vector =
                [0, 1, 2].map(|part| dot(indices.map(f64::from), basis.map(|axis| axis[part])));
            Some((indices, direction(vector)?))
        });
        placed.filter(|&(_, unit)| dot(unit, near) > FURTHEST.cos()).collect()
    }

    /// With four indices in hexagonal axes.
    fn pole(self, kind: PoleKind, [a, b, c]: [i32; 3]) -> Option<Pole> {
        let indices = match kind {
            _ if !self.is_hexagonal() => vec![a, b, c],
            PoleKind::Plane => vec![a, b, -a - b, c],
            _ => vec![2 * a - b, 2 * b - a, -a - b, 3 * c],
        };
        let factor = common_factor(&indices) as i32;
        Pole::of_indices(kind, &indices.iter().map(|index| index / factor).collect::<Vec<_>>()).ok()
    }
}

fn common_factor(indices: &[i32]) -> usize {
    indices
        .iter()
        .fold(0, |factor, index| greatest_common_divisor(factor, index.unsigned_abs() as usize))
}
