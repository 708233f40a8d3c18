//! Compiling shaders.

use crate::transform::gpu::kernels::shader::{BindingRole, NamedValues, Shader};

pub(crate) const LABEL: Option<&str> = Some("so3fft");

/// A pipeline and its bindings.
pub(crate) type Compiled = (wgpu::ComputePipeline, wgpu::BindGroupLayout);

fn bindings(device: &wgpu::Device, shader: &Shader) -> wgpu::BindGroupLayout {
    use wgpu::BufferBindingType::{Storage, Uniform};
    let entry = |role: BindingRole| {
        let ty = match role {
            BindingRole::Parameters | BindingRole::Header { .. } => Uniform,
            BindingRole::Source | BindingRole::Table => Storage { read_only: true },
            BindingRole::Destination | BindingRole::Overflow => Storage { read_only: false },
        };
        wgpu::BindGroupLayoutEntry {
            binding: role.number(),
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None },
            count: None,
        }
    };
    let entries = &shader.program.bindings().map(entry).collect::<Vec<_>>();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: LABEL, entries })
}

fn module(
    device: &wgpu::Device,
    label: &str,
    source: String,
    is_checked: bool,
) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(source.into());
    let descriptor = wgpu::ShaderModuleDescriptor { label: Some(label), source };
    let checks = wgpu::ShaderRuntimeChecks {
        force_loop_bounding: false,
        bounds_checks: is_checked,
        int_div_checks: is_checked,
        ..wgpu::ShaderRuntimeChecks::checked()
    };
    // SAFETY: every index, divisor and loop bound comes from the parameters and tables that
    // `kernels` computes, never from a signal. Loops count up to those, and tests hold the indices
    // to their bindings. The guards would stop compilers from unrolling, and so from keeping the
    // sums in registers: docs/gpu-kernels.md has the figures.
    unsafe { device.create_shader_module_trusted(descriptor, checks) }
}

/// If `is_checked`, the shader keeps its indices within its arrays whatever it computes.
pub(crate) fn compile(
    device: &wgpu::Device,
    shader: &Shader,
    parameters: &NamedValues,
    is_checked: bool,
) -> Compiled {
    let label = format!("so3fft {:?}", shader.program);
    let module = module(device, &label, shader.source(parameters), is_checked);
    let bindings = bindings(device, shader);
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label: LABEL,
        bind_group_layouts: &[Some(&bindings)],
        ..Default::default()
    });
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: Some(&label),
        layout: Some(&layout),
        module: &module,
        entry_point: Some("main"),
        compilation_options: wgpu::PipelineCompilationOptions {
            constants: &[],
            zero_initialize_workgroup_memory: false,
        },
        cache: None,
    });
    (pipeline, bindings)
}
