//! The symmetric copies t R s of an orientation, and which of them to report.

use std::f64::consts::TAU;

use crate::group::rotation::Rotation;
use crate::group::symmetry::Symmetry;

/// Angles that differ by less than this half a degree are equal, in choosing a textbook's copy.
const EQUAL: f64 = TAU / 720.0;

/// Each pair of a specimen's symmetry t and a crystal's s, with the identities first.
pub(super) fn pairs(crystal: Symmetry, specimen: Symmetry) -> Vec<[Rotation; 2]> {
    let members = crystal.rotations();
    specimen
        .rotations()
        .into_iter()
        .flat_map(|left| members.iter().map(move |&right| [left, right]))
        .collect()
}

pub(super) fn nearest_to_identity(rotation: Rotation, pairs: &[[Rotation; 2]]) -> Rotation {
    let angle = |copy: &Rotation| copy.distance(Rotation::IDENTITY);
    let copies = pairs.iter().map(|&[left, right]| left * rotation * right);
    copies.min_by(|a, b| angle(a).total_cmp(&angle(b))).unwrap_or(rotation)
}

/// Bunge's angles of the copy with the least Φ, then φ2, then φ1.
pub(super) fn textbook(rotation: Rotation, pairs: &[[Rotation; 2]]) -> [f64; 3] {
    let angles = |&[left, right]: &[Rotation; 2]| {
        let [phi1, phi, phi2] = (left * rotation * right).bunge();
        // So near the pole, only the sum of the other two means anything.
        let angles = if phi < EQUAL { [(phi1 + phi2) % TAU, 0.0, 0.0] } else { [phi1, phi, phi2] };
        angles.map(|angle| if angle > TAU - EQUAL { angle - TAU } else { angle })
    };
    let mut copies: Vec<_> = pairs.iter().map(angles).collect();
    for axis in [1, 2, 0] {
        let least = copies.iter().map(|copy| copy[axis]).fold(f64::INFINITY, f64::min);
        copies.retain(|copy| copy[axis] <= least + EQUAL);
    }
    copies[0].map(|angle| if angle.abs() < 1e-9 { 0.0 } else { angle })
}
