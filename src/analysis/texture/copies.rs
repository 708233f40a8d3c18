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

/// The ranges of φ1, Φ and φ2 that hold a copy of every orientation, in degrees.
pub(crate) fn ranges(crystal: Symmetry, specimen: Symmetry) -> [usize; 3] {
    let turns_over = |group: Symmetry| group.order() > group.main_fold();
    // With the crystal's, a half-turn of the specimen about x takes φ1 to −φ1.
    let is_mirrored = turns_over(crystal) && specimen.has_twofold_axis([1.0, 0.0, 0.0]);
    [
        360 / specimen.main_fold() / if is_mirrored { 2 } else { 1 },
        if turns_over(crystal) || turns_over(specimen) { 90 } else { 180 },
        360 / crystal.main_fold(),
    ]
}

pub(super) fn nearest_to_identity(rotation: Rotation, pairs: &[[Rotation; 2]]) -> Rotation {
    let angle = |copy: &Rotation| copy.distance(Rotation::IDENTITY);
    let copies = pairs.iter().map(|&[left, right]| left * rotation * right);
    copies.min_by(|a, b| angle(a).total_cmp(&angle(b))).unwrap_or(rotation)
}

/// Bunge's angles of the copy with the least Φ, then φ2, then φ1, of those whose φ1 is in its range.
pub(super) fn textbook(rotation: Rotation, crystal: Symmetry, specimen: Symmetry) -> [f64; 3] {
    let angles = |&[left, right]: &[Rotation; 2]| {
        let [phi1, phi, phi2] = (left * rotation * right).bunge();
        // So near the pole, only the sum of the other two means anything.
        let angles = if phi < EQUAL { [(phi1 + phi2) % TAU, 0.0, 0.0] } else { [phi1, phi, phi2] };
        angles.map(|angle| if angle > TAU - EQUAL { angle - TAU } else { angle })
    };
    let mut copies: Vec<_> = pairs(crystal, specimen).iter().map(angles).collect();
    let end = (ranges(crystal, specimen)[0] as f64).to_radians();
    copies.retain(|copy| copy[0] <= end + EQUAL);
    for axis in [1, 2, 0] {
        let least = copies.iter().map(|copy| copy[axis]).fold(f64::INFINITY, f64::min);
        copies.retain(|copy| copy[axis] <= least + EQUAL);
    }
    copies
        .first()
        .unwrap_or(&rotation.bunge())
        .map(|angle| if angle.abs() < 1e-9 { 0.0 } else { angle })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ranges_hold_a_copy_of_every_orientation() {
        let groups =
            || Symmetry::ALL.iter().copied().chain([Symmetry::C2x, Symmetry::C2y, Symmetry::D3y]);
        let mut random = fastrand::Rng::with_seed(1);
        for (crystal, specimen) in
            groups().flat_map(|crystal| groups().map(move |specimen| (crystal, specimen)))
        {
            let ends = ranges(crystal, specimen).map(|degrees| (degrees as f64).to_radians());
            for _ in 0..20 {
                let one = Rotation::from_quaternion([(); 4].map(|()| random.f64() - 0.5)).unwrap();
                let is_inside = |copy: Rotation| {
                    copy.bunge().iter().zip(ends).all(|(angle, end)| *angle <= end)
                };
                let has_copy = |left: &Rotation| {
                    crystal.rotations().iter().any(|&right| is_inside(*left * one * right))
                };
                assert!(specimen.rotations().iter().any(has_copy), "{crystal:?}, {specimen:?}");
            }
        }
        assert_eq!(ranges(Symmetry::O, Symmetry::D2), [90, 90, 90]);
        assert_eq!(ranges(Symmetry::D6, Symmetry::C1), [360, 90, 60]);
    }
}
