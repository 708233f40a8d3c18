//! The points that the engine transforms on: those of a grid, or of a map of the sphere.

use crate::base::float::Field;
use crate::group::tables::Nodes;
use crate::signal::band::Band;
use crate::signal::grid::Grid;

/// Rings of equally spaced α and γ, at least 2L−1 by 2N−1 of them.
#[derive(Clone)]
pub(crate) struct Lattice {
    pub(crate) band: Band,
    pub(crate) nodes: Nodes,
    pub(crate) alphas: usize,
    pub(crate) gammas: usize,
}

impl Lattice {
    pub(super) fn of(grid: &Grid) -> Self {
        let [_, alphas, gammas] = grid.shape();
        Self { band: grid.band(), nodes: grid.nodes().clone(), alphas, gammas }
    }

    pub(super) fn rings(&self) -> usize {
        self.nodes.phases().len()
    }

    pub(super) fn ring_floats(&self, field: Field) -> usize {
        self.alphas * self.gammas * field.floats()
    }

    /// The floats of a ring's modes.
    pub(super) fn record_floats(&self, field: Field) -> usize {
        (2 * self.band.band_limit() - 1) * (2 * self.band.directional_limit() - 1) * field.floats()
    }

    pub(super) fn sample_count(&self) -> usize {
        self.rings() * self.alphas * self.gammas
    }
}
