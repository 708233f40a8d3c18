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
use crate::base::error::Result;
use crate::base::float::Float;
use crate::group::rotation::{Rotation, dot};
use crate::signal::grid::Grid;
use crate::signal::samples::Samples;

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
/// which holds at least the identity, count as one. So does the whole of a level ridge.
pub(crate) fn highest<T: Float>(
    landscape: &impl Landscape,
    samples: &Samples<T>,
    count: usize,
    symmetry: &[Rotation],
) -> Vec<Summit> {
    let (count, band_limit) = (count.max(1), samples.grid().band().band_limit());
    let spacing = PI / band_limit as f64;
    let is_near = |a: Rotation, ridge: Option<[f64; 3]>, b: Rotation, angle: f64| {
        let (between, least) = (a.inverse() * b, (angle / 2.0).cos());
        symmetry.iter().any(|&member| {
            let [w, x, y, z] = (between * member).quaternion();
            let along = ridge.map_or(0.0, |axis| dot(axis, [x, y, z]));
            w * w + along * along > least * least
        })
    };
    let is_known = |summits: &[Summit], rotation: Rotation, angle: f64| {
        summits.iter().any(|known| is_near(known.rotation, known.level_axis(), rotation, angle))
    };
    let record = |summits: &mut Vec<Summit>, summit: Summit| {
        if !is_known(summits, summit.rotation, spacing / 8.0) {
            summits.insert(summits.partition_point(|known| known.value >= summit.value), summit);
        }
    };
    // No rotation is further from a sample than half the diagonal of a cell.
    let most_hidden = 0.5 * landscape.curvature_bound() * 0.75 * spacing * spacing;
    let ceiling: f64 = (0..landscape.band_limit()).map(|degree| landscape.amplitude(degree)).sum();

    // A ridge brings a few L candidates, which must not crowd out the others.
    let most_starts = count.saturating_mul(2).saturating_add(SPARE_STARTS);
    let most = most_starts.saturating_add(4 * band_limit).saturating_mul(symmetry.len());
    let (mut summits, mut starts) = (Vec::<Summit>::new(), Vec::new());
    for (start, value) in candidates::local_maxima(samples, most) {
        let height = |rank: usize| summits.get(rank - 1).map_or(f64::NEG_INFINITY, |at| at.value);
        let bar = height(count);
        let is_too_low = value < bar - most_hidden.min((1.0 - LEAST_SHARE) * bar.abs());
        // Two perfect peaks are enough to show a tie.
        let is_settled = height(count.max(2)) >= ceiling * (1.0 - 1e-12);
        if is_too_low || is_settled || starts.len() == most_starts {
            break;
        }
        if is_known(&summits, start, 0.9 * spacing)
            || starts.iter().any(|&tried| is_near(tried, None, start, spacing / 2.0))
        {
            continue;
        }
        starts.push(start);
        if let Some(summit) = climb::climb(landscape, start, spacing, bar) {
            record(&mut summits, summit);
        }
    }
    if let Some(&top) = summits.first() {
        climb::along_ridge(landscape, top)
            .into_iter()
            .for_each(|found| record(&mut summits, found));
    }
    summits
}
