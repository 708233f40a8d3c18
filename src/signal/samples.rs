//! The values of one signal on a grid.

use crate::base::error::{Error, Result};
use crate::base::float::Sample;
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::signal::grid::Grid;

/// One signal's values on a [`Grid`], in C order [β, α, γ]. `S` is `f32` or `f64` for a real
/// signal, and [`Complex`](crate::Complex) of either for a complex one.
#[derive(Clone, Debug, PartialEq)]
pub struct Samples<S> {
    grid: Grid,
    values: Vec<S>,
}

impl<S: Sample> Samples<S> {
    /// The zero signal.
    pub fn zeros(grid: &Grid) -> Result<Self> {
        let values = memory::zeros(grid.sample_count(), "the array of samples")?;
        Ok(Self { grid: grid.clone(), values })
    }

    /// Samples a function at each rotation of the grid, in the order of storage.
    pub fn from_fn(grid: &Grid, mut signal: impl FnMut(Rotation) -> S) -> Result<Self> {
        let mut samples = Self::zeros(grid)?;
        for (slot, rotation) in samples.values.iter_mut().zip(grid.rotations()) {
            *slot = signal(rotation);
        }
        Ok(samples)
    }

    /// Takes over an array in C order [β, α, γ].
    pub fn from_vec(grid: &Grid, values: Vec<S>) -> Result<Self> {
        if values.len() != grid.sample_count() {
            return Err(grid.wrong_length(values.len()));
        }
        Ok(Self { grid: grid.clone(), values })
    }

    /// The grid that these samples lie on.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The sample at these indices into the grid's β, α and γ, or `None` outside its shape.
    pub fn get(&self, beta: usize, alpha: usize, gamma: usize) -> Option<S> {
        let [rings, alphas, gammas] = self.grid.shape();
        (beta < rings && alpha < alphas && gamma < gammas)
            .then(|| self.values[(beta * alphas + alpha) * gammas + gamma])
    }

    /// ∫ f dR by the grid's quadrature, where ∫ dR = 8π².
    pub fn integrate(&self) -> S {
        self.grid.quadrature(&self.values)
    }

    /// The values, in C order [β, α, γ].
    pub fn as_slice(&self) -> &[S] {
        &self.values
    }

    /// The values, to write to.
    pub fn as_mut_slice(&mut self) -> &mut [S] {
        &mut self.values
    }

    /// Gives up the values.
    pub fn into_vec(self) -> Vec<S> {
        self.values
    }

    pub(crate) fn expect_grid(&self, grid: &Grid) -> Result<()> {
        if self.grid != *grid {
            return Err(Error::invalid(format!(
                "the samples lie on {}, but the plan is for {grid}",
                self.grid
            )));
        }
        Ok(())
    }
}
