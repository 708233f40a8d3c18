//! The highest peaks of a real signal on SO(3): found on a grid, then refined off it.
//!
//! Sample the signal on [`search_grid`], and give the samples and the signal to [`highest`].

mod candidates;
mod climb;
mod landscape;
mod quadratic;

use std::f64::consts::PI;

pub(crate) use self::climb::Summit;
pub(crate) use self::landscape::Landscape;
pub(crate) use self::quadratic::Quadratic;
use crate::error::Result;
use crate::float::Float;
use crate::grid::Grid;
use crate::rotation::{Rotation, dot};
use crate::samples::Samples;

/// How many more starts than peaks are tried. An icosahedral shell has 60 near-equal peaks.
const SPARE_STARTS: usize = 64;

/// The least share of a peak's height that its best sample is taken to show.
const LEAST_SHARE: f64 = 0.35;

/// A grid on which to look for peaks. Small ones are oversampled: that costs nothing, and a few
/// rings cannot tell neighbouring peaks apart.
pub(crate) fn search_grid(band_limit: usize) -> Result<Grid> {
    Grid::gauss_legendre(band_limit.max((2 * band_limit + 2).min(32)))
}

/// The distinct local maxima that were climbed, highest first. They include the `count` highest,
/// if there are as many, and may be more.
///
/// `samples` are the landscape's own values. Peaks that differ by a right factor in `symmetry`,
/// which holds at least the identity, count as one.
pub(crate) fn highest<T: Float>(
    landscape: &impl Landscape,
    samples: &Samples<T>,
    count: usize,
    symmetry: &[Rotation],
) -> Vec<Summit> {
    let spacing = PI / samples.grid().band().band_limit() as f64;
    let is_near = |a: Rotation, b: Rotation, angle: f64| {
        let (between, least) = ((a.inverse() * b).quaternion(), (angle / 2.0).cos());
        symmetry.iter().any(|member| dot(member.quaternion(), between).abs() > least)
    };
    let record = |summits: &mut Vec<Summit>, summit: Summit| {
        if !summits.iter().any(|known| is_near(known.rotation, summit.rotation, spacing / 8.0)) {
            summits.insert(summits.partition_point(|known| known.value >= summit.value), summit);
        }
    };
    // No rotation is further from a sample than half the diagonal of a cell.
    let most_hidden = 0.5 * landscape.curvature_bound() * 0.75 * spacing * spacing;

    let most_starts = count.saturating_mul(2).saturating_add(SPARE_STARTS);
    let candidates = candidates::local_maxima(samples, most_starts.saturating_mul(symmetry.len()));
    let (mut summits, mut starts) = (Vec::<Summit>::new(), Vec::new());
    for (start, value) in candidates {
        let bar = summits.get(count.max(1) - 1).map_or(f64::NEG_INFINITY, |summit| summit.value);
        if value < bar - most_hidden.min((1.0 - LEAST_SHARE) * bar.abs())
            || starts.len() == most_starts
        {
            break;
        }
        if starts.iter().any(|&tried| is_near(tried, start, spacing / 2.0)) {
            continue;
        }
        starts.push(start);
        if let Some(summit) = climb::climb(landscape, start, spacing, bar) {
            // More starts along a level ridge would only find the same ridge.
            let is_level = summit.is_level();
            record(&mut summits, summit);
            if is_level && summits.len() >= count && summits[0].is_level() {
                break;
            }
        }
    }
    for summit in summits.first().map(|&top| climb::along_ridge(landscape, top)).unwrap_or_default()
    {
        record(&mut summits, summit);
    }
    summits
}
