//! The highest peaks of a real signal on SO(3): found on a grid, then refined off it.
//!
//! Sample the signal on [`search_grid`], and give the samples and the signal to [`highest`].

mod candidates;
mod climb;
mod landscape;
mod quadratic;
mod ridge;

use std::f64::consts::PI;

pub(crate) use self::climb::{Summit, climb};
pub(crate) use self::landscape::{Expansions, Landscape, sum_of_degrees};
pub(crate) use self::quadratic::{Quadratic, Traces};
use self::ridge::Crest;
use crate::base::error::Result;
use crate::base::float::Float;
use crate::group::rotation::{Rotation, dot};
use crate::signal::band::Band;
use crate::signal::grid::{Grid, GridKind};
use crate::signal::samples::Samples;

/// How many more starts than peaks are tried. An icosahedral shell has 60 near-equal peaks.
const SPARE_STARTS: usize = 64;

/// How many more tops of a ridge than peaks are climbed, as the walk knows their heights roughly.
const SPARE_TOPS: usize = 7;

/// How many starts that are too low to matter may be tried in search of a second peak.
const RIVAL_STARTS: usize = 4;

/// The least share of a peak's height that its best sample is taken to show.
const LEAST_SHARE: f64 = 0.35;

/// A grid on which to look for peaks. Short axes are oversampled: that costs little, and a few
/// samples cannot tell neighbouring peaks apart.
pub(crate) fn search_grid(band: Band) -> Result<Grid> {
    let oversampled = |limit: usize| limit.max((2 * limit + 2).min(32));
    let band =
        Band::directional(oversampled(band.band_limit()), oversampled(band.directional_limit()))?;
    Ok(Grid::new(GridKind::GaussLegendre, band))
}

/// Which peaks are wanted.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub(crate) count: usize,
    /// Whether a second peak is wanted too. If it is far below the first, it may not be the highest.
    pub(crate) wants_rival: bool,
    /// Peaks that differ by one of these pairs of a left and a right factor count as one.
    pub(crate) symmetry: &'a [[Rotation; 2]],
    /// Peaks below this may be left out.
    pub(crate) floor: f64,
    /// Whether to start from the sample of this index.
    pub(crate) admits_start: &'a (dyn Fn(usize) -> bool + Sync),
    pub(crate) admits_summit: &'a dyn Fn(&Summit) -> Result<bool>,
}

impl Search<'_> {
    /// For the `count` highest, whatever they are.
    pub(crate) fn new(count: usize) -> Self {
        Self {
            count: count.max(1),
            wants_rival: false,
            symmetry: &[[Rotation::IDENTITY; 2]],
            floor: f64::NEG_INFINITY,
            admits_start: &|_| true,
            admits_summit: &|_| Ok(true),
        }
    }
}

/// How far a peak can stand above its nearest sample, which is at most half a cell's diagonal away.
fn most_hidden(landscape: &impl Landscape, grid: Band) -> f64 {
    let of_degree = |degree: usize| {
        let across = degree as f64 * PI / grid.band_limit() as f64;
        let along = grid.max_n(degree) as f64 * PI / grid.directional_limit() as f64;
        landscape.amplitude(degree) * (2.0 * across * across + along * along) / 8.0
    };
    (1..landscape.band_limit()).map(of_degree).sum()
}

/// The distinct local maxima that were climbed, highest first. They include the highest that
/// `search` wants, if there are as many, and may be more.
///
/// `samples` are the landscape's own values. The whole of a level ridge counts as one peak.
pub(crate) fn highest<T: Float>(
    landscape: &impl Landscape,
    samples: &Samples<T>,
    search: Search<'_>,
) -> Result<Vec<Summit>> {
    let Search { count, wants_rival, symmetry, floor, admits_start, admits_summit } = search;
    let band_limit = samples.grid().band().band_limit();
    let spacing = PI / band_limit as f64;
    let is_near = |a: Rotation, ridge: Option<[f64; 3]>, b: Rotation, angle: f64| {
        let least = (angle / 2.0).cos();
        symmetry.iter().any(|&[left, right]| {
            let [w, x, y, z] = (a.inverse() * left * b * right).quaternion();
            let along = ridge.map_or(0.0, |axis| dot(axis, [x, y, z]));
            w * w + along * along > least * least
        })
    };
    let is_known = |summits: &[Summit], rotation: Rotation, angle: f64| {
        summits.iter().any(|known| is_near(known.rotation, known.level_axis(), rotation, angle))
    };
    let record = |summits: &mut Vec<Summit>, summit: Summit| -> Result<()> {
        if !is_known(summits, summit.rotation, spacing / 8.0) && admits_summit(&summit)? {
            summits.insert(summits.partition_point(|known| known.value >= summit.value), summit);
        }
        Ok(())
    };
    let most_hidden = most_hidden(landscape, samples.grid().band());
    let ceiling: f64 = (0..landscape.band_limit()).map(|degree| landscape.amplitude(degree)).sum();

    // A ridge brings a few L candidates, which must not crowd out the others.
    let most_starts = count.saturating_mul(2).saturating_add(SPARE_STARTS);
    let most = most_starts.saturating_add(4 * band_limit).saturating_mul(symmetry.len());
    let mut summits = Vec::<Summit>::new();
    let mut starts = Vec::new();
    let mut crests = Vec::new();
    let mut rival_starts = if wants_rival { RIVAL_STARTS } else { 0 };
    let ranks = count.max(1 + usize::from(wants_rival));
    let height = |summits: &[Summit], rank: usize| {
        summits.get(rank - 1).map_or(f64::NEG_INFINITY, |summit| summit.value)
    };
    for (start, value) in candidates::local_maxima(samples, most, admits_start)? {
        let bar = height(&summits, count).max(floor);
        let is_too_low = value < bar - most_hidden.min((1.0 - LEAST_SHARE) * bar.abs());
        // Two perfect peaks are enough to show a tie.
        let is_settled = height(&summits, count.max(2)) >= ceiling * (1.0 - 1e-12);
        let seeks_rival = summits.len() < 2 && rival_starts > 0;
        if (is_too_low && !seeks_rival) || is_settled || starts.len() == most_starts {
            break;
        }
        let is_on = |points: &[Rotation], rotation: Rotation, angle: f64| {
            points.iter().any(|&point| is_near(point, None, rotation, angle))
        };
        if is_known(&summits, start, 0.9 * spacing)
            || is_on(&starts, start, spacing / 2.0)
            || is_on(&crests, start, spacing)
        {
            continue;
        }
        starts.push(start);
        rival_starts -= usize::from(is_too_low);
        let bar = height(&summits, ranks).max(floor);
        let Some(summit) = climb(landscape, start, spacing, bar)? else { continue };
        let best = height(&summits, 1);
        record(&mut summits, summit)?;
        if height(&summits, 1) == best || is_on(&crests, summit.rotation, spacing) {
            continue;
        }
        let Some(Crest { stride, points, tops }) = Crest::through(landscape, &summit)? else {
            continue;
        };
        crests.extend(points);
        for &(top, _) in tops.iter().take(count.saturating_add(SPARE_TOPS)) {
            let bar = height(&summits, ranks).max(floor);
            if let Some(summit) = climb(landscape, top, stride, bar)? {
                record(&mut summits, summit)?;
            }
        }
    }
    Ok(summits)
}
