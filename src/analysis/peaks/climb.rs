//! Newton's method on the group, within a trust region.

use std::array::from_fn;
use std::f64::consts::PI;

use super::Landscape;
use crate::base::error::Result;
use crate::base::interrupt;
use crate::group::rotation::{Rotation, dot};

const MOST_STEPS: usize = 60;

/// After a Newton step this short, the error is near its square.
const LAST_STEP: f64 = 2e-8;

/// Slopes and curvatures below this share of the largest curvature are rounding error.
const LEVEL: f64 = 1e-13;

/// A summit nearer than this to a pole is reported on it, and so with γ = 0.
const POLE: f64 = 1e-12;

/// A local maximum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summit {
    pub(crate) rotation: Rotation,
    pub(crate) value: f64,
    /// The least and the greatest of −∂²f/∂θ² over turns about any axis.
    pub(crate) curvatures: [f64; 2],
    /// The axis v of the least, for turns R exp(θv).
    pub(crate) flattest: [f64; 3],
}

impl Summit {
    /// The axis of a turn that leaves the value as it is, but for rounding.
    pub(super) fn level_axis(&self) -> Option<[f64; 3]> {
        (self.curvatures[0] <= 100.0 * LEVEL * self.curvatures[1]).then_some(self.flattest)
    }
}

/// The best move by a quadratic, of at most `radius` along each principal axis.
pub(super) struct Move {
    pub(super) vector: [f64; 3],
    pub(super) gain: f64,
    /// Whether it ends at the quadratic's own maximum.
    is_whole: bool,
}

impl Move {
    pub(super) fn new(gradient: [f64; 3], axes: &[(f64, [f64; 3])], radius: f64) -> Self {
        let noise = LEVEL * axes.iter().fold(0.0, |largest, axis| axis.0.abs().max(largest));
        let mut step = Self { vector: [0.0; 3], gain: 0.0, is_whole: true };
        for &(curvature, axis) in axes {
            let slope = dot(gradient, axis);
            let length = if slope.abs() <= noise && curvature.abs() <= 100.0 * noise {
                0.0
            } else if slope.abs() < curvature * radius {
                slope / curvature
            } else {
                step.is_whole = false;
                radius.copysign(slope)
            };
            step.vector = from_fn(|i| step.vector[i] + length * axis[i]);
            step.gain += length * (slope - 0.5 * curvature * length);
        }
        step
    }
}

/// Climbs from `start`, by steps of `radius` at first. Gives up on a peak that is plainly below `bar`.
pub(crate) fn climb(
    landscape: &impl Landscape,
    start: Rotation,
    mut radius: f64,
    bar: f64,
) -> Result<Option<Summit>> {
    let mut rotation = start;
    let mut here = landscape.expand(start)?;
    for _ in 0..MOST_STEPS {
        interrupt::check()?;
        let axes = here.principal_axes();
        let step = Move::new(here.gradient, &axes, radius);
        if step.is_whole && here.value + 3.0 * step.gain < bar - 1e-3 * bar.abs() {
            return Ok(None);
        }
        let next = rotation * Rotation::from_vector(step.vector);
        let length = dot(step.vector, step.vector).sqrt();
        if length < LAST_STEP {
            (rotation, here.value) = (next, here.value + step.gain);
            break;
        }
        let there = landscape.expand(next)?;
        // The last steps gain less than rounding can show.
        if there.value >= here.value - 1e-14 * here.value.abs() {
            if !step.is_whole && there.value - here.value > 0.5 * step.gain {
                radius = (2.0 * radius).min(0.5);
            }
            (rotation, here) = (next, there);
        } else {
            radius = radius.min(length) / 4.0;
        }
    }
    let [(least, flattest), _, (greatest, _)] = here.principal_axes();
    let rotation = snapped_to_pole(rotation);
    let curvatures = [least, greatest];
    Ok(Some(Summit { rotation, value: here.value, curvatures, flattest }))
}

fn snapped_to_pole(rotation: Rotation) -> Rotation {
    let [alpha, beta, gamma] = rotation.zyz();
    let about_z = |angle: f64| if (angle / 2.0).sin().abs() < POLE { 0.0 } else { angle };
    if beta < POLE {
        Rotation::from_finite_zyz(about_z(alpha + gamma), 0.0, 0.0)
    } else if beta > PI - POLE {
        Rotation::from_finite_zyz(about_z(alpha - gamma), PI, 0.0)
    } else {
        rotation
    }
}
