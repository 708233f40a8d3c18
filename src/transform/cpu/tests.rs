//! Every strategy on every instruction set that this machine has, against the reference engine.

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

/// Each route with each form of the recurrence, and with each arrangement of the rings.
fn strategies(level: Level) -> [Strategy; 4] {
    [
        (Route::Direct, false, Arrangement::Plane),
        (Route::Direct, true, Arrangement::Stack),
        (Route::Descent, false, Arrangement::Stack),
        (Route::Descent, true, Arrangement::Plane),
    ]
    .map(|(route, is_compensated, arrangement)| Strategy {
        level,
        route,
        is_compensated,
        arrangement,
    })
}

fn check<T: Element>(grid: &Grid) {
    let reference = ReferenceEngine::new(grid).unwrap();
    let mut random = fastrand::Rng::with_seed(3);
    let mut noise = |count| (0..count).map(|_| T::rounded(random.f64() - 0.5)).collect::<Vec<T>>();
    let lattice = Lattice::of(grid);
    let engines: Vec<_> = (simd::levels().into_iter().flat_map(strategies))
        .map(|strategy| {
            (CpuEngine::<T>::new(lattice.clone(), Some(1), strategy).unwrap(), strategy)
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
            for (engine, strategy) in &engines {
                let case = format!("{grid}, {field:?}, {weighting:?}, {strategy:?}");
                let actual = run(engine);
                assert_close(&actual[0], &expected[0], &format!("analysis, {case}"));
                assert_close(&actual[1], &expected[1], &format!("synthesis, {case}"));
            }
        }
    }
}

#[test]
fn every_kernel_matches_the_reference() {
    for kind in GridKind::ALL {
        for (band_limit, directional_limit) in
            [(1, 1), (2, 2), (3, 1), (7, 7), (12, 5), (27, 27), (49, 3), (120, 2)]
        {
            let grid = Grid::new(kind, Band::directional(band_limit, directional_limit).unwrap());
            check::<f64>(&grid);
            check::<f32>(&grid);
        }
    }
}

#[test]
fn a_constant_is_synthesised_exactly() {
    for (size, strategy) in
        [1, 6].into_iter().flat_map(|size| strategies(Level::new()).map(|it| (size, it)))
    {
        let lattice = Lattice::of(&Grid::gauss_legendre(size).unwrap());
        let engine = CpuEngine::<f64>::new(lattice, Some(1), strategy).unwrap();
        let (floats, count) = engine.sizes(Field::Real);
        let mut coefficients = vec![Complex::ZERO; count];
        coefficients[0].re = 0.3;
        let mut samples = vec![0.0; floats];
        engine.synthesise(Weighting::Plain, Field::Real, &coefficients, &mut samples).unwrap();
        assert_eq!(samples, vec![0.3; floats], "{strategy:?}");
    }
}

#[test]
fn a_signal_of_nan_leaves_no_trace_in_the_next() {
    let grids =
        GridKind::ALL.map(|kind| [1, 5].map(|size| Grid::new(kind, Band::new(size).unwrap())));
    let cases =
        grids.iter().flatten().flat_map(|grid| strategies(Level::new()).map(|it| (grid, it)));
    for (grid, strategy) in cases {
        let engine = CpuEngine::<f64>::new(Lattice::of(grid), Some(1), strategy).unwrap();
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
/// Rader's, which may nest or be padded.
#[test]
fn every_kind_of_fft_length_matches_the_reference() {
    let kinds = [GridKind::GaussLegendre, GridKind::KostelecRockmore];
    let odd = [3, 5, 7, 9, 11, 13, 15, 17, 19, 23, 25, 27, 31, 37, 47, 49, 107, 121, 167];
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

/// With more rings than L, it pays to run the recurrence on fewer.
#[test]
fn resampled_weights_match_the_reference() {
    check::<f64>(&Grid::new(GridKind::DriscollHealy, Band::directional(320, 1).unwrap()));
}
