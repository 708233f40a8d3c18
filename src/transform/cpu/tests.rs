//! Both routes on every instruction set that this machine has, against the reference engine.

use super::*;
use crate::signal::band::Band;
use crate::signal::grid::GridKind;
use crate::transform::reference::ReferenceEngine;

fn assert_close<T: Element>(actual: &[T], expected: &[T], case: &str) {
    let squares =
        |values: &mut dyn Iterator<Item = T>| values.map(|x| x.widened().powi(2)).sum::<f64>();
    let error = squares(&mut actual.iter().zip(expected).map(|(&a, &b)| a - b));
    let relative = (error / squares(&mut expected.iter().copied())).sqrt();
    assert!(relative < 25.0 * T::epsilon().widened(), "{case}: {relative:e}");
}

fn check<T: Element>(grid: &Grid) {
    let reference = ReferenceEngine::new(grid).unwrap();
    let mut random = fastrand::Rng::with_seed(3);
    let mut noise = |count| (0..count).map(|_| T::rounded(random.f64() - 0.5)).collect::<Vec<T>>();
    let routes: &[bool] = if grid.nodes().is_mirrored() { &[false, true] } else { &[true] };
    let engines: Vec<_> = (simd::levels().into_iter())
        .flat_map(|level| routes.iter().map(move |&by_delta| (level, by_delta)))
        .map(|(level, by_delta)| {
            (CpuEngine::<T>::new(grid, Some(1), level, by_delta).unwrap(), by_delta)
        })
        .collect();
    for field in [Field::Complex, Field::Real] {
        let samples = noise(grid.sample_count() * field.floats());
        let coefficients = noise(2 * grid.band().coefficient_count());
        for weighting in [Weighting::Plain, Weighting::Quadrature] {
            let run = |engine: &dyn Transforms<T>| {
                let mut analysed = coefficients.clone();
                let mut synthesised = samples.clone();
                engine
                    .analyse(weighting, field, &samples, bytemuck::cast_slice_mut(&mut analysed))
                    .unwrap();
                engine
                    .synthesise(
                        weighting,
                        field,
                        bytemuck::cast_slice(&coefficients),
                        &mut synthesised,
                    )
                    .unwrap();
                [analysed, synthesised]
            };
            let expected = run(&reference);
            for (engine, by_delta) in &engines {
                let case =
                    format!("{grid}, {field:?}, {weighting:?}, {}, Δ: {by_delta}", engine.device());
                let actual = run(engine);
                assert_close(&actual[0], &expected[0], &format!("analysis, {case}"));
                assert_close(&actual[1], &expected[1], &format!("synthesis, {case}"));
            }
        }
    }
}

#[test]
fn every_kernel_matches_the_reference() {
    for kind in [GridKind::GaussLegendre, GridKind::McEwenWiaux, GridKind::KostelecRockmore] {
        for (band_limit, directional_limit) in
            [(1, 1), (2, 2), (3, 1), (7, 7), (12, 5), (27, 27), (53, 3)]
        {
            let grid = Grid::new(kind, Band::directional(band_limit, directional_limit).unwrap());
            check::<f64>(&grid);
            check::<f32>(&grid);
        }
    }
}

#[test]
fn a_signal_of_nan_leaves_no_trace_in_the_next() {
    for (band_limit, by_delta) in [(1, false), (1, true), (5, false), (5, true)] {
        let grid = Grid::gauss_legendre(band_limit).unwrap();
        let engine = CpuEngine::<f64>::new(&grid, Some(1), Level::new(), by_delta).unwrap();
        let round_trip = |field: Field, value: f64| {
            let (floats, count) = engine.sizes(field);
            let mut samples = vec![value; floats];
            let mut coefficients = vec![Complex::ZERO; count];
            engine.analyse(Weighting::Quadrature, field, &samples, &mut coefficients).unwrap();
            engine.synthesise(Weighting::Plain, field, &coefficients, &mut samples).unwrap();
            samples.iter().all(|x| x.is_finite()) && coefficients.iter().all(|x| x.is_finite())
        };
        for field in [Field::Real, Field::Complex] {
            assert!(!round_trip(Field::Complex, f64::NAN));
            assert!(round_trip(field, 1.0), "{grid}, {field:?}");
        }
    }
}

/// Along α and along γ: lengths that are unrolled, coprime products, powers of a prime, dense, and
/// Rader's, which may nest.
#[test]
fn every_kind_of_fft_length_matches_the_reference() {
    let kinds = [GridKind::GaussLegendre, GridKind::KostelecRockmore];
    let odd = [3, 5, 7, 9, 11, 13, 15, 17, 19, 23, 25, 27, 31, 37, 47, 49, 107, 121];
    for length in odd.into_iter().chain([2, 4, 8, 12, 16, 32, 38, 64]) {
        let band_limit = usize::div_ceil(length, 2);
        let directional_limit = if length < 40 { band_limit } else { 2 };
        let band = Band::directional(band_limit, directional_limit).unwrap();
        let grid = Grid::new(kinds[1 - length % 2], band);
        assert_eq!(grid.shape()[1], length);
        check::<f64>(&grid);
        check::<f32>(&grid);
    }
}

#[cfg(target_arch = "aarch64")]
#[test]
fn arm_runs_neon() {
    assert_eq!(simd::levels().into_iter().map(simd::name).collect::<Vec<_>>(), ["NEON"]);
}
