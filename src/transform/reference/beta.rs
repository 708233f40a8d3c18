//! The β contraction, between rings v and frequencies k.

use super::{Modes, until_interrupted};
use crate::signal::band::Band;
use crate::signal::grid::Grid;
use crate::transform::engine::Weighting;

/// C_kmn = Σ_v q_v t_k(β_v) A_vmn / (AG), or the same with the plain t_k.
pub(crate) fn beta_analysis(grid: &Grid, weighting: Weighting, rings: &Modes) -> Modes {
    let matrices = weighting.beta_matrices(grid);
    let size = grid.band().band_limit();
    contract(grid.band(), rings, grid.shape()[0], size, |k, v| {
        [0, 1].map(|parity| matrices[parity][v * size + k])
    })
}

/// A_vmn = Σ_k t_k(β_v) G_kmn, or the same with the weighted t_k.
pub(crate) fn beta_synthesis(grid: &Grid, weighting: Weighting, series: &Modes) -> Modes {
    let matrices = weighting.beta_matrices(grid);
    let size = grid.band().band_limit();
    contract(grid.band(), series, size, grid.shape()[0], |v, k| {
        [0, 1].map(|parity| matrices[parity][v * size + k])
    })
}

/// output_imn = Σ_j entry(i, j)[parity of m − n] input_jmn.
fn contract(
    band: Band,
    input: &Modes,
    inputs: usize,
    outputs: usize,
    entry: impl Fn(usize, usize) -> [f64; 2],
) -> Modes {
    let parities: Vec<_> = Modes::orders(band).map(|(m, n)| ((m - n) & 1) as usize).collect();
    let mut output = Modes::zeros(outputs, band);
    for (i, sums) in until_interrupted(output.values.chunks_mut(parities.len()).enumerate()) {
        for (j, terms) in (0..inputs).zip(input.values.chunks(parities.len())) {
            let entry = entry(i, j);
            for ((sum, term), &parity) in sums.iter_mut().zip(terms).zip(&parities) {
                *sum += term * entry[parity];
            }
        }
    }
    output
}
