//! Wigner's d and D, against closed forms and the laws of a representation.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};

use so3fft::Rotation;
use so3fft::wigner::{big_d, big_d_of_each, real_d, small_d};

use crate::common::closed_form_big_d;
use crate::common::geometry::*;
use crate::common::random_values;
use crate::common::{C64, closed_form_d};

fn orders(degree: usize) -> impl Iterator<Item = (isize, isize)> {
    let l = degree as isize;
    (-l..=l).flat_map(move |m| (-l..=l).map(move |n| (m, n)))
}

fn times(a: &[C64], b: &[C64]) -> Vec<C64> {
    let side = a.len().isqrt();
    let mut result = vec![C64::ZERO; a.len()];
    for (sums, factors) in result.chunks_mut(side).zip(a.chunks(side)) {
        for (factor, row) in factors.iter().zip(b.chunks(side)) {
            sums.iter_mut().zip(row).for_each(|(sum, term)| *sum += factor * term);
        }
    }
    result
}

fn adjoint(matrix: &[C64]) -> Vec<C64> {
    let side = matrix.len().isqrt();
    (0..matrix.len()).map(|index| matrix[index % side * side + index / side].conj()).collect()
}

#[test]
fn low_degrees_are_wigners_sum_at_any_angle() {
    for degree in 0..=8 {
        for beta in [0.0, 1e-300, 1e-9, 0.4, FRAC_PI_2, 3.0, PI, -0.4, 4.0, 2.0 * PI, -100.0] {
            let want: Vec<_> =
                orders(degree).map(|(m, n)| closed_form_d(degree, m, n, beta)).collect();
            assert_close(&small_d(degree, beta).unwrap(), &want, 3e-14, (degree, beta));
            let angles = [-0.3, beta, 8.0];
            let want: Vec<_> =
                orders(degree).map(|(m, n)| closed_form_big_d(degree, m, n, angles)).collect();
            assert_close(&big_d(degree, zyz(-0.3, beta, 8.0)).unwrap(), &want, 3e-14, angles);
        }
    }
}

#[test]
fn degree_one_is_the_rotation_matrix_in_the_spherical_basis() {
    // The columns are (x − iy)/√2, z and −(x + iy)/√2.
    let x = C64::from(FRAC_1_SQRT_2);
    let y = C64::I * FRAC_1_SQRT_2;
    let zero = C64::ZERO;
    let basis = [x, zero, -x, -y, zero, -y, zero, C64::ONE, zero];
    for angles in [[0.3, 1.1, 2.0], [5.0, 0.0, 1.0], [1.0, PI, 4.0], [-1.0, -2.0, 9.0]] {
        let d = big_d(1, zyz(angles[0], angles[1], angles[2])).unwrap();
        let want: Vec<_> = zyz_matrix(angles).as_flattened().iter().map(C64::from).collect();
        assert_close(&times(&basis, &times(&d, &adjoint(&basis))), &want, 2e-15, angles);
    }
}

#[test]
fn the_matrices_are_a_unitary_representation() {
    let random = random_rotations(3, 4);
    let awkward = awkward_rotations();
    let pairs = [(random[0], random[1]), (awkward[3], random[2]), (awkward[6], awkward[4])];
    for degree in [29, 30, 50, 128] {
        let identity: Vec<_> = orders(degree).map(|(m, n)| C64::from(f64::from(m == n))).collect();
        for (a, b) in pairs {
            let [first, second, both] =
                [a, b, a * b].map(|rotation| big_d(degree, rotation).unwrap());
            assert_close(&times(&first, &adjoint(&first)), &identity, 1e-14, (degree, a));
            // The rounding of the angles themselves, times ℓ, is the whole of this error.
            assert_close(&times(&first, &second), &both, 2e-15 * degree as f64, (degree, a, b));
        }
    }
}

