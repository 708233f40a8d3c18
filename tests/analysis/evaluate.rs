//! Evaluation at arbitrary rotations, and its adjoint, against their definitions.

use std::f64::consts::{PI, TAU};

use crate::common::{
    C64, closed_form_big_d, direct_sum, random_coefficients, random_values, relative_error,
};
use so3fft::evaluate::{Evaluator, MIN_TOLERANCE, Method};
use so3fft::{Band, Coefficients, Engine, ErrorKind, Grid, Plan, Rotation};

const METHODS: [Method; 2] = [Method::Direct, Method::Fast];

fn random_angles(count: usize, seed: u64) -> Vec<[f64; 3]> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| [rng.f64() * TAU, rng.f64() * PI, rng.f64() * TAU]).collect()
}

fn rotations(angles: &[[f64; 3]]) -> Vec<Rotation> {
    angles.iter().map(|&[a, b, c]| Rotation::from_zyz(a, b, c).unwrap()).collect()
}

fn evaluator(band: Band, angles: &[[f64; 3]], method: Method) -> Evaluator {
    Evaluator::builder(band, &rotations(angles)).method(method).build().unwrap()
}

fn small_bands() -> impl Iterator<Item = Band> {
    (1..=8).flat_map(|l| (1..=l).map(move |n| Band::directional(l, n).unwrap()))
}

fn inner(x: &[C64], y: &[C64]) -> C64 {
    x.iter().zip(y).map(|(x, y)| x * y.conj()).sum()
}

#[test]
fn values_at_ten_points_are_the_closed_form() {
    for (band, seed) in small_bands().zip(0..) {
        let angles = random_angles(10, seed);
        let signal = random_coefficients(band, seed);
        let want: Vec<_> = angles.iter().map(|&angles| direct_sum(&signal, angles)).collect();
        for method in METHODS {
            let got = evaluator(band, &angles, method).evaluate(&signal).unwrap();
            let error = relative_error(&got, &want);
            assert!(error < 1e-12, "{band}, {method:?}: {error:e}");
        }
    }
}

#[test]
fn the_adjoint_at_ten_points_is_the_closed_form() {
    for (band, seed) in small_bands().zip(0..) {
        let angles = random_angles(10, seed);
        let values = random_values::<f64>(10, seed);
        let want = Coefficients::from_fn(band, |l, m, n| {
            angles
                .iter()
                .zip(&values)
                .map(|(&at, v)| v * closed_form_big_d(l, m, n, at).conj())
                .sum()
        });
        for method in METHODS {
            let got = evaluator(band, &angles, method).adjoint(&values).unwrap();
            let error = relative_error(got.as_slice(), want.as_ref().unwrap().as_slice());
            assert!(error < 1e-12, "{band}, {method:?}: {error:e}");
        }
    }
}

#[test]
fn no_points_give_no_values_and_a_zero_adjoint() {
    for band in small_bands() {
        for method in [Method::Auto, Method::Direct, Method::Fast] {
            let evaluator = evaluator(band, &[], method);
            assert_eq!(evaluator.evaluate(&random_coefficients::<f64>(band, 1)).unwrap(), []);
            assert_eq!(evaluator.adjoint::<C64>(&[]).unwrap(), Coefficients::zeros(band).unwrap());
        }
    }
}

#[test]
fn poles_and_angles_out_of_range_mean_the_rotation_that_they_name() {
    let turns = [-7.3, -TAU, -1e-17, 0.0, 1.0, PI, TAU - 1e-15, TAU, 20.0];
    let tilts = [-4.0, -PI, -0.5, 0.0, 1e-14, 1e-8, PI - 1e-9, PI, 4.0, TAU, 9.0];
    let angles: Vec<_> = turns
        .iter()
        .flat_map(|&a| tilts.iter().flat_map(move |&b| turns.map(|c| [a, b, c])))
        .collect();
    let signal = random_coefficients(Band::new(5).unwrap(), 2);
    for method in METHODS {
        let values = evaluator(signal.band(), &angles, method).evaluate(&signal).unwrap();
        for (&angles, value) in angles.iter().zip(values) {
            let error = (value - direct_sum(&signal, angles)).norm();
            assert!(error < 1e-11, "{method:?} at {angles:?}: {error:e}");
        }
    }
    assert_eq!(Rotation::from_zyz(0.0, f64::NAN, 0.0).unwrap_err().kind(), ErrorKind::InvalidInput);
}

#[test]
fn values_on_a_grid_are_the_inverse_transform() {
    let grid = Grid::gauss_legendre(19).unwrap();
    let signal = random_coefficients::<f64>(grid.band(), 3);
    let plan = Plan::builder(&grid).engine(Engine::Reference).build().unwrap();
    let got = signal.evaluate(&grid.rotations().collect::<Vec<_>>()).unwrap();
    assert!(relative_error(&got, plan.inverse(&signal).unwrap().as_slice()) < 1e-12);
}

