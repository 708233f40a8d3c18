//! The pixels of HEALPix (Górski et al. 2005): 12·nside² of equal area, on 4·nside − 1 rings.

use std::f64::consts::{PI, TAU};

use super::unit_vector;
use crate::base::error::{Error, Result};
use crate::base::limits::MAX_BAND_LIMIT;
use crate::group::tables::{Extended, Phase};

/// The finest maps in use. Their 805 million pixels can still be counted on every target.
const LARGEST_NSIDE: usize = 8192;

/// The pixels of a HEALPix map, in RING order unless [`Healpix::nested`].
///
/// ```
/// use so3fft::sphere::Healpix;
///
/// let pixels = Healpix::new(8)?.nested()?;
/// let heights: Vec<f64> = pixels.directions().map(|[x, y, z]| x * y + z).collect();
/// let again = pixels.synthesise(&pixels.analyse(&heights, 3)?)?;
/// assert!((again[100] - heights[100]).abs() < 1e-9);
/// # Ok::<(), so3fft::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Healpix {
    nside: usize,
    is_nested: bool,
}

/// Pixels of one latitude.
#[derive(Clone, Copy)]
pub(super) struct PixelRing {
    /// Where they start, in RING order.
    pub(super) first: usize,
    pub(super) count: usize,
    pub(super) first_longitude: f64,
}

impl Healpix {
    /// What healpy puts in a pixel that was not observed.
    pub(crate) const UNSEEN: f64 = -1.6375e30;

    /// The pixels of this nside, from 1 to 8192.
    pub fn new(nside: usize) -> Result<Self> {
        if !(1..=LARGEST_NSIDE).contains(&nside) {
            return Err(Error::invalid(format!(
                "HEALPix's nside must be from 1 to {LARGEST_NSIDE}, not {nside}"
            )));
        }
        Ok(Self { nside, is_nested: false })
    }

    /// The pixels of a map of `count` = 12·nside² values.
    pub fn from_count(count: usize) -> Result<Self> {
        Self::new(Self::nside_of(count).ok_or_else(|| {
            Error::invalid(format!("a HEALPix map has 12·nside² values, not {count}"))
        })?)
    }

    pub(crate) fn nside_of(count: usize) -> Option<usize> {
        let nside = (count / 12).isqrt();
        (nside > 0 && 12 * nside * nside == count).then_some(nside)
    }

    /// The same pixels in NESTED order, for which nside must be a power of two.
    pub fn nested(self) -> Result<Self> {
        if !self.nside.is_power_of_two() {
            return Err(Error::invalid(format!(
                "NESTED order needs an nside that is a power of two, not {}",
                self.nside
            )));
        }
        Ok(Self { is_nested: true, ..self })
    }

    /// Whether the order is NESTED.
    pub fn is_nested(self) -> bool {
        self.is_nested
    }

    /// The resolution.
    pub fn nside(self) -> usize {
        self.nside
    }

    /// How many pixels there are.
    pub fn count(self) -> usize {
        12 * self.nside * self.nside
    }

    /// The highest band-limit that the pixels resolve well, which is 2·nside.
    pub fn band_limit(self) -> usize {
        (2 * self.nside).min(MAX_BAND_LIMIT)
    }

    /// The highest band-limit that they resolve at all.
    pub(super) fn detail(self) -> usize {
        (3 * self.nside).min(MAX_BAND_LIMIT)
    }

    /// The unit vector [x, y, z] of each pixel's centre, in the order of storage.
    pub fn directions(self) -> impl Iterator<Item = [f64; 3]> + Clone {
        (0..self.count()).map(move |index| self.direction(index))
    }

    pub(super) fn direction(self, index: usize) -> [f64; 3] {
        let place = self.in_ring_order(index);
        let number = self.ring_of(place);
        let ring = self.ring(number);
        let east = ring.first_longitude + TAU * (place - ring.first) as f64 / ring.count as f64;
        unit_vector(self.colatitude(number), east)
    }

    /// The index of the nearest pixel of the nearest ring.
    pub(super) fn nearest(self, south: f64, east: f64) -> usize {
        let side = self.nside as f64;
        let from_pole = south.min(PI - south);
        let height = from_pole.cos();
        let steps = match height > 2.0 / 3.0 {
            true => side * 6f64.sqrt() * (from_pole / 2.0).sin(),
            false => side * (2.0 - 1.5 * height),
        };
        let northern = (steps.round() as usize).max(1) - 1;
        let ring = self.ring(if from_pole == south { northern } else { self.mirror(northern) });
        let along = (east - ring.first_longitude).rem_euclid(TAU) / TAU * ring.count as f64;
        self.stored_at(ring.first + along.round() as usize % ring.count)
    }

    /// Where in RING order the pixel of this index lies.
    pub(super) fn in_ring_order(self, index: usize) -> usize {
        match self.is_nested {
            true => realpix::nested::get(self.depth()).to_ring(index as u64) as usize,
            false => index,
        }
    }

    /// The inverse of [`Self::in_ring_order`].
    pub(crate) fn stored_at(self, place: usize) -> usize {
        match self.is_nested {
            true => realpix::ring::get(self.depth()).to_nested(place as u64) as usize,
            false => place,
        }
    }

    fn depth(self) -> u8 {
        self.nside.ilog2() as u8
    }

    pub(super) fn ring_count(self) -> usize {
        4 * self.nside - 1
    }

    fn mirror(self, number: usize) -> usize {
        self.ring_count() - 1 - number
    }

    /// A ring, counted from 0 at the north.
    pub(super) fn ring(self, number: usize) -> PixelRing {
        let Self { nside, .. } = self;
        let northern = number.min(self.mirror(number));
        let quarter = (northern + 1).min(nside);
        let in_belt = northern + 1 - quarter;
        let count = 4 * quarter;
        let before = 2 * quarter * (quarter - 1) + in_belt * count;
        PixelRing {
            first: if number == northern { before } else { self.count() - before - count },
            count,
            first_longitude: if in_belt.is_multiple_of(2) { PI / count as f64 } else { 0.0 },
        }
    }

    fn ring_of(self, place: usize) -> usize {
        let from_end = place.min(self.count() - 1 - place);
        let cap = 2 * self.nside * (self.nside - 1);
        let northern = match from_end.checked_sub(cap) {
            Some(in_belt) => self.nside - 1 + in_belt / (4 * self.nside),
            None => ((1 + 2 * from_end).isqrt() - 1) / 2,
        };
        if from_end == place { northern } else { self.mirror(northern) }
    }

    /// 1 − cos θ of a northern ring, as a fraction.
    fn drop_from_pole(self, northern: usize) -> [usize; 2] {
        match northern + 1 {
            steps if steps < self.nside => [steps * steps, 3 * self.nside * self.nside],
            steps => [2 * steps - self.nside, 3 * self.nside],
        }
    }

    fn colatitude(self, number: usize) -> f64 {
        let northern = number.min(self.mirror(number));
        let [part, whole] = self.drop_from_pole(northern);
        let angle = 2.0 * (part as f64 / (2 * whole) as f64).sqrt().asin();
        if number == northern { angle } else { PI - angle }
    }

    /// e^(iθ) of the rings from the north pole to the equator.
    pub(super) fn northern_phases(self) -> Vec<Phase> {
        let phase = |northern| {
            let [part, whole] = self.drop_from_pole(northern);
            let cos = Extended::ratio(whole - part, whole);
            Phase { cos, sin: (Extended::ONE - cos * cos).sqrt() }
        };
        (0..2 * self.nside).map(phase).collect()
    }
}
