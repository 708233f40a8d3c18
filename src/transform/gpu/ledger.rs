//! Submitting work, and proving that it ran.
//!
//! A device has one tally for all that the engine submits to it. wgpu sends a buffer's first
//! contents with whichever submission comes next, so one plan's tables may travel with another's
//! work: only a count of everything proves a result.

use std::sync::{Arc, Mutex};

use super::Context;
use super::context::{LABEL, lock};
use super::tally::{Readout, Tally};
use super::waiting::{self, Waiting};
use crate::base::error::Result;

/// wgpu stages what is uploaded in memory of the card's that no budget counts, so no more than this
/// is under way at once.
const UPLOAD_BYTES: usize = 1 << 20;

/// A device's account of the engine's submissions.
#[derive(Default)]
pub(super) struct Ledger(Mutex<Account>);

#[derive(Default)]
struct Account {
    tally: Option<Arc<Tally>>,
    /// What the tally will hold when all the submissions so far have run.
    serial: u32,
    /// The bytes of uploads that have not been waited for.
    staged: usize,
}

/// Work that a queue has accepted.
pub(super) struct Submission {
    pub(super) index: wgpu::SubmissionIndex,
    serial: u32,
}

/// The device's tally. To be called inside [`Context::guarded`].
pub(super) fn tally(context: &Context) -> Result<Arc<Tally>> {
    let mut account = lock(&context.ledger().0);
    if let Some(tally) = &account.tally {
        return Ok(tally.clone());
    }
    // In a scope of its own, so that a failed tally is never kept.
    let (tally, start) = context.scoped(|| Tally::new(context))?;
    account.serial = start;
    Ok(account.tally.insert(Arc::new(tally)).clone())
}

/// Submits what `record` encodes. It is given the function with which to end its compute passes.
/// The submission can be confirmed if it has a `readout`.
pub(super) fn submit(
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
            tally.copy_to(&mut encoder, readout);
        }
        let commands = encoder.finish();

        // Under the lock, so that serial numbers are in the queue's order.
        let mut account = lock(&context.ledger().0);
        let index = context.queue().submit([commands]).ok_or_else(|| context.lost())?;
        account.serial = account.serial.wrapping_add(passes);
        Ok(Submission { index, serial: account.serial })
    })
}

impl Submission {
    /// Waits for it, and says whether it ran, and every submission before it.
    pub(super) async fn has_run(
        self,
        context: &Context,
        readout: &Readout,
        waiting: Waiting,
    ) -> Result<bool> {
        Ok(readout.read(context, Some(self.index), waiting).await? == self.serial)
    }
}

/// Waits for all that was submitted or uploaded so far, and fails unless it ran.
pub(super) async fn confirm(context: &Context, waiting: Waiting) -> Result<()> {
    let readout = context.guarded(|| Ok(Readout::new(context)))?;
    let submission = submit(context, Some(&readout), |_, _| Ok(()))?;
    let has_run = submission.has_run(context, &readout, waiting).await?;
    if has_run { Ok(()) } else { Err(context.idle()) }
}

/// A buffer with contents of any size.
pub(super) fn upload(
    context: &Context,
    bytes: &[u8],
    usage: wgpu::BufferUsages,
) -> Result<wgpu::Buffer> {
    let usage = usage | wgpu::BufferUsages::COPY_DST;
    let buffer = context.guarded(|| Ok(context.buffer(bytes.len() as u64, usage)))?;
    for (offset, piece) in (0..).step_by(UPLOAD_BYTES).zip(bytes.chunks(UPLOAD_BYTES)) {
        context.guarded(|| {
            context.queue().write_buffer(&buffer, offset, piece);
            Ok(())
        })?;
        if is_time_to_flush(context, piece.len()) {
            waiting::block(context, Some(submit(context, None, |_, _| Ok(()))?.index))?;
        }
    }
    Ok(buffer)
}

fn is_time_to_flush(context: &Context, bytes: usize) -> bool {
    let mut account = lock(&context.ledger().0);
    account.staged += bytes;
    let is_full = account.staged >= UPLOAD_BYTES;
    if is_full {
        account.staged = 0;
    }
    is_full
}
