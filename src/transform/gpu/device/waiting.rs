//! Waiting for a device. All that blocks on one, or starts a thread to do so, is here.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::time::Duration;

use futures::channel::oneshot;
use wgpu::SubmissionIndex;

use super::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::interrupt;

/// How long a wait lasts before it looks for an interrupt.
const PATIENCE: Duration = Duration::from_millis(200);

/// A browser has one thread, which may not wait.
pub(crate) const IN_BROWSER: bool = cfg!(target_family = "wasm");

/// Runs `work` to its end on this thread. A browser gets an error that names the call to await.
pub(crate) fn block_on<R>(instead: &str, work: impl Future<Output = Result<R>>) -> Result<R> {
    if IN_BROWSER {
        let message = format!("a browser cannot block on its GPU: await {instead} instead");
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    pollster::block_on(work)
}

/// How a call waits for the device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Waiting {
    Blocking,
    /// A thread does the waiting, so that any executor will do.
    Yielding,
}

impl Waiting {
    /// Returns when a submission is done. A browser watches its device itself, so there it returns at once.
    pub(crate) async fn finish(
        self,
        context: &Context,
        submission: Option<SubmissionIndex>,
    ) -> Result<()> {
        match self {
            _ if IN_BROWSER => Ok(()),
            Self::Blocking => block(context, submission),
            Self::Yielding => block_another_thread(context, submission).await,
        }
    }

    /// Maps the start of a buffer, once the submission that last used it is done. With `None`, that
    /// may be any submission so far.
    pub(crate) async fn map(
        self,
        context: &Context,
        buffer: &wgpu::Buffer,
        size: u64,
        mode: wgpu::MapMode,
        last_use: Option<SubmissionIndex>,
    ) -> Result<()> {
        let (sender, mapped) = oneshot::channel();
        context.guarded(|| {
            // The receiver is gone only if the call was cancelled.
            buffer.map_async(mode, ..size, |outcome| _ = sender.send(outcome));
            Ok(())
        })?;
        self.finish(context, last_use).await?;
        mapped.await.ok().and_then(|outcome| outcome.ok()).ok_or_else(|| context.lost())
    }
}

/// Returns when a submission is done, or else the latest one.
pub(crate) fn block(context: &Context, submission: Option<SubmissionIndex>) -> Result<()> {
    // The latest submission would be a later one at each try.
    let timeout = submission.is_some().then_some(PATIENCE);
    loop {
        let wait = wgpu::PollType::Wait { submission_index: submission.clone(), timeout };
        let _turn = context.take_turn();
        match poll(context.device(), wait).ok_or_else(|| context.lost())? {
            Ok(_) => return Ok(()),
            Err(wgpu::PollError::Timeout) => interrupt::check()?,
            Err(error) => return Err(context.fault(error)),
        }
    }
}

async fn block_another_thread(
    context: &Context,
    submission: Option<SubmissionIndex>,
) -> Result<()> {
    let (sender, waited) = oneshot::channel();
    let its_context = context.clone();
    std::thread::Builder::new()
        .spawn(move || _ = sender.send(block(&its_context, submission)))
        .map_err(|error| Error::new(ErrorKind::Io, format!("no thread would start: {error}")))?;
    waited.await.map_err(|_| context.lost())?
}

thread_local! {
    static POLLING: Cell<bool> = const { Cell::new(false) };
}

/// `None` if the driver lost the device, which wgpu has no other way to say than by a panic.
fn poll(
    device: &wgpu::Device,
    wait: wgpu::PollType,
) -> Option<Result<wgpu::PollStatus, wgpu::PollError>> {
    hush_lost_devices();
    POLLING.set(true);
    let polled = panic::catch_unwind(AssertUnwindSafe(|| device.poll(wait)));
    POLLING.set(false);
    polled.ok()
}

/// Keeps the panic that [`poll`] catches from being printed. Every other panic goes on to the hook
/// that was there before.
fn hush_lost_devices() {
    static INSTALLED: Once = Once::new();
    // A panic that aborts must explain itself, and a panicking thread may not change the hook.
    if !cfg!(panic = "unwind") || std::thread::panicking() {
        return;
    }
    INSTALLED.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            let message = panic.payload().downcast_ref::<String>();
            if !(POLLING.get() && message.is_some_and(|text| text.contains("Device::poll"))) {
                earlier(panic);
            }
        }));
    });
}
