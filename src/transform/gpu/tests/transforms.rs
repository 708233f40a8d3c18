//! Whole transforms against the reference, however they are cut up.

use std::collections::HashSet;

use pollster::block_on;

use super::{CONTEXT, KINDS, assert_rounding, both_tunings, catalogue, grid, tuning};
use crate::base::float::{Field, Float};
use crate::transform::engine::Weighting;
use crate::transform::gpu::check;
use crate::transform::gpu::device::waiting::Waiting;
use crate::transform::gpu::kernels::fft::FftAxis;
use crate::transform::gpu::kernels::tuning::{FftTuning, Tuning};
use crate::transform::gpu::running::host_engine::HostEngine;
use crate::transform::gpu::steps::layout::{DeviceLayout, Home};
use crate::{ErrorKind, Grid, GridKind};

const TRANSFORMS: [Weighting; 2] = [Weighting::Quadrature, Weighting::Plain];
const ADJOINTS: [Weighting; 2] = [Weighting::Plain, Weighting::Quadrature];
const FIELDS: [Field; 2] = [Field::Complex, Field::Real];

fn engine<T>(grid: &Grid, tuning: Tuning, budget: Option<u64>) -> HostEngine {
    HostEngine::new(&CONTEXT, grid, size_of::<T>(), tuning, budget).unwrap()
}

#[track_caller]
fn compare<T: Float>(engine: &HostEngine, weightings: [Weighting; 2], field: Field, batch: usize) {
    let grid = &engine.engine.layout.grid;
    let errors = check::errors::<T>(engine, grid, weightings, field, batch, Waiting::Blocking);
    let errors = block_on(errors).unwrap();
    for (error, direction) in errors.into_iter().zip(["analysis", "synthesis"]) {
        assert_rounding::<T>(error, (grid, direction, weightings, field, batch));
    }
}

#[test]
fn every_band_limit_to_40() {
    for band_limit in 1..=40 {
        let engine =
            engine::<f32>(&Grid::gauss_legendre(band_limit).unwrap(), tuning::<f32>(), None);
        compare::<f32>(&engine, TRANSFORMS, Field::Complex, 1);
        if band_limit <= 20 {
            compare::<f32>(&engine, TRANSFORMS, Field::Real, 1);
        }
    }
}

fn compare_all<T: Float>(grid: &Grid, tuning: Tuning, fields: &[Field]) {
    let engine = engine::<T>(grid, tuning, None);
    for &field in fields {
        compare::<T>(&engine, TRANSFORMS, field, 1);
        compare::<T>(&engine, ADJOINTS, field, 3);
    }
}

fn sweep<T: Float>(tuning: Tuning, fields: &[Field]) {
    for kind in KINDS {
        for (band_limit, directional_limit) in
            [(1, 1), (2, 1), (2, 2), (5, 2), (6, 6), (9, 1), (19, 4), (35, 3)]
        {
            compare_all::<T>(&grid(kind, band_limit, directional_limit), tuning, fields);
        }
    }
}

#[test]
fn grids_directional_limits_batches_and_adjoints() {
    sweep::<f32>(tuning::<f32>(), &FIELDS);
}

/// Each size has shaders of its own, which are slow to compile, so the whole sweep is a slow test.
#[test]
fn the_tiles_for_hardware_and_for_large_work_in_software() {
    let [hardware, software] = both_tunings::<f32>();
    compare_all::<f32>(&grid(KINDS[0], 67, 2), hardware, &[Field::Complex]);
    compare_all::<f32>(&grid(KINDS[1], 19, 4), hardware, &FIELDS);
    compare_all::<f32>(&grid(KINDS[2], 6, 6), hardware, &[Field::Real]);
    compare_all::<f32>(&grid(KINDS[1], 35, 3), software, &[Field::Real]);
}

#[test]
fn double_precision_is_exact_or_refused() {
    if CONTEXT.adapter().has_f64() {
        let [hardware, _] = both_tunings::<f64>();
        // Here the β contraction stages fewer values than it has invocations.
        compare_all::<f64>(&grid(KINDS[0], 67, 2), hardware, &[Field::Complex]);
        sweep::<f64>(tuning::<f64>(), &[Field::Real]);
    } else {
        let options = crate::transform::gpu::Options::new().context(&CONTEXT);
        let error = crate::transform::gpu::AsyncPlan::<f64>::new(&grid(KINDS[0], 4, 4), &options)
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.to_string().contains("has no f64"), "{error}");
    }
}

/// Each shader on the first grid that makes it, and in f32 every length of FFT.
fn compare_every_shape<T: Float>() {
    let [tuning, _] = both_tunings::<T>();
    let mut seen = HashSet::new();
    for band_limit in 1..=256 {
        let narrow = 1..=band_limit.min(8);
        for directional_limit in narrow.chain([band_limit].into_iter().filter(|&all| all <= 40)) {
            let grid = grid(KINDS[0], band_limit, directional_limit);
            for field in FIELDS {
                let known = seen.len();
                for (mut shader, _) in catalogue::shaders_of(&grid, field, size_of::<T>(), tuning) {
                    shader.constants.retain(|&(name, _)| name != "CAPACITY");
                    seen.insert(shader);
                }
                let is_new_length =
                    directional_limit == 1 && field == Field::Complex && size_of::<T>() == 4;
                if is_new_length || seen.len() > known {
                    compare::<T>(&engine::<T>(&grid, tuning, None), TRANSFORMS, field, 1);
                }
            }
        }
    }
}

