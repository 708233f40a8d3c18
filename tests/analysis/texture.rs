//! Densities of orientations, against closed forms and a measured scan.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::common::{C64, closed_form_big_d, relative_error, shared};
use so3fft::texture::{Density, Kernel, PoleFigure, Symmetry};
use so3fft::{Band, Coefficients, Grid, Rotation};

fn random_rotations(count: usize, seed: u64) -> Vec<Rotation> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut next =
        || Rotation::from_zyz(rng.f64() * TAU, (2.0 * rng.f64() - 1.0).acos(), rng.f64() * TAU);
    (0..count).map(|_| next().unwrap()).collect()
}

fn band(band_limit: usize) -> Band {
    Band::new(band_limit).unwrap()
}

/// The halfwidth at which the kernel has this κ. For a whole κ it has no degree past κ.
fn halfwidth_of(kappa: i32) -> f64 {
    2.0 * 0.5f64.powf(0.5 / f64::from(kappa)).acos()
}

/// The kernel of mean 1, at an angle from its centre: its height is 4^κ over a Catalan number.
fn bump(kappa: i32, angle: f64) -> f64 {
    let height: f64 = (1..=kappa).map(|j| f64::from(2 * j + 2) / f64::from(2 * j - 1)).product();
    height * (angle / 2.0).cos().powi(2 * kappa)
}

fn distance_under(symmetry: Symmetry, first: Rotation, second: Rotation) -> f64 {
    symmetry.rotations().into_iter().map(|s| (first * s).distance(second)).fold(PI, f64::min)
}

#[test]
fn the_eleven_groups_are_groups_with_the_stated_axes() {
    let names = ["1", "2", "222", "3", "32", "4", "422", "6", "622", "23", "432"];
    let orders = [1, 2, 4, 3, 6, 4, 8, 6, 12, 12, 24];
    let folds = [1, 2, 2, 3, 3, 4, 4, 6, 6, 2, 4];
    assert_eq!(Symmetry::ALL.len(), 11);
    for (index, &symmetry) in Symmetry::ALL.iter().enumerate() {
        let name = names[index];
        let group = symmetry.rotations();
        assert_eq!((symmetry.to_string(), name.parse().ok()), (name.to_owned(), Some(symmetry)));
        assert_eq!(symmetry.order(), orders[index]);
        let copies = |r: Rotation| group.iter().filter(|s| s.distance(r) < 1e-12).count();
        assert!(group.iter().all(|&a| group.iter().all(|&b| copies(a * b) == 1)), "{name}");
        let has = |axis, fold| copies(Rotation::from_axis_angle(axis, TAU / fold).unwrap()) == 1;
        assert!(has([0.0, 0.0, 1.0], f64::from(folds[index])), "{name}");
        assert_eq!(has([1.0, 0.0, 0.0], 2.0), name.len() > 1, "{name}");
        assert_eq!(has([1.0; 3], 3.0), index >= 9, "{name}");
    }
    let error = "5".parse::<Symmetry>().unwrap_err().to_string();
    assert!(error.contains("\"5\"") && error.contains("622, 23, 432"), "{error}");
}

#[test]
fn the_kernel_at_kappa_50_has_the_published_coefficients() {
    let kernel = Kernel::new(halfwidth_of(50)).unwrap();
    let factors: Vec<f64> = kernel.factors().take(3).collect();
    assert!((kernel.kappa() - 50.0).abs() < 1e-11);
    assert_eq!(factors[0], 1.0);
    assert!((3.0 * factors[1] - 2.884615).abs() < 5e-7);
    assert!((5.0 * factors[2] - 4.444848).abs() < 5e-7);
}

#[test]
fn a_density_is_the_weighted_mean_of_bumps_at_every_symmetric_copy() {
    let grains = random_rotations(120, 1);
    let probes = random_rotations(20, 2);
    let weights: Vec<f64> = (0..120).map(|index| f64::from(index % 4) * 1e307).collect();
    for &symmetry in Symmetry::ALL {
        let builder = Density::builder(band(13), &grains).weights(&weights).symmetry(symmetry);
        let density = builder.halfwidth(halfwidth_of(12)).build().unwrap();
        assert_eq!(density.count(), 90);
        let group = symmetry.rotations();
        for (&probe, got) in probes.iter().zip(density.coefficients().evaluate(&probes).unwrap()) {
            let copies =
                |grain| group.iter().map(|&s| bump(12, probe.distance(grain * s))).sum::<f64>();
            let sum: f64 = grains.iter().zip(&weights).map(|(&r, w)| w / 1e307 * copies(r)).sum();
            let want = sum / 180.0 / group.len() as f64;
            assert!((got - want).norm() < 1e-11, "{symmetry}: {got} against {want}");
        }
    }
}

