//! Aligning maps with gaps, on what both have seen.
//!
//! Filling the gaps would align the masks. So the [`covariance`] over the overlap finds the peaks,
//! and each is then scored and refined within a [`window`].

mod covariance;
mod window;

use std::f64::consts::PI;

use self::covariance::Covariance;
use self::window::View;
use super::alignment::Finding;
use super::confidence::Confidence;
use super::correlation::{CONSTANT, Correlation};
use super::raster::Raster;
use super::signal::{Signal, pixels_for};
use crate::analysis::peaks::{self, Search, Summit};
use crate::base::error::{Error, Result};
use crate::base::float::Float;
use crate::group::rotation::Rotation;
use crate::signal::samples::Samples;

/// Unless users say otherwise, the overlap must reach this share of the sphere, and this share of
/// the smaller signal. Over less, unrelated signals agree well by chance.
const LEAST_OF_SPHERE: f64 = 0.05;
const LEAST_OF_SMALLER: f64 = 0.25;

/// How many more peaks than were asked for are scored, as their order may change.
const SPARE_PEAKS: usize = 3;

pub(super) struct Gapped {
    /// Each with mean 0 and variance 1.
    maps: [Raster; 2],
    covariance: Covariance,
    band_limit: usize,
}

impl Gapped {
    pub(super) fn new(
        f: &[&Signal],
        g: &[&Signal],
        band_limit: usize,
        least_overlap: Option<f64>,
    ) -> Result<Self> {
        let map = |own: &[&Signal], others: &[&Signal], which| {
            let pixels = pixels_for(own, band_limit)?;
            let mut planes = Vec::new();
            for (own, other) in own.iter().zip(others) {
                planes.extend(own.planes_beside(other, pixels, band_limit)?);
            }
            standardised(Raster::new(pixels, planes), which)
        };
        let (first, second) = (map(f, g, "first")?, map(g, f, "second")?);
        let smaller = first.1.min(second.1);
        let least = least_overlap.unwrap_or(LEAST_OF_SPHERE.max(LEAST_OF_SMALLER * smaller));
        if smaller < least {
            return Err(too_little(
                least,
                &format!("one signal has seen only {:.2}% of it", 100.0 * smaller),
            ));
        }
        let maps = [first.0, second.0];
        Ok(Self { covariance: Covariance::new(&maps, band_limit, least)?, maps, band_limit })
    }

    /// The correlations whose samples make the scores, in the order that [`Self::absorb`] needs.
    pub(super) fn terms(&self) -> &[Correlation] {
        &self.covariance.terms
    }

    /// Folds the latest samples into the earlier ones, where it can, so that few are kept.
    pub(super) fn absorb<T: Float>(&self, samples: &mut Vec<Samples<T>>) {
        Covariance::absorb(samples);
    }

    pub(super) fn finish<T: Float>(
        &self,
        samples: Vec<Samples<T>>,
        count: usize,
    ) -> Result<Finding> {
        let covariance = &self.covariance;
        let (scores, overlaps) = covariance.scores(samples);
        let least = covariance.least_overlap;
        let search = Search {
            admits_start: &|index| overlaps.as_slice()[index].widened() >= least,
            admits_summit: &|summit| Ok(covariance.overlap(summit.rotation)? >= least),
            ..Search::new(count + SPARE_PEAKS)
        };
        let starts = peaks::highest(covariance, &scores, search)?;
        drop((scores, overlaps));

        let refined = |start: Rotation| -> Result<_> {
            let view = View::new(&self.maps, self.band_limit, start)?;
            Ok((view.summit(start)?, view))
        };
        let starts = starts.iter().take(count + SPARE_PEAKS);
        let mut summits =
            starts.map(|start| Ok(refined(start.rotation)?.0)).collect::<Result<Vec<_>>>()?;
        summits.sort_by(|a, b| b.value.total_cmp(&a.value));
        let Some(first) = summits.first() else {
            return Err(too_little(least, "no rotation at which the signals match has that"));
        };
        // The overlap has moved with the rotation, so the best is refined again.
        let (best, view) = refined(refined(first.rotation)?.0.rotation)?;
        let is_apart =
            |other: &&Summit| other.rotation.distance(best.rotation) > PI / self.band_limit as f64;
        let others: Vec<_> = summits[1..].iter().filter(is_apart).copied().collect();
        let rivals: Vec<_> = (others.iter().take(SPARE_PEAKS))
            .map(|rival| (rival.rotation * best.rotation.inverse(), best.value - rival.value))
            .collect();
        let correlation = view.correlation(best.rotation)?;
        let confidence =
            Confidence::of(&correlation, Rotation::IDENTITY, &rivals, view.effective_share()?)?;
        Ok(Finding { summits: [vec![best], others].concat(), confidence, overlap: view.overlap })
    }
}

fn too_little(least: f64, cause: &str) -> Error {
    Error::invalid(format!(
        "too little overlap: it must be {:.1}% of the sphere (--min-overlap), and {cause}",
        100.0 * least
    ))
}

/// The map with mean 0 in each plane and variance 1 in all, and the share of the sphere that it has seen.
fn standardised(mut map: Raster, which: &str) -> Result<(Raster, f64)> {
    let pixels = map.pixels;
    let integral = |plane: &[f64], term: &dyn Fn(f64) -> f64| -> f64 {
        let seen = plane.iter().enumerate().filter(|(_, value)| !value.is_nan());
        seen.map(|(index, &value)| term(value) * pixels.area(index)).sum()
    };
    let area = integral(&map.planes[0], &|_| 1.0);
    if area == 0.0 {
        return Ok((map, 0.0));
    }
    // Dividing by the largest value first keeps the squares in range.
    let largest =
        map.planes.iter().flatten().fold(f64::MIN_POSITIVE, |most, value| most.max(value.abs()));
    for plane in &mut map.planes {
        let mean = integral(plane, &|value| value / largest) / area;
        plane.iter_mut().for_each(|value| *value = *value / largest - mean);
    }
    let squares: f64 = map.planes.iter().map(|plane| integral(plane, &|value| value * value)).sum();
    let deviation = (squares / area).sqrt();
    if deviation <= 100.0 * CONSTANT {
        return Err(Error::invalid(format!(
            "the {which} signal is constant outside its gaps, so every rotation aligns it equally well"
        )));
    }
    map.planes.iter_mut().flatten().for_each(|value| *value /= deviation);
    Ok((map, area / (4.0 * PI)))
}
