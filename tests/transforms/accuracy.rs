//! The paper's experiment: the error of inverse then forward, on random coefficients.

use so3fft::{Float, Grid, GridKind};

use crate::common::*;
use crate::subject::{Subject, by_precision, grid};

/// Fails unless the largest and the mean absolute error are within `bounds`.
#[track_caller]
fn check_round_trip<T: Float>(subject: Subject, grid: &Grid, bounds: [f64; 2]) {
    let plan = subject.plan::<T>(grid);
    let signal = random_coefficients::<T>(grid.band(), 9);
    let recovered = plan.forward(&plan.inverse(&signal).unwrap()).unwrap();
    let (mut max, mut sum) = (0.0_f64, 0.0);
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
    let double = if subject == Subject::Cpu { [3e-13, 2e-14] } else { [1.5e-14, 2e-15] };
    by_precision::<T, _>([1e-5, 1e-6], double)
}

pub fn round_trip_at_128<T: Float>(subject: Subject) {
    check_round_trip::<T>(
        subject,
        &grid(GridKind::GaussLegendre, 128, 128),
        bounds_to_128::<T>(subject),
    );
}
