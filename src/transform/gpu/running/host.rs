//! Running a job between the host's slices.
//!
//! An array that lives on the host has one device buffer, which holds one region of it at a time:
//! a write-back cache. Samples pass through theirs slab by slab. Streaming is nothing more than
//! treating the modes and Δ tables in the same way.
//!
//! Where memory is unified, the shaders read or write each slab in its staging buffer.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use super::commands::{DeviceCommand, Place, Prepared};
use super::copy::copy;
use super::engine::{Buffers, GpuEngine};
use crate::base::error::Result;
use crate::base::{interrupt, memory};
use crate::transform::gpu::device::ledger::{self, Submission};
use crate::transform::gpu::device::readout::Readout;
use crate::transform::gpu::device::waiting::{self, Waiting};
use crate::transform::gpu::kernels::job::{BatchJob, Direction};
use crate::transform::gpu::steps::layout::{STAGING_BUFFERS, ranges};
use crate::transform::gpu::steps::schedule;
use crate::transform::gpu::steps::step::{ArrayId, ByteRegion, KernelStep, Old};

/// The most commands of one submission.
const SUBMISSION_COMMANDS: usize = 256;
/// How far a blocking call runs ahead of the device. An interrupt leaves no more work than this.
const SUBMISSIONS_AHEAD: usize = 4;

/// The buffers that host calls reuse.
#[derive(Default)]
pub(crate) struct Workspace {
    pub(crate) scratch: Buffers,
    /// Staging buffers, the least recently used first.
    uploads: VecDeque<Staging>,
    downloads: VecDeque<Staging>,
    /// Each panel of modes, if the layout streams.
    spilled: Vec<Vec<u8>>,
    readout: Option<Readout>,
}

struct Staging {
    buffer: wgpu::Buffer,
    last_use: Option<wgpu::SubmissionIndex>,
    /// For a download that is under way, where its bytes go.
    awaited: Option<(ArrayId, Range<usize>)>,
}

impl Workspace {
    #[cfg(test)]
    pub(crate) fn bytes(&self) -> u64 {
        let staging = self.uploads.iter().chain(&self.downloads).map(|staging| &staging.buffer);
        self.scratch.values().chain(staging).map(wgpu::Buffer::size).sum()
    }

    pub(crate) fn reserve(&mut self, engine: &GpuEngine, batch: usize) -> Result<()> {
        use wgpu::BufferUsages as Usages;
        let (context, layout) = (&engine.context, &engine.layout);
        engine.reserve(&mut self.scratch, batch)?;
        let signals = batch.min(layout.group);
        let size = layout.slab_bytes(signals);
        if self.uploads.front().is_some_and(|staging| staging.buffer.size() >= size) {
            return Ok(());
        }
        // The old buffers go first, as a budget has no room for both.
        self.uploads.clear();
        self.downloads.clear();
        let storage = if samples_stay_staged(engine) { Usages::STORAGE } else { Usages::empty() };
        let ring = |usage| {
            let buffer = |_| context.buffer(size, usage | storage);
            let staging = |buffer| Staging { buffer, last_use: None, awaited: None };
            context.guarded(|| Ok((0..STAGING_BUFFERS).map(buffer).map(staging).collect()))
        };
        self.uploads = ring(Usages::MAP_WRITE | Usages::COPY_SRC)?;
        self.downloads = ring(Usages::MAP_READ | Usages::COPY_DST)?;
        self.readout = Some(context.guarded(|| Ok(Readout::new(context)))?);
        if layout.streams {
            let zeros =
                |panel| memory::zeros(layout.modes_bytes(panel, signals) as usize, "streaming");
            self.spilled = (0..layout.panels.len()).map(zeros).collect::<Result<_>>()?;
        }
        Ok(())
    }
}

/// Whether shaders work on samples in the staging buffers. Streaming needs those for other arrays.
fn samples_stay_staged(engine: &GpuEngine) -> bool {
    engine.context.is_unified() && !engine.layout.streams
}

/// How the host takes part in a job.
#[derive(Clone, Copy)]
pub(crate) struct Manner {
    pub(crate) waiting: Waiting,
    /// The most threads that copy. By default, as many as the caller's rayon pool has.
    pub(crate) threads: Option<usize>,
    /// False to time the transfers alone.
    pub(crate) computes: bool,
}

/// A region that is on the device.
struct Held {
    region: ByteRegion,
    buffer: wgpu::Buffer,
    /// Whether `buffer` is the newest upload's, or the next download's, and not the array's own.
    is_staged: bool,
    /// Whether it is newer than the host's copy.
    is_new: bool,
}

