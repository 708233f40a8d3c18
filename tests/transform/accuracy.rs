//! The paper's experiment: the error of inverse then forward, on random coefficients.

use std::sync::{Mutex, PoisonError};

use so3fft::{Float, Grid, GridKind, MAX_BAND_LIMIT};

use crate::common::*;
use crate::subject::{Subject, by_precision, grid};

/// Fails unless the largest and the mean absolute error are within `bounds`.
#[track_caller]
fn check_round_trip<T: Float>(subject: Subject, grid: &Grid, bounds: [f64; 2]) {
    // These take gigabytes, so a machine with many cores must not run them all at once.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let plan = subject.plan::<T>(grid);
    let signal = random_coefficients::<T>(grid.band(), 9);
    let recovered = plan.forward(&plan.inverse(&signal).unwrap()).unwrap();
    let mut max = 0.0_f64;
    let mut sum = 0.0;
    for (got, want) in recovered.as_slice().iter().zip(signal.as_slice()) {
        let error = (got - want).norm_sqr().to_f64().unwrap().sqrt();
        (max, sum) = (max.max(error), sum + error);
    }
    let mean = sum / signal.as_slice().len() as f64;
    assert!(
        max <= bounds[0] && mean <= bounds[1],
        "E_max {max:.1e}, E_mean {mean:.1e} on {plan:?}"
    );
}

fn bounds_to_128<T>(subject: Subject) -> [f64; 2] {
    let double = if subject == Subject::Cpu { [3e-14, 4e-15] } else { [1.5e-14, 2e-15] };
    by_precision::<T, _>([1e-5, 1e-6], double)
}

pub fn round_trip_at_128<T: Float>(subject: Subject) {
    check_round_trip::<T>(
        subject,
        &grid(GridKind::GaussLegendre, 128, 128),
        bounds_to_128::<T>(subject),
    );
}

pub fn round_trip_at_256<T: Float>(subject: Subject) {
    let bounds = by_precision::<T, _>([3e-5, 2e-6], [8e-14, 8e-15]);
    check_round_trip::<T>(subject, &grid(GridKind::GaussLegendre, 256, 256), bounds);
}

/// The GPU's largest band-limit.
pub fn round_trip_at_1024_with_few_orders<T: Float>(subject: Subject) {
    let bounds = by_precision::<T, _>([1e-4, 8e-6], [1e-12, 4e-14]);
    check_round_trip::<T>(subject, &grid(GridKind::GaussLegendre, 1024, 4), bounds);
}

/// The largest band-limit, where seeds that matter lie far below the range of f64.
pub fn round_trip_at_the_limit<T: Float>(subject: Subject) {
    let bounds = [1e-11, 2e-13];
    check_round_trip::<T>(subject, &grid(GridKind::GaussLegendre, MAX_BAND_LIMIT, 2), bounds);
}

/// A recurrence that runs the unstable way in n is accurate only for the first few N.
pub fn round_trip_for_every_directional_limit<T: Float>(subject: Subject) {
    let every = (1..=48).map(|directional_limit| (48, directional_limit));
    for (index, (band_limit, directional_limit)) in
        every.chain([8, 17, 33, 64, 9, 100].map(|limit| (128, limit))).enumerate()
    {
        let grid = grid(GRID_KINDS[index % 5], band_limit, directional_limit);
        check_round_trip::<T>(subject, &grid, bounds_to_128::<T>(subject));
    }
}

/// Each L ends its last block of rings elsewhere, and may leave the equator alone in it.
pub fn round_trip_at_every_band_limit_with_few_orders<T: Float>(subject: Subject) {
    let bounds = by_precision::<T, _>([1e-5, 1e-6], [6e-14, 4e-15]);
    for (band_limit, kind) in (3..150).flat_map(|size| GRID_KINDS.map(|kind| (size, kind))) {
        check_round_trip::<T>(subject, &grid(kind, band_limit, 1 + band_limit % 3), bounds);
    }
}
