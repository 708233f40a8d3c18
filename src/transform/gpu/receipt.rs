//! Proof that recorded transforms ran.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::device::context::Context;
use super::device::ledger;
use super::device::process::Local;
use super::device::readout::Readout;
use super::device::tally::Tally;
use super::device::waiting::{Waiting, block_on};
use crate::base::error::Result;

/// Counts the passes that are recorded for one [`Receipt`]. It has a tally of its own, because the
/// application submits its encoders in any order, or never.
#[derive(Clone)]
pub(super) struct Witness(Arc<Local<Count>>);

struct Count {
    context: Context,
    tally: Tally,
    readout: Readout,
    /// What the tally will hold when the passes so far have run.
    serial: AtomicU32,
}

impl Witness {
    pub(super) fn new(context: &Context) -> Result<Self> {
        context.guarded(|| {
            let (serial, start) = ledger::new_serial(context)?;
            let tally = ledger::tally(context)?.another(context.device(), serial);
            let readout = Readout::new(context);
            let count = Count { context: context.clone(), tally, readout, serial: start.into() };
            Ok(Self(Arc::new(Local::new(count))))
        })
    }

    pub(super) fn end_pass(&self, pass: &mut wgpu::ComputePass) {
        self.0.tally.advance(pass);
        self.0.serial.fetch_add(1, Relaxed);
    }

    /// Ends the count.
    pub(super) fn sign(self, encoder: &mut wgpu::CommandEncoder) -> Receipt {
        self.0.tally.advance_alone(encoder);
        self.0.serial.fetch_add(1, Relaxed);
        self.0.readout.copy(encoder, &self.0.tally);
        Receipt(self)
    }
}

/// The means to prove that recorded transforms ran, from
/// [`Recorder::with_receipt`](super::Recorder::with_receipt).
#[must_use = "a receipt proves nothing until it is checked"]
pub struct Receipt(Witness);

impl Receipt {
    /// Waits for all that the queue has been given. Fails with
    /// [`ErrorKind::Device`](crate::ErrorKind::Device) unless the receipt's encoder was submitted,
    /// and each of its transforms ran.
    pub fn check(self) -> Result<()> {
        block_on("Receipt::check_async", self.verify(Waiting::Blocking))
    }

    /// [`Receipt::check`], to be awaited on any executor.
    pub async fn check_async(self) -> Result<()> {
        self.verify(Waiting::Yielding).await
    }

    async fn verify(self, waiting: Waiting) -> Result<()> {
        let Count { context, readout, serial, .. } = &**self.0.0;
        if readout.read(context, None, waiting).await? != serial.load(Relaxed) {
            return Err(context.fault("recorded work did not run, or was never submitted"));
        }
        Ok(())
    }
}

impl fmt::Debug for Receipt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Receipt")
            .field("context", &self.0.0.context)
            .finish_non_exhaustive()
    }
}
