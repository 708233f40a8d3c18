//! The FFTs over α and γ.

use num_complex::Complex;
use rustfft::{FftDirection, FftPlanner};

use super::{Modes, until_interrupted};
use crate::signal::grid::Grid;

/// A_vmn = Σ_(α,γ) f(α, β_v, γ) e^(i(mα+nγ)). The factor 1/(AG) is in the β matrices.
pub(crate) fn fft_analysis(grid: &Grid, mut samples: Vec<Complex<f64>>) -> Modes {
    transform_rings(grid, &mut samples, FftDirection::Inverse);
    let mut rings = Modes::zeros(grid.shape()[0], grid.band());
    for (v, m, n, bin) in bins(grid) {
        rings[(v, m, n)] = samples[bin];
    }
    rings
}

/// f(α, β_v, γ) = Σ_(m,n) A_vmn e^(−i(mα+nγ)).
pub(crate) fn fft_synthesis(grid: &Grid, rings: &Modes) -> Vec<Complex<f64>> {
    let mut samples = vec![Complex::ZERO; grid.sample_count()];
    for (v, m, n, bin) in bins(grid) {
        samples[bin] = rings[(v, m, n)];
    }
    transform_rings(grid, &mut samples, FftDirection::Forward);
    samples
}

/// Each (v, m, n), with its place among the transformed samples.
fn bins(grid: &Grid) -> impl Iterator<Item = (usize, isize, isize, usize)> {
    let [rings, alphas, gammas] = grid.shape();
    let band = grid.band();
    let wrap = |order: isize, count: usize| order.rem_euclid(count as isize) as usize;
    (0..rings).flat_map(move |v| {
        Modes::orders(band)
            .map(move |(m, n)| (v, m, n, (v * alphas + wrap(m, alphas)) * gammas + wrap(n, gammas)))
    })
}

fn transform_rings(grid: &Grid, samples: &mut [Complex<f64>], direction: FftDirection) {
    let [_, alphas, gammas] = grid.shape();
    let mut planner = FftPlanner::new();
    let over_alpha = planner.plan_fft(alphas, direction);
    let over_gamma = planner.plan_fft(gammas, direction);
    for ring in until_interrupted(samples.chunks_mut(alphas * gammas)) {
        over_gamma.process(ring);
        let mut columns = transposed(ring, alphas, gammas);
        over_alpha.process(&mut columns);
        ring.copy_from_slice(&transposed(&columns, gammas, alphas));
    }
}

fn transposed(matrix: &[Complex<f64>], rows: usize, columns: usize) -> Vec<Complex<f64>> {
    (0..columns)
        .flat_map(|column| (0..rows).map(move |row| matrix[row * columns + column]))
        .collect()
}