#[test]
fn no_kernel_gives_the_plain_moments_in_any_directional_band() {
    let grains = random_rotations(3, 3);
    for (&symmetry, limit) in Symmetry::ALL.iter().flat_map(|s| [1, 4, 8].map(|n| (s, n))) {
        let band = Band::directional(8, limit).unwrap();
        let group = symmetry.rotations();
        let copies: Vec<_> =
            grains.iter().flat_map(|&r| group.iter().map(move |&s| (r * s).zyz())).collect();
        let want = Coefficients::from_fn(band, |l, m, n| {
            let sum: C64 = copies.iter().map(|&angles| closed_form_big_d(l, m, n, angles)).sum();
            sum.conj() * (2 * l + 1) as f64 / copies.len() as f64
        });
        let got =
            Density::builder(band, &grains).halfwidth(0.0).symmetry(symmetry).build().unwrap();
        let error = relative_error(got.coefficients().as_slice(), want.unwrap().as_slice());
        assert!(error < 1e-13, "{symmetry}, {band}: {error:e}");
        assert_eq!(got.warning(), None);
    }
}

#[test]
fn one_orientation_under_group_32_is_symmetric_on_the_right_alone() {
    let grain = Rotation::from_bunge(0.4, 1.0, 2.2).unwrap();
    let density = Density::builder(band(24), &[grain]).symmetry(Symmetry::D3).build().unwrap();
    let at = |rotation| density.coefficients().evaluate(&[rotation]).unwrap()[0];
    let third = Rotation::from_axis_angle([0.0, 0.0, 1.0], TAU / 3.0).unwrap();
    let half = Rotation::from_axis_angle([1.0, 0.0, 0.0], PI).unwrap();
    for s in [third, half, third * half] {
        for probe in random_rotations(3, 4).into_iter().chain([grain]) {
            assert!((at(probe * s) - at(probe)).norm() < 1e-10);
        }
        assert!(at(s * grain).re < at(grain).re / 10.0);
    }
}

#[test]
fn the_texture_index_is_the_mean_square_on_a_grid() {
    let grid = Grid::gauss_legendre(12).unwrap();
    let grains = random_rotations(5, 5);
    let density = Density::builder(grid.band(), &grains).symmetry(Symmetry::D2).build().unwrap();
    let values = density.coefficients().evaluate(&grid.rotations().collect::<Vec<_>>()).unwrap();
    let mean = |power| {
        let powers: Vec<f64> = values.iter().map(|value| value.re.powi(power)).collect();
        grid.integrate(&powers).unwrap() / (8.0 * PI * PI)
    };
    assert!((mean(1) - 1.0).abs() < 1e-12);
    assert!((mean(2) / density.texture_index() - 1.0).abs() < 1e-12);
}

#[test]
fn a_low_band_limit_gets_a_warning_that_names_a_sufficient_one() {
    let one = [Rotation::IDENTITY];
    let build = |limit, halfwidth| {
        Density::builder(band(limit), &one).halfwidth(halfwidth).build().unwrap()
    };
    for kappa in [10, 91, 364] {
        let warning = build(4, halfwidth_of(kappa)).warning().unwrap();
        let named: usize = warning.rsplit(' ').find_map(|word| word.parse().ok()).unwrap();
        assert!(build(named - 1, halfwidth_of(kappa)).warning().is_some());
        let density = build(named, halfwidth_of(kappa));
        assert_eq!(density.warning(), None);
        let height = density.coefficients().evaluate(&one).unwrap()[0].re;
        assert!((height / bump(kappa, 0.0) - 1.0).abs() < 0.01, "κ = {kappa}: {height}");
    }
    for halfwidth in [1e-4, 1e-9, 1e-200] {
        assert!(build(4, halfwidth).warning().unwrap().contains("past the limit of 4096"));
    }
}

#[test]
fn the_peak_of_a_5_degree_kernel_is_found_wherever_it_lies() {
    let tilts = [0.0, 1e-3, FRAC_PI_2, PI - 0.02, PI];
    let special = tilts.map(|beta| Rotation::from_zyz(TAU - 1e-3, beta, 0.0).unwrap());
    let grains = special.into_iter().chain([Rotation::IDENTITY]).chain(random_rotations(5, 6));
    for (grain, &symmetry) in grains.zip(Symmetry::ALL) {
        for symmetry in [Symmetry::C1, symmetry] {
            let grains = [grain];
            let builder = Density::builder(band(48), &grains).halfwidth(5f64.to_radians());
            let peak = builder.symmetry(symmetry).build().unwrap().strongest(1).unwrap()[0];
            let error = distance_under(symmetry, grain, peak.orientation());
            assert!(error < 1e-8, "{grain:?} under {symmetry}: {error:e}");
        }
    }
}

