//! Alignment with gaps, and the warning for a weak match.

use so3fft::sphere::{Aligner, Convention, Harmonics, Healpix, MapGrid, Reading, Signal};
use so3fft::{Complex, Engine, Rotation};

fn turn() -> Rotation {
    Rotation::from_zyz(0.3, 0.5, 2.0).unwrap()
}

/// A real signal of norm 1, whose coefficients fall as ℓ to the power −slope.
fn field(band_limit: usize, slope: f64, random: &mut fastrand::Rng) -> Harmonics {
    let mut normal =
        || (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos();
    let count = band_limit * band_limit;
    let mut values: Vec<f64> =
        (0..count).map(|index| normal() / (index.isqrt().max(1) as f64).powf(slope)).collect();
    values[0] = 0.0;
    let norm = values.iter().map(|value| value * value).sum::<f64>().sqrt();
    values.iter_mut().for_each(|value| *value /= norm);
    Harmonics::from_convention(Convention::Real, &[count], &values).unwrap()
}

fn sum(f: &Harmonics, factor: Complex<f64>, g: &Harmonics) -> Harmonics {
    Harmonics::from_vec(
        f.as_slice().iter().zip(g.as_slice()).map(|(f, g)| f + factor * g).collect(),
    )
    .unwrap()
}

/// The map of 5f + 7, as far as it `is_seen`.
fn view(f: &Harmonics, rows: usize, is_seen: impl Fn([f64; 3]) -> bool) -> Signal {
    let grid = MapGrid::new(rows, 2 * rows).unwrap();
    let points = grid.synthesise::<f64>(f).unwrap().into_iter().zip(grid.directions());
    let values: Vec<_> =
        points.map(|(value, x)| if is_seen(x) { 5.0 * value + 7.0 } else { f64::NAN }).collect();
    Signal::from_array(&grid.shape(), &values, &Reading::new()).unwrap()
}

fn aligner(band_limit: usize) -> Aligner<f32> {
    Aligner::builder(band_limit).engine(Engine::Cpu).build().unwrap()
}

#[test]
fn half_spheres_align_on_their_overlap() {
    let mut random = fastrand::Rng::with_seed(1);
    for slope in [0.0, 1.0, 1.5] {
        let f = field(24, slope, &mut random);
        let north = |x: [f64; 3]| x[2] > 0.0;
        let found = aligner(24)
            .align_signals(&view(&f, 48, north), &view(&f.rotated(turn()), 60, north))
            .unwrap();
        assert!(found.rotation().distance(turn()) < 2e-3, "slope {slope}: {found:?}");
        assert!(found.score() > 0.999 && found.warning().is_none(), "slope {slope}: {found:?}");
        // Two half-spheres that are tilted by β share a lune of angle π − β.
        assert!((found.overlap() - (0.5 - 0.5 / std::f64::consts::TAU)).abs() < 0.01);
    }
}

#[test]
fn a_map_with_gaps_aligns_with_every_other_form() {
    let mut random = fastrand::Rng::with_seed(2);
    let f = field(16, 1.0, &mut random);
    let g = f.rotated(turn());
    let holed = view(&f, 40, |[x, y, z]| z > -0.4 && (40.0 * x).sin() * (40.0 * y).sin() < 0.6);
    let pixels = Healpix::new(16).unwrap();
    let sky = pixels.synthesise(&g).unwrap();
    let complex = sum(&g, Complex::I, &field(16, 1.0, &mut random));
    for (other, bound) in [
        (g.into(), 3e-3),
        (Signal::from_array(&[pixels.count()], &sky, &Reading::new()).unwrap(), 3e-3),
        (complex.into(), 0.1),
    ] {
        let found = aligner(16).align_signals(&holed, &other).unwrap();
        assert!(found.rotation().distance(turn()) < bound, "{found:?}");
        let back = aligner(16).align_signals(&other, &holed).unwrap();
        assert!(back.rotation().distance(turn().inverse()) < bound, "{back:?}");
    }
}

#[test]
fn gaps_turn_with_their_signal() {
    let f = field(12, 1.0, &mut fastrand::Rng::with_seed(3));
    let got = view(&f, 60, |x| x[2] > 0.0).rotated(turn()).unwrap().to_array::<f64>().unwrap();
    let want = view(&f.rotated(turn()), 60, |_| true).to_array::<f64>().unwrap();
    for ((got, want), x) in got.iter().zip(want).zip(MapGrid::new(60, 120).unwrap().directions()) {
        let height = turn().inverse().apply(x)[2];
        assert!(got.is_nan() == (height < 0.0) || height.abs() < 1e-9);
        assert!(height < 0.15 || (got - want).abs() < 0.05, "{got}, not {want}");
    }
}

#[test]
fn too_little_to_go_on_is_an_error() {
    let f = field(32, 0.5, &mut fastrand::Rng::with_seed(4));
    let (patch, whole) = (view(&f, 90, |x| x[0] > 0.93), Signal::from(f.rotated(turn())));
    let refusal = |f: &Signal| aligner(32).align_signals(f, &whole).unwrap_err().to_string();
    assert!(refusal(&patch).contains("too little overlap"));
    assert!(refusal(&view(&f, 8, |_| false)).contains("seen only 0.00%"));
    let flat = Harmonics::from_vec(vec![Complex::ONE]).unwrap();
    assert!(refusal(&view(&flat, 8, |x| x[2] > 0.0)).contains("constant"));

    let bold = Aligner::<f32>::builder(32).engine(Engine::Cpu).min_overlap(0.02).build().unwrap();
    assert!(bold.align_signals(&patch, &whole).unwrap().rotation().distance(turn()) < 0.02);
    assert!(Aligner::<f32>::builder(4).min_overlap(f64::NAN).build().is_err());
}

#[test]
fn unrelated_signals_are_weak_and_clear_matches_are_not() {
    let mut random = fastrand::Rng::with_seed(5);
    for (band_limit, slope) in [(4, 0.0), (8, 2.0), (16, 0.0), (16, 1.0)] {
        let aligner = aligner(band_limit);
        let (mut unrelated, mut clear) = (0, 0);
        for _ in 0..100 {
            let [f, other] = [(); 2].map(|()| field(band_limit, slope, &mut random));
            unrelated += u32::from(aligner.align(&f, &other).unwrap().is_weak());
            let noisy = sum(&f.rotated(turn()), 0.03.into(), &other);
            clear += u32::from(aligner.align(&f, &noisy).unwrap().is_weak());
        }
        assert!(unrelated >= 95 && clear == 0, "L = {band_limit}: {unrelated} and {clear}");
    }
}

#[test]
fn a_turn_that_only_noise_decides_is_weak() {
    let mut random = fastrand::Rng::with_seed(6);
    // A half-turn about z leaves it as it is.
    let f = field(16, 0.0, &mut random);
    let even = Harmonics::from_fn(16, |l, m| f.get(l, m).unwrap() * f64::from(m % 2 == 0)).unwrap();
    let aligner = aligner(16);
    let is_weak = |_: &u32| {
        let [f, g] = [(); 2].map(|()| sum(&even, 0.2.into(), &field(16, 0.0, &mut random)));
        let found = aligner.align(&f, &g).unwrap();
        assert!(found.significance() > 10.0 && found.is_unique());
        found.is_weak()
    };
    assert!((0..50).filter(is_weak).count() >= 45);
}