/// One job under way.
pub(crate) struct Run<'a> {
    engine: &'a GpuEngine,
    workspace: &'a mut Workspace,
    job: BatchJob,
    manner: Manner,
    input: &'a [u8],
    output: &'a mut [u8],
    /// What each cache holds.
    held: HashMap<ArrayId, Held>,
    /// Not yet submitted, with their multiply-adds.
    queued: Vec<DeviceCommand>,
    queued_work: u64,
    /// Whether the next submission may read the newest upload.
    upload_in_use: bool,
    /// The latest submissions, the oldest first.
    submitted: VecDeque<Submission>,
}

impl<'a> Run<'a> {
    pub(crate) fn new(
        engine: &'a GpuEngine,
        workspace: &'a mut Workspace,
        job: BatchJob,
        manner: Manner,
        input: &'a [u8],
        output: &'a mut [u8],
    ) -> Self {
        Self {
            engine,
            workspace,
            job,
            manner,
            input,
            output,
            held: HashMap::new(),
            queued: Vec::new(),
            queued_work: 0,
            upload_in_use: false,
            submitted: VecDeque::new(),
        }
    }

    /// Says whether the device ran all that it was given. Either way the workspace is fit for reuse,
    /// which it is not after an error.
    pub(crate) async fn complete(mut self) -> Result<bool> {
        self.engine.prepare(self.job);
        self.workspace.reserve(self.engine, self.job.batch)?;
        for step in schedule::steps(&self.engine.layout, self.job) {
            self.perform(&step).await?;
        }
        for buffer in self.held.keys().copied().collect::<Vec<_>>() {
            if self.is_output(buffer) {
                self.evict(buffer).await?;
            }
        }
        self.drain().await?;
        let proof = self.submitted.pop_back().zip(self.workspace.readout.as_ref());
        let Some((last, readout)) = proof else { return Ok(false) };
        last.has_run(&self.engine.context, readout, self.manner.waiting).await
    }