#[test]
fn the_strongest_orientations_are_ranked_and_count_symmetric_copies_once() {
    let grains = [[0.0, 0.0, 0.0], [35.0, 45.0, 0.0], [90.0, 35.0, 45.0]]
        .map(|angles| angles.map(f64::to_radians))
        .map(|[a, b, c]| Rotation::from_bunge(a, b, c).unwrap());
    let builder = Density::builder(band(40), &grains).weights(&[2.0, 5.0, 3.0]);
    let density = builder.halfwidth(halfwidth_of(150)).symmetry(Symmetry::O).build().unwrap();
    let peaks = density.strongest(3).unwrap();
    assert_eq!(peaks.len(), 3);
    for (peak, (index, share)) in peaks.iter().zip([(1, 0.5), (2, 0.3), (0, 0.2)]) {
        assert!(distance_under(Symmetry::O, grains[index], peak.orientation()) < 1e-3);
        assert!((peak.value() * 24.0 / (share * bump(150, 0.0)) - 1.0).abs() < 1e-3);
        let angle = |rotation: Rotation| rotation.distance(Rotation::IDENTITY);
        assert!(
            Symmetry::O
                .rotations()
                .iter()
                .all(|&s| { angle(peak.orientation() * s) > angle(peak.orientation()) - 1e-9 })
        );
    }
    assert!(density.strongest(0).unwrap().is_empty());
    let uniform = Density::builder(band(4), &grains).symmetry(Symmetry::O).build().unwrap();
    assert!(uniform.strongest(3).unwrap().is_empty());
}

/// Along a fibre, the bump's mean is (κ+1) cos^(2κ)(θ/2), at an angle θ from R·h.
#[test]
fn a_pole_figure_is_the_closed_form() {
    let grain = random_rotations(1, 7);
    let pole = [1.0, -2.0, 2.0];
    let mut directions: Vec<_> =
        random_rotations(200, 8).iter().map(|r| r.apply([0.0, 0.0, 2.0])).collect();
    directions.extend([[0.0, 0.0, 2.0], [0.0, 0.0, -2.0]]);
    for symmetry in [Symmetry::C1, Symmetry::D3, Symmetry::O] {
        let builder = Density::builder(band(11), &grain).halfwidth(halfwidth_of(10));
        let density = builder.symmetry(symmetry).build().unwrap();
        let want = |direction: [f64; 3], sign: f64| {
            let copies = symmetry.rotations().into_iter().map(|s| (grain[0] * s).apply(pole));
            let cosine =
                |copy: [f64; 3]| (0..3).map(|i| sign * copy[i] * direction[i] / 6.0).sum::<f64>();
            let sum: f64 = copies.map(|copy| 11.0 * ((1.0 + cosine(copy)) / 2.0).powi(10)).sum();
            sum / symmetry.order() as f64
        };
        let both = density.pole_figure(pole).unwrap().values(&directions).unwrap();
        let directed = PoleFigure::directed(density.coefficients(), pole).unwrap();
        for ((&y, both), one) in
            directions.iter().zip(both).zip(directed.values(&directions).unwrap())
        {
            assert!((one - want(y, 1.0)).abs() < 1e-11);
            assert!((both - (want(y, 1.0) + want(y, -1.0)) / 2.0).abs() < 1e-11);
        }
    }
}

#[test]
fn bad_input_is_refused_by_name() {
    let two = random_rotations(2, 9);
    let builder = || Density::builder(band(4), &two);
    let cases = [
        (Density::builder(band(4), &[]), "at least one orientation"),
        (builder().weights(&[1.0]), "1 weights for 2 orientations"),
        (builder().weights(&[1.0, -1.0]), "index 1 is -1"),
        (builder().weights(&[f64::NAN, 1.0]), "index 0 is NaN"),
        (builder().weights(&[1.0, f64::INFINITY]), "index 1 is inf"),
        (builder().weights(&[0.0, 0.0]), "every weight is zero"),
        (builder().halfwidth(-0.1), "halfwidth"),
        (builder().halfwidth(10.0), "(10 rad)"),
        (builder().halfwidth(f64::NAN), "halfwidth"),
    ];
    for (builder, cause) in cases {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let density = builder().build().unwrap();
    assert!(density.pole_figure([0.0; 3]).unwrap_err().to_string().contains("direction"));
    assert!(density.pole_figure([1.0; 3]).unwrap().values(&[[f64::NAN, 0.0, 1.0]]).is_err());
}

#[test]
#[ignore = "needs ../shared"]
fn measured_the_nickel_scan_has_the_known_density() {
    let scan = shared("data/nickel.ang");
    let text = String::from_utf8_lossy(&std::fs::read(scan).unwrap()).into_owned();
    let grains: Vec<_> = (text.lines().filter(|line| !line.starts_with('#')))
        .map(|line| line.split_whitespace().take(3).map(|word| word.parse().unwrap()).collect())
        .filter(|angles: &Vec<f64>| angles.len() == 3 && angles[1] < 12.0)
        .map(|angles| Rotation::from_bunge(angles[0], angles[1], angles[2]).unwrap())
        .collect();
    let density = Density::builder(band(24), &grains).symmetry(Symmetry::O).build().unwrap();
    let got = density.coefficients().as_slice();
    let file = std::fs::read(shared("data/nickel_density_coefficients.npy")).unwrap();
    let parts = file[file.len() - size_of_val(got)..].as_chunks::<8>().0.as_chunks::<2>().0;
    let want: Vec<_> = parts
        .iter()
        .map(|&[re, im]| C64::new(f64::from_le_bytes(re), f64::from_le_bytes(im)))
        .collect();
    let error = relative_error(got, &want);
    assert!(error < 1e-11, "{error:e}");
    assert_eq!((density.count(), density.warning()), (31_063, None));
}
