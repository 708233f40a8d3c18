//! A serial number that shaders advance, and that the host compares with its own count.
//!
//! A driver can accept work, report it done, and have run none of it. Metal does so after a fault,
//! and for one compute pass alone, so every pass ends by advancing the number.

use std::sync::Arc;

use super::pipelines::LABEL;

pub(crate) const BYTES: u64 = size_of::<u32>() as u64;

/// A device's account of the engine's submissions.
#[derive(Default)]
pub(crate) struct Account {
    pub(crate) tally: Option<Arc<Tally>>,
    /// What the tally will hold when all the submissions so far have run.
    pub(crate) serial: u32,
    /// The bytes of uploads that have not been waited for.
    pub(crate) staged: usize,
}

/// A serial number on the device.
pub(crate) struct Tally {
    pipeline: wgpu::ComputePipeline,
    pub(crate) serial: wgpu::Buffer,
    bound: wgpu::BindGroup,
}

impl Tally {
    /// The tally that `serial` holds.
    pub(crate) fn new(device: &wgpu::Device, serial: wgpu::Buffer) -> Self {
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: LABEL,
            source: wgpu::ShaderSource::Wgsl(include_str!("../../../../shaders/tally.wgsl").into()),
        });
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: LABEL,
            layout: None,
            module: &module,
            entry_point: Some("main"),
            compilation_options: Default::default(),
            cache: None,
        });
        Self::with_pipeline(device, serial, pipeline)
    }

    /// As [`Tally::new`], without compiling the shader again.
    pub(crate) fn another(&self, device: &wgpu::Device, serial: wgpu::Buffer) -> Self {
        Self::with_pipeline(device, serial, self.pipeline.clone())
    }

    fn with_pipeline(
        device: &wgpu::Device,
        serial: wgpu::Buffer,
        pipeline: wgpu::ComputePipeline,
    ) -> Self {
        let bound = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: LABEL,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource: serial.as_entire_binding() }],
        });
        Self { pipeline, serial, bound }
    }

    /// Adds one to the number, at the end of a pass.
    pub(crate) fn advance(&self, pass: &mut wgpu::ComputePass) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bound, &[]);
        pass.dispatch_workgroups(1, 1, 1);
    }

    /// Adds one to the number, in a pass of its own.
    pub(crate) fn advance_alone(&self, encoder: &mut wgpu::CommandEncoder) {
        let descriptor = wgpu::ComputePassDescriptor { label: LABEL, timestamp_writes: None };
        self.advance(&mut encoder.begin_compute_pass(&descriptor));
    }
}
