//! Bad input gets an error that names its cause, and changes nothing.

use std::fmt::Debug;

use so3fft::*;

use crate::common::*;
use crate::subject::{Subject, grid};

#[track_caller]
fn assert_refused(result: Result<impl Debug>, kind: ErrorKind, phrases: &[&str]) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    for phrase in phrases {
        assert!(error.to_string().contains(phrase), "{phrase:?} is not in: {error}");
    }
}

#[track_caller]
fn assert_invalid(result: Result<impl Debug>, phrases: &[&str]) {
    assert_refused(result, ErrorKind::InvalidInput, phrases);
}

#[test]
fn limits_out_of_range_are_refused() {
    assert_invalid(Grid::gauss_legendre(0), &["band-limit", "at least 1"]);
    assert_invalid(Band::directional(4, 5), &["N = 5", "L = 4"]);
    assert_invalid(Band::directional(4, 0), &["N = 0"]);
    for band_limit in [MAX_BAND_LIMIT + 1, usize::MAX] {
        assert_invalid(Band::new(band_limit), &["past the limit of 4096"]);
    }
    for threads in [0, usize::MAX] {
        let builder = Plan::<f64>::builder(&grid(GridKind::GaussLegendre, 2, 2));
        assert_invalid(builder.threads(threads).build(), &["threads"]);
    }
    assert_invalid("fast".parse::<Engine>(), &["\"fast\"", "cpu"]);
    assert_invalid("healpix".parse::<GridKind>(), &["\"healpix\"", "mw"]);
}

#[test]
fn counts_and_shapes_that_fit_no_band_limit_are_refused() {
    assert_invalid(Band::from_coefficient_count(83, None), &["83", "35", "84"]);
    assert_invalid(Band::from_coefficient_count(0, None), &["0 coefficients"]);
    assert_invalid(Band::from_coefficient_count(usize::MAX, None), &["past the limit"]);
    assert_invalid(Band::from_coefficient_count(84, Some(0)), &["N = 0"]);
    for kind in GRID_KINDS {
        for shape in [[0; 3], [4, 7, 9], [4, 8, 7], [usize::MAX; 3]] {
            assert_invalid(Grid::from_shape(kind, shape), &["fit no band-limit"]);
        }
    }
    assert_invalid(Grid::from_shape(GridKind::GaussLegendre, [8, 8, 8]), &["kr grid at L = 4"]);
    assert_invalid(Grid::from_shape(GridKind::KostelecRockmore, [4, 7, 7]), &["gl or mw"]);

    let grid = grid(GridKind::GaussLegendre, 4, 4);
    assert_invalid(Coefficients::from_vec(grid.band(), random_values::<f64>(83, 0)), &["84", "83"]);
    assert_invalid(Samples::from_vec(&grid, vec![0.0; 195]), &["196", "195"]);
    assert_invalid(grid.integrate(&[0.0; 512]), &["196", "kr grid"]);
}

#[test]
fn a_size_past_memory_is_refused_with_its_need() {
    // Real samples take 64 GiB here, and their coefficients 21 GiB.
    let grid = grid(GridKind::KostelecRockmore, 1024, 1024);
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    if system.total_memory() + system.total_swap() >= 85 << 30 {
        return note("skipped: the largest plan may fit in this machine's memory");
    }
    for engine in [Engine::Auto, Engine::Cpu, Engine::Gpu, Engine::Reference] {
        let plan = Plan::<f64>::builder(&grid).engine(engine).build();
        assert_refused(plan, ErrorKind::OutOfMemory, &["needs 85.3 GiB"]);
    }
    assert_refused(Samples::<C64>::zeros(&grid).map(drop), ErrorKind::OutOfMemory, &["128.0 GiB"]);
}

#[cfg(feature = "gpu")]
#[test]
fn past_its_own_limit_the_gpu_refuses_and_auto_takes_the_cpu() {
    use so3fft::gpu::{AsyncPlan, Backend, Options, Recorder};
    let grid = grid(GridKind::GaussLegendre, 1025, 1);
    let builder = Plan::<f32>::builder(&grid);
    for result in [
        builder.clone().engine(Engine::Gpu).build().map(drop),
        AsyncPlan::<f32>::new(&grid, &Options::new()).map(drop),
        Recorder::<f32>::new(&grid, &Options::new()).map(drop),
    ] {
        assert_refused(result, ErrorKind::Unsupported, &["GPU engine's limit of 1024", "4096"]);
    }
    let plan = builder.clone().build().unwrap();
    assert!(plan.engine() == Engine::Cpu && plan.fallback().is_none());
    let plan = builder.gpu_options(Options::new().backend(Backend::Vulkan)).build().unwrap();
    assert!(plan.engine() == Engine::Cpu && plan.fallback().is_some());
}

#[cfg(not(feature = "gpu"))]
#[test]
fn an_engine_that_is_not_built_in_is_refused() {
    let builder = Plan::<f32>::builder(&grid(GridKind::GaussLegendre, 2, 2));
    assert_eq!(builder.clone().build().unwrap().engine(), Engine::Cpu);
    assert_refused(builder.engine(Engine::Gpu).build(), ErrorKind::Unsupported, &["`gpu` feature"]);
}

pub fn wrong_sizes_are_refused<T: Float>(subject: Subject) {
    // A signal has 75 samples and 35 coefficients.
    let plan = subject.plan::<T>(&grid(GridKind::GaussLegendre, 3, 3));
    for (sample_count, coefficient_count, phrase) in [
        (74, 35, "not 74"),
        (75, 34, "not 34"),
        (150, 35, "70"),
        (0, 35, "not 35"),
        (216, 35, "kr"),
    ] {
        let mut samples = random_values::<T>(sample_count, 1);
        let mut coefficients = random_values::<T>(coefficient_count, 2);
        assert_invalid(plan.forward_into(&samples, &mut coefficients), &[phrase]);
        assert_invalid(plan.forward_overwriting_into(&mut samples, &mut coefficients), &[phrase]);
        assert_invalid(plan.inverse_adjoint_into(&samples, &mut coefficients), &[phrase]);
        assert_invalid(plan.inverse_into(&coefficients, &mut samples), &[phrase]);
        assert_invalid(plan.forward_adjoint_into(&coefficients, &mut samples), &[phrase]);
        assert_eq!(samples, random_values(sample_count, 1));
        assert_eq!(coefficients, random_values(coefficient_count, 2));
    }

    // The same shape, on other rings.
    let samples = random_samples::<T>(&grid(GridKind::McEwenWiaux, 3, 3), 3);
    assert_invalid(plan.forward(&samples), &["mw", "gl"]);
    let coefficients = random_coefficients::<T>(Band::directional(3, 2).unwrap(), 4);
    assert_invalid(plan.inverse(&coefficients), &["N = 2"]);
}
