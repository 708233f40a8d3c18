//! A layout on a device, with its tables: what plans and recorders share.

use std::collections::HashMap;

use super::Context;
use super::commands::{DeviceCommand, Operands, Place};
use super::job::Direction;
use super::layout::{DeviceLayout, Home};
use super::step::{ArrayId, KernelStep, Old};
use super::tables;
use super::tuning::Tuning;
use crate::base::error::Result;
use crate::base::memory;
use crate::signal::grid::Grid;

pub(super) type Buffers = HashMap<ArrayId, wgpu::Buffer>;

pub(super) struct GpuEngine {
    pub(super) context: Context,
    pub(super) layout: DeviceLayout,
    tables: Buffers,
    /// The Δ tables, if the layout streams.
    pub(super) host_tables: HashMap<ArrayId, Vec<u8>>,
}

impl GpuEngine {
    pub(super) fn new(
        context: &Context,
        grid: &Grid,
        float_bytes: usize,
        tuning: Tuning,
        home: Home,
        budget: Option<u64>,
    ) -> Result<Self> {
        let layout = DeviceLayout::new(grid, float_bytes, tuning, home, budget)?;
        let tuning = layout.tuning;
        let borrowed = if context.adapter().is_software() { layout.device_bytes() } else { 0 };
        memory::check(layout.host_bytes() + borrowed, || format!("the GPU engine on {grid}"))?;

        let (mut on_device, mut host_tables) = (Buffers::new(), HashMap::new());
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::UNIFORM;
        let upload = |bytes: &[u8]| super::ledger::upload(context, bytes, usage);
        on_device
            .insert(ArrayId::Couples, upload(bytemuck::cast_slice(layout.couples.as_slice()))?);
        let mut keep = |array: ArrayId, table: Vec<f64>| -> Result<()> {
            let bytes = tables::rounded(&table, float_bytes);
            if layout.streams && matches!(array, ArrayId::Delta(..)) {
                host_tables.insert(array, bytes);
            } else {
                on_device.insert(array, upload(&bytes)?);
            }
            Ok(())
        };
        for (index, &pass) in layout.passes.iter().enumerate() {
            keep(ArrayId::Fft(index), tables::fft(pass, &tuning))?;
        }
        for weighting in ArrayId::WEIGHTINGS {
            for (direction, table) in
                Direction::BOTH.into_iter().zip(tables::beta(grid, weighting, tuning.beta))
            {
                keep(ArrayId::Beta(direction, weighting), table)?;
            }
        }
        for (index, chunk) in layout.chunks.iter().enumerate() {
            for (direction, table) in
                Direction::BOTH.into_iter().zip(tables::delta(chunk, tuning.delta.size))
            {
                keep(ArrayId::Delta(direction, index), table)?;
            }
        }
        Ok(Self { context: context.clone(), layout, tables: on_device, host_tables })
    }

    #[cfg(test)]
    pub(super) fn table_bytes(&self) -> u64 {
        self.tables.values().map(wgpu::Buffer::size).sum()
    }

    /// Grows `scratch` to serve a batch. A failure leaves it empty.
    pub(super) fn reserve(&self, scratch: &mut Buffers, batch: usize) -> Result<()> {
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
    pub(super) fn commands(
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
        let clear = (step.old == Old::Cleared).then(|| DeviceCommand::Clear(destination.clone()));
        let couples = self.tables[&ArrayId::Couples].clone();
        let operands = Operands { source, destination, table: table.clone(), couples };
        let dispatches = step.launch.dispatches(&self.context, &self.layout.tuning, &operands);
        clear.into_iter().chain(dispatches.into_iter().map(DeviceCommand::Dispatch)).collect()
    }
}
