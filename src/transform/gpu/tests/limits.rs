//! Bounds that must hold at sizes too large to run in a test. They need no adapter.

use super::{KINDS, grid};
use crate::ErrorKind;
use crate::base::float::Field;
use crate::base::limits::GPU_BAND_LIMIT;
use crate::transform::engine::Weighting;
use crate::transform::gpu::kernels::fft::FftAxis;
use crate::transform::gpu::kernels::job::{BatchJob, Direction};
use crate::transform::gpu::kernels::launch::Launch;
use crate::transform::gpu::kernels::shader::Program;
use crate::transform::gpu::kernels::tuning::Tuning;
use crate::transform::gpu::steps::layout::{DeviceLayout, Home};
use crate::transform::gpu::steps::schedule;

/// A bound on how often one invocation goes round the loops that lavapipe does not unroll.
fn iterations(launch: &Launch, layout: &DeviceLayout) -> usize {
    let values = || launch.parameters.iter().chain(&launch.shader.constants);
    let value = |name| values().find(|pair| pair.0 == name).unwrap().1.bits() as usize;
    match launch.shader.program {
        Program::Fft { .. } => {
            let axis = FftAxis::BOTH.map(|axis| &layout.fft(axis).factoring);
            let factoring = axis.iter().find(|axis| axis.length == value("length")).unwrap();
            let points = value("lines") * value("points");
            let pass = |&radix: &usize| {
                let per_round = value("LANES") / (radix / 2).div_ceil(value("PAIRS"));
                (points / radix).div_ceil(per_round) * (radix / 2 + value("PAIRS") + 3)
            };
            let ends = points.div_ceil(value("LANES")) * (value("reversed_digits") + 3);
            ends + factoring.transforms() * factoring.radices.iter().map(pass).sum::<usize>()
        }
        // Staging a term takes up to three turns of other loops.
        Program::Beta => 4 * value("terms") + value("ROWS"),
        _ => 4 * value("high") + value("OUTPUTS"),
    }
}

#[test]
fn the_largest_transforms_stay_within_default_limits() {
    let limits = wgpu::Limits::default();
    let cases = [(Tuning::hardware(4), 4), (Tuning::software(8), 8), (Tuning::hardware(8), 8)];
    for (kind, (preset, float_bytes)) in KINDS.into_iter().zip(cases.into_iter().cycle()) {
        let tuning = preset.within(&limits);
        let grid = grid(kind, GPU_BAND_LIMIT, GPU_BAND_LIMIT);
        let layout = DeviceLayout::new(&grid, float_bytes, tuning, Home::Host, None).unwrap();
        for direction in Direction::BOTH {
            let weighting = Weighting::Plain;
            let job = BatchJob { direction, weighting, field: Field::Complex, batch: 1 };
            // Slabs are alike, and so are panels. Each direction starts at one.
            for step in schedule::steps(&layout, job).take(3000) {
                let groups = step.launch.groups_at_once(&tuning);
                let bytes = step.source.size().max(step.destination.size());
                assert!(bytes + 256 <= limits.max_storage_buffer_binding_size);
                assert!(groups <= limits.max_compute_workgroups_per_dimension as usize);
                assert!(groups as u64 * step.launch.group_work as u64 <= 1 << 32);
                assert!(u32::try_from(step.launch.groups).is_ok());
                // lavapipe silently ends all loops after 65,535 turns, which 8 lanes share.
                assert!(8 * iterations(&step.launch, &layout) < 65_535);
            }
        }
    }
}

#[test]
fn a_binding_too_small_for_one_ring_is_refused() {
    let tuning = Tuning { binding_bytes: 50_000, ..Tuning::hardware(4) };
    let refused = DeviceLayout::new(&grid(KINDS[0], 64, 64), 4, tuning, Home::Host, None);
    assert_eq!(refused.err().unwrap().kind(), ErrorKind::Unsupported);
}

#[test]
fn a_plan_with_few_orders_takes_little_more_than_one_table_of_delta() {
    let grid = grid(KINDS[0], 512, 2);
    let layout = DeviceLayout::new(&grid, 4, Tuning::hardware(4), Home::Host, None).unwrap();
    let table = 4 * 512u64.pow(3) / 3;
    assert!((table..table + (64 << 20)).contains(&layout.device_bytes()));
}
