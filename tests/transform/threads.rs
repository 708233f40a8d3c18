//! Plans and threads.

use std::sync::Barrier;

use so3fft::{Float, GridKind, Plan};

use crate::common::*;
use crate::subject::{Subject, grid};

/// Every float from a batch's round trips, complex and real.
fn round_trips<T: Float>(plan: &Plan<T>, batch: usize, seed: u64) -> Vec<u8> {
    let signals = random_values::<T>(batch * plan.grid().band().coefficient_count(), seed);
    let mut samples = random_values::<T>(batch * plan.grid().sample_count(), 0);
    let mut real_samples = real_parts(&samples);
    let mut recovered = signals.clone();
    let mut real_recovered = signals.clone();
    plan.inverse_into(&signals, &mut samples).unwrap();
    plan.inverse_into(&signals, &mut real_samples).unwrap();
    plan.forward_into(&samples, &mut recovered).unwrap();
    plan.forward_into(&real_samples, &mut real_recovered).unwrap();
    let all = [floats(&samples), &real_samples, floats(&recovered), floats(&real_recovered)];
    all.map(bytemuck::cast_slice::<T, u8>).concat()
}

pub fn one_plan_serves_many_threads<T: Float>(subject: Subject) {
    let plan = subject.plan::<T>(&grid(GridKind::GaussLegendre, 16, 16));
    let job = |index: usize| round_trips(&plan, 1 + index % 3, index as u64);
    let alone: Vec<_> = (0..6).map(job).collect();

    let start = Barrier::new(alone.len());
    std::thread::scope(|scope| {
        for (index, want) in alone.iter().enumerate() {
            let start = &start;
            scope.spawn(move || {
                start.wait();
                assert!((0..3).all(|_| job(index) == *want), "thread {index} got another result");
            });
        }
    });

    // A rayon worker that waits inside one call may start another on the same plan.
    use rayon::prelude::*;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    assert!(
        pool.install(|| (0..24).into_par_iter().all(|index| job(index % 6) == alone[index % 6]))
    );
}

/// Bit for bit, with the plan's own threads or in the caller's pool.
pub fn results_do_not_depend_on_threads<T: Float>(subject: Subject) {
    let cases = [
        (grid(GridKind::GaussLegendre, 41, 41), 1),
        (grid(GridKind::GaussLegendre, 8, 8), 37),
        (grid(GridKind::McEwenWiaux, 50, 4), 2),
        (grid(GridKind::KostelecRockmore, 18, 18), 3),
    ];
    for (grid, batch) in cases {
        let with = |threads| subject.builder::<T>(&grid).threads(threads).build().unwrap();
        let want = round_trips(&with(1), batch, 8);
        for threads in [2, 3, 7] {
            assert!(round_trips(&with(threads), batch, 8) == want, "{threads} threads on {grid}");
        }
        let plan = subject.plan::<T>(&grid);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
        assert!(pool.install(|| round_trips(&plan, batch, 8)) == want, "a pool of 5 on {grid}");
    }
}
