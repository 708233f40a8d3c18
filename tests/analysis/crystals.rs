//! Miller indices, specimen symmetry and volume fractions, against closed forms.

use std::f64::consts::{PI, TAU};

use so3fft::evaluate::{Evaluator, Method};
use so3fft::texture::{Crystal, Density, Kernel, Pole, Region, Symmetry, XAxis};
use so3fft::{Band, Rotation};

use crate::common::geometry::random_rotations;
use crate::common::relative_error;

fn groups() -> impl Iterator<Item = Symmetry> {
    Symmetry::ALL.iter().copied().chain([Symmetry::C2x, Symmetry::C2y, Symmetry::D3y])
}

fn bunge(degrees: [f64; 3]) -> Rotation {
    let [phi1, phi, phi2] = degrees.map(f64::to_radians);
    Rotation::from_bunge(phi1, phi, phi2).unwrap()
}

#[test]
fn groups_parse_from_the_names_that_people_use() {
    for (names, group) in [
        ("cubic,Cubic,m3m,-43m,m 3̄ m,m3barm,Oh,4/m -3 2/m,fcc", Symmetry::O),
        ("hexagonal,6mm,-6m2,D6h,D_6h", Symmetry::D6),
        ("trigonal,3m,321,-3m1,−3m", Symmetry::D3),
        ("312,-31m", Symmetry::D3y),
        ("orthorhombic,mm2", Symmetry::D2),
        ("121,1 2/m 1", Symmetry::C2y),
        ("triclinic,1̄", Symmetry::C1),
    ] {
        for name in names.split(',') {
            assert_eq!(name.parse::<Symmetry>().unwrap(), group, "{name}");
        }
    }
}

#[test]
fn indices_lie_where_the_frame_puts_them() {
    let degrees = |x_axis, pole: &str, axis: usize| {
        let crystal = Crystal::new(Symmetry::D6)
            .with_cell("3.21,3.21,5.21,90,90,120".parse().unwrap(), x_axis);
        crystal.direction(pole.parse().unwrap()).unwrap()[axis].min(1.0).acos().to_degrees()
    };
    let tilt = (2.0 * 5.21 / (3f64.sqrt() * 3.21)).atan().to_degrees();
    for (x_axis, pole, axis, want) in [
        (XAxis::A, "(1 0 -1 1)", 2, tilt),
        (XAxis::AStar, "{10-11}", 2, tilt),
        (XAxis::AStar, "(1,0,-1,0)", 0, 0.0),
        (XAxis::A, "(100)", 0, 30.0),
        (XAxis::A, "[2 -1 -1 0]", 0, 0.0),
        (XAxis::AStar, "<100>", 0, 30.0),
        (XAxis::A, "[1 1 -2 3]", 2, (3.21f64 / 5.21).atan().to_degrees()),
        (XAxis::A, "1,0,1", 2, 45.0),
    ] {
        assert!((degrees(x_axis, pole, axis) - want).abs() < 1e-5, "{pole} with x along {x_axis}");
    }
    for bad in ["(1 1 1 1)", "(000)", "[1 2]", "(1.5 0 0)", "1,2", "0,0,0", ""] {
        assert!(bad.parse::<Pole>().is_err(), "{bad}");
    }
    assert_eq!("1,0,1".parse::<Pole>().unwrap().to_string(), "x, y, z = 1, 0, 1");
}

#[test]
fn the_rolling_components_have_their_indices() {
    for (angles, want) in [
        ([90.0, 35.26, 45.0], "{1 1 2}⟨−1 −1 1⟩"),
        ([88.0, 33.0, 46.0], "{1 1 2}⟨−1 −1 1⟩"),
        ([35.26, 45.0, 0.0], "{0 1 1}⟨2 −1 1⟩"),
        ([59.0, 37.0, 63.0], "{2 1 3}⟨−3 −6 4⟩"),
        ([0.0, 0.0, 0.0], "{0 0 1}⟨1 0 0⟩"),
    ] {
        assert_eq!(
            Crystal::new(Symmetry::O).ideal_orientation(bunge(angles)).unwrap().to_string(),
            want
        );
    }
    let basal = Crystal::new(Symmetry::D6);
    assert!(basal.ideal_orientation(Rotation::IDENTITY).is_none());
    let basal = basal.with_cell("3,3,5,90,90,120".parse().unwrap(), XAxis::AStar);
    assert_eq!(
        basal.ideal_orientation(Rotation::IDENTITY).unwrap().to_string(),
        "{0 0 0 1}⟨1 0 −1 0⟩"
    );
}

#[test]
fn symmetries_on_both_sides_stand_for_every_copy() {
    let grains = random_rotations(400, 1);
    for (crystal, specimen) in groups().zip(groups().skip(2).chain(groups())) {
        for band in [Band::new(10).unwrap(), Band::directional(14, 7).unwrap()] {
            let builder = Density::builder(band, &grains).halfwidth(0.0);
            let got = builder.symmetry(crystal).specimen_symmetry(specimen).build().unwrap();
            let mut copies = Vec::new();
            for (left, right) in specimen
                .rotations()
                .into_iter()
                .flat_map(|left| crystal.rotations().into_iter().map(move |right| (left, right)))
            {
                copies.extend(grains.iter().map(|&grain| left * grain * right));
            }
            let want = Density::builder(band, &copies).halfwidth(0.0).build().unwrap();
            let error =
                relative_error(got.coefficients().as_slice(), want.coefficients().as_slice());
            assert!(error < 1e-11, "{crystal:?}, {specimen:?}, {band}: {error:e}");

            // Evaluation finds the symmetry about z for itself.
            let direct = Evaluator::builder(band, &grains).method(Method::Direct).build().unwrap();
            let want = direct.evaluate(got.coefficients()).unwrap();
            assert!(relative_error(&got.coefficients().evaluate(&grains).unwrap(), &want) < 1e-12);
        }
    }
}

