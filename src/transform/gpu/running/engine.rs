//! A layout on a device, with its tables: what plans and recorders share.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::commands::{DeviceCommand, Operands, Place};
use crate::base::error::Result;
use crate::base::memory;
use crate::signal::grid::Grid;
use crate::transform::gpu::device::context::Context;
use crate::transform::gpu::device::ledger;
use crate::transform::gpu::kernels::delta;
use crate::transform::gpu::kernels::fft::FftAxis;
use crate::transform::gpu::kernels::job::{BatchJob, Direction};
use crate::transform::gpu::kernels::tuning::Tuning;
use crate::transform::gpu::steps::layout::{DeviceLayout, Home};
use crate::transform::gpu::steps::schedule;
use crate::transform::gpu::steps::step::{ArrayId, KernelStep};

pub(crate) type Buffers = HashMap<ArrayId, wgpu::Buffer>;

pub(crate) struct GpuEngine {
    pub(crate) context: Context,
    pub(crate) layout: DeviceLayout,
    tables: Buffers,
    /// The Δ tables, if the layout streams.
    pub(crate) host_tables: HashMap<ArrayId, Vec<u8>>,
    /// For each direction, real and complex.
    is_prepared: [AtomicBool; 4],
}

impl GpuEngine {
    pub(crate) fn new(
        context: &Context,
        grid: &Grid,
        float_bytes: usize,
        tuning: Tuning,
        home: Home,
        budget: Option<u64>,
    ) -> Result<Self> {
        let layout = DeviceLayout::new(grid, float_bytes, tuning, home, budget)?;
        let borrowed = if context.adapter().is_software() { layout.device_bytes() } else { 0 };
        memory::check(layout.host_bytes() + borrowed, || format!("the GPU engine on {grid}"))?;

        let mut tables = Buffers::new();
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::UNIFORM;
        let upload = |bytes: &[u8]| ledger::upload(context, bytes, usage);
        for axis in FftAxis::BOTH {
            tables.insert(ArrayId::Fft(axis), upload(&layout.fft(axis).table().contents()?)?);
        }
        for weighting in ArrayId::WEIGHTINGS {
            let matrices = weighting.beta_matrices(grid);
            for direction in Direction::BOTH {
                let table = layout.beta(direction).table(&matrices)?;
                tables.insert(ArrayId::Beta(direction, weighting), upload(&table)?);
            }
        }
        let mut host_tables = HashMap::new();
        for (array, degrees) in (0..).map(ArrayId::Delta).zip(&layout.chunks) {
            if layout.streams {
                host_tables.insert(array, delta::table(degrees, float_bytes)?);
            } else {
                tables.insert(array, upload_delta(context, degrees, float_bytes)?);
            }
        }
        Ok(Self {
            context: context.clone(),
            layout,
            tables,
            host_tables,
            is_prepared: Default::default(),
        })
    }

    #[cfg(test)]
    pub(crate) fn table_bytes(&self) -> u64 {
        self.tables.values().map(wgpu::Buffer::size).sum()
    }

    /// Has a job's shaders compiled, the first time that one of its kind comes.
    pub(crate) fn prepare(&self, job: BatchJob) {
        let kind = 2 * usize::from(job.direction == Direction::Analysis) + job.field.floats() - 1;
        if !self.is_prepared[kind].swap(true, Relaxed) {
            self.context.compile_ahead(schedule::shaders(&self.layout, job));
        }
    }

    /// Grows `scratch` to serve a batch. A failure leaves it empty.
    pub(crate) fn reserve(&self, scratch: &mut Buffers, batch: usize) -> Result<()> {
        let usage = wgpu::BufferUsages::STORAGE
            | wgpu::BufferUsages::COPY_SRC
            | wgpu::BufferUsages::COPY_DST;
        let grown = self.context.guarded(|| {
            for (array, size) in self.layout.scratch(batch.min(self.layout.group)) {
                if scratch.get(&array).is_none_or(|buffer| buffer.size() < size) {
                    scratch.remove(&array);
                    scratch.insert(array, self.context.buffer(size, usage));
                }
            }
            Ok(())
        });
        grown.inspect_err(|_| scratch.clear())
    }

    /// A step's commands, given where its source and destination are.
    pub(crate) fn commands(
        &self,
        step: &KernelStep,
        scratch: &Buffers,
        source: Place,
        destination: Place,
    ) -> Vec<DeviceCommand> {
        let table = self
            .tables
            .get(&step.table)
            .unwrap_or_else(|| &scratch[&self.layout.buffer_of(step.table)]);
        let overflow = scratch.get(&ArrayId::Overflow).cloned();
        let operands = Operands { source, destination, table: table.clone(), overflow };
        let dispatches = step.launch.dispatches(&self.context, &self.layout.tuning, &operands);
        dispatches.into_iter().map(DeviceCommand::Dispatch).collect()
    }
}

/// The table of some degrees, computed a piece at a time, so that the host never holds all of it.
fn upload_delta(
    context: &Context,
    degrees: &Range<usize>,
    float_bytes: usize,
) -> Result<wgpu::Buffer> {
    let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST;
    let size = delta::table_bytes(degrees, float_bytes);
    let buffer = context.guarded(|| Ok(context.buffer(size, usage)))?;
    let mut offset = 0;
    for piece in delta::pieces(degrees) {
        let bytes = delta::table(&piece, float_bytes)?;
        ledger::write(context, &buffer, offset, &bytes)?;
        offset += bytes.len() as u64;
    }
    Ok(buffer)
}
