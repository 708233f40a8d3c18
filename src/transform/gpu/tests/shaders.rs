//! Every f32 shader translates for Metal and Direct3D. This needs no adapter.

use std::collections::{HashMap, HashSet};

use naga::back::{hlsl, msl};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::{KINDS, grid};
use crate::base::float::Field;
use crate::transform::backend::Weighting;
use crate::transform::gpu::job::{BatchJob, Direction};
use crate::transform::gpu::layout::{DeviceLayout, Home};
use crate::transform::gpu::schedule;
use crate::transform::gpu::shader::{Program, Shader};
use crate::transform::gpu::tuning::Tuning;

/// The kernels of enough plans to meet every radix and every switch, with their sources.
fn kernels() -> HashMap<Shader, String> {
    let mut found = HashMap::new();
    let mut collect = |grid, tuning| {
        let layout = DeviceLayout::new(&grid, 4, tuning, Home::Host, None).unwrap();
        for direction in Direction::BOTH {
            for field in [Field::Real, Field::Complex] {
                let job = BatchJob { direction, weighting: Weighting::Plain, field, batch: 1 };
                for launch in schedule::steps(&layout, job).map(|step| step.launch) {
                    let source = || launch.shader.source(&launch.all_parameters(0, [0, 0]));
                    found.entry(launch.shader.clone()).or_insert_with(source);
                }
            }
        }
    };
    for preset in [Tuning::hardware(4), Tuning::software(4), Tuning::small_software(4)] {
        collect(grid(KINDS[0], 1, 1), preset);
        collect(grid(KINDS[0], 13, 13), Tuning { binding_bytes: 9000, ..preset });
    }
    let factored = Tuning { longest_unfactored: 1, ..Tuning::hardware(4) };
    for band_limit in (1..=16).chain([23, 24, 56]) {
        collect(grid(KINDS[0], band_limit, 1), factored);
        collect(grid(KINDS[2], band_limit, band_limit.min(2)), factored);
    }
    found
}

#[test]
fn every_f32_shader_translates_to_msl_and_hlsl() {
    let kernels = kernels();
    let programs: HashSet<_> = kernels.keys().map(|kernel| kernel.program).collect();
    assert!((2..=32).all(|radix| programs.contains(&Program::FftShort { radix })));
    assert_eq!(programs.len(), 31 + 5);

    for (kernel, source) in kernels {
        let module = naga::front::wgsl::parse_str(&source)
            .unwrap_or_else(|error| panic!("{kernel:?}: {}", error.emit_to_string(&source)));
        let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
            .validate(&module)
            .unwrap_or_else(|error| panic!("{kernel:?}: {}", error.emit_to_string(&source)));

        let (metal, translation) =
            msl::write_string(&module, &info, &Default::default(), &Default::default()).unwrap();
        assert!(
            translation.entry_point_names[0].is_ok() && metal.contains("kernel void"),
            "{kernel:?}"
        );

        let (mut direct, options, pipeline) =
            (String::new(), Default::default(), Default::default());
        let reflection = hlsl::Writer::new(&mut direct, &options, &pipeline)
            .write(&module, &info, None)
            .unwrap();
        assert!(
            reflection.entry_point_names[0].is_ok() && direct.contains("[numthreads("),
            "{kernel:?}"
        );
    }
}
