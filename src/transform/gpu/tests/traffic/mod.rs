//! The memory traffic and the flops of the shaders for hardware, counted by running them.
//! `scripts/test-shaders` runs these tests, and docs/gpu-kernels.md explains what they print.

mod counter;
mod instrument;
mod survey;

use self::counter::{Counter, Tally};
use self::survey::{Survey, Workload};
use super::{KINDS, grid};
use crate::base::float::Field;
use crate::transform::gpu::kernels::job::Direction;
use crate::transform::gpu::kernels::shader::{Program, Shader, values};
use crate::transform::gpu::kernels::tuning::Tuning;

/// The least share of the sectors' bytes that a kernel must want, of each of its arrays.
const LEAST_USE: f64 = 2.0 / 3.0;
/// The most bytes of a complex transform at L = 128, in L³.
const MOST_BYTES: f64 = 450.0;
/// How far from the trend any band-limit may lie.
const MOST_SPREAD: f64 = 2.0;

/// The workgroups that stand for a kernel's, in one transform and in the sweep.
const SAMPLE: usize = 384;
const SWEEP_SAMPLE: usize = 24;

fn workload(band_limit: usize, directional_limit: usize, field: Field, batch: usize) -> Workload {
    let grid = grid(KINDS[0], band_limit, directional_limit);
    Workload { grid, field, batch, tuning: Tuning::hardware(4) }
}

/// One workgroup of 128 lanes, each of which runs `body`.
fn count_one(body: &str) -> Tally {
    let source = format!(
        "@group(0) @binding(1) var<storage, read> source: array<f32>;
         @group(0) @binding(2) var<storage, read_write> destination: array<f32>;
         fn fetch(index: u32) -> f32 {{ return source[index]; }}
         @compute @workgroup_size(128)
         fn main(@builtin(local_invocation_index) lane: u32) {{ {body} }}"
    );
    Counter::new().count(&source, &[], &[Vec::new()]).remove(0)
}

#[test]
#[ignore = "a part of scripts/test-shaders"]
fn the_counter_gives_the_known_answers() {
    let bytes =
        |tally: &Tally, array: &str| [tally.arrays[array].wanted, tally.arrays[array].fetched];

    let copy = Shader { program: Program::Copy, float_bytes: 4, constants: Vec::new() };
    let source = copy.source(&values![first_group = 0]);
    for tally in Counter::new().count(&source, &[], &[vec![0], vec![7]]) {
        assert_eq!([bytes(&tally, "source"), bytes(&tally, "destination")], [[2048.0; 2]; 2]);
        assert_eq!(tally.flops, 0.0);
    }

    for (stride, fetched) in [(1, 512.0), (2, 1024.0), (8, 4096.0), (100, 4096.0)] {
        let strided = count_one(&format!("destination[lane] = source[{stride}u * lane];"));
        assert_eq!(bytes(&strided, "source"), [512.0, fetched]);
        assert_eq!(bytes(&strided, "destination"), [512.0, 512.0]);
    }
    // Each warp reaches into a fifth sector, and all its lanes write to one.
    let shifted = count_one("destination[lane / 32u] = source[lane + 1u];");
    assert_eq!(bytes(&shifted, "source"), [512.0, 4.0 * 5.0 * 32.0]);
    assert_eq!(bytes(&shifted, "destination"), [4.0 * 4.0, 4.0 * 32.0]);

    // Lanes in different turns, or in different calls, do not make one request.
    let turns = count_one(
        "var sum = 0.0;
         for (var turn = 0u; turn < 2u; turn++) {
             if lane % 2u == turn { sum += 2.0 * fetch(lane) + fetch(lane); }
         }
         destination[lane] = sum;",
    );
    assert_eq!(bytes(&turns, "source"), [1024.0, 2048.0]);
    assert_eq!(turns.flops, 3.0 * 128.0);
}

