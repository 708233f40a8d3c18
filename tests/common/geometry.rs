//! Rotations and signals on the sphere to test with, and their closed forms.

use std::f64::consts::PI;
use std::fmt::Debug;

use so3fft::sphere::Harmonics;
use so3fft::{ErrorKind, Rotation};

use super::{C64, closed_form_d, random_values};

pub type Matrix = [[f64; 3]; 3];

pub fn zyz(alpha: f64, beta: f64, gamma: f64) -> Rotation {
    Rotation::from_zyz(alpha, beta, gamma).unwrap()
}

/// Rotations spread evenly over the group.
pub fn random_rotations(count: usize, seed: u64) -> Vec<Rotation> {
    let rotation = |pair: &[C64]| zyz(PI * pair[0].re, pair[0].im.acos(), PI * pair[1].re);
    random_values(2 * count, seed).chunks(2).map(rotation).collect()
}

/// Rotations at and beside the places where Euler angles fail.
pub fn awkward_rotations() -> Vec<Rotation> {
    let betas = [0.0, 1e-13, 1e-9, 1e-4, PI - 1e-4, PI - 1e-9, PI];
    let others = [Rotation::IDENTITY, zyz(PI, 0.0, 0.0), zyz(0.0, PI, 0.0), zyz(0.0, 1.0, 0.0)];
    betas.into_iter().map(|beta| zyz(0.7, beta, 4.1)).chain(others).collect()
}

/// A complex signal whose coefficients fall as (ℓ+1)^−slope.
pub fn random_harmonics(band_limit: usize, slope: f64, seed: u64) -> Harmonics {
    let mut values = random_values::<f64>(band_limit * band_limit, seed).into_iter();
    let value = |degree, _| values.next().unwrap() / (degree as f64 + 1.0).powf(slope);
    Harmonics::from_fn(band_limit, value).unwrap()
}

/// a + weight · b.
pub fn mix(a: &Harmonics, weight: f64, b: &Harmonics) -> Harmonics {
    let sums = a.as_slice().iter().zip(b.as_slice()).map(|(a, b)| a + b * weight);
    Harmonics::from_vec(sums.collect()).unwrap()
}

/// Σ f_ℓm Y_ℓm at a unit vector, term by term, for small L.
pub fn sphere_sum(signal: &Harmonics, [x, y, z]: [f64; 3]) -> C64 {
    let colatitude = x.hypot(y).atan2(z);
    let longitude = y.atan2(x);
    let term = |degree: usize, m: isize| {
        let norm = ((2 * degree + 1) as f64 / (4.0 * PI)).sqrt();
        let size = norm * closed_form_d(degree, m, 0, colatitude);
        signal.get(degree, m).unwrap() * C64::from_polar(size, m as f64 * longitude)
    };
    let degrees = 0..signal.band_limit();
    degrees.flat_map(|l| (-(l as isize)..=l as isize).map(move |m| term(l, m))).sum()
}

/// A turn about the axis x, y or z, numbered from 0.
pub fn turn(axis: usize, angle: f64) -> Matrix {
    let mut matrix = [[0.0; 3]; 3];
    let [i, j] = [(axis + 1) % 3, (axis + 2) % 3];
    let (sin, cos) = angle.sin_cos();
    [matrix[axis][axis], matrix[i][i], matrix[j][j], matrix[j][i], matrix[i][j]] =
        [1.0, cos, cos, sin, -sin];
    matrix
}

pub fn product(a: Matrix, b: Matrix) -> Matrix {
    a.map(|row| [0, 1, 2].map(|j| (0..3).map(|k| row[k] * b[k][j]).sum()))
}

pub fn zyz_matrix([alpha, beta, gamma]: [f64; 3]) -> Matrix {
    product(turn(2, alpha), product(turn(1, beta), turn(2, gamma)))
}

/// Asserts that every pair is within `bound`. A NaN fails.
#[track_caller]
pub fn assert_close<V: Copy + Debug + Into<C64>>(
    got: &[V],
    want: &[V],
    bound: f64,
    case: impl Debug,
) {
    assert_eq!(got.len(), want.len(), "{case:?}");
    for (index, (&got, &want)) in got.iter().zip(want).enumerate() {
        let error = (got.into() - want.into()).norm();
        assert!(error <= bound, "{case:?}: [{index}] is {got:?}, not {want:?}: off by {error:e}");
    }
}

#[track_caller]
pub fn assert_refused<V: Debug>(result: so3fft::Result<V>, cause: &str) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidInput);
    assert!(error.to_string().contains(cause), "{error:?} does not say {cause:?}");
}
