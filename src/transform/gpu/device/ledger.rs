//! Submitting work, and proving that it ran.
//!
//! A device has one tally for all that the engine submits to it. wgpu sends a buffer's first
//! contents with whichever submission comes next, so one plan's tables may travel with another's
//! work: only a count of everything proves a result.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::context::Context;
use super::pipelines::LABEL;
use super::readout::Readout;
use super::tally::Tally;
use super::waiting::{self, IN_BROWSER, Waiting};
use crate::base::error::Result;

/// wgpu stages what is uploaded in memory of the card's that no budget counts, so no more than this
/// is under way at once.
const UPLOAD_BYTES: usize = 1 << 20;

/// Work that a queue has accepted.
pub(crate) struct Submission {
    /// A browser gives none.
    pub(crate) index: Option<wgpu::SubmissionIndex>,
    serial: u32,
}

/// A buffer for a tally, and the number in it. To be called inside [`Context::guarded`].
pub(crate) fn new_serial(context: &Context) -> Result<(wgpu::Buffer, u32)> {
    // Tallies start far apart, so that memory left by an old one is no proof for a new one.
    const STRIDE: u32 = 0x9e37_79b9;
    static NEXT_START: AtomicU32 = AtomicU32::new(STRIDE);
    let start = NEXT_START.fetch_add(STRIDE, Relaxed);
    let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC;
    Ok((context.filled(&start.to_le_bytes(), usage)?, start))
}

/// The device's tally. To be called inside [`Context::guarded`].
pub(crate) fn tally(context: &Context) -> Result<Arc<Tally>> {
    let mut account = context.account();
    if let Some(tally) = &account.tally {
        return Ok(tally.clone());
    }
    let (serial, start) = new_serial(context)?;
    // In a scope of its own, so that a failed tally is never kept.
    let tally = context.scoped(|| Ok(Tally::new(context.device(), serial)))?;
    account.serial = start;
    Ok(account.tally.insert(Arc::new(tally)).clone())
}

/// Submits what `record` encodes. It is given the function with which to end its compute passes.
/// The submission can be confirmed if it has a `readout`.
pub(crate) fn submit(
    context: &Context,
    readout: Option<&Readout>,
    record: impl FnOnce(&mut wgpu::CommandEncoder, &mut dyn FnMut(&mut wgpu::ComputePass)) -> Result<()>,
) -> Result<Submission> {
    context.guarded(|| {
        let tally = tally(context)?;
        let descriptor = wgpu::CommandEncoderDescriptor { label: LABEL };
        let mut encoder = context.device().create_command_encoder(&descriptor);
        let mut passes = 0;
        record(&mut encoder, &mut |pass| {
            tally.advance(pass);
            passes += 1;
        })?;
        if passes == 0 {
            tally.advance_alone(&mut encoder);
            passes = 1;
        }
        if let Some(readout) = readout {
            readout.copy(&mut encoder, &tally);
        }
        let commands = encoder.finish();

        // Under the lock, so that serial numbers are in the queue's order.
        let mut account = context.account();
        let index = context.queue().submit([commands]);
        if index.is_none() && !IN_BROWSER {
            return Err(context.lost());
        }
        account.serial = account.serial.wrapping_add(passes);
        Ok(Submission { index, serial: account.serial })
    })
}

impl Submission {
    /// Waits for it, and says whether it ran, and every submission before it.
    pub(crate) async fn has_run(
        self,
        context: &Context,
        readout: &Readout,
        waiting: Waiting,
    ) -> Result<bool> {
        Ok(readout.read(context, self.index, waiting).await? == self.serial)
    }
}

/// Waits for all that was submitted or uploaded so far, and fails unless it ran.
pub(crate) async fn confirm(context: &Context, waiting: Waiting) -> Result<()> {
    let readout = context.guarded(|| Ok(Readout::new(context)))?;
    let submission = submit(context, Some(&readout), |_, _| Ok(()))?;
    let has_run = submission.has_run(context, &readout, waiting).await?;
    if has_run { Ok(()) } else { Err(context.idle()) }
}

/// A buffer with contents of any size.
pub(crate) fn upload(
    context: &Context,
    bytes: &[u8],
    usage: wgpu::BufferUsages,
) -> Result<wgpu::Buffer> {
    let usage = usage | wgpu::BufferUsages::COPY_DST;
    let buffer = context.guarded(|| Ok(context.buffer(bytes.len() as u64, usage)))?;
    write(context, &buffer, 0, bytes)?;
    Ok(buffer)
}

/// Fills a buffer from `start` on.
pub(crate) fn write(
    context: &Context,
    buffer: &wgpu::Buffer,
    start: u64,
    bytes: &[u8],
) -> Result<()> {
    for (offset, piece) in (start..).step_by(UPLOAD_BYTES).zip(bytes.chunks(UPLOAD_BYTES)) {
        context.guarded(|| {
            context.queue().write_buffer(buffer, offset, piece);
            Ok(())
        })?;
        if !IN_BROWSER && is_time_to_flush(context, piece.len()) {
            waiting::block(context, submit(context, None, |_, _| Ok(()))?.index)?;
        }
    }
    Ok(())
}

fn is_time_to_flush(context: &Context, bytes: usize) -> bool {
    let mut account = context.account();
    account.staged += bytes;
    let is_full = account.staged >= UPLOAD_BYTES;
    if is_full {
        account.staged = 0;
    }
    is_full
}
