//! Bounds that must hold at sizes too large to run in a test. They need no adapter.

use super::{KINDS, grid};
use crate::base::float::Field;
use crate::transform::backend::Weighting;
use crate::transform::gpu::job::{BatchJob, Direction};
use crate::transform::gpu::layout::{DeviceLayout, Home};
use crate::transform::gpu::passes::passes;
use crate::transform::gpu::schedule;
use crate::transform::gpu::shader::Program;
use crate::transform::gpu::step::Launch;
use crate::transform::gpu::tuning::Tuning;
use crate::{ErrorKind, MAX_BAND_LIMIT};

/// How often one invocation goes round all its loops.
fn iterations(launch: &Launch, tuning: &Tuning) -> usize {
    let values = || launch.parameters.iter().chain(&launch.shader.constants);
    let value = |name| values().find(|pair| pair.0 == name).unwrap().1 as usize;
    match launch.shader.program {
        // A staged step has up to three turns of other loops for each of its terms.
        Program::Beta | Program::FftDense => 4 * value("padded_depth") + value("ROWS"),
        Program::DeltaAnalysis | Program::DeltaSynthesis => value("high") + tuning.delta.size,
        _ => 0,
    }
}

#[test]
fn the_largest_transforms_stay_within_default_limits() {
    let limits = wgpu::Limits::default();
    let cases = [(Tuning::hardware(4), 4), (Tuning::software(8), 8)];
    for (kind, (preset, float_bytes)) in KINDS.into_iter().zip(cases.into_iter().cycle()) {
        let tuning = preset.within(&limits);
        let layout = DeviceLayout::new(
            &grid(kind, MAX_BAND_LIMIT, MAX_BAND_LIMIT),
            float_bytes,
            tuning,
            Home::Host,
            None,
        )
        .unwrap();
        for direction in Direction::BOTH {
            let job = BatchJob {
                direction,
                weighting: Weighting::Plain,
                field: Field::Complex,
                batch: 1,
            };
            // Slabs are alike, and the first panel is the largest. Each direction starts at one.
            for step in schedule::steps(&layout, job).take(3000) {
                let (launch, groups) = (&step.launch, step.launch.groups_at_once(&tuning));
                let bytes = step.source.size().max(step.destination.size());
                assert!(bytes + 256 <= limits.max_storage_buffer_binding_size);
                assert!(groups <= limits.max_compute_workgroups_per_dimension as usize);
                assert!(groups as u64 * launch.group_work as u64 <= 1 << 32);
                assert!(u32::try_from(launch.groups * tuning.lanes).is_ok());
                // lavapipe silently ends all loops after 65,535 turns, which 8 lanes share.
                assert!(8 * iterations(launch, &tuning) < 65_535);
            }
        }
    }
}

#[test]
fn a_binding_too_small_for_one_ring_is_refused() {
    let tuning = Tuning { binding_bytes: 50_000, ..Tuning::hardware(4) };
    let error =
        DeviceLayout::new(&grid(KINDS[0], 64, 64), 4, tuning, Home::Host, None).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
}

#[test]
fn ffts_take_the_fewest_passes() {
    let radices = |band_limit| {
        let passes = passes(&grid(KINDS[0], band_limit, 1), &Tuning::hardware(4));
        passes.iter().map(|pass| (pass.radix, pass.dense)).collect::<Vec<_>>()
    };
    assert_eq!(radices(64), [(127, true)]);
    assert_eq!(radices(122), [(9, false), (27, false)]);
    assert_eq!(radices(128), [(15, false), (17, false)]);
    assert_eq!(radices(256), [(7, false), (73, true)]);
}
