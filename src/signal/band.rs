//! Which coefficients a signal has, and where each lies in the packed array.

use std::fmt;
use std::ops::Range;

use crate::base::error::{Error, Result};
use crate::base::limits::MAX_BAND_LIMIT;

/// A band-limit L and a directional limit N ≤ L: the coefficients (ℓ, m, n) with ℓ < L, |m| ≤ ℓ
/// and |n| ≤ min(ℓ, N−1). They are packed by ℓ, then m, then n, each ascending.
///
/// ```
/// let band = so3fft::Band::new(4)?;
/// assert_eq!(band.coefficient_count(), 84);
/// assert_eq!(band.index(1, 0, -1), Some(4));
/// # Ok::<(), so3fft::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Band {
    band_limit: usize,
    directional_limit: usize,
}

impl Band {
    /// Every coefficient of degree below `band_limit`: N = L.
    pub fn new(band_limit: usize) -> Result<Self> {
        Self::directional(band_limit, band_limit)
    }

    /// The coefficients of degree below `band_limit` with |n| below `directional_limit`.
    pub fn directional(band_limit: usize, directional_limit: usize) -> Result<Self> {
        if band_limit == 0 {
            return Err(Error::invalid("the band-limit L must be at least 1, not 0"));
        }
        if band_limit > MAX_BAND_LIMIT {
            return Err(Error::invalid(format!(
                "the band-limit L = {band_limit} is past the limit of {MAX_BAND_LIMIT}"
            )));
        }
        if !(1..=band_limit).contains(&directional_limit) {
            return Err(Error::invalid(format!(
                "the directional limit N = {directional_limit} must be from 1 to the band-limit L = {band_limit}"
            )));
        }
        let band = Self { band_limit, directional_limit };
        // Only a 32-bit target can fail here. The largest grid has 8L²N samples of 16 bytes.
        match isize::try_from(128 * (band_limit as u64).pow(2) * directional_limit as u64) {
            Ok(_) => Ok(band),
            Err(_) => Err(Error::invalid(format!("{band} is past this machine's address space"))),
        }
    }

    /// The band that has `count` coefficients. A count cannot fix both limits, so N = L unless
    /// `directional_limit` is given.
    pub fn from_coefficient_count(count: usize, directional_limit: Option<usize>) -> Result<Self> {
        let band_at =
            |band_limit| Self::directional(band_limit, directional_limit.unwrap_or(band_limit));
        let fits = |band: Self| format!("{} ({band})", band.coefficient_count());
        let mut below = None;
        for band_limit in directional_limit.unwrap_or(1).clamp(1, MAX_BAND_LIMIT)..=MAX_BAND_LIMIT {
            let band = band_at(band_limit)?;
            if band.coefficient_count() == count {
                return Ok(band);
            }
            if band.coefficient_count() > count {
                let nearest = match below {
                    Some(below) => format!("{} and {} fit", fits(below), fits(band)),
                    None => format!("the fewest that fit are {}", fits(band)),
                };
                return Err(Error::invalid(format!(
                    "{count} coefficients fit no band-limit: {nearest}"
                )));
            }
            below = Some(band);
        }
        Err(Error::invalid(format!(
            "{count} coefficients need a band-limit past the limit of {MAX_BAND_LIMIT}"
        )))
    }

    /// L: degrees ℓ run below it.
    #[inline]
    pub fn band_limit(self) -> usize {
        self.band_limit
    }

    /// N: orders |n| run below it.
    #[inline]
    pub fn directional_limit(self) -> usize {
        self.directional_limit
    }

    /// How many coefficients one signal has: L(4L²−1)/3 at N = L.
    #[inline]
    pub fn coefficient_count(self) -> usize {
        self.degree_start(self.band_limit)
    }

    /// Where (ℓ, m, n) lies in the packed array, or `None` if it is outside the band.
    #[inline]
    pub fn index(self, degree: usize, m: isize, n: isize) -> Option<usize> {
        let inside = degree < self.band_limit
            && m.unsigned_abs() <= degree
            && n.unsigned_abs() <= self.max_n(degree);
        inside.then(|| self.offset(degree, m, n))
    }

    /// Every (ℓ, m, n) of the band, in packed order.
    pub fn indices(self) -> impl Iterator<Item = (usize, isize, isize)> + Clone + use<> {
        (0..self.band_limit).flat_map(move |degree| {
            let (max_m, max_n) = (degree as isize, self.max_n(degree) as isize);
            (-max_m..=max_m).flat_map(move |m| (-max_n..=max_n).map(move |n| (degree, m, n)))
        })
    }

    /// The largest |n| at this degree.
    #[inline(always)]
    pub(crate) fn max_n(self, degree: usize) -> usize {
        degree.min(self.directional_limit - 1)
    }

    /// How many orders n a row of this degree holds.
    #[inline(always)]
    pub(crate) fn width(self, degree: usize) -> usize {
        2 * self.max_n(degree) + 1
    }

    /// How many coefficients lie below this degree.
    #[inline(always)]
    pub(crate) fn degree_start(self, degree: usize) -> usize {
        let full = degree.min(self.directional_limit);
        (4 * full * full * full - full) / 3
            + (degree * degree - full * full) * (2 * self.directional_limit - 1)
    }

    /// Where this degree's matrix [m, n] lies.
    #[inline(always)]
    pub(crate) fn degree_range(self, degree: usize) -> Range<usize> {
        self.degree_start(degree)..self.degree_start(degree + 1)
    }

    /// [`Band::index`] for an (ℓ, m, n) known to be inside.
    #[inline(always)]
    pub(crate) fn offset(self, degree: usize, m: isize, n: isize) -> usize {
        self.degree_start(degree)
            + degree.wrapping_add_signed(m) * self.width(degree)
            + self.max_n(degree).wrapping_add_signed(n)
    }
}

impl fmt::Display for Band {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "L = {}", self.band_limit)?;
        if self.directional_limit != self.band_limit {
            write!(formatter, ", N = {}", self.directional_limit)?;
        }
        Ok(())
    }
}