#[test]
fn the_poles_give_signed_permutations() {
    for degree in [0, 1, 2, 29, 128, 1000] {
        let identity: Vec<_> = orders(degree).map(|(m, n)| f64::from(m == n)).collect();
        assert_eq!(small_d(degree, 0.0).unwrap(), identity);
        assert_close(&small_d(degree, 1e-200).unwrap(), &identity, 1e-50, degree);
        let flip = |(m, n): (isize, isize)| {
            f64::from(n == -m) * (-1f64).powi((degree as isize + m) as i32)
        };
        let want: Vec<_> = orders(degree).map(flip).collect();
        // The f64 nearest π is 1.2e-16 short of it.
        assert_close(&small_d(degree, PI).unwrap(), &want, 1.3e-16 * degree as f64, degree);
    }
}

#[test]
fn degree_one_thousand_is_stable_at_every_angle() {
    check_stability(1000, &[1e-7, 0.003, 0.3, FRAC_PI_2 / 2.0, 1.57, 3.0]);
}

#[test]
fn the_highest_degree_is_stable() {
    check_stability(so3fft::MAX_BAND_LIMIT, &[0.37]);
}

fn check_stability(degree: usize, betas: &[f64]) {
    let side = 2 * degree + 1;
    let vector: Vec<f64> = random_values::<f64>(side, 5).iter().map(|value| value.re).collect();
    let apply = |matrix: &[f64], vector: &[f64]| -> Vec<f64> {
        matrix.chunks(side).map(|row| row.iter().zip(vector).map(|(d, x)| d * x).sum()).collect()
    };
    for &beta in betas {
        let [once, twice] = [beta, 2.0 * beta].map(|beta| small_d(degree, beta).unwrap());
        assert_close(&apply(&once, &apply(&once, &vector)), &apply(&twice, &vector), 5e-13, beta);
        let lengths: Vec<f64> =
            once.chunks(side).map(|row| row.iter().map(|d| d * d).sum()).collect();
        assert_close(&lengths, &vec![1.0; side], 1e-14, beta);
        // The trace is the character.
        let trace: f64 = once.iter().step_by(side + 1).sum();
        assert_close(
            &[trace],
            &[((degree as f64 + 0.5) * beta).sin() / (beta / 2.0).sin()],
            5e-12,
            beta,
        );
    }
}

#[test]
fn bad_arguments_are_refused() {
    assert_refused(small_d(3, f64::NAN), "finite");
    assert_refused(small_d(4097, 1.0), "limit");
    assert_refused(big_d(usize::MAX, Rotation::IDENTITY), "limit");
}

#[test]
fn many_matrices_at_once_are_those_of_each_rotation() {
    let betas = [0.0, 1e-9, 0.4, 1.5, 2.9, PI];
    let rotations = betas.map(|beta| zyz(7.0 * beta + 0.2, beta, 1.0 - 3.0 * beta));
    for degree in 0..7 {
        let want: Vec<_> = rotations.iter().flat_map(|&one| big_d(degree, one).unwrap()).collect();
        assert_close(&big_d_of_each(degree, &rotations).unwrap(), &want, 1e-14, degree);
    }
}

#[test]
fn real_matrices_turn_the_real_harmonics() {
    let harmonics = |degree: usize, [x, y, z]: [f64; 3]| match degree {
        1 => vec![y, z, x],
        _ => vec![x * y, y * z, (3.0 * z * z - 1.0) / 12f64.sqrt(), x * z, (x * x - y * y) / 2.0],
    };
    let point = [0.48, -0.6, 0.64];
    for (degree, rotation) in
        [1, 2].into_iter().flat_map(|l| awkward_rotations().into_iter().map(move |r| (l, r)))
    {
        let before = harmonics(degree, point);
        let entry = |row: &[f64]| row.iter().zip(&before).map(|(d, value)| d * value).sum();
        let got: Vec<f64> =
            real_d(degree, rotation).unwrap().chunks(before.len()).map(entry).collect();
        assert_close(&got, &harmonics(degree, rotation.apply(point)), 2e-15, rotation);
    }
}
