//! A serial number that shaders advance, and that the host compares with its own count.
//!
//! A driver can accept work, report it done, and have run none of it. Metal does so after a fault,
//! and for one compute pass alone, so every pass ends by advancing the number.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use wgpu::BufferUsages as Usages;

use super::Context;
use super::context::LABEL;
use super::waiting::Waiting;
use crate::base::error::Result;

const BYTES: u64 = size_of::<u32>() as u64;

/// A serial number on the device.
pub(super) struct Tally {
    pipeline: wgpu::ComputePipeline,
    serial: wgpu::Buffer,
    bound: wgpu::BindGroup,
}

impl Tally {
    /// A tally, and the number that it starts from. To be called inside [`Context::guarded`].
    pub(super) fn new(context: &Context) -> Result<(Self, u32)> {
        let device = context.device();
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: LABEL,
            source: wgpu::ShaderSource::Wgsl(include_str!("../../../shaders/tally.wgsl").into()),
        });
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: LABEL,
            layout: None,
            module: &module,
            entry_point: Some("main"),
            compilation_options: Default::default(),
            cache: None,
        });
        Self::with_pipeline(context, pipeline)
    }

    /// As [`Tally::new`], without compiling the shader again.
    pub(super) fn another(&self, context: &Context) -> Result<(Self, u32)> {
        Self::with_pipeline(context, self.pipeline.clone())
    }

    fn with_pipeline(context: &Context, pipeline: wgpu::ComputePipeline) -> Result<(Self, u32)> {
        // Tallies start far apart, so that memory left by an old one is no proof for a new one.
        const STRIDE: u32 = 0x9e37_79b9;
        static NEXT_START: AtomicU32 = AtomicU32::new(STRIDE);
        let start = NEXT_START.fetch_add(STRIDE, Relaxed);
        let serial = context.filled(&start.to_le_bytes(), Usages::STORAGE | Usages::COPY_SRC)?;
        let bound = context.device().create_bind_group(&wgpu::BindGroupDescriptor {
            label: LABEL,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource: serial.as_entire_binding() }],
        });
        Ok((Self { pipeline, serial, bound }, start))
    }

    /// Adds one to the number, at the end of a pass.
    pub(super) fn advance(&self, pass: &mut wgpu::ComputePass) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bound, &[]);
        pass.dispatch_workgroups(1, 1, 1);
    }

    /// Adds one to the number, in a pass of its own.
    pub(super) fn advance_alone(&self, encoder: &mut wgpu::CommandEncoder) {
        let descriptor = wgpu::ComputePassDescriptor { label: LABEL, timestamp_writes: None };
        self.advance(&mut encoder.begin_compute_pass(&descriptor));
    }

    pub(super) fn copy_to(&self, encoder: &mut wgpu::CommandEncoder, readout: &Readout) {
        encoder.copy_buffer_to_buffer(&self.serial, 0, &readout.0, 0, BYTES);
    }
}

/// Where the host reads a tally.
pub(super) struct Readout(wgpu::Buffer);

impl Readout {
    /// To be called inside [`Context::guarded`].
    pub(super) fn new(context: &Context) -> Self {
        Self(context.buffer(BYTES, Usages::MAP_READ | Usages::COPY_DST))
    }

    /// The number that was last copied here.
    pub(super) async fn read(
        &self,
        context: &Context,
        last_use: Option<wgpu::SubmissionIndex>,
        waiting: Waiting,
    ) -> Result<u32> {
        waiting.map(context, &self.0, BYTES, wgpu::MapMode::Read, last_use).await?;
        context.guarded(|| {
            let view = self.0.get_mapped_range(..).map_err(|_| context.lost())?;
            let serial = bytemuck::pod_read_unaligned(&view);
            drop(view);
            self.0.unmap();
            Ok(serial)
        })
    }
}
