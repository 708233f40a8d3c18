//! A layout on a device, with its tables: what plans and recorders share.

use std::collections::HashMap;

use super::Context;
use super::commands::{Command, Operands, Place};
use super::layout::{Home, Layout};
use super::schedule::{Array, Direction, Old, Step};
use super::tables;
use super::tuning::Tuning;
use crate::base::error::Result;
use crate::base::memory;
use crate::signal::grid::Grid;

pub(super) type Buffers = HashMap<Array, wgpu::Buffer>;

pub(super) struct Engine {
    pub(super) context: Context,
    pub(super) layout: Layout,
    tables: Buffers,
    /// The Δ tables, if the layout streams.
    pub(super) host_tables: HashMap<Array, Vec<u8>>,
}

impl Engine {
    pub(super) fn new(
        context: &Context,
        grid: &Grid,
        float_bytes: usize,
        tuning: Tuning,
        home: Home,
        budget: Option<u64>,
    ) -> Result<Self> {
        let layout = Layout::new(grid, float_bytes, tuning, home, budget)?;
        let tuning = layout.tuning;
        let borrowed = if context.adapter().is_software() { layout.device_bytes() } else { 0 };
        memory::check(layout.host_bytes() + borrowed, || format!("the GPU engine on {grid}"))?;

        let (mut on_device, mut host_tables) = (Buffers::new(), HashMap::new());
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::UNIFORM;
        let upload = |bytes: &[u8]| context.guarded(|| context.filled(bytes, usage));
        on_device.insert(Array::Couples, upload(bytemuck::cast_slice(layout.couples.as_slice()))?);
        let mut keep = |array: Array, table: Vec<f64>| -> Result<()> {
            let bytes = tables::rounded(&table, float_bytes);
            if layout.streams && matches!(array, Array::Delta(..)) {
                host_tables.insert(array, bytes);
            } else {
                on_device.insert(array, upload(&bytes)?);
            }
            Ok(())
        };
        for (index, &pass) in layout.passes.iter().enumerate() {
            keep(Array::Fft(index), tables::fft(pass, &tuning))?;
        }
        for weighting in Array::WEIGHTINGS {
            for (direction, table) in
                Direction::BOTH.into_iter().zip(tables::beta(grid, weighting, tuning.beta))
            {
                keep(Array::Beta(direction, weighting), table)?;
            }
        }
        for (index, chunk) in layout.chunks.iter().enumerate() {
            for (direction, table) in
                Direction::BOTH.into_iter().zip(tables::delta(chunk, tuning.delta.size))
            {
                keep(Array::Delta(direction, index), table)?;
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
        step: &Step,
        scratch: &Buffers,
        source: Place,
        destination: Place,
    ) -> Vec<Command> {
        let table = self
            .tables
            .get(&step.table)
            .unwrap_or_else(|| &scratch[&self.layout.buffer_of(step.table)]);
        let clear = (step.old == Old::Cleared).then(|| Command::Clear(destination.clone()));
        let couples = self.tables[&Array::Couples].clone();
        let operands = Operands { source, destination, table: table.clone(), couples };
        let dispatches = step.launch.dispatches(&self.context, &self.layout.tuning, &operands);
        clear.into_iter().chain(dispatches.into_iter().map(Command::Dispatch)).collect()
    }
}
