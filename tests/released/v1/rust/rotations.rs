//! `Rotation` and `wigner`.

use std::f64::consts::{PI, SQRT_2};

use so3fft::{Result, Rotation, wigner};

use crate::known::{self, DOUBLE, TERMS, TURN, assert_close, assert_near};

pub fn rotation([alpha, beta, gamma]: [f64; 3]) -> Rotation {
    Rotation::from_zyz(alpha, beta, gamma).unwrap()
}

#[test]
fn every_description_names_the_same_rotation() -> Result<()> {
    let [phi1, phi, phi2] = known::bunge(TURN);
    let [w, x, y, z] = known::quaternion(TURN);
    let angle = 2.0 * w.acos();
    for turn in [
        rotation(TURN),
        rotation(TURN.map(|angle| angle - 4.0 * PI)),
        Rotation::from_bunge(phi1, phi, phi2)?,
        Rotation::from_quaternion([w, x, y, z].map(|part| -3.0 * part))?,
        Rotation::from_matrix(known::matrix(TURN))?,
        Rotation::from_axis_angle([x, y, z], angle)?,
    ] {
        assert_close(&turn.zyz(), &TURN, DOUBLE);
        assert_close(&turn.bunge(), &[phi1, phi, phi2], DOUBLE);
        assert_close(&turn.quaternion(), &[w, x, y, z], DOUBLE);
        assert_close(turn.matrix().as_flattened(), known::matrix(TURN).as_flattened(), DOUBLE);
        assert_close(
            &turn.axis_angle().0,
            &[x, y, z].map(|part| part / (angle / 2.0).sin()),
            DOUBLE,
        );
        assert_near(turn.axis_angle().1, angle, DOUBLE);
    }
    assert_close(&rotation([0.5, 0.0, 0.25]).zyz(), &[0.75, 0.0, 0.0], DOUBLE);
    Ok(())
}

#[test]
fn rotations_compose_as_matrices_do() {
    let [alpha, beta, gamma] = TURN;
    let turn = rotation([alpha, 0.0, 0.0]) * rotation([0.0, beta, gamma]);
    assert_close(&turn.zyz(), &TURN, DOUBLE);
    assert_close(
        &turn.apply([2.0, 0.0, 0.0]),
        &known::matrix(TURN).map(|row| 2.0 * row[0]),
        DOUBLE,
    );
    assert_close(&turn.inverse().apply([0.0, 0.0, 1.0]), &known::matrix(TURN)[2], DOUBLE);
    assert_near(turn.distance(rotation([alpha, beta, gamma + 0.5])), 0.5, DOUBLE);
    assert_eq!(Rotation::IDENTITY.quaternion(), [1.0, 0.0, 0.0, 0.0]);
    assert_eq!(Rotation::default().axis_angle(), ([0.0, 0.0, 1.0], 0.0));
}

#[test]
fn wigner_matrices_have_rows_m_and_columns_n() -> Result<()> {
    let (sin, cos) = TURN[1].sin_cos();
    let edge = sin / SQRT_2;
    let want = [
        [(1.0 + cos) / 2.0, edge, (1.0 - cos) / 2.0],
        [-edge, cos, edge],
        [(1.0 - cos) / 2.0, -edge, (1.0 + cos) / 2.0],
    ];
    assert_close(&wigner::small_d(1, TURN[1])?, want.as_flattened(), DOUBLE);
    for ((degree, m, n), _) in TERMS {
        let l = degree as isize;
        let entry =
            wigner::big_d(degree, rotation(TURN))?[((m + l) * (2 * l + 1) + n + l) as usize];
        assert_near(entry, known::big_d((degree, m, n), TURN), DOUBLE);
    }
    Ok(())
}
