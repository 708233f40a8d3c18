//! Walking a ridge, which a signal makes if it is nearly symmetric about an axis.
//!
//! A ridge's samples show how near the grid comes to the crest, not how high the crest is.

use std::f64::consts::TAU;

use super::climb::Move;
use super::{Landscape, Summit};
use crate::base::error::Result;
use crate::base::interrupt;
use crate::group::rotation::{Rotation, dot};

/// A point with less than this share of its largest curvature along some axis lies on a ridge.
const RIDGE: f64 = 0.01;

/// The walk takes a new heading after this share of its way, or when the crest has strayed by this
/// share of a stride.
const LEG: f64 = 1.0 / 12.0;

pub(super) struct Crest {
    /// The angle from one point to the next.
    pub(super) stride: f64,
    /// Those points at which it is still a ridge.
    pub(super) points: Vec<Rotation>,
    /// Its local maxima, highest first, but for the one that it started from.
    pub(super) tops: Vec<(Rotation, f64)>,
}

impl Crest {
    /// The crest through `top`, if that lies on a ridge which is not level.
    pub(super) fn through(landscape: &impl Landscape, top: &Summit) -> Result<Option<Self>> {
        if top.level_axis().is_some() || top.curvatures[0] > RIDGE * top.curvatures[1] {
            return Ok(None);
        }
        let count = 3 * landscape.band_limit().max(8);
        let stride = TAU / count as f64;
        let mut walk = vec![(top.rotation, top.value)];
        let mut points = vec![top.rotation];
        let mut heading = top.flattest;
        while walk.len() < count {
            let (origin, axis) = (walk[walk.len() - 1].0, heading);
            let expansions = landscape.along(origin, axis)?;
            for step in 1..=((LEG * count as f64) as usize).min(count - walk.len()) {
                interrupt::check()?;
                let angle = step as f64 * stride;
                let here = expansions(angle)?;
                let axes = here.principal_axes();
                let Move { vector, gain, .. } = Move::new(here.gradient, &axes[1..], stride);
                let point = origin * Rotation::about(axis, angle) * Rotation::from_vector(vector);
                walk.push((point, here.value + gain));
                if axes[0].0.abs() < 10.0 * RIDGE * axes[1].0 {
                    points.push(point);
                }
                heading = axes[0].1.map(|part| part * dot(axis, axes[0].1).signum());
                if dot(vector, vector).sqrt() > LEG * stride {
                    break;
                }
            }
        }
        let height = |index: usize| walk[index % count].1;
        let is_top = |&index: &usize| height(index) >= height(index - 1).max(height(index + 1));
        let mut tops: Vec<_> = (1..count).filter(is_top).map(|index| walk[index]).collect();
        tops.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(Some(Self { stride, points, tops }))
    }
}