/// L = 17 is oversampled exactly twofold, and the corner of the band aliases most.
#[test]
fn every_tolerance_is_met_in_both_directions() {
    let band = Band::new(17).unwrap();
    let angles = random_angles(300, 4);
    let mut corner = Coefficients::zeros(band).unwrap();
    corner[(16, 16, -16)] = C64::ONE;
    let signals = [random_coefficients(band, 4), corner];
    let values = random_values::<f64>(300, 5);
    let direct = evaluator(band, &angles, Method::Direct);
    let wanted = signals.each_ref().map(|signal| direct.evaluate(signal).unwrap());
    let want_adjoint = direct.adjoint(&values).unwrap();
    let rotations = rotations(&angles);
    for tolerance in (1..=12).map(|digits| 10f64.powi(-digits)).chain([0.9, MIN_TOLERANCE]) {
        let fast = Evaluator::builder(band, &rotations).tolerance(tolerance).build().unwrap();
        assert_eq!(fast.method(), Method::Fast);
        for (signal, want) in signals.iter().zip(&wanted) {
            let error = relative_error(&fast.evaluate(signal).unwrap(), want);
            assert!(error < tolerance, "{tolerance:e}: {error:e}");
        }
        let error =
            relative_error(fast.adjoint(&values).unwrap().as_slice(), want_adjoint.as_slice());
        assert!(error < tolerance, "adjoint, {tolerance:e}: {error:e}");
    }
}

#[test]
fn the_methods_agree_where_points_leave_most_rings_empty() {
    let band = Band::directional(50, 6).unwrap();
    let signal = random_coefficients::<f64>(band, 6);
    for tilts in [&[1.5][..], &[0.0, PI], &[0.1, 0.6, 0.65, 2.9]] {
        let angles: Vec<_> = tilts.iter().map(|&beta| [5.0 * beta, beta, 1.0]).collect();
        let [direct, fast] = METHODS.map(|method| evaluator(band, &angles, method));
        let values = direct.evaluate(&signal).unwrap();
        assert!(relative_error(&fast.evaluate(&signal).unwrap(), &values) < 1e-12);
        let [want, got] = [direct, fast].map(|evaluator| evaluator.adjoint(&values).unwrap());
        assert!(relative_error(got.as_slice(), want.as_slice()) < 1e-12);
    }
}

#[test]
fn the_adjoint_is_exact_at_any_tolerance() {
    let band = Band::directional(21, 12).unwrap();
    let rotations = rotations(&random_angles(5000, 7));
    let (x, y) = (random_coefficients::<f64>(band, 7), random_values::<f64>(5000, 8));
    for tolerance in [1e-2, 1e-5, 1e-9, 1e-12] {
        let evaluator = Evaluator::builder(band, &rotations).tolerance(tolerance).build().unwrap();
        let forth = evaluator.evaluate(&x).unwrap();
        let back = evaluator.adjoint(&y).unwrap();
        let gap = (inner(&forth, &y) - inner(x.as_slice(), back.as_slice())).norm();
        assert!(gap < 1e-13 * (inner(&forth, &forth) * inner(&y, &y)).re.sqrt(), "{tolerance:e}");
    }
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let band = Band::new(20).unwrap();
    let signal = random_coefficients::<f64>(band, 9);
    for (method, count) in [(Method::Direct, 70), (Method::Fast, 20_000)] {
        let rotations = rotations(&random_angles(count, 9));
        let [one, five] = [1, 5].map(|threads| {
            let builder = Evaluator::builder(band, &rotations).method(method).threads(threads);
            let evaluator = builder.build().unwrap();
            let values = evaluator.evaluate(&signal).unwrap();
            (evaluator.adjoint(&values).unwrap(), values)
        });
        assert!(one == five, "{method:?}");
    }
}

#[test]
fn real_and_single_precision_values_follow_the_complex_ones() {
    let band = Band::new(6).unwrap();
    let angles = random_angles(50, 10);
    let evaluator = evaluator(band, &angles, Method::Fast);
    let want = evaluator.evaluate(&random_coefficients::<f64>(band, 10)).unwrap();
    let single = random_coefficients::<f32>(band, 10);
    let got = evaluator.evaluate(&single).unwrap();
    assert!(relative_error(&got, &want) < 1e-7);
    let real = evaluator.evaluate_real(&single).unwrap();
    assert_eq!(real, got.iter().map(|value| value.re).collect::<Vec<_>>());
    let complex: Vec<_> = real.iter().map(|&value| C64::from(f64::from(value))).collect();
    let (got, want) = (evaluator.adjoint(&real).unwrap(), evaluator.adjoint(&complex).unwrap());
    assert!(relative_error(got.as_slice(), want.as_slice()) < 1e-7);
}

#[test]
fn bad_input_is_refused_by_name() {
    let band = Band::new(3).unwrap();
    let one = [Rotation::IDENTITY];
    for tolerance in [0.0, 1e-14, 1.0, -1e-3, f64::NAN] {
        let error = Evaluator::builder(band, &one).tolerance(tolerance).build().unwrap_err();
        assert!(error.to_string().contains("tolerance"), "{error}");
    }
    let error = Evaluator::builder(band, &one).threads(0).build().unwrap_err();
    assert!(error.to_string().contains("threads"), "{error}");
    let evaluator = Evaluator::new(band, &one).unwrap();
    assert_eq!(evaluator.method(), Method::Direct);
    let error = evaluator.adjoint(&[1.0, 2.0]).unwrap_err();
    assert_eq!(error.to_string(), "there are 2 values for 1 rotations");
    let error =
        evaluator.evaluate(&random_coefficients::<f64>(Band::new(4).unwrap(), 0)).unwrap_err();
    assert_eq!(error.to_string(), "the coefficients have L = 4, but the evaluator has L = 3");
}
