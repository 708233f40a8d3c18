//! Each direction against its definition. A round trip alone would hide a wrong sign or scale.

use std::f64::consts::{PI, TAU};

use so3fft::{Coefficients, Complex, Float, Grid, GridKind, Plan, Samples};

use crate::common::*;
use crate::subject::{Subject, assert_small, grid};

/// Sizes at which Wigner's explicit sum is exact to rounding.
const SMALL: [(usize, usize); 4] = [(1, 1), (2, 2), (5, 5), (6, 3)];

#[test]
fn grids_have_their_stated_angles_and_weights() {
    let node = 0.6f64.sqrt().acos();
    let centres: Vec<_> = (0..6).map(|t| PI * (t as f64 + 0.5) / 6.0).collect();
    let cases = [
        (GridKind::GaussLegendre, [3, 5, 3], vec![node, PI / 2.0, PI - node]),
        (GridKind::McEwenWiaux, [3, 5, 3], vec![PI / 5.0, 3.0 * PI / 5.0, PI]),
        (GridKind::McEwenWiauxSymmetric, [4, 6, 3], vec![0.0, PI / 3.0, 2.0 * PI / 3.0, PI]),
        (GridKind::DriscollHealy, [6, 5, 3], centres.clone()),
        (GridKind::KostelecRockmore, [6, 6, 4], centres),
    ];
    for (kind, shape, betas) in cases {
        let grid = grid(kind, 3, 2);
        assert_eq!(grid.shape(), shape);
        assert!(relative_error(&complex(&grid.betas()), &complex(&betas)) < 1e-15, "{grid}");
        assert_eq!(
            [grid.alphas()[1], grid.gammas()[1]],
            [TAU / shape[1] as f64, TAU / shape[2] as f64]
        );
        // ∫ cos²β sin β dβ = 2/3.
        let terms =
            betas.iter().zip(grid.weights()).map(|(beta, weight)| weight * beta.cos().powi(2));
        assert!((terms.sum::<f64>() - 2.0 / 3.0).abs() < 1e-15, "{grid}");
    }
}

pub fn inverse_is_the_direct_sum<T: Float>(subject: Subject) {
    for plan in subject.plans::<T>(&SMALL) {
        let signal = random_coefficients(plan.grid().band(), 1);
        let samples = Samples::from_fn(plan.grid(), |rotation| direct_sum(&signal, rotation.zyz()));
        check_pair(&plan, &signal, samples.unwrap().as_slice());
    }
}

/// Every L meets another FFT length and another remainder of tiles and lanes.
pub fn every_band_limit_to_40<T: Float>(subject: Subject) {
    for band_limit in 1..=40 {
        let directional_limit = [1, 2, band_limit / 2, band_limit - 1, 9][band_limit % 5];
        let other = GRID_KINDS[band_limit / 2 % 5];
        for grid in [
            grid(GridKind::GaussLegendre, band_limit, band_limit),
            grid(other, band_limit, directional_limit.clamp(1, band_limit)),
        ] {
            let signal = random_coefficients(grid.band(), band_limit as u64);
            let samples = Subject::Reference.plan(&grid).inverse(&signal).unwrap();
            check_pair(&subject.plan::<T>(&grid), &signal, samples.as_slice());
        }
    }
}

/// Both directions, complex and real, on a signal whose samples are known.
fn check_pair<T: Float>(plan: &Plan<T>, signal: &Coefficients<f64>, samples: &[C64]) {
    let rounded = Coefficients::from_vec(signal.band(), narrow(signal.as_slice())).unwrap();
    let got = plan.inverse(&rounded).unwrap();
    assert_small(relative_error(got.as_slice(), samples), "inverse", plan);

    // These coefficients are not symmetric, and the real inverse must not assume that they are.
    let got = complex(plan.inverse_real(&rounded).unwrap().as_slice());
    assert_small(relative_error(&got, &complex(&real_parts(samples))), "real inverse", plan);

    let samples = Samples::from_vec(plan.grid(), narrow::<T>(samples)).unwrap();
    check_forward(plan, &samples, signal);
}

/// Forward of `samples`, and of their real part.
fn check_forward<T: Float>(
    plan: &Plan<T>,
    samples: &Samples<Complex<T>>,
    want: &Coefficients<f64>,
) {
    let got = plan.forward(samples).unwrap();
    assert_small(relative_error(got.as_slice(), want.as_slice()), "forward", plan);

    let real = Samples::from_vec(plan.grid(), real_parts(samples.as_slice())).unwrap();
    let (got, want) = (plan.forward(&real).unwrap(), coefficients_of_real_part(want));
    assert_small(relative_error(got.as_slice(), want.as_slice()), "real forward", plan);
}

pub fn forward_of_noise_is_the_quadrature<T: Float>(subject: Subject) {
    for plan in subject.plans::<T>(&SMALL) {
        let grid = plan.grid();
        let noise = random_samples::<T>(grid, 2);
        let values = widen(noise.as_slice());
        let want = Coefficients::from_fn(grid.band(), |degree, m, n| {
            let mut rings = (grid.clone(), mode_on_rings(grid, &values, m, n));
            if interpolates(grid.kind()) {
                rings = interpolated(grid, &rings.1, m - n);
            }
            let (nodes, mode) = rings;
            let terms = nodes.betas().into_iter().zip(nodes.weights()).zip(mode);
            let term = |((beta, weight), value): ((f64, f64), C64)| {
                value * weight * closed_form_d(degree, m, n, beta)
            };
            (degree as f64 + 0.5) * terms.map(term).sum::<C64>()
        });
        check_forward(&plan, &noise, &want.unwrap());
    }
}

/// The mean of f e^(i(mα+nγ)) over each ring.
fn mode_on_rings(grid: &Grid, samples: &[C64], m: isize, n: isize) -> Vec<C64> {
    let alphas = grid.alphas();
    let gammas = grid.gammas();
    let term = |(index, value): (usize, &C64)| {
        let (alpha, gamma) = (alphas[index / gammas.len()], gammas[index % gammas.len()]);
        value * C64::cis(m as f64 * alpha + n as f64 * gamma)
    };
    let mean = |ring: &[C64]| ring.iter().enumerate().map(term).sum::<C64>() / ring.len() as f64;
    samples.chunks(alphas.len() * gammas.len()).map(mean).collect()
}

/// The trigonometric interpolant of a mode on `mw` or `mwss`, extended with its parity, at
/// Gauss-Legendre nodes that integrate it exactly.
fn interpolated(grid: &Grid, mode: &[C64], parity: isize) -> (Grid, Vec<C64>) {
    let band_limit = grid.band().band_limit();
    let points = grid.shape()[1];
    let dirichlet = |angle: f64| {
        let cosines: f64 = (1..band_limit).map(|k| (k as f64 * angle).cos()).sum();
        let highest =
            if points.is_multiple_of(2) { (band_limit as f64 * angle).cos() } else { 0.0 };
        (1.0 + 2.0 * cosines + highest) / points as f64
    };
    let sign = if parity % 2 == 0 { 1.0 } else { -1.0 };
    let at = |beta: f64| {
        let term = |(ring, node): (usize, f64)| {
            // A pole is its own mirror image.
            let share = if node.sin() < 1e-9 { 0.5 } else { 1.0 };
            mode[ring] * share * (dirichlet(beta - node) + sign * dirichlet(beta + node))
        };
        grid.betas().into_iter().enumerate().map(term).sum::<C64>()
    };
    let nodes = Grid::gauss_legendre(band_limit + 1).unwrap();
    let values = nodes.betas().into_iter().map(at).collect();
    (nodes, values)
}
