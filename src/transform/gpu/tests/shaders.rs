//! The shaders that plans make, in other compilers.

use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;

use naga::back::{hlsl, msl};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::{CONTEXT, catalogue};
use crate::base::limits::GPU_BAND_LIMIT;
use crate::transform::gpu::device::pipelines::compile;
use crate::transform::gpu::kernels::shader::{NamedValues, Program, Shader, Word};
use crate::transform::gpu::kernels::tuning::Tuning;

/// This needs no adapter.
#[test]
fn every_kernel_translates_to_msl_and_hlsl_within_default_limits() {
    let limits = wgpu::Limits::default();
    let mut shaders = catalogue::shaders(&[13, 128, 1020], 4, Tuning::hardware(4).within(&limits));
    shaders.extend(catalogue::shaders(&[13], 4, Tuning::software(4).within(&limits)));
    let programs: HashSet<_> = shaders.keys().map(|shader| kernel_name(shader.program)).collect();
    assert_eq!(programs.len(), 2 * 4 + 3);

    for (shader, parameters) in &shaders {
        translate(shader, parameters, &limits);
    }
}

/// The band-limits at which plans make every shader that they can.
fn every_band_limit() -> Vec<usize> {
    (1..256).chain((256..=GPU_BAND_LIMIT).step_by(16)).chain([510, 1020]).collect()
}

/// It leaves the HLSL in `HLSL_FOLDER`.
#[test]
#[ignore = "a part of scripts/test-platform"]
fn every_shader_translates() {
    let folder = PathBuf::from(std::env::var_os("HLSL_FOLDER").expect("HLSL_FOLDER"));
    // That of Metal and of Direct3D.
    let limits =
        wgpu::Limits { max_compute_workgroup_storage_size: 32 << 10, ..Default::default() };
    let presets = [Tuning::hardware, Tuning::software, Tuning::small_software];
    for preset in presets {
        for (shader, parameters) in
            catalogue::shaders(&every_band_limit(), 4, preset(4).within(&limits))
        {
            let path = folder.join(format!("{}.hlsl", full_name(&shader)));
            fs::write(path, translate(&shader, &parameters, &limits)).unwrap();
        }
    }
}

/// Holds a shader to the limits, translates it to Metal's language and to HLSL, and returns the latter.
fn translate(shader: &Shader, parameters: &NamedValues, limits: &wgpu::Limits) -> String {
    let source = shader.source(parameters);
    let module = naga::front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{shader:?}: {}", error.emit_to_string(&source)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&module)
        .unwrap_or_else(|error| panic!("{shader:?}: {}", error.emit_to_string(&source)));

    let variables = module.global_variables.iter().map(|(_, variable)| variable);
    let shared = variables.filter(|variable| variable.space == naga::AddressSpace::WorkGroup);
    let sizes = shared.map(|variable| module.types[variable.ty].inner.size(module.to_ctx()));
    assert!(sizes.sum::<u32>() <= limits.max_compute_workgroup_storage_size, "{shader:?}");
    let invocations: u32 = module.entry_points[0].workgroup_size.iter().product();
    assert!(invocations <= limits.max_compute_invocations_per_workgroup, "{shader:?}");

    let (metal, translation) =
        msl::write_string(&module, &info, &Default::default(), &Default::default()).unwrap();
    assert!(translation.entry_point_names[0].is_ok(), "{shader:?}");
    assert!(metal.contains("kernel void"), "{shader:?}");

    let mut direct = String::new();
    let reflection = hlsl::Writer::new(&mut direct, &Default::default(), &Default::default())
        .write(&module, &info, None)
        .unwrap();
    assert!(reflection.entry_point_names[0].is_ok(), "{shader:?}");
    assert!(direct.contains("[numthreads("), "{shader:?}");
    direct
}

pub(super) fn kernel_name(program: Program) -> String {
    match program {
        Program::Fft { ends, overflows: false, .. } => format!("Fft{ends:?}"),
        Program::Fft { ends, overflows: true, .. } => format!("Fft{ends:?}InStorage"),
        _ => format!("{program:?}"),
    }
}

/// Such as `Beta,f32,ANALYSIS=1,ROWS=4`.
fn full_name(shader: &Shader) -> String {
    let constant = |&(name, value): &(&str, Word)| format!(",{name}={}", value.bits());
    let constants: String = shader.constants.iter().map(constant).collect();
    format!("{},f{}{constants}", kernel_name(shader.program), 8 * shader.float_bytes)
}

/// `scripts/test-shaders` runs this on a driver that saves each module in `SPIRV_DUMP`, just as
/// wgpu hands it over in a release build. This moves them to `SPIRV_NAMED`, under their names.
#[test]
#[ignore = "a part of scripts/test-shaders"]
fn save_every_shader_for_hardware() {
    let folder = |name| PathBuf::from(std::env::var_os(name).expect(name));
    let dumped = || fs::read_dir(folder("SPIRV_DUMP")).unwrap().map(|file| file.unwrap().path());
    // wgpu compiles shaders of its own when it opens a device.
    let context = &*CONTEXT;
    dumped().for_each(|file| fs::remove_file(file).unwrap());

    for float_bytes in [4, 8] {
        let tuning = Tuning::hardware(float_bytes);
        let mut shaders = catalogue::shaders(&every_band_limit(), float_bytes, tuning);
        let least = tuning.within(&wgpu::Limits::default());
        shaders.extend(catalogue::shaders(&[510, 1020, 1024], float_bytes, least));
        for (shader, parameters) in shaders {
            context.guarded(|| Ok(compile(context.device(), &shader, &parameters, false))).unwrap();
            let [module] = &dumped().collect::<Vec<_>>()[..] else { panic!("{shader:?}") };
            fs::rename(module, folder("SPIRV_NAMED").join(full_name(&shader) + ".spv")).unwrap();
        }
    }
}
