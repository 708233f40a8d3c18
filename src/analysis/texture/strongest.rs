//! The strongest orientations of a density.

use super::Density;
use crate::analysis::peaks;
use crate::base::error::Result;
use crate::base::threads;
use crate::group::rotation::Rotation;
use crate::signal::coefficients::Coefficients;
use crate::transform::plan::{Engine, Plan};

/// A density that rises less than this above its mean of 1 is uniform, but for rounding.
const UNIFORM: f64 = 1e-9;

/// A peak of a [`Density`].
#[derive(Clone, Copy, Debug)]
pub struct Component {
    orientation: Rotation,
    value: f64,
}

impl Component {
    /// Where the peak is. Of its symmetric copies, this is the one nearest to the identity.
    pub fn orientation(&self) -> Rotation {
        self.orientation
    }

    /// The density there, in multiples of the uniform density.
    pub fn value(&self) -> f64 {
        self.value
    }
}

impl Density {
    /// Up to `count` of the highest local maxima, highest first. Symmetric copies count once, and
    /// maxima no higher than the mean are left out, so a uniform density has none.
    ///
    /// They are found by one inverse transform on the CPU, then refined by Newton's method.
    pub fn strongest(&self, count: usize) -> Result<Vec<Component>> {
        let is_uniform = self.coefficients.as_slice()[1..].iter().all(|f| f.l1_norm() < UNIFORM);
        if count == 0 || is_uniform {
            return Ok(Vec::new());
        }
        threads::within(self.pool.as_deref(), || self.search(count))
    }

    fn search(&self, count: usize) -> Result<Vec<Component>> {
        let (signal, group) = (&self.coefficients, self.symmetry.rotations());
        let grid = peaks::search_grid(signal.band().band_limit())?;
        let padded =
            Coefficients::from_fn(grid.band(), |l, m, n| signal.get(l, m, n).unwrap_or_default())?;
        let samples = Plan::builder(&grid).engine(Engine::Cpu).build()?.inverse_real(&padded)?;
        drop(padded);
        let nearest_copy = |rotation: Rotation| {
            let angle = |copy: &Rotation| copy.distance(Rotation::IDENTITY);
            let copies = group.iter().map(|&member| rotation * member);
            copies.min_by(|a, b| angle(a).total_cmp(&angle(b))).unwrap_or(rotation)
        };
        let summits = peaks::highest(signal, &samples, count, &group).into_iter().take(count);
        Ok(summits
            .filter(|summit| summit.value > 1.0 + UNIFORM)
            .map(|summit| Component {
                orientation: nearest_copy(summit.rotation),
                value: summit.value,
            })
            .collect())
    }
}