    async fn perform(&mut self, step: &KernelStep) -> Result<()> {
        if let Some(table) = self.engine.host_tables.get(&step.table) {
            let region = ByteRegion { array: step.table, bytes: 0..table.len() as u64, element: 1 };
            self.place(&region, true, false).await?;
        }
        let source = self.place(&step.source, true, false).await?;
        let destination = self.place(&step.destination, step.old == Old::Kept, true).await?;
        if !self.manner.computes {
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
    async fn place(&mut self, region: &ByteRegion, reads: bool, writes: bool) -> Result<Place> {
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
        let mut held = match self.held.remove(&name) {
            Some(held) if held.region == *region => held,
            other => {
                self.write_back(other).await?;
                self.fetch(region, buffer, reads, writes).await?
            }
        };
        held.is_new |= writes;
        let place = Place::new(&held.buffer, 0, region);
        self.held.insert(name, held);
        Ok(place)
    }

    /// Finds room for a region, in `cache` or a staging buffer, and fills it if `reads`.
    async fn fetch(
        &mut self,
        region: &ByteRegion,
        cache: wgpu::Buffer,
        reads: bool,
        writes: bool,
    ) -> Result<Held> {
        let may_stay = region.array == ArrayId::Samples
            && samples_stay_staged(self.engine)
            && self.pieces(region).count() == 1;
        let held =
            |buffer, is_staged| Held { region: region.clone(), buffer, is_staged, is_new: false };
        if may_stay && !writes && !self.is_output(region.array) {
            let bytes = region.bytes.start as usize..region.bytes.end as usize;
            return Ok(held(self.stage(region.array, bytes).await?, true));
        }
        if may_stay && !reads && self.is_output(region.array) {
            self.receive(0).await?;
            return Ok(held(self.workspace.downloads[0].buffer.clone(), true));
        }
        if reads {
            self.upload(region, &cache).await?;
        }
        Ok(held(cache, false))
    }

    /// A region in runs that fit a staging buffer: the offset in the region, and the host's bytes.
    fn pieces(&self, region: &ByteRegion) -> impl Iterator<Item = (u64, Range<usize>)> + use<> {
        let start = region.bytes.start as usize;
        let room = self.workspace.uploads[0].buffer.size();
        ranges(region.size() as usize, room as usize)
            .map(move |piece| (piece.start as u64, start + piece.start..start + piece.end))
    }

    async fn upload(&mut self, region: &ByteRegion, to: &wgpu::Buffer) -> Result<()> {
        if self.is_output(region.array) || matches!(region.array, ArrayId::Modes(_)) {
            self.drain().await?;
        }
        for (to_offset, bytes) in self.pieces(region) {
            let size = bytes.len() as u64;
            let from = self.stage(region.array, bytes).await?;
            let to = to.clone();
            self.queued.push(DeviceCommand::Copy { from, from_offset: 0, to, to_offset, size });
        }
        Ok(())
    }

    /// Copies some bytes of an array from the host to the next staging buffer, and returns that.
    async fn stage(&mut self, array: ArrayId, bytes: Range<usize>) -> Result<wgpu::Buffer> {
        // Only the newest upload is safe from being filled again.
        self.held.retain(|_, held| held.is_new || !held.is_staged);
        // The device works on what is queued while the host copies.
        self.submit()?;
        let context = &self.engine.context;
        let Staging { buffer, last_use, .. } = &self.workspace.uploads[0];
        let size = bytes.len() as u64;
        let waiting = self.manner.waiting;
        waiting.map(context, buffer, size, wgpu::MapMode::Write, last_use.clone()).await?;
        let host: &[u8] = match array {
            ArrayId::Modes(panel) => &self.workspace.spilled[panel],
            ArrayId::Delta(..) => &self.engine.host_tables[&array],
            _ if self.is_output(array) => self.output,
            _ => self.input,
        };
        context.guarded(|| {
            let mut view = buffer.get_mapped_range_mut(..size).map_err(|_| context.lost())?;
            copy(&host[bytes], view.slice(..), self.manner.threads)?;
            drop(view);
            buffer.unmap();
            Ok(())
        })?;
        let buffer = buffer.clone();
        self.workspace.uploads.rotate_left(1);
        self.upload_in_use = true;
        Ok(buffer)
    }

    async fn evict(&mut self, name: ArrayId) -> Result<()> {
        let held = self.held.remove(&name);
        self.write_back(held).await
    }

    /// Starts what a cache held on its way to the host, if it is new.
    async fn write_back(&mut self, held: Option<Held>) -> Result<()> {
        let Some(held) = held.filter(|held| held.is_new) else { return Ok(()) };
        for (from_offset, bytes) in self.pieces(&held.region) {
            if !held.is_staged {
                self.receive(0).await?;
                self.queued.push(DeviceCommand::Copy {
                    from: held.buffer.clone(),
                    from_offset,
                    to: self.workspace.downloads[0].buffer.clone(),
                    to_offset: 0,
                    size: bytes.len() as u64,
                });
            }
            self.submit_even_nothing()?;
            let staging = &mut self.workspace.downloads[0];
            staging.last_use = self.submitted.back().and_then(|last| last.index.clone());
            staging.awaited = Some((held.region.array, bytes));
            self.workspace.downloads.rotate_left(1);
        }
        Ok(())
    }

    /// Finishes the download in one staging buffer, if there is one.
    async fn receive(&mut self, index: usize) -> Result<()> {
        let context = &self.engine.context;
        let Staging { buffer, last_use, awaited } = &mut self.workspace.downloads[index];
        let Some((array, bytes)) = awaited.take() else { return Ok(()) };
        let size = bytes.len() as u64;
        let waiting = self.manner.waiting;
        waiting.map(context, buffer, size, wgpu::MapMode::Read, last_use.clone()).await?;
        let host: &mut [u8] = match array {
            ArrayId::Modes(panel) => &mut self.workspace.spilled[panel],
            _ => self.output,
        };
        context.guarded(|| {
            let view = buffer.get_mapped_range(..size).map_err(|_| context.lost())?;
            copy(&view, (&mut host[bytes]).into(), self.manner.threads)?;
            drop(view);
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

    fn submit(&mut self) -> Result<()> {
        if self.queued.is_empty() { Ok(()) } else { self.submit_even_nothing() }
    }

    fn submit_even_nothing(&mut self) -> Result<()> {
        let context = &self.engine.context;
        let is_far_ahead = self.submitted.len() == SUBMISSIONS_AHEAD;
        let oldest = is_far_ahead.then(|| self.submitted.pop_front()).flatten();
        if self.manner.waiting == Waiting::Blocking {
            interrupt::check()?;
            if let Some(oldest) = oldest {
                waiting::block(context, oldest.index)?;
            }
        }
        let commands = std::mem::take(&mut self.queued);
        self.queued_work = 0;
        let readout = self.workspace.readout.as_ref();
        let submission = ledger::submit(context, readout, |encoder, end_pass| {
            Prepared::new(context, commands)?.encode(encoder, None, end_pass);
            Ok(())
        })?;
        if self.upload_in_use {
            self.workspace.uploads[STAGING_BUFFERS - 1].last_use = submission.index.clone();
            self.upload_in_use = self.held.values().any(|held| held.is_staged && !held.is_new);
        }
        self.submitted.push_back(submission);
        Ok(())
    }
}