#[test]
#[ignore = "a part of scripts/test-shaders"]
fn every_shape_for_hardware_in_f32() {
    both_tunings::<f32>().into_iter().for_each(|tuning| sweep::<f32>(tuning, &FIELDS));
    compare_every_shape::<f32>();
}

#[test]
#[ignore = "a part of scripts/test-shaders"]
fn every_shape_for_hardware_in_f64() {
    sweep::<f64>(both_tunings::<f64>()[0], &[Field::Complex]);
    compare_every_shape::<f64>();
}

/// With no radix past 6, so that short lengths take many passes or a convolution.
fn with_small_radices(tuning: Tuning) -> Tuning {
    Tuning { fft: FftTuning { largest_radix: 6, ..tuning.fft }, ..tuning }
}

fn compare_ffts<T: Float>(tuning: Tuning) {
    // 45 = 3·3·5 and 15; the convolutions 21 and 17; 24 = 4·6 and 2; the even convolution 22.
    for (kind, band_limit, directional_limit) in
        [(KINDS[0], 23, 8), (KINDS[1], 11, 9), (KINDS[2], 12, 1), (KINDS[2], 11, 11)]
    {
        let engine = engine::<T>(&grid(kind, band_limit, directional_limit), tuning, None);
        FIELDS.into_iter().for_each(|field| compare::<T>(&engine, TRANSFORMS, field, 2));
    }
}

#[test]
fn ffts_of_many_passes_and_convolutions() {
    compare_ffts::<f32>(with_small_radices(both_tunings::<f32>()[0]));
    if CONTEXT.adapter().has_f64() {
        compare_ffts::<f64>(with_small_radices(tuning::<f64>()));
    }
}

#[test]
fn lines_too_long_for_workgroup_memory() {
    let tuning = Tuning { workgroup_bytes: 64, ..with_small_radices(tuning::<f32>()) };
    let layout = DeviceLayout::new(&grid(KINDS[1], 11, 9), 4, tuning, Home::Host, None).unwrap();
    assert!(FftAxis::BOTH.into_iter().all(|axis| layout.overflow_groups(axis).is_some()));
    compare_ffts::<f32>(tuning);
}

#[test]
fn tiny_limits_split_everything() {
    for preset in [both_tunings::<f32>()[0], tuning::<f32>()] {
        let tuning =
            Tuning { binding_bytes: 9000, dispatch_groups: 3, dispatch_work: 1 << 18, ..preset };
        for (kind, directional_limit) in KINDS.into_iter().zip([13, 13, 6]) {
            let engine = engine::<f32>(&grid(kind, 13, directional_limit), tuning, None);
            let layout = &engine.engine.layout;
            assert!(
                layout.slab < 13
                    && layout.panels.len() > 2
                    && layout.chunks.len() > 1
                    && !layout.streams
            );
            FIELDS.into_iter().for_each(|field| compare::<f32>(&engine, TRANSFORMS, field, 2));
        }
    }
}

#[test]
fn a_batch_runs_in_groups() {
    let engine = engine::<f32>(
        &grid(KINDS[0], 5, 5),
        Tuning { slab_bytes: 20_000, ..tuning::<f32>() },
        None,
    );
    assert_eq!(engine.engine.layout.group, 3);
    for batch in [2, 7, 1] {
        FIELDS.into_iter().for_each(|field| compare::<f32>(&engine, TRANSFORMS, field, batch));
    }
}

#[test]
fn budgets_are_kept_by_streaming() {
    for kind in [GridKind::GaussLegendre, GridKind::KostelecRockmore] {
        let grid = grid(kind, 9, 9);
        let tuning = tuning::<f32>();
        let layout = |budget| DeviceLayout::new(&grid, 4, tuning, Home::Host, Some(budget));
        let mut budgets = (1..200).rev().map(|step| 2048 * step);
        let first_to_stream = budgets.find(|&budget| layout(budget).unwrap().streams).unwrap();
        for (budget, streams) in [(first_to_stream + 2048, false), (first_to_stream * 2 / 3, true)]
        {
            let engine = engine::<f32>(&grid, tuning, Some(budget));
            FIELDS.into_iter().for_each(|field| compare::<f32>(&engine, TRANSFORMS, field, 2));
            let taken = engine.engine.table_bytes() + engine.workspace.try_lock().unwrap().bytes();
            assert!(
                taken <= engine.engine.layout.device_bytes()
                    && engine.engine.layout.device_bytes() <= budget
            );
            assert_eq!(engine.engine.layout.streams, streams);
        }
        assert_eq!(layout(20_000).err().map(|error| error.kind()), Some(ErrorKind::OutOfMemory));
    }
}

#[test]
fn the_check_passes_this_adapter_and_fails_wrong_results() {
    block_on(check::adapter::<f32>(&CONTEXT, tuning::<f32>(), Waiting::Yielding)).unwrap();
    // An engine for another grid of the same shape stands in for a faulty driver.
    let wrong = engine::<f32>(&grid(GridKind::McEwenWiaux, 6, 6), tuning::<f32>(), None);
    let grid = grid(KINDS[0], 6, 6);
    let errors =
        check::errors::<f32>(&wrong, &grid, TRANSFORMS, Field::Complex, 1, Waiting::Blocking);
    let errors = block_on(errors).unwrap();
    for errors in [errors, [0.0, f64::NAN]] {
        assert_eq!(check::verdict::<f32>(&CONTEXT, errors).unwrap_err().kind(), ErrorKind::Device);
    }
}
