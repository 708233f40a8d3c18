//! Work whose buffers are known, and how it goes into an encoder.

use crate::base::error::Result;
use crate::transform::gpu::device::context::Context;
use crate::transform::gpu::device::pipelines::LABEL;
use crate::transform::gpu::kernels::launch::Launch;
use crate::transform::gpu::kernels::shader::{BindingRole, NamedValues, Shader};
use crate::transform::gpu::kernels::tuning::Tuning;
use crate::transform::gpu::steps::layout::ranges;
use crate::transform::gpu::steps::step::ByteRegion;

/// Where a [`ByteRegion`] is on the device.
#[derive(Clone)]
pub(crate) struct Place {
    pub(crate) buffer: wgpu::Buffer,
    pub(crate) offset: u64,
    pub(crate) size: u64,
    pub(crate) element: u64,
}

impl Place {
    pub(crate) fn new(buffer: &wgpu::Buffer, offset: u64, region: &ByteRegion) -> Self {
        Self { buffer: buffer.clone(), offset, size: region.size(), element: region.element }
    }

    /// A binding can start only at a multiple of `alignment`. The shader skips the difference.
    fn skipped(&self, alignment: u64) -> u64 {
        self.offset % alignment.max(self.element)
    }

    fn binding(&self, alignment: u64) -> wgpu::BindingResource<'_> {
        let skipped = self.skipped(alignment);
        wgpu::BindingResource::Buffer(wgpu::BufferBinding {
            buffer: &self.buffer,
            offset: self.offset - skipped,
            size: wgpu::BufferSize::new(self.size + skipped),
        })
    }
}

/// What a kernel reads and writes.
#[derive(Clone)]
pub(crate) struct Operands {
    pub(crate) source: Place,
    pub(crate) destination: Place,
    pub(crate) table: wgpu::Buffer,
    /// For an FFT whose lines are too long for workgroup memory.
    pub(crate) overflow: Option<wgpu::Buffer>,
}

pub(crate) struct Dispatch {
    shader: Shader,
    parameters: NamedValues,
    groups: u32,
    operands: Operands,
    /// A bound on its multiply-adds.
    pub(crate) work: u64,
}

pub(crate) enum DeviceCommand {
    Dispatch(Dispatch),
    Copy { from: wgpu::Buffer, from_offset: u64, to: wgpu::Buffer, to_offset: u64, size: u64 },
}

impl Launch {
    pub(crate) fn dispatches(
        &self,
        context: &Context,
        tuning: &Tuning,
        operands: &Operands,
    ) -> Vec<Dispatch> {
        let alignment = context.device().limits().min_storage_buffer_offset_alignment.into();
        let starts = [&operands.source, &operands.destination]
            .map(|place| (place.skipped(alignment) / place.element) as usize);
        let runs = ranges(self.groups, self.groups_at_once(tuning));
        runs.map(|groups| Dispatch {
            shader: self.shader.clone(),
            parameters: self.all_parameters(groups.start, starts),
            groups: groups.len() as u32,
            operands: operands.clone(),
            work: groups.len() as u64 * self.group_work as u64,
        })
        .collect()
    }
}

/// The room for one dispatch's parameters. It meets every adapter's alignment.
const PARAMETER_BYTES: usize = 256;

/// Commands with their pipelines and bind groups made, so that encoding them cannot fail.
pub(crate) struct Prepared {
    commands: Vec<DeviceCommand>,
    bound: Vec<(wgpu::ComputePipeline, wgpu::BindGroup)>,
}

impl Prepared {
    /// To be called inside [`Context::guarded`].
    pub(crate) fn new(context: &Context, commands: Vec<DeviceCommand>) -> Result<Self> {
        let dispatches = || {
            commands.iter().filter_map(|command| match command {
                DeviceCommand::Dispatch(dispatch) => Some(dispatch),
                _ => None,
            })
        };
        let mut words = Vec::new();
        for (index, dispatch) in dispatches().enumerate() {
            words.extend(dispatch.parameters.iter().map(|&(_, value)| value.bits()));
            words.resize((index + 1) * PARAMETER_BYTES / 4, 0);
        }
        if words.is_empty() {
            return Ok(Self { commands, bound: Vec::new() });
        }
        let uniforms = context.filled(bytemuck::cast_slice(&words), wgpu::BufferUsages::UNIFORM)?;
        let alignment = context.device().limits().min_storage_buffer_offset_alignment.into();
        let bind = |(index, dispatch): (usize, &Dispatch)| {
            let (pipeline, layout) = context.pipeline(&dispatch.shader, &dispatch.parameters)?;
            let parameters = wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                buffer: &uniforms,
                offset: (index * PARAMETER_BYTES) as u64,
                size: wgpu::BufferSize::new(PARAMETER_BYTES as u64),
            });
            let Operands { source, destination, table, overflow } = &dispatch.operands;
            let resource = |binding| match binding {
                BindingRole::Parameters => Some(parameters.clone()),
                BindingRole::Source => Some(source.binding(alignment)),
                BindingRole::Destination => Some(destination.binding(alignment)),
                BindingRole::Table => Some(table.as_entire_binding()),
                BindingRole::Overflow => overflow.as_ref().map(wgpu::Buffer::as_entire_binding),
                BindingRole::Header { bytes } => {
                    let size = wgpu::BufferSize::new(bytes);
                    Some(wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                        buffer: table,
                        offset: 0,
                        size,
                    }))
                }
            };
            let entry = |role: BindingRole| {
                Some(wgpu::BindGroupEntry { binding: role.number(), resource: resource(role)? })
            };
            let entries: Vec<_> = dispatch.shader.program.bindings().filter_map(entry).collect();
            let descriptor =
                wgpu::BindGroupDescriptor { label: LABEL, layout: &layout, entries: &entries };
            Ok((pipeline, context.device().create_bind_group(&descriptor)))
        };
        let bound = dispatches().enumerate().map(bind).collect::<Result<_>>()?;
        Ok(Self { commands, bound })
    }

    /// Each run of dispatches is one compute pass, which writes `timestamps` if there are any, and
    /// ends with `end_pass`.
    pub(crate) fn encode(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        timestamps: Option<wgpu::ComputePassTimestampWrites>,
        end_pass: &mut dyn FnMut(&mut wgpu::ComputePass),
    ) {
        let mut bound = self.bound.iter();
        let is_dispatch = |command: &DeviceCommand| matches!(command, DeviceCommand::Dispatch(_));
        for run in self.commands.chunk_by(|one, next| is_dispatch(one) && is_dispatch(next)) {
            match &run[0] {
                DeviceCommand::Copy { from, from_offset, to, to_offset, size } => {
                    encoder.copy_buffer_to_buffer(from, *from_offset, to, *to_offset, *size);
                }
                DeviceCommand::Dispatch(_) => {
                    let timestamp_writes = timestamps.clone();
                    let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                        label: LABEL,
                        timestamp_writes,
                    });
                    for (command, (pipeline, group)) in run.iter().zip(&mut bound) {
                        if let DeviceCommand::Dispatch(dispatch) = command {
                            pass.set_pipeline(pipeline);
                            pass.set_bind_group(0, group, &[]);
                            pass.dispatch_workgroups(dispatch.groups, 1, 1);
                        }
                    }
                    end_pass(&mut pass);
                }
            }
        }
    }
}
