//! The correlation coefficient of two maps over their overlap, at every rotation.
//!
//! With masks u and w, let C_ij correlate u·f^i with w·g^j. Then
//!
//! ```text
//! r = (C_11 − C_10 C_01 / C_00) / √((C_20 − C_10² / C_00) (C_02 − C_01² / C_00))
//! ```
//!
//! Cutting these off at L would make variances negative beside a bright feature. Damped by one
//! kernel that is nowhere negative, they are moments of a true distribution, of nearby pairs of pixels.

use std::f64::consts::PI;

use rayon::prelude::*;

use crate::analysis::peaks::{Landscape, Quadratic};
use crate::analysis::sphere::correlation::{Correlation, expect_room};
use crate::analysis::sphere::harmonics::Harmonics;
use crate::analysis::sphere::raster::{Raster, or_zero};
use crate::analysis::sphere::smoothing;
use crate::base::error::Result;
use crate::base::float::Float;
use crate::group::rotation::Rotation;
use crate::signal::samples::Samples;

/// The terms that all channels share: C_00, and the sums of C_11, C_20 and C_02.
const SHARED: usize = 4;

/// This many rounding errors are added to each variance, so that a flat overlap scores 0.
const FLOOR: f64 = 100.0;

pub(super) struct Covariance {
    /// Those that are [`SHARED`], then each channel's C_10 and C_01. C_00 is the overlap's share of
    /// the sphere.
    pub(super) terms: Vec<Correlation>,
    /// Scores fade to 0 between this and half of it, so that a climb always has a top.
    pub(super) least_overlap: f64,
    /// The sum of the amplitudes of C_11.
    total_amplitude: f64,
}

impl Covariance {
    pub(super) fn new([f, g]: &[Raster; 2], band_limit: usize, least_overlap: f64) -> Result<Self> {
        expect_room(SHARED + 3 * f.planes.len(), band_limit)?;
        let gains: Vec<_> =
            smoothing::gains(band_limit).iter().map(|gain| gain / (4.0 * PI)).collect();
        let damped = moments(g, band_limit)?.into_iter().map(|moment| moment.damped(&gains));
        Ok(Self::of_moments([moments(f, band_limit)?, damped.collect()], least_overlap))
    }

    /// From the harmonics of each map's u, of u·Σf², and of each plane's u·f.
    pub(super) fn of_moments([f, g]: [Vec<Harmonics>; 2], least_overlap: f64) -> Self {
        let band_limit = f[0].band_limit();
        let pair = |i: usize, j: usize| Correlation::new(&f[i], &g[j], band_limit);
        let channels = 2..f.len();
        let by_degree = |signals: &[Harmonics]| {
            let gather =
                |degree| signals.iter().flat_map(|signal| signal.degree(degree)).copied().collect();
            (0..band_limit).map(gather).collect()
        };
        let products = Correlation { f: by_degree(&f[2..]), g: by_degree(&g[2..]) };
        let total_amplitude = (0..band_limit).map(|degree| products.amplitude(degree)).sum();
        let mut terms = vec![pair(0, 0), products, pair(1, 0), pair(0, 1)];
        terms.extend(channels.flat_map(|channel| [pair(channel, 0), pair(0, channel)]));
        Self { terms, least_overlap, total_amplitude }
    }

    pub(super) fn overlap(&self, rotation: Rotation) -> Result<f64> {
        Ok(self.terms[0].expand(rotation)?.value())
    }

    /// Once a channel's C_10 and C_01 are there, takes its means out of the shared terms.
    pub(super) fn absorb<T: Float>(samples: &mut Vec<Samples<T>>) {
        let [overlaps, products, left, right, f, g] = &mut samples[..] else { return };
        let sums = (products.as_mut_slice(), left.as_mut_slice(), right.as_mut_slice());
        let means = (overlaps.as_slice(), f.as_slice(), g.as_slice());
        (sums.into_par_iter().zip(means)).for_each(
            |((product, left, right), (&overlap, &f, &g))| {
                let overlap = overlap.max(T::epsilon());
                *product -= f * g / overlap;
                *left -= f * f / overlap;
                *right -= g * g / overlap;
            },
        );
        samples.truncate(SHARED);
    }

    /// The scores and the overlaps, from the samples of all terms.
    pub(super) fn scores<T: Float>(&self, samples: Vec<Samples<T>>) -> (Samples<T>, Samples<T>) {
        let Ok([overlaps, mut scores, left, right]) = <[_; SHARED]>::try_from(samples) else {
            unreachable!("every channel has been absorbed")
        };
        let floor = FLOOR * T::epsilon().widened();
        let terms = (overlaps.as_slice(), left.as_slice(), right.as_slice());
        (scores.as_mut_slice().par_iter_mut().zip(terms)).for_each(
            |(score, (overlap, left, right))| {
                let variance = |sum: &T| sum.widened().max(0.0) + floor;
                let share =
                    self.fade(overlap.widened())[0] / (variance(left) * variance(right)).sqrt();
                *score = T::rounded(score.widened() * share);
            },
        );
        (scores, overlaps)
    }

    /// The factor on the score at an overlap, and its first two derivatives.
    fn fade(&self, overlap: f64) -> [f64; 3] {
        let rate = 2.0 / self.least_overlap;
        match overlap * rate - 1.0 {
            ..=0.0 => [0.0; 3],
            1.0.. => [1.0, 0.0, 0.0],
            t => [
                t * t * (3.0 - 2.0 * t),
                6.0 * t * (1.0 - t) * rate,
                (6.0 - 12.0 * t) * rate * rate,
            ],
        }
    }
}

impl Landscape for Covariance {
    fn band_limit(&self) -> usize {
        self.terms[0].band_limit()
    }

    /// An estimate: the spectrum of C_11, for a signal that reaches 1.
    fn amplitude(&self, degree: usize) -> f64 {
        self.terms[1].amplitude(degree) / self.total_amplitude
    }

    fn expand(&self, rotation: Rotation) -> Result<Quadratic> {
        let terms =
            self.terms.iter().map(|term| term.expand(rotation)).collect::<Result<Vec<_>>>()?;
        let overlap = terms[0];
        let fade = overlap.through(self.fade(overlap.value()));
        if fade.value() == 0.0 {
            return Ok(fade);
        }
        let less_means = |term: usize, i: usize, j: usize| {
            let products: Quadratic =
                terms[SHARED..].chunks(2).map(|means| means[i] * means[j]).sum();
            terms[term] + (products * overlap.power(-1.0)).scaled(-1.0)
        };
        let variance =
            |sum: Quadratic| sum.through([sum.value().max(0.0) + FLOOR * f64::EPSILON, 1.0, 0.0]);
        let variances = variance(less_means(2, 0, 0)) * variance(less_means(3, 1, 1));
        Ok(less_means(1, 0, 1) * variances.power(-0.5) * fade)
    }
}

/// What [`Covariance::of_moments`] takes, with a mass at each pixel.
fn moments(map: &Raster, band_limit: usize) -> Result<Vec<Harmonics>> {
    let square = |index: usize| map.planes.iter().map(|plane| or_zero(plane[index]).powi(2)).sum();
    let mut moments = vec![
        map.pixels.masses(map.mask(), band_limit)?,
        map.pixels.masses((0..map.planes[0].len()).map(square), band_limit)?,
    ];
    for plane in &map.planes {
        moments.push(map.pixels.masses(plane.iter().copied().map(or_zero), band_limit)?);
    }
    Ok(moments)
}
