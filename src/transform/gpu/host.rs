//! Running a job between the host's slices.
//!
//! An array that lives on the host has one device buffer, which holds one region of it at a time:
//! a write-back cache. Samples pass through theirs slab by slab. Streaming is nothing more than
//! treating the modes and Δ tables in the same way.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use super::commands::{DeviceCommand, Place, Prepared};
use super::context::{LABEL, Waiting};
use super::engine::{Buffers, GpuEngine};
use super::job::{BatchJob, Direction};
use super::layout::{STAGING_BUFFERS, ranges};
use super::schedule;
use super::step::{ArrayId, KernelStep, Old, Region};
use crate::base::error::Result;
use crate::base::memory;

/// The most commands of one submission.
const SUBMISSION_COMMANDS: usize = 256;

/// The buffers that host calls reuse.
#[derive(Default)]
pub(super) struct Workspace {
    pub(super) scratch: Buffers,
    /// Staging buffers, the least recently used first.
    uploads: VecDeque<Staging>,
    downloads: VecDeque<Staging>,
    /// Each panel of modes, if the layout streams.
    spilled: Vec<Vec<u8>>,
}

struct Staging {
    buffer: wgpu::Buffer,
    last_use: Option<wgpu::SubmissionIndex>,
    /// For a download that is under way, where its bytes go.
    awaited: Option<(ArrayId, Range<usize>)>,
}

impl Workspace {
    #[cfg(test)]
    pub(super) fn bytes(&self) -> u64 {
        let staging = self.uploads.iter().chain(&self.downloads).map(|staging| &staging.buffer);
        self.scratch.values().chain(staging).map(wgpu::Buffer::size).sum()
    }

    pub(super) fn reserve(&mut self, engine: &GpuEngine, batch: usize) -> Result<()> {
        use wgpu::BufferUsages as Usages;
        let (context, layout) = (&engine.context, &engine.layout);
        engine.reserve(&mut self.scratch, batch)?;
        let signals = batch.min(layout.group);
        let size = layout.slab_bytes(signals);
        if self.uploads.front().is_some_and(|staging| staging.buffer.size() >= size) {
            return Ok(());
        }
        let ring = |usage| {
            let staging =
                |_| Staging { buffer: context.buffer(size, usage), last_use: None, awaited: None };
            context.guarded(|| Ok((0..STAGING_BUFFERS).map(staging).collect()))
        };
        self.uploads = ring(Usages::MAP_WRITE | Usages::COPY_SRC)?;
        self.downloads = ring(Usages::MAP_READ | Usages::COPY_DST)?;
        if layout.streams {
            let zeros =
                |panel| memory::zeros(layout.modes_bytes(panel, signals) as usize, "streaming");
            self.spilled = (0..layout.panels.len()).map(zeros).collect::<Result<_>>()?;
        }
        Ok(())
    }
}

/// One job under way.
pub(super) struct Run<'a> {
    engine: &'a GpuEngine,
    workspace: &'a mut Workspace,
    job: BatchJob,
    waiting: Waiting,
    input: &'a [u8],
    output: &'a mut [u8],
    /// What each cache holds, and whether that is newer than the host's copy.
    held: HashMap<ArrayId, (Region, bool)>,
    /// Not yet submitted, with their multiply-adds.
    queued: Vec<DeviceCommand>,
    queued_work: u64,
    /// Whether the newest upload's copy is among them.
    upload_queued: bool,
    /// False to time the transfers alone.
    pub(super) computes: bool,
}

impl<'a> Run<'a> {
    pub(super) fn new(
        engine: &'a GpuEngine,
        workspace: &'a mut Workspace,
        job: BatchJob,
        waiting: Waiting,
        input: &'a [u8],
        output: &'a mut [u8],
    ) -> Self {
        let (held, queued, queued_work, upload_queued) = Default::default();
        Self {
            engine,
            workspace,
            job,
            waiting,
            input,
            output,
            held,
            queued,
            queued_work,
            upload_queued,
            computes: true,
        }
    }

    pub(super) async fn complete(mut self) -> Result<()> {
        self.workspace.reserve(self.engine, self.job.batch)?;
        for step in schedule::steps(&self.engine.layout, self.job) {
            self.perform(&step).await?;
        }
        for buffer in self.held.keys().copied().collect::<Vec<_>>() {
            if self.is_output(buffer) {
                self.evict(buffer).await?;
            }
        }
        self.drain().await
    }

    async fn perform(&mut self, step: &KernelStep) -> Result<()> {
        if let Some(table) = self.engine.host_tables.get(&step.table) {
            let region = Region { array: step.table, bytes: 0..table.len() as u64, element: 1 };
            self.place(&region, true, false).await?;
        }
        let source = self.place(&step.source, true, false).await?;
        let destination = self.place(&step.destination, step.old == Old::Kept, true).await?;
        if !self.computes {
            return Ok(());
        }
        for command in self.engine.commands(step, &self.workspace.scratch, source, destination) {
            // A watchdog may time a whole submission, so those are bounded too.
            let work =
                if let DeviceCommand::Dispatch(dispatch) = &command { dispatch.work } else { 0 };
            let full = self.queued_work + work > self.engine.layout.tuning.dispatch_work;
            if full || self.queued.len() >= SUBMISSION_COMMANDS {
                self.submit()?;
            }
            self.queued_work += work;
            self.queued.push(command);
        }
        Ok(())
    }

