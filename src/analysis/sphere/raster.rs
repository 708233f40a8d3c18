//! Real values at pixels, which may have gaps.

use std::borrow::Cow;

use rayon::prelude::*;

use super::harmonics::Harmonics;
use super::pixels::Pixels;
use super::smoothing;
use crate::base::error::{Error, Result};
use crate::base::interrupt::Interrupt;
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::signal::band::Band;

pub(super) const MAP: &str = "a copy of the map";

/// When a gap is filled, what a coarser kernel found weighs as much as this share of seen pixels.
const COARSER_WEIGHT: f64 = 0.02;

/// One or more planes of values. In a gap, every plane has NaN.
#[derive(Clone, Debug)]
pub(crate) struct Raster {
    pub(crate) pixels: Pixels,
    pub(crate) planes: Vec<Vec<f64>>,
    has_gaps: bool,
}

impl Raster {
    /// NaN in any plane makes a gap in all.
    pub(crate) fn new(pixels: Pixels, mut planes: Vec<Vec<f64>>) -> Self {
        let has_gaps = planes.iter().flatten().any(|value| value.is_nan());
        for index in 0..if has_gaps { planes[0].len() } else { 0 } {
            if planes.iter().any(|plane| plane[index].is_nan()) {
                planes.iter_mut().for_each(|plane| plane[index] = f64::NAN);
            }
        }
        Self { pixels, planes, has_gaps }
    }

    pub(crate) fn has_gaps(&self) -> bool {
        self.has_gaps
    }

    /// Whether there is a value at this unit vector.
    pub(crate) fn has_seen(&self, direction: [f64; 3]) -> bool {
        !self.has_gaps || !self.planes[0][self.pixels.nearest(direction)].is_nan()
    }

    /// Puts a gap wherever `turn` takes a pixel to one of `other`'s.
    fn copy_gaps(mut self, other: &Self, turn: Rotation) -> Result<Self> {
        const CHUNK: usize = 1 << 14;
        if !other.has_gaps {
            return Ok(self);
        }
        let (pixels, interrupt) = (self.pixels, Interrupt::current());
        self.planes[0].par_chunks_mut(CHUNK).enumerate().try_for_each(|(chunk, values)| {
            for (index, value) in (chunk * CHUNK..).zip(values) {
                if !other.has_seen(turn.apply(pixels.direction(index))) {
                    *value = f64::NAN;
                }
            }
            interrupt.check()
        })?;
        Ok(Self::new(pixels, self.planes))
    }

    /// A copy that has `other`'s gaps too. `turn` takes its pixels to those of `other`.
    pub(super) fn with_gaps_of(&self, other: &Self, turn: Rotation) -> Result<Self> {
        let planes = self.planes.iter().map(|plane| memory::copied(plane, MAP));
        Self { planes: planes.collect::<Result<_>>()?, ..*self }.copy_gaps(other, turn)
    }

    /// 1 where there is a value, and else 0.
    pub(super) fn mask(&self) -> impl ExactSizeIterator<Item = f64> {
        self.planes[0].iter().map(|value| f64::from(!value.is_nan()))
    }

    /// A plane's harmonics, with its gaps filled.
    pub(crate) fn analyse(&self, plane: &[f64], band_limit: usize) -> Result<Harmonics> {
        self.pixels.analyse(
            &self.filled(plane, (2 * band_limit).min(self.pixels.band_limit()))?,
            band_limit,
        )
    }

    /// Every plane turned, with all the detail that the pixels resolve, and the gaps with them.
    pub(super) fn rotated(&self, rotation: Rotation) -> Result<Self> {
        let turned = |plane: &Vec<f64>| {
            self.pixels
                .synthesise(&self.analyse(plane, self.pixels.detail())?.try_rotated(rotation)?)
        };
        let planes = self.planes.iter().map(turned).collect::<Result<_>>()?;
        Self { planes, has_gaps: false, ..*self }.copy_gaps(self, rotation.inverse())
    }

    /// Each gap takes the mean of the values around it, under ever narrower kernels, up to the
    /// band-limit `finest`. That leaves no step at its edge, which would ring across the map.
    fn filled<'a>(&self, plane: &'a [f64], finest: usize) -> Result<Cow<'a, [f64]>> {
        Band::directional(finest, 1)?;
        if !self.has_gaps {
            return Ok(plane.into());
        }
        if plane.iter().all(|value| value.is_nan()) {
            return Err(Error::invalid("the map has nothing but gaps"));
        }
        let sums = self.pixels.masses(plane.iter().map(|&value| or_zero(value)), finest)?;
        let weights = self.pixels.masses(self.mask(), finest)?;
        let mean = sums.as_slice()[0].re / weights.as_slice()[0].re;
        let mut filled = memory::collect(plane.iter().map(|_| mean), MAP)?;
        for band_limit in (0..=finest.ilog2() / 2).rev().map(|step| finest >> (2 * step)) {
            let gains = smoothing::gains(band_limit);
            let smooth =
                |all: &Harmonics| self.pixels.synthesise(&all.resized(band_limit)?.damped(&gains));
            for (value, (sum, weight)) in
                filled.iter_mut().zip(smooth(&sums)?.iter().zip(smooth(&weights)?))
            {
                *value = (sum + COARSER_WEIGHT * *value) / (weight + COARSER_WEIGHT);
            }
        }
        let seen = filled.iter_mut().zip(plane).filter(|(_, value)| !value.is_nan());
        seen.for_each(|(slot, &value)| *slot = value);
        Ok(filled.into())
    }
}

pub(super) fn or_zero(value: f64) -> f64 {
    if value.is_nan() { 0.0 } else { value }
}
