//! Refining a rotation, and scoring it, within the overlap at that rotation.
//!
//! Each map gets the other's gaps too, and is filled and cut off at L in the same way. One window,
//! which fades out before the edge of the overlap, then weighs their correlation coefficient. At
//! the right rotation the two are turned copies of each other, so that is 1, whatever the window.

use std::f64::consts::PI;

use super::covariance::Covariance;
use crate::analysis::peaks::{Landscape, Summit, climb};
use crate::analysis::sphere::correlation::Correlation;
use crate::analysis::sphere::harmonics::Harmonics;
use crate::analysis::sphere::pixels::MapGrid;
use crate::analysis::sphere::raster::{MAP, Raster};
use crate::analysis::sphere::smoothing;
use crate::base::error::{Error, Result};
use crate::base::memory;
use crate::group::rotation::Rotation;

/// The window is the share of seen pixels nearby to this power, smoothed again.
const STEEPNESS: i32 = 8;

/// A top that is more than this many of the grid's steps away has another overlap.
const FURTHEST: f64 = 2.0;

/// Two maps within their overlap at some rotation.
pub(super) struct View {
    band_limit: usize,
    /// It resolves the product of three signals.
    grid: MapGrid,
    /// The harmonics of each plane.
    maps: [Vec<Harmonics>; 2],
    /// On `grid`, in the second map's frame.
    window: Vec<f64>,
    /// The share of the sphere that both have seen.
    pub(super) overlap: f64,
}

impl View {
    pub(super) fn new([f, g]: &[Raster; 2], band_limit: usize, rotation: Rotation) -> Result<Self> {
        let band_limit = band_limit.min(f.pixels.band_limit()).min(g.pixels.band_limit());
        let analysed = |map: &Raster| -> Result<Vec<_>> {
            map.planes.iter().map(|plane| map.analyse(plane, band_limit)).collect()
        };
        let first = f.with_gaps_of(g, rotation)?;
        let second = g.with_gaps_of(f, rotation.inverse())?;
        if [&first, &second].iter().any(|map| map.mask().all(|is_seen| is_seen == 0.0)) {
            return Err(Error::invalid(
                "too little overlap: each map's values lie in the other's gaps",
            ));
        }

        let grid = MapGrid::new(3 * band_limit, 3 * band_limit)?;
        let gains = smoothing::gains(band_limit);
        let mask = second.pixels.masses(second.mask(), band_limit)?;
        let overlap = (mask.as_slice()[0].re / (4.0 * PI).sqrt()).min(1.0);
        let mut near: Vec<f64> = grid.synthesise(&mask.damped(&gains))?;
        let most = near.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        near.iter_mut().for_each(|share| *share = (*share / most).powi(STEEPNESS));
        let window = grid.synthesise(&grid.analyse(&near, band_limit)?.damped(&gains))?;
        Ok(Self {
            band_limit,
            grid,
            maps: [analysed(&first)?, analysed(&second)?],
            window,
            overlap,
        })
    }

    /// The top of the score that is nearest to `start`, or else `start` itself.
    pub(super) fn summit(&self, start: Rotation) -> Result<Summit> {
        let [f, g] = &self.maps;
        let moments = [self.moments(f, |_| 1.0)?, self.moments(g, |index| self.window[index])?];
        let covariance = Covariance::of_moments(moments, f64::MIN_POSITIVE.sqrt());
        let radius = PI / self.band_limit as f64;
        let top =
            climb(&covariance, start, radius, f64::NEG_INFINITY)?.expect("no peak is too low");
        if top.rotation.distance(start) <= FURTHEST * radius {
            return Ok(top);
        }
        Ok(Summit { rotation: start, value: covariance.expand(start)?.value(), ..top })
    }

    /// The harmonics of w, of w·Σf², and of each plane's w·f.
    fn moments(
        &self,
        planes: &[Harmonics],
        weight: impl Fn(usize) -> f64,
    ) -> Result<Vec<Harmonics>> {
        let mut squares: Vec<f64> = memory::zeros(self.window.len(), MAP)?;
        let mut moments = Vec::new();
        for plane in planes {
            let values: Vec<f64> = self.grid.synthesise(plane)?;
            squares.iter_mut().zip(&values).for_each(|(sum, value)| *sum += value * value);
            moments.push(self.analyse(|index| weight(index) * values[index])?);
        }
        let shared =
            [self.analyse(&weight)?, self.analyse(|index| weight(index) * squares[index])?];
        Ok(shared.into_iter().chain(moments).collect())
    }

    fn analyse(&self, value: impl Fn(usize) -> f64) -> Result<Harmonics> {
        self.grid
            .analyse(&memory::collect((0..self.window.len()).map(value), MAP)?, self.band_limit)
    }

    fn mean(&self, value: impl Fn(usize) -> f64) -> Result<f64> {
        Ok(self.analyse(value)?.as_slice()[0].re / (4.0 * PI).sqrt())
    }

    /// The share of the sphere that would hold as many independent values, were the window level.
    pub(super) fn effective_share(&self) -> Result<f64> {
        Ok(self.mean(|index| self.window[index])?.powi(2)
            / self.mean(|index| self.window[index].powi(2))?)
    }

    /// The plain correlation of the first map, once turned, with the second, both in the window.
    pub(super) fn correlation(&self, rotation: Rotation) -> Result<Correlation> {
        let total = self.mean(|index| self.window[index])?;
        let windowed = |planes: &[Harmonics], turn: Rotation| -> Result<Vec<_>> {
            let one = |plane: &Harmonics| {
                let values: Vec<f64> = self.grid.synthesise(&plane.try_rotated(turn)?)?;
                let mean = self.mean(|index| self.window[index] * values[index])? / total;
                self.analyse(|index| self.window[index].max(0.0).sqrt() * (values[index] - mean))
            };
            planes.iter().map(one).collect()
        };
        let [f, g] = &self.maps;
        Correlation::normalised(
            &windowed(f, rotation)?,
            &windowed(g, Rotation::IDENTITY)?,
            self.band_limit,
        )
    }
}