    fn is_output(&self, array: ArrayId) -> bool {
        match self.job.direction {
            Direction::Analysis => matches!(array, ArrayId::Coefficients(_)),
            Direction::Synthesis => array == ArrayId::Samples,
        }
    }

    /// Brings a region to the device, with its contents if `reads`.
    async fn place(&mut self, region: &Region, reads: bool, writes: bool) -> Result<Place> {
        let name = self.engine.layout.buffer_of(region.array);
        let buffer = self.workspace.scratch[&name].clone();
        let cached = match region.array {
            ArrayId::Samples | ArrayId::Coefficients(_) => true,
            ArrayId::Modes(_) | ArrayId::Delta(..) => self.engine.layout.streams,
            _ => false,
        };
        if !cached {
            return Ok(Place::new(&buffer, region.bytes.start, region));
        }
        if self.held.get(&name).is_none_or(|(held, _)| held != region) {
            self.evict(name).await?;
            if reads {
                self.upload(region, &buffer).await?;
            }
        }
        self.held.entry(name).or_insert_with(|| (region.clone(), false)).1 |= writes;
        Ok(Place::new(&buffer, 0, region))
    }

    /// A region in runs that fit a staging buffer: the offset in the region, and the host's bytes.
    fn pieces(&self, region: &Region) -> impl Iterator<Item = (u64, Range<usize>)> + use<> {
        let (start, room) = (region.bytes.start as usize, self.workspace.uploads[0].buffer.size());
        ranges(region.size() as usize, room as usize)
            .map(move |piece| (piece.start as u64, start + piece.start..start + piece.end))
    }

    async fn upload(&mut self, region: &Region, to: &wgpu::Buffer) -> Result<()> {
        let context = &self.engine.context;
        let rereads = self.is_output(region.array);
        if rereads || matches!(region.array, ArrayId::Modes(_)) {
            self.drain().await?;
        }
        for (to_offset, bytes) in self.pieces(region) {
            // The device works on what is queued while the host copies.
            self.submit()?;
            let (staging, size) = (&self.workspace.uploads[0], bytes.len() as u64);
            let from = staging.buffer.clone();
            context
                .map(&from, size, wgpu::MapMode::Write, staging.last_use.clone(), self.waiting)
                .await?;
            let host: &[u8] = match region.array {
                ArrayId::Modes(panel) => &self.workspace.spilled[panel],
                ArrayId::Delta(..) => &self.engine.host_tables[&region.array],
                _ if rereads => self.output,
                _ => self.input,
            };
            context.guarded(|| {
                from.get_mapped_range_mut(..size)
                    .map_err(|_| context.lost())?
                    .copy_from_slice(&host[bytes]);
                from.unmap();
                Ok(())
            })?;
            self.queued.push(DeviceCommand::Copy {
                from,
                from_offset: 0,
                to: to.clone(),
                to_offset,
                size,
            });
            self.workspace.uploads.rotate_left(1);
            self.upload_queued = true;
        }
        Ok(())
    }

    /// Empties a cache, and starts its contents on their way to the host if they are new.
    async fn evict(&mut self, name: ArrayId) -> Result<()> {
        let Some((region, true)) = self.held.remove(&name) else { return Ok(()) };
        for (from_offset, bytes) in self.pieces(&region) {
            self.receive(0).await?;
            let from = self.workspace.scratch[&name].clone();
            let (to, size) = (self.workspace.downloads[0].buffer.clone(), bytes.len() as u64);
            self.queued.push(DeviceCommand::Copy { from, from_offset, to, to_offset: 0, size });
            self.workspace.downloads[0].last_use = self.submit()?;
            self.workspace.downloads[0].awaited = Some((region.array, bytes));
            self.workspace.downloads.rotate_left(1);
        }
        Ok(())
    }

    /// Finishes the download in one staging buffer, if there is one.
    async fn receive(&mut self, index: usize) -> Result<()> {
        let (context, staging) = (&self.engine.context, &mut self.workspace.downloads[index]);
        let Some((array, bytes)) = staging.awaited.take() else { return Ok(()) };
        let (buffer, size) = (&staging.buffer, bytes.len() as u64);
        context
            .map(buffer, size, wgpu::MapMode::Read, staging.last_use.clone(), self.waiting)
            .await?;
        let host: &mut [u8] = match array {
            ArrayId::Modes(panel) => &mut self.workspace.spilled[panel],
            _ => self.output,
        };
        context.guarded(|| {
            host[bytes]
                .copy_from_slice(&buffer.get_mapped_range(..size).map_err(|_| context.lost())?);
            buffer.unmap();
            Ok(())
        })
    }

    async fn drain(&mut self) -> Result<()> {
        for index in 0..STAGING_BUFFERS {
            self.receive(index).await?;
        }
        Ok(())
    }

    fn submit(&mut self) -> Result<Option<wgpu::SubmissionIndex>> {
        if self.queued.is_empty() {
            return Ok(None);
        }
        let (context, commands) = (&self.engine.context, std::mem::take(&mut self.queued));
        let index = context.guarded(|| {
            let descriptor = wgpu::CommandEncoderDescriptor { label: LABEL };
            let mut encoder = context.device().create_command_encoder(&descriptor);
            Prepared::new(context, commands)?.encode(&mut encoder, None);
            context.queue().submit([encoder.finish()]).ok_or_else(|| context.lost())
        })?;
        self.queued_work = 0;
        if std::mem::take(&mut self.upload_queued) {
            self.workspace.uploads[STAGING_BUFFERS - 1].last_use = Some(index.clone());
        }
        Ok(Some(index))
    }
}
