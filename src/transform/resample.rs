//! Moving samples from one grid to another.

use crate::base::error::Result;
use crate::base::float::{Float, Sample};
use crate::signal::grid::Grid;
use crate::signal::samples::Samples;
use crate::transform::plan::Plan;

impl<T: Float> Plan<T> {
    /// Moves samples from this plan's grid to `target`'s, of any family and band.
    ///
    /// A band-limited signal is kept exactly, but for the coefficients outside the target's band:
    /// they are dropped, not aliased.
    pub fn resample<S: Sample<Float = T>>(
        &self,
        samples: &Samples<S>,
        target: &Self,
    ) -> Result<Samples<S>> {
        let coefficients = self.forward(samples)?.resized(target.grid().band())?;
        let mut resampled = Samples::zeros(target.grid())?;
        target.inverse_into(coefficients.as_slice(), resampled.as_mut_slice())?;
        Ok(resampled)
    }
}

impl<S: Sample> Samples<S> {
    /// The signal on another grid: [`Plan::resample`], with plans built for this one call.
    pub fn resampled(&self, grid: &Grid) -> Result<Self> {
        Plan::new(self.grid())?.resample(self, &Plan::new(grid)?)
    }
}
