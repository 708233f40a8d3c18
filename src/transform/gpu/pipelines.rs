//! Compiling shaders, once for each device.

use std::collections::HashMap;
use std::sync::Mutex;

use super::Context;
use super::context::{LABEL, lock};
use super::shader::{NamedValues, Shader};
use crate::base::error::Result;

/// A device's pipelines, and the bindings that they all have.
#[derive(Default)]
pub(super) struct Pipelines(Mutex<Compiled>);

#[derive(Default)]
struct Compiled {
    bindings: Option<wgpu::BindGroupLayout>,
    pipelines: HashMap<Shader, wgpu::ComputePipeline>,
}

/// A shader's pipeline, compiled on first use, and its bindings.
/// To be called inside [`Context::guarded`].
pub(super) fn pipeline(
    context: &Context,
    shader: &Shader,
    parameters: &NamedValues,
) -> Result<(wgpu::ComputePipeline, wgpu::BindGroupLayout)> {
    let device = context.device();
    let mut cache = lock(&context.pipelines().0);
    let bindings = match &cache.bindings {
        Some(bindings) => bindings.clone(),
        None => cache.bindings.insert(context.scoped(|| Ok(bindings(device)))?).clone(),
    };
    if let Some(pipeline) = cache.pipelines.get(shader) {
        return Ok((pipeline.clone(), bindings));
    }
    // In a scope of its own, so that a failed pipeline is never kept.
    let pipeline = context.scoped(|| Ok(compile(device, shader, parameters, &bindings)))?;
    cache.pipelines.insert(shader.clone(), pipeline.clone());
    Ok((pipeline, bindings))
}

/// Parameters, source, destination, table, the list of couples, and the table as a uniform.
fn bindings(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let entry = |binding| {
        let ty = match binding {
            0 | 5 => wgpu::BufferBindingType::Uniform,
            _ => wgpu::BufferBindingType::Storage { read_only: binding != 2 },
        };
        let ty =
            wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty,
            count: None,
        }
    };
    let entries = &[0, 1, 2, 3, 4, 5].map(entry);
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: LABEL, entries })
}

fn compile(
    device: &wgpu::Device,
    shader: &Shader,
    parameters: &NamedValues,
    bindings: &wgpu::BindGroupLayout,
) -> wgpu::ComputePipeline {
    let label = format!("so3fft {:?}", shader.program);
    let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: Some(&label),
        source: wgpu::ShaderSource::Wgsl(shader.source(parameters).into()),
    });
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label: LABEL,
        bind_group_layouts: &[Some(bindings)],
        ..Default::default()
    });
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: Some(&label),
        layout: Some(&layout),
        module: &module,
        entry_point: Some("main"),
        compilation_options: wgpu::PipelineCompilationOptions {
            constants: &[],
            zero_initialize_workgroup_memory: false,
        },
        cache: None,
    })
}
