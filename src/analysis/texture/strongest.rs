//! The strongest orientations of a density.

use std::borrow::Cow;

use super::ripples::Truncation;
use super::{Density, copies};
use crate::analysis::peaks::{self, Landscape, Search, Summit};
use crate::base::error::Result;
use crate::base::{memory, threads};
use crate::group::rotation::Rotation;
use crate::signal::band::Band;
use crate::signal::coefficients::Coefficients;
use crate::signal::samples::Samples;
use crate::transform::options::Engine;
use crate::transform::plan::Plan;

/// A density that rises less than this above its mean of 1 is uniform, but for rounding.
const UNIFORM: f64 = 1e-9;

/// Degrees that together add less than this to a density of mean 1 are lost in its rounding.
const NEGLIGIBLE: f64 = 1e-17;

/// A peak of a [`Density`].
#[derive(Clone, Copy, Debug)]
pub struct Component {
    orientation: Rotation,
    textbook: [f64; 3],
    value: f64,
}

impl Component {
    /// Where the peak is. Of its symmetric copies, this is the one nearest to the identity.
    pub fn orientation(&self) -> Rotation {
        self.orientation
    }

    /// Bunge's angles of the copy that textbooks give: that with the least Φ, then φ2, then φ1, where
    /// angles within 0.5° are equal. So an angle may lie that much below 0, and a smaller Φ is
    /// given as 0. With an orthorhombic specimen, φ1 is at most 90°.
    pub fn textbook_bunge(&self) -> [f64; 3] {
        self.textbook
    }

    /// The density there, in multiples of the uniform density.
    pub fn value(&self) -> f64 {
        self.value
    }
}

impl Density {
    /// Up to `count` of the highest local maxima, highest first. Symmetric copies count once, and
    /// maxima no higher than the mean are left out, so a uniform density has none. So are the
    /// ripples that a band too narrow for the kernel puts around a strong peak.
    ///
    /// They are found by an inverse transform on the CPU, then refined by Newton's method.
    pub fn strongest(&self, count: usize) -> Result<Vec<Component>> {
        let is_uniform = self.coefficients.as_slice()[1..].iter().all(|f| f.l1_norm() < UNIFORM);
        if count == 0 || is_uniform {
            return Ok(Vec::new());
        }
        threads::within(self.pool.as_deref(), || self.search(count))
    }

    fn search(&self, count: usize) -> Result<Vec<Component>> {
        let group = copies::pairs(self.symmetry, self.specimen_symmetry);
        let signal = &*in_band(&self.coefficients, significant_band(&self.coefficients)?)?;
        let plan =
            Plan::builder(&peaks::search_grid(signal.band())?).engine(Engine::Cpu).build()?;
        let sampled = |signal: &_| plan.inverse_real(&*in_band(signal, plan.grid().band())?);
        let samples: Samples<f64> = sampled(signal)?;
        // Each thread expands one degree at a time, with its matrix d and a copy of its block.
        let largest = signal.band().degree_range(signal.band().band_limit() - 1).len();
        memory::check_each_thread(memory::bytes_of::<[f64; 4]>(largest), "the search for peaks")?;

        let truncation = Truncation { kernel: self.kernel, band: self.coefficients.band() };
        let top = samples.as_slice().iter().copied().fold(1.0, f64::max);
        let ripple = truncation.largest_ripple() * (top - 1.0);
        let is_sure = |value: f64| value > 1.0 + ripple.max(UNIFORM);
        let search = Search { symmetry: &group, floor: 1.0 + ripple, ..Search::new(count) };
        let mut summits = peaks::highest(signal, &samples, search)?;
        summits.retain(|summit| is_sure(summit.value));

        if summits.len() < count && ripple > UNIFORM {
            let supports = sampled(&truncation.support(signal)?)?;
            let survives = truncation.judge(signal)?;
            let admits_start = &|index: usize| {
                is_sure(samples.as_slice()[index]) || supports.as_slice()[index] > 0.0
            };
            let admits_summit =
                &|summit: &Summit| Ok(is_sure(summit.value) || survives(summit.rotation)?);
            let search = Search { floor: 1.0, admits_start, admits_summit, ..search };
            let more = peaks::highest(signal, &samples, search)?.into_iter();
            summits.extend(
                more.filter(|summit| summit.value > 1.0 + UNIFORM && !is_sure(summit.value)),
            );
        }
        let component = |summit: &Summit| Component {
            orientation: copies::nearest_to_identity(summit.rotation, &group),
            textbook: copies::textbook(summit.rotation, self.symmetry, self.specimen_symmetry),
            value: summit.value,
        };
        Ok(summits.iter().take(count).map(component).collect())
    }
}

/// The band without the degrees that a wide kernel has damped to nothing.
fn significant_band(signal: &Coefficients<f64>) -> Result<Band> {
    let mut band_limit = signal.band().band_limit();
    let mut dropped = signal.amplitude(band_limit - 1);
    while dropped < NEGLIGIBLE && band_limit > 1 {
        band_limit -= 1;
        dropped += signal.amplitude(band_limit - 1);
    }
    Band::directional(band_limit, signal.band().directional_limit().min(band_limit))
}

fn in_band(signal: &Coefficients<f64>, band: Band) -> Result<Cow<'_, Coefficients<f64>>> {
    Ok(if signal.band() == band {
        Cow::Borrowed(signal)
    } else {
        Cow::Owned(signal.resized(band)?)
    })
}
