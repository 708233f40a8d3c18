//! The crate's tables, laid out as the shaders read them.

use std::ops::Range;

use rayon::prelude::*;

use super::job::Direction;
use super::passes::Pass;
use super::tuning::{ProductTile, Tuning};
use crate::group::tables::{Delta, Phase};
use crate::signal::grid::Grid;
use crate::transform::backend::Weighting;

/// The table of a tiled product (`shaders/product.wgsl`).
#[derive(Clone, Copy, Debug)]
pub(super) struct Matrix {
    pub(super) layers: usize,
    /// Terms of each sum.
    pub(super) depth: usize,
    pub(super) rows: usize,
    pub(super) tile: ProductTile,
}

impl Matrix {
    /// The β contraction, folded about the equator where the nodes mirror.
    pub(super) fn beta(grid: &Grid, direction: Direction, tile: ProductTile) -> Self {
        let rings = grid.shape()[0].div_ceil(if grid.nodes().is_mirrored() { 2 } else { 1 });
        let frequencies = grid.band().band_limit().div_ceil(2);
        let (depth, rows) = match direction {
            Direction::Analysis => (rings, frequencies),
            Direction::Synthesis => (frequencies, rings),
        };
        Self { layers: 2, depth, rows, tile }
    }

    pub(super) fn dense(radix: usize, tile: ProductTile) -> Self {
        Self { layers: 1, depth: radix / 2 + 1, rows: radix / 2 + 1, tile }
    }

    pub(super) fn padded_depth(self) -> usize {
        self.depth.next_multiple_of(self.tile.step())
    }

    pub(super) fn row_groups(self) -> usize {
        self.rows.div_ceil(self.tile.height())
    }

    pub(super) fn floats(self) -> usize {
        self.layers * self.padded_depth() * self.row_groups() * self.tile.height() * 2
    }

    /// From the even and odd entries at (layer, term, row).
    fn fill(self, entries: impl Fn(usize, usize, usize) -> [f64; 2]) -> Vec<f64> {
        let mut table = vec![0.0; self.floats()];
        let pitch = self.row_groups() * self.tile.height() * 2;
        for (layer, lines) in table.chunks_mut(self.padded_depth() * pitch).enumerate() {
            for (term, line) in lines.chunks_mut(pitch).take(self.depth).enumerate() {
                for (row, slot) in line.chunks_mut(2).take(self.rows).enumerate() {
                    slot.copy_from_slice(&entries(layer, term, row));
                }
            }
        }
        table
    }
}

/// The β matrices for analysis, and for synthesis.
pub(super) fn beta(grid: &Grid, weighting: Weighting, tile: ProductTile) -> [Vec<f64>; 2] {
    let (matrices, size) = (weighting.beta_matrices(grid), grid.band().band_limit());
    let entries = |parity: usize, ring: usize, half: usize| {
        [2 * half, 2 * half + 1]
            .map(|k| if k < size { matrices[parity][ring * size + k] } else { 0.0 })
    };
    let analysis = Matrix::beta(grid, Direction::Analysis, tile).fill(|parity, ring, half| {
        // A ring on the equator is its own mirror image, so the fold counts it twice.
        let twice = grid.nodes().is_mirrored() && 2 * ring + 1 == grid.shape()[0];
        entries(parity, ring, half).map(|entry| if twice { entry / 2.0 } else { entry })
    });
    let synthesis = Matrix::beta(grid, Direction::Synthesis, tile)
        .fill(|parity, half, ring| entries(parity, ring, half));
    [analysis, synthesis]
}

pub(super) fn fft_floats(pass: Pass, tuning: &Tuning) -> usize {
    match pass.uniform_roots(tuning) {
        0 if pass.dense => Matrix::dense(pass.radix, tuning.dense).floats(),
        0 => 2 * pass.length,
        roots => 4 * roots,
    }
}

/// A dense pass's matrix or roots, or a short pass's twiddles.
pub(super) fn fft(pass: Pass, tuning: &Tuning) -> Vec<f64> {
    let roots = Phase::roots_of_unity(if pass.dense { pass.radix } else { pass.length });
    let roots: Vec<_> =
        roots.into_iter().map(Phase::to_c64).map(|root| [root.re, root.im]).collect();
    match pass.uniform_roots(tuning) {
        0 if pass.dense => {
            Matrix::dense(pass.radix, tuning.dense).fill(|_, s, k| roots[s * k % pass.radix])
        }
        0 => roots.into_flattened(),
        room => {
            let quads = roots.into_iter().flat_map(|[cos, sin]| [cos, sin, 0.0, 0.0]);
            quads.chain(std::iter::repeat(0.0)).take(4 * room).collect()
        }
    }
}

/// The length of the Δ table for these degrees.
pub(super) fn delta_floats(direction: Direction, degrees: &Range<usize>, tile: usize) -> usize {
    let sides = degrees.clone().rev().map(|degree| degree + 1);
    match direction {
        Direction::Analysis => sides.step_by(tile).map(|side| side * side * tile).sum(),
        Direction::Synthesis => sides.map(|side| side * side.next_multiple_of(tile)).sum(),
    }
}

/// Δ for `shaders/delta_analysis.wgsl`, and for `shaders/delta_synthesis.wgsl`.
pub(super) fn delta(degrees: &Range<usize>, tile: usize) -> [Vec<f64>; 2] {
    let zeros = |direction| vec![0.0; delta_floats(direction, degrees, tile)];
    let (mut analysis, mut synthesis) = (zeros(Direction::Analysis), zeros(Direction::Synthesis));
    let (mut block_start, mut degree_start) = (0, 0);
    for block in degrees.clone().rev().collect::<Vec<_>>().chunks(tile) {
        let block_side = block[0] + 1;
        let deltas: Vec<_> = block.par_iter().map(|&degree| Delta::new(degree)).collect();
        for (place, (delta, degree)) in deltas.iter().zip(block).enumerate() {
            let side = degree + 1;
            for m in 0..side {
                for (k, &value) in delta.column(m).iter().enumerate() {
                    let quad = (k * tile + place) / 4 * block_side + m;
                    analysis[block_start + 4 * quad + place % 4] = value;
                    synthesis[degree_start + 4 * (k / 4 * side + m) + k % 4] = value;
                }
            }
            degree_start += side * side.next_multiple_of(tile);
        }
        block_start += block_side * block_side * tile;
    }
    [analysis, synthesis]
}

/// The bytes of a table in the plan's precision.
pub(super) fn rounded(table: &[f64], float_bytes: usize) -> Vec<u8> {
    match float_bytes {
        8 => bytemuck::cast_slice(table).to_vec(),
        _ => table.iter().flat_map(|&value| (value as f32).to_ne_bytes()).collect(),
    }
}
