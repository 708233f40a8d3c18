//! `evaluate`, `density` and `align` on the GPU engine, against what needs no transform.

use so3fft::evaluate::{Evaluator, Method};
use so3fft::sphere::{Aligner, Harmonics};
use so3fft::texture::Density;
use so3fft::{Band, Complex, Engine, EngineOptions, ErrorKind, Rotation, gpu};

use super::assert_fails;
use crate::common::{direct_sum, random_coefficients, random_values, relative_error};

fn on_gpu() -> EngineOptions {
    EngineOptions::new().engine(Engine::Gpu)
}

/// A job that these options do not stop never reached the GPU.
fn on_too_small_a_gpu() -> EngineOptions {
    on_gpu().gpu_options(gpu::Options::new().memory_budget(16))
}

fn rotations(count: usize) -> Vec<Rotation> {
    let pairs = random_values::<f64>(2 * count, 5);
    let quaternions = pairs.chunks(2).map(|pair| [pair[0].re, pair[0].im, pair[1].re, pair[1].im]);
    let normalised = |quaternion: [f64; 4]| {
        let norm = quaternion.iter().map(|part| part * part).sum::<f64>().sqrt();
        Rotation::from_quaternion(quaternion.map(|part| part / norm)).unwrap()
    };
    quaternions.map(normalised).collect()
}

#[test]
fn gpu_f64_evaluates_the_direct_sum_and_its_adjoint() {
    let band = Band::directional(7, 4).unwrap();
    let rotations = rotations(30);
    let builder = || Evaluator::builder(band, &rotations).tolerance(1e-12);
    let evaluator = builder().engine_options(&on_gpu()).build().unwrap();

    let signal = random_coefficients::<f64>(band, 1);
    let want: Vec<_> = rotations.iter().map(|turn| direct_sum(&signal, turn.zyz())).collect();
    assert!(relative_error(&evaluator.evaluate(&signal).unwrap(), &want) < 1e-11);

    let direct = builder().method(Method::Direct).build().unwrap();
    let [got, want] = [evaluator, direct].map(|evaluator| evaluator.adjoint(&want).unwrap());
    assert!(relative_error(got.as_slice(), want.as_slice()) < 1e-11);
    let refused = builder().engine_options(&on_too_small_a_gpu()).build();
    assert_fails(refused, ErrorKind::OutOfMemory, "budget");
}

#[test]
fn gpu_f64_gives_the_density_of_the_direct_sum() {
    // For so few orientations the CPU sums directly.
    let orientations = rotations(3);
    let builder = || Density::builder(Band::new(7).unwrap(), &orientations).tolerance(1e-12);
    let got = builder().engine_options(&on_gpu()).build().unwrap();
    let want = builder().build().unwrap();
    assert!(relative_error(got.coefficients().as_slice(), want.coefficients().as_slice()) < 1e-11);
    let refused = builder().engine_options(&on_too_small_a_gpu()).build();
    assert_fails(refused, ErrorKind::OutOfMemory, "budget");
}

#[test]
fn aligning_finds_the_rotation_of_smooth_and_of_sharp_signals() {
    let aligner = Aligner::<f32>::builder(8).engine_options(&on_gpu()).build().unwrap();
    // The second has its power near the band-limit, which takes a finer grid.
    for (slope, turn) in [-2, 6].into_iter().zip(rotations(2)) {
        let value = |l: usize, m: isize| {
            Complex::from_polar((l as f64 + 1.0).powi(slope), (l as isize * m * m + m) as f64)
        };
        let f = Harmonics::from_fn(8, value).unwrap();
        assert!(aligner.align(&f, &f.rotated(turn)).unwrap().rotation().distance(turn) < 1e-10);
        assert_eq!(aligner.engine(), Engine::Gpu);
    }
    let refused = Aligner::<f32>::builder(8).engine_options(&on_too_small_a_gpu()).build();
    assert_fails(refused, ErrorKind::OutOfMemory, "budget");
}
