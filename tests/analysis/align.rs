//! Alignment of generated signals, whose answers are known by construction.

use so3fft::Engine;
use so3fft::sphere::{Aligner, MapGrid, Uniqueness, align};

use crate::common::geometry::*;
use std::f64::consts::PI;

use so3fft::Rotation;
use so3fft::sphere::Harmonics;

/// The score by its definition.
fn score(f: &Harmonics, g: &Harmonics, rotation: Rotation) -> f64 {
    let product = |a: &Harmonics, b: &Harmonics| -> f64 {
        a.as_slice().iter().zip(b.as_slice()).skip(1).map(|(a, b)| (a * b.conj()).re).sum()
    };
    product(&f.rotated(rotation), g) / (product(f, f) * product(g, g)).sqrt()
}

/// The part of a signal at the degrees and orders that `keep` accepts.
fn part(signal: &Harmonics, keep: impl Fn(usize, isize) -> bool) -> Harmonics {
    let value = |l, m| signal.get(l, m).unwrap() * f64::from(keep(l, m));
    Harmonics::from_fn(signal.band_limit(), value).unwrap()
}

#[track_caller]
fn assert_recovers(aligner: &Aligner<f32>, f: &Harmonics, rotation: Rotation, bound: f64) {
    let alignment = aligner.align(f, &f.rotated(rotation)).unwrap();
    assert!(alignment.rotation().distance(rotation) < bound, "{alignment:?}, not {rotation:?}");
    assert!((alignment.score() - 1.0).abs() < 1e-12 && alignment.is_unique(), "{alignment:?}");
}

#[test]
fn any_rotation_is_recovered_from_any_spectrum() {
    for band_limit in [2, 3, 5, 16, 33] {
        let aligner = Aligner::new(band_limit).unwrap();
        let rotations = random_rotations(12, 1).into_iter().chain(awkward_rotations());
        for (seed, rotation) in (0..).zip(rotations) {
            let signal = random_harmonics(band_limit, [0.0, 1.5, 3.0][seed as usize % 3], seed);
            assert_recovers(&aligner, &signal, rotation, 1e-11);
        }
    }
}

#[test]
fn the_narrow_peak_of_a_single_high_degree_is_found() {
    let aligner = Aligner::new(32).unwrap();
    for (seed, rotation) in (0..).zip(random_rotations(20, 2)) {
        let signal = part(&random_harmonics(32, 0.0, seed), |degree, _| degree == 31);
        assert_recovers(&aligner, &signal, rotation, 1e-12);
    }
}

#[test]
fn angles_at_the_poles_are_reported_plainly() {
    let f = random_harmonics(12, 1.0, 3);
    for want in [[0.0; 3], [2.5, 0.0, 0.0], [0.0, PI, 0.0], [1.0, PI, 0.0]] {
        let alignment = align(&f, &f.rotated(zyz(want[0], want[1], want[2]))).unwrap();
        assert_close(&alignment.rotation().zyz(), &want, 1e-13, want);
    }
}

#[test]
fn a_faint_feature_decides_between_near_symmetries() {
    let aligner = Aligner::new(16).unwrap();
    for (seed, pair) in (0..).zip(random_rotations(48, 4).chunks(2)) {
        // Symmetric about an axis, or under a sevenfold or twofold turn.
        let fold = [100, 7, 2][seed as usize % 3];
        let symmetric = part(&random_harmonics(16, 0.5, seed), |_, m| m % fold == 0);
        let signal = mix(&symmetric, 2e-3, &random_harmonics(16, 0.5, seed + 100));
        assert_recovers(&aligner, &signal.rotated(pair[0]), pair[1], 1e-9);
    }
}

