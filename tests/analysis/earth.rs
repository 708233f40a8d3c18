//! Alignment of Earth's topography, from the `shared` folder.

use so3fft::sphere::{Aligner, MapGrid, align, correlate};

use crate::common::C64;
use crate::common::geometry::*;
use crate::common::{relative_error, shared};
use so3fft::Rotation;
use so3fft::sphere::Harmonics;

/// The data of a little-endian, C-ordered `.npy` file of version 1.
fn load<V: bytemuck::Pod>(name: &str) -> Vec<V> {
    let bytes = std::fs::read(shared(&format!("data/{name}"))).unwrap();
    let start = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
    bytemuck::pod_collect_to_vec(&bytes[start..])
}

fn earths() -> [Harmonics; 2] {
    ["earth.npy", "earth_rotated.npy"].map(|name| Harmonics::from_vec(load(name)).unwrap())
}

fn truth() -> Rotation {
    zyz(0.3, 1.1, 2.0)
}

#[test]
#[ignore = "needs ../shared"]
fn measured_rotation_and_correlation_match_the_files() {
    let [f, g] = earths();
    assert!(relative_error(f.rotated(truth()).as_slice(), g.as_slice()) < 1e-13);
    let want: Vec<C64> = load("earth_correlation_coefficients.npy");
    let got = correlate::<f64>(&f.resized(32).unwrap(), &g).unwrap();
    assert!(relative_error(got.as_slice(), &want) < 1e-14);
}

#[test]
#[ignore = "needs ../shared"]
fn measured_coefficients_and_maps_align_both_ways() {
    let [f, g] = earths();
    let there = align(&f, &g).unwrap();
    let back = align(&g, &f).unwrap();
    assert!(there.rotation().distance(truth()) < 1e-12, "{there:?}");
    assert!(back.rotation().distance(truth().inverse()) < 1e-12, "{back:?}");
    assert!((there.score() - 1.0).abs() < 1e-12 && there.is_unique() && there.band_limit() == 128);

    let [f, g] = ["earth_map.npy", "earth_rotated_map.npy"]
        .map(|name| MapGrid::new(181, 360).unwrap().analyse::<f32>(&load(name), 128).unwrap());
    let there = align(&f, &g).unwrap();
    let back = align(&g, &f).unwrap();
    assert!(there.rotation().distance(truth()) < 1e-3 && there.is_unique(), "{there:?}");
    assert!(back.rotation().distance(truth().inverse()) < 1e-3, "{back:?}");
}

#[test]
#[ignore = "needs ../shared"]
fn measured_the_poles_and_two_hundred_random_rotations_are_recovered() {
    let [earth, _] = earths();
    let aligner = Aligner::<f32>::new(128).unwrap();
    for rotation in awkward_rotations().into_iter().chain(random_rotations(200, 1)) {
        let alignment = aligner.align(&earth, &earth.rotated(rotation)).unwrap();
        assert!(alignment.rotation().distance(rotation) < 1e-11, "{alignment:?}, not {rotation:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn measured_noise_as_strong_as_the_signal_costs_under_half_a_degree() {
    let [f, g] = earths();
    let aligner = Aligner::<f32>::new(128).unwrap();
    let strength = |signal: &Harmonics| signal.power_by_degree()[1..].iter().sum::<f64>().sqrt();
    let noisy = |signal: &Harmonics, seed| {
        let noise = random_harmonics(128, 0.0, seed);
        mix(signal, strength(signal) / strength(&noise), &noise)
    };
    for seed in 0..4 {
        let alignment = aligner.align(&noisy(&f, seed), &noisy(&g, seed + 10)).unwrap();
        assert!(alignment.rotation().distance(truth()) < 0.5f64.to_radians(), "{alignment:?}");
        assert!((alignment.score() - 0.5).abs() < 0.03, "{alignment:?}");
    }
}