#[test]
#[ignore = "a part of scripts/test-shaders"]
fn samples_agree_with_a_full_count() {
    let mut counter = Counter::new();
    let workload = workload(56, 56, Field::Complex, 1);
    for direction in Direction::BOTH {
        let mut total = |sample| workload.survey(&mut counter, direction, sample).total();
        let full = total(usize::MAX);
        for (sample, bound) in [(SAMPLE, 0.02), (SWEEP_SAMPLE, 0.1)] {
            let part = total(sample);
            let errors = [part.fetched() / full.fetched() - 1.0, part.flops / full.flops - 1.0];
            println!(
                "{direction:?}, {sample} workgroups a kernel: bytes and flops off by {errors:.3?}"
            );
            assert!(errors.iter().all(|error| error.abs() < bound));
        }
    }
}

/// Prints both directions of a workload.
fn report(counter: &mut Counter, workload: &Workload) -> [Survey; 2] {
    Direction::BOTH.map(|direction| {
        let survey = workload.survey(counter, direction, SAMPLE);
        println!("\n{workload}, {direction:?}, on {}\n{survey}", counter.adapter);
        survey
    })
}

#[test]
#[ignore = "a part of scripts/test-shaders"]
fn a_transform_at_128_requests_few_sectors() {
    let mut counter = Counter::new();
    let mut workload = workload(128, 128, Field::Complex, 1);
    let mut surveys = Vec::from(report(&mut counter, &workload));
    workload.tuning = workload.tuning.within(&wgpu::Limits::default());
    surveys.extend(report(&mut counter, &workload));
    for survey in surveys {
        assert!(survey.total().fetched() <= MOST_BYTES && survey.worst_use() >= LEAST_USE);
    }
}

#[test]
#[ignore = "a part of scripts/test-shaders"]
fn wavelets_networks_and_real_signals_use_their_sectors() {
    let mut counter = Counter::new();
    let mut workloads = vec![workload(128, 128, Field::Real, 1)];
    for field in [Field::Complex, Field::Real] {
        workloads.extend([workload(512, 5, field, 1), workload(16, 16, field, 256)]);
    }
    let surveys: Vec<_> =
        workloads.iter().flat_map(|workload| report(&mut counter, workload)).collect();
    assert!(surveys.iter().all(|survey| survey.worst_use() >= LEAST_USE));
}

/// The least-squares line through points (x, y), at each x.
fn trend(points: &[[f64; 2]]) -> Vec<f64> {
    let mean = |term: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&[x, y]| term(x, y)).sum::<f64>() / points.len() as f64
    };
    let centre = [mean(&|x, _| x), mean(&|_, y| y)];
    let slope =
        mean(&|x, y| (x - centre[0]) * (y - centre[1])) / mean(&|x, _| (x - centre[0]).powi(2));
    points.iter().map(|&[x, _]| centre[1] + slope * (x - centre[0])).collect()
}

/// A cost of a L³ + b L⁴ is a line in L, when counted in L³.
#[test]
#[ignore = "a part of scripts/test-shaders"]
fn every_band_limit_keeps_to_the_trend() {
    let mut counter = Counter::new();
    let mut is_within = true;
    for direction in Direction::BOTH {
        let total = |band_limit| {
            let workload = workload(band_limit, band_limit, Field::Complex, 1);
            let total = workload.survey(&mut counter, direction, SWEEP_SAMPLE).total();
            (band_limit as f64, total)
        };
        let totals: Vec<_> = (16..=256).map(total).collect();
        let bytes: fn(&Tally) -> f64 = Tally::fetched;
        for (name, measure) in [("bytes", bytes), ("flops", |tally| tally.flops)] {
            let points: Vec<_> =
                totals.iter().map(|(size, total)| [*size, measure(total)]).collect();
            let line = trend(&points);
            let mut ratios: Vec<_> =
                points.iter().zip(&line).map(|(&[size, y], trend)| (y / trend, size)).collect();
            ratios.sort_by(|one, other| one.0.total_cmp(&other.0));
            let [(least, at_least), .., (most, at_most)] = ratios[..] else { unreachable!() };
            println!(
                "{direction:?}, {name}: the trend runs from {:.0} L³ to {:.0} L³; L = {at_least} \
                 takes {least:.2} of it, and L = {at_most} takes {most:.2}",
                line[0],
                line[line.len() - 1],
            );
            is_within &= 1.0 / MOST_SPREAD <= least && most <= MOST_SPREAD;
        }
    }
    assert!(is_within);
}
