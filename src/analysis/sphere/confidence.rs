//! How far a match stands above chance, and above its rivals.
//!
//! Both measures take unrelated signals, and noise, to have no preferred direction. Then one
//! degree's correlation r_ℓ has the variance 1/d_ℓ, where d_ℓ is 2ℓ+1 for one real channel.

use num_complex::Complex;
use rayon::prelude::*;

use super::correlation::{Correlation, power};
use super::harmonics::{mirror_image, real_dot};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::group::rotation::Rotation;
use crate::transform::cpu::Turn;

/// Below these, a match is weak. docs/sphere.md has the trials that set them.
pub(super) const LEAST_SIGNIFICANCE: f64 = 3.0;
pub(super) const LEAST_MARGIN: f64 = 1.5;

/// Without noise a margin has no bound, and JSON has no infinity.
const LARGEST_MARGIN: f64 = 1000.0;

/// A degree with less of a signal's power than this holds only rounding errors.
const NEGLIGIBLE: f64 = 1e-26;

#[derive(Clone, Copy, Debug)]
pub(super) struct Confidence {
    pub(super) significance: f64,
    pub(super) margin: f64,
}

/// One degree of the two signals, after the best turn.
struct Agreement {
    degree: usize,
    /// d_ℓ.
    freedom: f64,
    /// r_ℓ.
    correlation: f64,
    /// For each rival, the variance that what f does not explain of g adds to the best one's lead.
    lead_variances: Vec<f64>,
}

impl Confidence {
    /// `rivals` are other rotations, each with how far its score is below that of `best`. The
    /// signals cover the share `overlap` of the sphere.
    pub(super) fn of(
        signals: &Correlation,
        best: Rotation,
        rivals: &[(Rotation, f64)],
        overlap: f64,
    ) -> Result<Self> {
        let band_limit = signals.f.len();
        let rotations = [best].into_iter().chain(rivals.iter().map(|rival| rival.0));
        let turns: Vec<_> = rotations.map(|rotation| Turn::new(band_limit, rotation)).collect();
        let interrupt = Interrupt::current();
        let degrees = (1..band_limit).into_par_iter().with_max_len(8).map(|degree| {
            interrupt.check()?;
            Agreement::new(degree, [&signals.f[degree], &signals.g[degree]], &turns, overlap)
        });
        let degrees: Vec<_> = degrees.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        let margin = |(index, &(_, lead)): (usize, &(Rotation, f64))| {
            let variance: f64 = degrees.iter().map(|degree| degree.lead_variances[index]).sum();
            // Leads of this size are rounding errors.
            lead.max(0.0) / (variance.sqrt() + 1e-13)
        };
        Ok(Self {
            significance: significance(&degrees),
            margin: rivals.iter().enumerate().map(margin).fold(LARGEST_MARGIN, f64::min),
        })
    }
}

impl Agreement {
    fn new(
        degree: usize,
        [f, g]: [&[Complex<f64>]; 2],
        turns: &[Turn],
        overlap: f64,
    ) -> Result<Option<Self>> {
        if power(f).min(power(g)) < NEGLIGIBLE {
            return Ok(None);
        }
        let turned = |turn: &Turn| {
            let mut vectors = f.to_vec();
            turn.apply(degree, &mut vectors).map(|()| vectors)
        };
        let best = turned(&turns[0])?;
        let correlation = real_dot(&best, g) / (power(f) * power(g)).sqrt();
        let freedom = overlap * freedom(2 * degree + 1, f, g);
        let unexplained = power(g) * (1.0 - correlation.max(0.0).powi(2)).max(0.0);
        let lead_variance = |turn: &Turn| {
            let apart: f64 = turned(turn)?.iter().zip(&best).map(|(a, b)| (a - b).norm_sqr()).sum();
            Ok(apart * unexplained / freedom)
        };
        let lead_variances = turns[1..].iter().map(lead_variance).collect::<Result<_>>()?;
        Ok(Some(Self { degree, freedom, correlation, lead_variances }))
    }
}

/// One over the mean of r_ℓ² over all rotations, which is less than the count of real numbers in the
/// vectors if the signals are real, or their channels alike.
fn freedom(side: usize, f: &[Complex<f64>], g: &[Complex<f64>]) -> f64 {
    // Each channel is a real signal plus i times another. These are the two, times 2.
    let real_signals = |vectors: &[Complex<f64>]| -> Vec<Vec<Complex<f64>>> {
        let part = |vector: &[Complex<f64>], factor: Complex<f64>| {
            let terms = vector.iter().zip(mirror_image(vector));
            terms.map(|(own, image)| own * factor + image * factor.conj()).collect()
        };
        vectors
            .chunks(side)
            .flat_map(|vector| [part(vector, Complex::ONE), part(vector, -Complex::<f64>::I)])
            .collect()
    };
    let (left, right) = (real_signals(f), real_signals(g));
    let pairs = (0..left.len()).flat_map(|a| (0..left.len()).map(move |b| (a, b)));
    let likeness: f64 =
        pairs.map(|(a, b)| real_dot(&left[a], &left[b]) * real_dot(&right[a], &right[b])).sum();
    (16.0 * side as f64 * power(f) * power(g) / likeness.max(f64::MIN_POSITIVE))
        .min(2.0 * f.len() as f64)
}

/// √(−2 ln p), where p bounds the chance that unrelated signals agree as well at some rotation.
///
/// The degrees are pooled by their d_ℓ, not their power, so that a few strong ones do not decide.
/// As the highest may be noise, the pool is tried at growing sizes, and p allows for each try. It
/// is the expected count of a smooth random field's peaks above a height (Adler and Taylor).
fn significance(degrees: &[Agreement]) -> f64 {
    let (mut freedom, mut agreement, mut roughness) = (0.0, 0.0, 0.0);
    let mut tried_at = 4.0;
    let mut logarithms = Vec::new();
    for (index, one) in degrees.iter().enumerate() {
        freedom += one.freedom;
        agreement += one.freedom * one.correlation;
        roughness += one.freedom * (one.degree * (one.degree + 1)) as f64 / 3.0;
        if freedom < 2.0 * tried_at && index + 1 < degrees.len() {
            continue;
        }
        tried_at = freedom;
        let square = (agreement / freedom).clamp(0.0, 1.0).powi(2);
        let peaks = (2.0 * (roughness / freedom).powf(1.5) * freedom * square).max(1.0);
        // Choosing the rotation uses up three numbers, and the scale one.
        let spare = (freedom - 4.0).max(0.0);
        logarithms.push(peaks.ln() + spare / 2.0 * (1.0 - square).max(f64::EPSILON).ln());
    }
    let least = logarithms.iter().copied().fold(0.0, f64::min);
    (-2.0 * (least + (logarithms.len().max(1) as f64).ln())).max(0.0).sqrt()
}
