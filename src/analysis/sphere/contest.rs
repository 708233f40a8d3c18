//! What the rotations compete on: a plain correlation, or one over an overlap.

use std::f64::consts::PI;
use std::slice;

use super::alignment::Finding;
use super::confidence::Confidence;
use super::correlation::{Correlation, expect_channels};
use super::gaps::Gapped;
use super::signal::Signal;
use crate::analysis::peaks::{self, Landscape, Search};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::float::Float;
use crate::group::rotation::Rotation;
use crate::signal::samples::Samples;

/// An engine samples each of its [terms](Self::terms) in turn, and it makes the peaks of those.
pub(super) enum Contest {
    Whole(Correlation),
    Gapped(Box<Gapped>),
}

impl Contest {
    pub(super) fn of_signals(
        f: &[&Signal],
        g: &[&Signal],
        band_limit: usize,
        least_overlap: Option<f64>,
    ) -> Result<Self> {
        expect_channels(f.len(), g.len())?;
        if f.iter().chain(g).any(|signal| signal.has_gaps()) {
            return Ok(Self::Gapped(Box::new(Gapped::new(f, g, band_limit, least_overlap)?)));
        }
        let (mut first, mut second) = (Vec::new(), Vec::new());
        for (f, g) in f.iter().zip(g) {
            first.extend(f.channels_beside(g, band_limit)?);
            second.extend(g.channels_beside(f, band_limit)?);
        }
        Correlation::normalised(&first, &second, band_limit).map(Self::Whole)
    }

    pub(super) fn terms(&self) -> &[Correlation] {
        match self {
            Self::Whole(correlation) => slice::from_ref(correlation),
            Self::Gapped(gapped) => gapped.terms(),
        }
    }

    /// Adds the samples of the next term to those `so_far`.
    pub(super) fn add<T: Float>(&self, so_far: &mut Vec<Samples<T>>, samples: Samples<T>) {
        so_far.push(samples);
        if let Self::Gapped(gapped) = self {
            gapped.absorb(so_far);
        }
    }

    /// The root mean square degree, which sets the width of the peaks. With gaps they are damped.
    pub(super) fn typical_degree(&self) -> f64 {
        match self {
            Self::Whole(correlation) => correlation.typical_degree(),
            Self::Gapped(_) => 0.0,
        }
    }

    pub(super) fn finish<T: Float>(
        &self,
        samples: Vec<Samples<T>>,
        count: usize,
    ) -> Result<Finding> {
        let correlation = match self {
            Self::Whole(correlation) => correlation,
            Self::Gapped(gapped) => return gapped.finish(samples, count),
        };
        let search = Search { wants_rival: true, ..Search::new(count) };
        let summits = peaks::highest(correlation, &samples[0], search)?;
        let Some(best) = summits.first() else {
            return Err(Error::new(ErrorKind::Device, "the engine gave no finite correlation"));
        };
        // A ridge may have one top alone, whose place on it is left to noise.
        let opposite = best.rotation * Rotation::about(best.flattest, PI);
        let mut rivals = vec![(opposite, best.value - correlation.expand(opposite)?.value())];
        rivals.extend(summits.get(1).map(|next| (next.rotation, best.value - next.value)));
        let confidence = Confidence::of(correlation, best.rotation, &rivals, 1.0)?;
        Ok(Finding { summits, confidence, overlap: 1.0 })
    }
}
