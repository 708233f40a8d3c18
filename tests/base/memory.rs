//! The memory that transforms and jobs take.

use std::sync::atomic::Ordering::SeqCst;

use so3fft::evaluate::{Evaluator, Method};
use so3fft::texture::{Density, Symmetry};
use so3fft::{Band, Complex, Engine, Grid, GridKind, Plan, Sample};

use crate::common::geometry::random_rotations;
use crate::common::*;
use crate::{LIVE, PEAK, TOTAL, alone, cpu_plan};

/// The most bytes that `work` has at once.
fn peak_of(work: impl FnOnce()) -> usize {
    let before = LIVE.load(SeqCst);
    PEAK.store(before, SeqCst);
    work();
    PEAK.load(SeqCst) - before
}

/// The bytes that one round of every call on slices allocates, for several rounds.
fn bytes_by_round<S: Sample>(grid: &Grid, batch: usize) -> [usize; 7] {
    let plan = cpu_plan::<S>(grid);
    let mut samples = random_of::<S>(batch * grid.sample_count(), 1);
    let mut coefficients = vec![Complex::default(); batch * grid.band().coefficient_count()];
    std::array::from_fn(|_| {
        let before = TOTAL.load(SeqCst);
        plan.forward_into(&samples, &mut coefficients).unwrap();
        plan.forward_adjoint_into(&coefficients, &mut samples).unwrap();
        plan.inverse_adjoint_into(&samples, &mut coefficients).unwrap();
        plan.forward_overwriting_into(&mut samples, &mut coefficients).unwrap();
        plan.inverse_into(&coefficients, &mut samples).unwrap();
        TOTAL.load(SeqCst) - before
    })
}

#[test]
fn warm_calls_allocate_nothing_large() {
    for threads in [1, 2] {
        alone(threads, || {
            for (kind, band_limit, directional_limit, batch) in [
                (GridKind::GaussLegendre, 48, 48, 1),
                (GridKind::GaussLegendre, 16, 16, 9),
                (GridKind::McEwenWiaux, 64, 6, 1),
                (GridKind::KostelecRockmore, 24, 24, 2),
            ] {
                let band = Band::directional(band_limit, directional_limit).unwrap();
                let grid = Grid::new(kind, band);
                for [first, mut later @ ..] in
                    [bytes_by_round::<C64>(&grid, batch), bytes_by_round::<f32>(&grid, batch)]
                {
                    // A second thread gets its scratch whenever it first finds work, so with two
                    // threads some later rounds may still be cold.
                    later.sort_unstable();
                    let warm = later[if threads == 1 { later.len() - 1 } else { 1 }];
                    let small = 64 << 10;
                    assert!(first > small && warm < small, "{first}, then {later:?} on {grid}");
                }
            }
        });
    }
}

#[test]
fn peak_memory_is_little_more_than_input_and_output() {
    alone(2, || {
        let grid = Grid::gauss_legendre(256).unwrap();
        let mut coefficients = random_values::<f32>(grid.band().coefficient_count(), 2);
        let mut samples = vec![Complex::<f32>::default(); grid.sample_count()];
        let sample_bytes = size_of_val(&samples[..]);
        let allowance = (sample_bytes + size_of_val(&coefficients[..])) / 5;
        let before = LIVE.load(SeqCst);
        PEAK.store(before, SeqCst);
        let extra = || PEAK.load(SeqCst) - before;

        let plan = cpu_plan::<f32>(&grid);
        plan.inverse_into(&coefficients, &mut samples).unwrap();
        plan.forward_overwriting_into(&mut samples, &mut coefficients).unwrap();
        assert!(extra() <= allowance, "{} bytes, for {allowance} allowed", extra());

        plan.forward_into(&samples, &mut coefficients).unwrap();
        assert!(extra() <= allowance + sample_bytes, "{} bytes", extra());
    });
}

/// A table of L³/3 floats would be over ten times the samples here.
#[test]
fn memory_grows_as_the_signal_does_on_every_grid() {
    alone(2, || {
        for (kind, favours_accuracy) in
            GRID_KINDS.into_iter().flat_map(|kind| [(kind, false), (kind, true)])
        {
            let grid = Grid::new(kind, Band::directional(400, 2).unwrap());
            let mut coefficients = random_values::<f64>(grid.band().coefficient_count(), 2);
            let mut samples = vec![C64::default(); grid.sample_count()];
            let peak = peak_of(|| {
                let builder = Plan::<f64>::builder(&grid).engine(Engine::Cpu);
                let plan = builder.favour_accuracy(favours_accuracy).build().unwrap();
                plan.inverse_into(&coefficients, &mut samples).unwrap();
                plan.forward_overwriting_into(&mut samples, &mut coefficients).unwrap();
            });
            assert!(peak < size_of_val(&samples[..]) / 4, "{peak} bytes on {grid}");
        }
    });
}

/// The bound of docs/evaluation.md.
#[test]
fn evaluation_takes_the_memory_that_its_manual_states() {
    alone(2, || {
        for (l, n, count) in
            [(8, 8, 10), (40, 40, 10), (66, 66, 10), (130, 2, 10), (16, 16, 100_000)]
        {
            let band = Band::directional(l, n).unwrap();
            let rotations = random_rotations(count, 1);
            let signal = random_coefficients::<f64>(band, 2);
            let peak = peak_of(|| {
                let evaluator =
                    Evaluator::builder(band, &rotations).method(Method::Fast).build().unwrap();
                for _ in 0..2 {
                    evaluator.adjoint(&evaluator.evaluate(&signal).unwrap()).unwrap();
                }
            });
            let stated = 350 * (l + 8) * (l + 8) * (n + 5) + 200 * count;
            assert!((stated / 2..stated).contains(&peak), "{peak} bytes for {stated} at {band}");
        }
    });
}

#[test]
fn a_density_of_few_orientations_takes_little_more_than_its_coefficients() {
    alone(2, || {
        let rotations = random_rotations(5, 3);
        for (l, n, symmetry) in
            [(100, 100, Symmetry::O), (200, 3, Symmetry::O), (200, 3, Symmetry::D6)]
        {
            let band = Band::directional(l, n).unwrap();
            let peak = peak_of(|| {
                Density::builder(band, &rotations).symmetry(symmetry).build().unwrap();
            });
            let result = band.coefficient_count() * size_of::<C64>();
            assert!(peak < result + (4 << 20), "{peak} bytes for {result} at {band}");
        }
    });
}
