//! What an alignment reports.

use std::fmt;

use super::confidence::{Confidence, LEAST_MARGIN, LEAST_SIGNIFICANCE};
use crate::analysis::peaks::Summit;
use crate::group::rotation::Rotation;

/// What a search found.
pub(super) struct Finding {
    /// Distinct, highest first, and at least one.
    pub(super) summits: Vec<Summit>,
    pub(super) confidence: Confidence,
    pub(super) overlap: f64,
}

/// A local maximum of the score.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    rotation: Rotation,
    score: f64,
}

impl Peak {
    /// The rotation that turns the first signal onto the second.
    pub fn rotation(self) -> Rotation {
        self.rotation
    }

    /// Re C / (‖f‖ ‖g‖) over the degrees from 1 to L−1. It is 1 for a perfect match. Where there
    /// are gaps, both signals are first limited to their overlap.
    pub fn score(self) -> f64 {
        self.score
    }
}

/// Whether one rotation is the best. It prints as a sentence for people.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Uniqueness {
    /// No other rotation scores as well.
    Unique,
    /// A separate peak scores as well, as when a signal has a discrete symmetry.
    Tied,
    /// A continuous family of rotations scores as well, as when a signal is symmetric about an axis.
    Continuum,
}

impl fmt::Display for Uniqueness {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Unique => "the best rotation is unique",
            Self::Tied => "the best rotation is not unique: a separate peak scores as well",
            Self::Continuum => {
                "the best rotation is not unique: a continuous family of rotations scores as well"
            }
        })
    }
}

/// The rotation that best turns one signal onto another, with its rivals.
#[derive(Clone, Debug)]
pub struct Alignment {
    peaks: Vec<Peak>,
    uniqueness: Uniqueness,
    band_limit: usize,
    confidence: Confidence,
    overlap: f64,
}

impl Alignment {
    pub(super) fn new(finding: &Finding, count: usize, tolerance: f64, band_limit: usize) -> Self {
        let Finding { ref summits, confidence, overlap } = *finding;
        let best = summits[0];
        let uniqueness = if best.curvatures[0] <= tolerance {
            Uniqueness::Continuum
        } else if summits.get(1).is_some_and(|next| best.value - next.value <= tolerance) {
            Uniqueness::Tied
        } else {
            Uniqueness::Unique
        };
        let peak = |summit: &Summit| Peak {
            rotation: summit.rotation,
            score: summit.value.clamp(-1.0, 1.0),
        };
        Self {
            peaks: summits.iter().take(count).map(peak).collect(),
            uniqueness,
            band_limit,
            confidence,
            overlap,
        }
    }

    /// The best rotation R: `f.rotated(R)` is nearest to `g`.
    pub fn rotation(&self) -> Rotation {
        self.peaks[0].rotation
    }

    /// The best rotation's [score](Peak::score).
    pub fn score(&self) -> f64 {
        self.peaks[0].score
    }

    /// The highest distinct peaks, best first: as many as were asked for, if there are as many.
    pub fn peaks(&self) -> &[Peak] {
        &self.peaks
    }

    /// Whether, and how, other rotations score as well as the best.
    pub fn uniqueness(&self) -> Uniqueness {
        self.uniqueness
    }

    /// Whether no other rotation scores as well as the best.
    pub fn is_unique(&self) -> bool {
        self.uniqueness == Uniqueness::Unique
    }

    /// The share of the sphere that both signals have seen, after the turn. Without gaps it is 1.
    pub fn overlap(&self) -> f64 {
        self.overlap
    }

    /// How far the match stands above chance, in standard deviations: unrelated signals reach z, at
    /// their best rotation, less often than e^(−z²/2).
    pub fn significance(&self) -> f64 {
        self.confidence.significance
    }

    /// How far the best score stands above its nearest rival's, in standard deviations of what the
    /// unmatched part of the signals adds to that lead. It is at most 1000.
    pub fn margin(&self) -> f64 {
        self.confidence.margin
    }

    /// Whether chance or noise may have chosen the rotation: the [significance](Self::significance)
    /// is under 3, or the [margin](Self::margin) of a unique rotation is under 1.5.
    pub fn is_weak(&self) -> bool {
        self.significance() < LEAST_SIGNIFICANCE
            || (self.is_unique() && self.margin() < LEAST_MARGIN)
    }

    /// A sentence for people, if the best rotation is not unique or the match is weak.
    pub fn warning(&self) -> Option<String> {
        if !self.is_unique() {
            return Some(self.uniqueness.to_string());
        }
        let Confidence { significance, margin } = self.confidence;
        self.is_weak().then(|| {
            format!(
                "the match is weak, so the rotation may be wrong: it stands {significance:.1}σ above chance and {margin:.1}σ above its nearest rival, where {LEAST_SIGNIFICANCE}σ and {LEAST_MARGIN}σ are needed"
            )
        })
    }

    /// The band-limit at which the signals were compared.
    pub fn band_limit(&self) -> usize {
        self.band_limit
    }
}
