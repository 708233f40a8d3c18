//! Whole transforms against the reference, however they are cut up.

use super::{CONTEXT, KINDS, assert_rounding, both_tunings, grid, tuning};
use crate::base::float::{Field, Float};
use crate::transform::backend::Weighting;
use crate::transform::gpu::check;
use crate::transform::gpu::layout::{DeviceLayout, Home};
use crate::transform::gpu::plan::HostEngine;
use crate::transform::gpu::tuning::Tuning;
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
    let errors = check::errors::<T>(engine, grid, weightings, field, batch).unwrap();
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

fn sweep<T: Float>(tuning: Tuning, fields: &[Field]) {
    for kind in KINDS {
        for (band_limit, directional_limit) in
            [(1, 1), (2, 1), (2, 2), (5, 2), (6, 6), (9, 1), (19, 4), (35, 3)]
        {
            let engine = engine::<T>(&grid(kind, band_limit, directional_limit), tuning, None);
            for &field in fields {
                compare::<T>(&engine, TRANSFORMS, field, 1);
                compare::<T>(&engine, ADJOINTS, field, 3);
            }
        }
    }
}

#[test]
fn grids_directional_limits_batches_and_adjoints_on_both_tunings() {
    for tuning in both_tunings::<f32>() {
        sweep::<f32>(tuning, &FIELDS);
    }
}

#[test]
fn double_precision_is_exact_or_refused() {
    if CONTEXT.adapter().has_f64() {
        let [hardware, _] = both_tunings::<f64>();
        sweep::<f64>(hardware, &[Field::Complex]);
        sweep::<f64>(Tuning { longest_unfactored: 60, ..tuning::<f64>() }, &[Field::Real]);
    } else {
        let options = crate::transform::gpu::Options::new().context(&CONTEXT);
        let error = crate::transform::gpu::AsyncPlan::<f64>::new(&grid(KINDS[0], 4, 4), &options)
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.to_string().contains("has no f64"), "{error}");
    }
}

#[test]
fn factored_ffts() {
    let tuning =
        Tuning { longest_unfactored: 1, largest_radix: 6, uniform_roots: 0, ..tuning::<f32>() };
    // 45 = 3·3·5 and 15; 21 = 3 · dense 7; 24 = 4·6 and 2.
    for (kind, band_limit, directional_limit) in
        [(KINDS[0], 23, 8), (KINDS[1], 11, 11), (KINDS[2], 12, 1)]
    {
        let engine = engine::<f32>(&grid(kind, band_limit, directional_limit), tuning, None);
        FIELDS.into_iter().for_each(|field| compare::<f32>(&engine, TRANSFORMS, field, 2));
    }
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
        let (grid, tuning) = (grid(kind, 15, 15), tuning::<f32>());
        let layout = |budget| DeviceLayout::new(&grid, 4, tuning, Home::Host, Some(budget));
        for (budget, streams) in [(480_000, false), (190_000, true)] {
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
    check::adapter::<f32>(&CONTEXT, tuning::<f32>()).unwrap();
    // An engine for another grid of the same shape stands in for a faulty driver.
    let wrong = engine::<f32>(&grid(GridKind::McEwenWiaux, 6, 6), tuning::<f32>(), None);
    let errors =
        check::errors::<f32>(&wrong, &grid(KINDS[0], 6, 6), TRANSFORMS, Field::Complex, 1).unwrap();
    for errors in [errors, [0.0, f64::NAN]] {
        assert_eq!(check::verdict::<f32>(&CONTEXT, errors).unwrap_err().kind(), ErrorKind::Device);
    }
}
