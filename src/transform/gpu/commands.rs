//! Work whose buffers are known, and how it goes into an encoder.

use super::Context;
use super::context::LABEL;
use super::pipelines::pipeline;
use super::shader::{NamedValues, Shader, values};
use super::step::{Launch, Region};
use super::tuning::Tuning;
use crate::base::error::Result;

/// Where a [`Region`] is on the device.
#[derive(Clone)]
pub(super) struct Place {
    pub(super) buffer: wgpu::Buffer,
    pub(super) offset: u64,
    pub(super) size: u64,
    pub(super) element: u64,
}

impl Place {
    pub(super) fn new(buffer: &wgpu::Buffer, offset: u64, region: &Region) -> Self {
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
pub(super) struct Operands {
    pub(super) source: Place,
    pub(super) destination: Place,
    pub(super) table: wgpu::Buffer,
    pub(super) couples: wgpu::Buffer,
}

pub(super) struct Dispatch {
    shader: Shader,
    parameters: NamedValues,
    groups: u32,
    operands: Operands,
    /// A bound on its multiply-adds.
    pub(super) work: u64,
}

pub(super) enum DeviceCommand {
    Dispatch(Dispatch),
    Clear(Place),
    Copy { from: wgpu::Buffer, from_offset: u64, to: wgpu::Buffer, to_offset: u64, size: u64 },
}

impl Launch {
    /// The most workgroups of one dispatch, within the device's limit and a watchdog's patience.
    pub(super) fn groups_at_once(&self, tuning: &Tuning) -> usize {
        (tuning.dispatch_work / self.group_work as u64).clamp(1, tuning.dispatch_groups as u64)
            as usize
    }

    /// Its parameters, after those that every kernel has.
    pub(super) fn all_parameters(&self, first_group: usize, starts: [u64; 2]) -> NamedValues {
        let common = values![
            first_group = first_group,
            source_start = starts[0],
            destination_start = starts[1],
        ];
        [common, self.parameters.clone()].concat()
    }

    pub(super) fn dispatches(
        &self,
        context: &Context,
        tuning: &Tuning,
        operands: &Operands,
    ) -> Vec<Dispatch> {
        let alignment = context.device().limits().min_storage_buffer_offset_alignment.into();
        let starts = [&operands.source, &operands.destination]
            .map(|place| place.skipped(alignment) / place.element);
        let runs = super::layout::ranges(self.groups, self.groups_at_once(tuning));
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
pub(super) struct Prepared {
    commands: Vec<DeviceCommand>,
    bound: Vec<(wgpu::ComputePipeline, wgpu::BindGroup)>,
}

impl Prepared {
    /// To be called inside [`Context::guarded`].
    pub(super) fn new(context: &Context, commands: Vec<DeviceCommand>) -> Result<Self> {
        let dispatches = || {
            commands.iter().filter_map(|command| match command {
                DeviceCommand::Dispatch(dispatch) => Some(dispatch),
                _ => None,
            })
        };
        let mut words = Vec::new();
        for (index, dispatch) in dispatches().enumerate() {
            words.extend(dispatch.parameters.iter().map(|&(_, value)| value));
            words.resize((index + 1) * PARAMETER_BYTES / 4, 0);
        }
        if words.is_empty() {
            return Ok(Self { commands, bound: Vec::new() });
        }
        let uniforms = context.filled(bytemuck::cast_slice(&words), wgpu::BufferUsages::UNIFORM)?;
        let alignment = context.device().limits().min_storage_buffer_offset_alignment.into();
        let bind = |(index, dispatch): (usize, &Dispatch)| {
            let (pipeline, layout) = pipeline(context, &dispatch.shader, &dispatch.parameters)?;
            let parameters = wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                buffer: &uniforms,
                offset: (index * PARAMETER_BYTES) as u64,
                size: wgpu::BufferSize::new(PARAMETER_BYTES as u64),
            });
            let table = dispatch.operands.table.as_entire_binding();
            let resources = [
                parameters.clone(),
                dispatch.operands.source.binding(alignment),
                dispatch.operands.destination.binding(alignment),
                table.clone(),
                dispatch.operands.couples.as_entire_binding(),
                if dispatch.shader.has_uniform_table() { table } else { parameters },
            ];
            let entries: Vec<_> = (0..)
                .zip(resources)
                .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
                .collect();
            let descriptor =
                wgpu::BindGroupDescriptor { label: LABEL, layout: &layout, entries: &entries };
            Ok((pipeline, context.device().create_bind_group(&descriptor)))
        };
        let bound = dispatches().enumerate().map(bind).collect::<Result<_>>()?;
        Ok(Self { commands, bound })
    }

    /// Each run of dispatches is one compute pass, which writes `timestamps` if there are any, and
    /// ends with `end_pass`.
    pub(super) fn encode(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        timestamps: Option<wgpu::ComputePassTimestampWrites>,
        end_pass: &mut dyn FnMut(&mut wgpu::ComputePass),
    ) {
        let mut bound = self.bound.iter();
        let is_dispatch = |command: &DeviceCommand| matches!(command, DeviceCommand::Dispatch(_));
        for run in self.commands.chunk_by(|one, next| is_dispatch(one) && is_dispatch(next)) {
            match &run[0] {
                DeviceCommand::Clear(place) => {
                    encoder.clear_buffer(&place.buffer, place.offset, Some(place.size))
                }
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