#[test]
fn symmetric_signals_are_reported_as_such() {
    let aligner = Aligner::<f32>::builder(10).peaks(4).build().unwrap();
    for (seed, pair) in (0..).zip(random_rotations(10, 5).chunks(2)) {
        let signal = random_harmonics(10, 0.5, seed);
        let outcome = |f: Harmonics| {
            let f = f.rotated(pair[0]);
            let alignment = aligner.align(&f, &f.rotated(pair[1])).unwrap();
            assert!((score(&f, &f.rotated(pair[1]), alignment.rotation()) - 1.0).abs() < 1e-12);
            alignment
        };
        let threefold = outcome(part(&signal, |_, m| m % 3 == 0));
        assert_eq!(threefold.uniqueness(), Uniqueness::Tied);
        assert_eq!(threefold.peaks().iter().filter(|peak| peak.score() > 0.999).count(), 3);
        assert_eq!(outcome(part(&signal, |_, m| m == 0)).uniqueness(), Uniqueness::Continuum);
        let twofold = part(&signal, |_, m| m % 2 == 0).rotated(pair[0]);
        assert_eq!(align(&twofold, &twofold).unwrap().uniqueness(), Uniqueness::Tied);
    }
    let signal = random_harmonics(4, 0.0, 6);
    let disjoint = align(&part(&signal, |l, _| l == 1), &part(&signal, |l, _| l == 2)).unwrap();
    assert_eq!((disjoint.score(), disjoint.uniqueness()), (0.0, Uniqueness::Continuum));
}

#[test]
fn the_highest_of_several_level_ridges_is_found() {
    let aligner = Aligner::<f32>::new(24).unwrap();
    let points = MapGrid::new(400, 800).unwrap();
    for (seed, tilt) in (0..).zip(random_rotations(10, 14)) {
        let zonal = part(&random_harmonics(24, 0.0, seed), |_, m| m == 0);
        let g = random_harmonics(24, 0.0, seed + 50);
        // The score depends only on where the axis goes, so it is itself a signal on the sphere.
        let norm = |signal: &Harmonics| signal.power_by_degree()[1..].iter().sum::<f64>().sqrt();
        let factor = |l: usize| (4.0 * PI / (2 * l + 1) as f64).sqrt() * f64::from(l > 0);
        let value = |l, m| g.get(l, m).unwrap() * zonal.get(l, 0).unwrap().conj() * factor(l);
        let scores: Vec<f64> = points.synthesise(&Harmonics::from_fn(24, value).unwrap()).unwrap();
        let best = scores.into_iter().fold(0.0, f64::max) / (norm(&zonal) * norm(&g));

        let alignment = aligner.align(&zonal.rotated(tilt), &g).unwrap();
        assert!((best..1.005 * best).contains(&alignment.score()), "{alignment:?}, not {best}");
        assert_eq!(alignment.uniqueness(), Uniqueness::Continuum);
    }
}

#[test]
fn peaks_are_distinct_local_maxima_and_the_first_is_the_highest() {
    let aligner = Aligner::<f64>::builder(6).peaks(5).build().unwrap();
    for seed in 0..6 {
        let (f, g) = (random_harmonics(6, 0.0, seed), random_harmonics(6, 0.0, seed + 50));
        let alignment = aligner.align(&f, &g).unwrap();
        let peaks = alignment.peaks();
        assert_eq!(peaks.len(), 5);
        for (rank, peak) in peaks.iter().enumerate() {
            assert!((score(&f, &g, peak.rotation()) - peak.score()).abs() < 1e-13);
            for axis in random_rotations(10, 7) {
                let nudge = Rotation::from_axis_angle(axis.matrix()[0], 1e-5).unwrap();
                assert!(score(&f, &g, peak.rotation() * nudge) < peak.score());
            }
            for higher in &peaks[..rank] {
                assert!(higher.score() >= peak.score());
                assert!(higher.rotation().distance(peak.rotation()) > 0.1);
            }
        }
        assert!(
            random_rotations(2000, 8).iter().all(|&other| score(&f, &g, other) < alignment.score())
        );
        assert!(align(&g, &f).unwrap().rotation().distance(alignment.rotation().inverse()) < 1e-12);
    }
}