#[test]
fn a_specimens_copies_are_one_peak() {
    let grains = [bunge([59.0, 37.0, 63.0])];
    let builder =
        Density::builder(Band::new(40).unwrap(), &grains).halfwidth(0.1).symmetry(Symmetry::O);
    let peaks = builder.specimen_symmetry(Symmetry::D2).build().unwrap().strongest(4).unwrap();
    let [phi1, phi, phi2] = peaks[0].textbook_bunge().map(f64::to_degrees);
    assert!(
        peaks.len() == 1 && (phi1 - 59.0).abs() + (phi - 37.0).abs() + (phi2 - 63.0).abs() < 0.05,
        "{peaks:?}"
    );
}

#[test]
fn volume_fractions_have_their_closed_forms() {
    let (grain, kernel) = (bunge([20.0, 50.0, 10.0]), Kernel::new(0.3).unwrap());
    let grains = [grain];
    let density = |crystal, specimen| {
        let builder =
            Density::builder(Band::new(30).unwrap(), &grains).halfwidth(kernel.halfwidth());
        builder.symmetry(crystal).specimen_symmetry(specimen).build().unwrap()
    };
    let lone = density(Symmetry::C1, Symmetry::C1);
    for radius in [0.0, 0.3, 1.0, PI] {
        // The kernel is cos^2κ(ω/2), and the rotations at the angle ω have the measure sin²(ω/2).
        let mass = |end: f64| {
            let term = |step: i32| (end * (f64::from(step) + 0.5) / 40_000.0).sin_cos();
            (0..20_000)
                .map(term)
                .map(|(sin, cos)| end * sin * sin * cos.powf(2.0 * kernel.kappa()))
                .sum::<f64>()
        };
        let got = lone.volume_fraction(&Region::around(grain, radius).unwrap()).unwrap();
        assert!((got - mass(radius) / mass(PI)).abs() < 1e-6, "{radius}: {got}");
    }
    // Its pole figure is proportional to cos^2κ(θ/2).
    let pole = [1.0, 2.0, 0.5];
    let got = lone.volume_fraction(&Region::fibre(pole, grain.apply(pole), 0.4).unwrap()).unwrap();
    assert!((got - (1.0 - 0.2f64.cos().powf(2.0 * kernel.kappa() + 2.0))).abs() < 1e-6, "{got}");

    // Where copies overlap, a count of random rotations is the reference.
    let mut random = fastrand::Rng::with_seed(1);
    let mut uniform = || {
        Rotation::from_zyz(
            TAU * random.f64(),
            (2.0 * random.f64() - 1.0).acos(),
            TAU * random.f64(),
        )
        .unwrap()
    };
    let points: Vec<_> = (0..200_000).map(|_| uniform()).collect();
    let rolled = density(Symmetry::O, Symmetry::D2);
    let values = Evaluator::new(rolled.coefficients().band(), &points)
        .unwrap()
        .evaluate_real(rolled.coefficients())
        .unwrap();
    let weights: Vec<_> = values.iter().map(|value| value.max(0.0)).collect();
    for region in [
        Region::around(bunge([0.0, 45.0, 0.0]), 0.6),
        Region::around(grain, 0.4),
        Region::fibre([1.0, 1.0, 2.0], [1.0, 0.0, 2.0], 0.2),
    ] {
        let region = region.unwrap();
        let want = region.share_of(&points, Some(&weights), Symmetry::O, Symmetry::D2).unwrap();
        let got = rolled.volume_fraction(&region).unwrap();
        assert!(
            (got - want).abs() < 0.005 && (0.1..0.95).contains(&want),
            "{region:?}: {got}, not {want}"
        );
    }
    assert!(
        (rolled.volume_fraction(&Region::around(grain, 1.2).unwrap()).unwrap() - 1.0).abs() < 1e-3
    );
    assert!(Region::around(grain, 15.0).is_err() && Region::fibre([0.0; 3], pole, 0.1).is_err());
}

#[test]
fn an_inverse_pole_figure_is_the_pole_figures_read_the_other_way() {
    let grains = random_rotations(5, 2);
    for band in [Band::new(9).unwrap(), Band::directional(9, 4).unwrap()] {
        let density = Density::builder(band, &grains).symmetry(Symmetry::C3).build().unwrap();
        let (pole, direction) = ([1.0, -2.0, 0.5], [0.3, 0.2, -1.0]);
        let want = density.pole_figure(pole).unwrap().values(&[direction]).unwrap()[0];
        let got = density.inverse_pole_figure(direction).unwrap().values(&[pole]).unwrap()[0];
        assert!((got - want).abs() < 1e-12);
    }
}
