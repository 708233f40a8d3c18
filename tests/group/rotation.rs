//! `Rotation`, against products of 3 × 3 matrices.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use so3fft::Rotation;

use crate::common::geometry::*;
use crate::common::random_values;

#[track_caller]
fn assert_is(rotation: Rotation, want: Matrix) {
    assert_close(rotation.matrix().as_flattened(), want.as_flattened(), 2e-15, rotation);
}

#[test]
fn any_finite_angles_mean_the_rotation_that_they_name() {
    for (pair, size) in random_values::<f64>(400, 1).chunks(2).zip([20.0, 1e9].iter().cycle()) {
        let [a, b, c] = [pair[0].re, pair[0].im, pair[1].re].map(|angle| angle * size);
        assert_is(zyz(a, b, c), zyz_matrix([a, b, c]));
        let bunge = Rotation::from_bunge(a, b, c).unwrap();
        assert_is(bunge, product(turn(2, a), product(turn(0, b), turn(2, c))));
    }
    let bunge = Rotation::from_bunge(0.3, 1.1, 2.0).unwrap();
    assert_close(&bunge.zyz(), &[0.3 + 3.0 * FRAC_PI_2, 1.1, 2.0 + FRAC_PI_2], 2e-15, "Bunge");
}

#[test]
fn axes_and_quaternions_are_right_handed_at_any_length() {
    for length in [1.0, 7.0, 1e-300, 1e300] {
        for index in 0..3 {
            let axis = [0, 1, 2].map(|i| if i == index { length } else { 0.0 });
            assert_is(Rotation::from_axis_angle(axis, 0.8).unwrap(), turn(index, 0.8));
            let [x, y, z] = axis.map(|part| part * 0.4f64.sin());
            let quaternion = [length * 0.4f64.cos(), x, y, z];
            assert_is(Rotation::from_quaternion(quaternion).unwrap(), turn(index, 0.8));
        }
    }
    assert_close(&zyz(FRAC_PI_2, 0.0, 0.0).apply([1.0, 0.0, 2.0]), &[0.0, 1.0, 2.0], 1e-15, "x");
}

#[test]
fn every_description_gives_the_rotation_back() {
    for rotation in random_rotations(500, 2).into_iter().chain(awkward_rotations()) {
        let [a, b, c] = rotation.zyz();
        let [p, q, r] = rotation.bunge();
        assert!([a, c, p, r].iter().all(|angle| (0.0..TAU).contains(angle)), "{rotation:?}");
        assert!([b, q].iter().all(|angle| (0.0..=PI).contains(angle)), "{rotation:?}");
        assert!(rotation.quaternion()[0] >= 0.0);
        let (axis, angle) = rotation.axis_angle();
        for copy in [
            Rotation::from_zyz(a, b, c),
            Rotation::from_bunge(p, q, r),
            Rotation::from_quaternion(rotation.quaternion()),
            Rotation::from_matrix(rotation.matrix()),
            Rotation::from_axis_angle(axis, angle),
        ] {
            assert_is(copy.unwrap(), rotation.matrix());
        }
    }
}

#[test]
fn gamma_is_zero_at_the_poles_and_zero_angles_do_not_wrap() {
    assert_eq!(Rotation::IDENTITY.zyz(), [0.0; 3]);
    assert_close(&zyz(0.5, 0.0, 0.25).zyz(), &[0.75, 0.0, 0.0], 3e-16, "north");
    assert_close(&zyz(0.5, PI, 0.75).zyz(), &[TAU - 0.25, PI, 0.0], 1e-15, "south");
    for step in 1..300 {
        let angle = f64::from(step) / 100.0;
        assert_close(&zyz(0.0, angle, angle).zyz(), &[0.0, angle, angle], 1e-15, step);
        assert_close(&zyz(angle, angle, 0.0).zyz(), &[angle, angle, 0.0], 1e-15, step);
    }
}

#[test]
fn composition_inverse_and_distance_follow_the_matrices() {
    for pair in random_rotations(200, 3).chunks(2) {
        let a = pair[0];
        let b = pair[1];
        assert_is(a * b, product(a.matrix(), b.matrix()));
        assert_is(a * a.inverse(), turn(0, 0.0));
        for angle in [0.0, 1e-12, 1e-7, 1.0, PI - 1e-9, PI] {
            let step = Rotation::from_axis_angle(b.matrix()[0], angle).unwrap();
            assert_close(&[a.distance(a * step), (step * a).distance(a)], &[angle; 2], 2e-15, a);
        }
    }
    let chain = std::iter::repeat_n(zyz(0.3, 1.1, 2.0), 100_000).reduce(|a, b| a * b).unwrap();
    let length: f64 = chain.quaternion().iter().map(|part| part * part).sum();
    assert!((length - 1.0).abs() < 1e-15);
}

#[test]
fn what_is_no_rotation_is_refused() {
    let matrix = zyz_matrix([0.3, 1.1, 2.0]);
    let changed = |change: fn(f64) -> f64| Rotation::from_matrix(matrix.map(|row| row.map(change)));
    assert_refused(changed(|entry| -entry), "reflects");
    assert_refused(changed(|entry| entry * 1.001), "no rotation");
    assert_refused(changed(|entry| entry * 1e200), "no rotation");
    assert_refused(changed(|_| 0.0), "no rotation");
    assert_refused(
        Rotation::from_matrix([[1.0, 0.6, 0.0], [0.0, 0.8, 0.0], [0.0, 0.0, 1.0]]),
        "0 and 1",
    );
    let printed = changed(|entry| (entry * 1e6).round() / 1e6).unwrap();
    assert!(printed.distance(zyz(0.3, 1.1, 2.0)) < 1e-6);

    assert_refused(Rotation::from_quaternion([0.0; 4]), "zero");
    assert_refused(Rotation::from_axis_angle([0.0; 3], 1.0), "zero");
    for bad in [f64::NAN, f64::INFINITY] {
        assert_refused(Rotation::from_zyz(0.0, bad, 0.0), "finite");
        assert_refused(Rotation::from_bunge(0.0, 0.0, bad), "finite");
        assert_refused(Rotation::from_quaternion([1.0, bad, 0.0, 0.0]), "finite");
        assert_refused(Rotation::from_axis_angle([1.0; 3], bad), "finite");
        assert_refused(Rotation::from_matrix([[bad; 3]; 3]), "finite");
    }
}