#[test]
fn channels_together_fix_what_none_does_alone() {
    let zonal = part(&random_harmonics(8, 0.0, 9), |_, m| m == 0);
    let f = [zonal.clone(), zonal.rotated(zyz(1.0, 1.0, 0.0))];
    let rotation = zyz(4.0, 2.0, 0.5);
    let g = f.each_ref().map(|channel| channel.rotated(rotation));
    let aligner = Aligner::<f32>::new(8).unwrap();
    assert!(!aligner.align(&f[1], &g[1]).unwrap().is_unique());
    let alignment = aligner.align_channels(&f, &g).unwrap();
    assert!(alignment.is_unique() && alignment.rotation().distance(rotation) < 1e-12);
    assert!((alignment.score() - 1.0).abs() < 1e-13);
}

#[test]
fn scale_offset_and_band_limits_do_not_matter() {
    let f = random_harmonics(9, 1.0, 10);
    let rotation = zyz(4.0, 2.0, 0.5);
    let finer = random_harmonics(14, 1.0, 10).rotated(rotation);
    for scale in [1e-250, 1.0, 1e250] {
        let value = |l, m| (finer.get(l, m).unwrap() + 1e6 * f64::from(l == 0)) * scale;
        let alignment = align(&f, &Harmonics::from_fn(14, value).unwrap()).unwrap();
        assert!(alignment.rotation().distance(rotation) < 1e-12 && alignment.score() > 1.0 - 1e-13);
        assert_eq!(alignment.band_limit(), 9);
    }
    assert_recovers(&Aligner::new(20).unwrap(), &f, rotation, 1e-12);
}

#[test]
fn large_maps_of_different_sizes_align() {
    let rotation = zyz(5.0, 0.4, 3.0);
    let terrain = |[x, y, z]: [f64; 3]| (3.0 * x + y * z).sin() + (y - x * z).exp();
    let fine = MapGrid::new(721, 1440).unwrap();
    let coarse = MapGrid::new(50, 99).unwrap();
    let f: Vec<f64> = fine.directions().map(terrain).collect();
    let g: Vec<f64> = coarse.directions().map(|x| terrain(rotation.inverse().apply(x))).collect();
    let alignment = align(&fine.analyse(&f, 24).unwrap(), &coarse.analyse(&g, 24).unwrap());
    assert!(alignment.unwrap().rotation().distance(rotation) < 1e-12);
}

#[test]
fn every_engine_and_thread_count_agrees() {
    let (f, g) = (random_harmonics(6, 1.0, 11), random_harmonics(6, 1.0, 12));
    let answer = |engine, threads| {
        let aligner = Aligner::<f32>::builder(6).engine(engine).threads(threads).build().unwrap();
        assert_eq!(aligner.engine(), engine);
        aligner.align(&f, &g).unwrap().rotation()
    };
    let want = answer(Engine::Cpu, 1);
    assert_eq!(answer(Engine::Cpu, 3).quaternion(), want.quaternion());
    assert!(answer(Engine::Reference, 1).distance(want) < 1e-12);
    #[cfg(feature = "gpu")]
    assert!(answer(Engine::Gpu, 1).distance(want) < 1e-12);
}

#[test]
fn constant_signals_and_bad_choices_are_refused() {
    let f = random_harmonics(16, 0.0, 13);
    for (level, rows) in [(0.0, 17), (288.15, 181), (-1e30, 180)] {
        let flat = MapGrid::new(rows, 358).unwrap().analyse(&vec![level; rows * 358], 16).unwrap();
        assert_refused(align(&flat, &f), "the first signal is constant");
        assert_refused(align(&f, &flat), "the second signal is constant");
    }
    let builder = || Aligner::<f32>::builder(4);
    let aligner = builder().build().unwrap();
    assert_refused(aligner.align(&part(&f, |l, _| l > 3), &f), "constant at the band-limit L = 4");
    assert_refused(aligner.align_channels(&[f], &[]), "1 and 0");
    assert_refused(aligner.align_channels(&[], &[]), "at least one");
    assert_refused(Aligner::<f32>::new(0), "at least 1");
    assert_refused(Aligner::<f32>::new(usize::MAX), "limit");
    assert_refused(builder().peaks(0).build(), "peaks");
    assert_refused(builder().threads(0).build(), "threads");
    assert_refused(builder().tie_tolerance(f64::NAN).build(), "tolerance");
}
