//! Euler angles in bulk.
//!
//! [`Rotation::zyz`] costs nearly as much as interpolating at the point, most of it in the
//! unpredictable branches of `atan2`. The fine grid needs neither its choice of γ at the poles nor
//! relative accuracy near 0, so these angles come from a table and a short series.

use std::f64::consts::TAU;

use crate::group::rotation::Rotation;

/// Tangents from 0 to 1 are split into this many steps.
const STEPS: usize = 16;

/// atan(j / STEPS), in turns.
pub(super) struct Turns([f64; STEPS + 1]);

impl Turns {
    pub(super) fn new() -> Self {
        Self(std::array::from_fn(|step| (step as f64 / STEPS as f64).atan() / TAU))
    }

    /// β in [0, ½], then α and γ in [0, 1], as fractions of a turn.
    #[inline]
    pub(super) fn of(&self, rotation: Rotation) -> [f64; 3] {
        // w + iz = cos(β/2) e^(i(α+γ)/2) and y − ix = sin(β/2) e^(i(α−γ)/2).
        let [w, x, y, z] = rotation.quaternion();
        let sum = self.angle(z, w);
        let difference = self.angle(-x, y);
        let beta = 2.0 * self.angle((x * x + y * y).sqrt(), (w * w + z * z).sqrt());
        let within_turn = |angle: f64| angle + f64::from(u8::from(angle < 0.0));
        [beta, within_turn(sum + difference), within_turn(sum - difference)]
    }

    /// atan2(y, x), in turns.
    #[inline]
    fn angle(&self, y: f64, x: f64) -> f64 {
        let (across, along) = (y.abs(), x.abs());
        let tangent = across.min(along) / across.max(along).max(f64::MIN_POSITIVE);
        let step = ((tangent * STEPS as f64 + 0.5) as u8).min(STEPS as u8);
        let known = f64::from(step) / STEPS as f64;
        // The tangent of what is left is at most 1/32, so the series' next term is below 3e-18.
        let rest = (tangent - known) / (1.0 + tangent * known);
        let terms = [9.0, -7.0, 5.0, -3.0, 1.0].map(|power: f64| 1.0 / (power * TAU));
        let series = terms.iter().fold(0.0, |sum, term| sum * (rest * rest) + term);
        let octant = self.0[usize::from(step)] + rest * series;
        let quadrant = (f64::from(u8::from(across > along)) * 0.25 - octant).abs();
        (f64::from(u8::from(x < 0.0)) * 0.5 - quadrant).abs().copysign(y)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_angles_are_in_range_and_name_the_same_rotation() {
        let turns = Turns::new();
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            // Zeros, ties and tiny parts put the rotation on the poles and the octants' edges.
            let mut part = || (rng.f64() - 0.5, rng.usize(..8));
            let parts = [part(), part(), part(), part()]
                .map(|(any, kind)| [0.0, 1e-170 * any, 0.5f64.copysign(any), any][kind.min(3)]);
            let Ok(rotation) = Rotation::from_quaternion(parts) else { continue };
            let [beta, alpha, gamma] = turns.of(rotation);
            assert!([2.0 * beta, alpha, gamma].iter().all(|turn| (0.0..=1.0).contains(turn)));
            let named = Rotation::from_finite_zyz(alpha * TAU, beta * TAU, gamma * TAU);
            assert!(named.distance(rotation) < 4e-15, "{parts:?}");
        }
    }
}
