//! An open device: its pipelines, and the guards that turn its faults into errors.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use futures::FutureExt;
use futures::channel::oneshot;

use super::adapter::{self, Needs};
use super::pipelines::Pipelines;
use super::{Adapter, Backend, Options};
use crate::base::error::{Error, ErrorKind, Result};

/// A device and its queue, with the shaders compiled for it so far. Clones share them.
#[derive(Clone)]
pub struct Context(Arc<Shared>);

struct Shared {
    device: wgpu::Device,
    queue: wgpu::Queue,
    adapter: Adapter,
    pipelines: Pipelines,
    /// wgpu's GL back end panics if one thread waits long for another, so there we take turns.
    turn: Mutex<()>,
}

/// How a call waits for the device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Waiting {
    Blocking,
    /// A thread does the waiting, so that any executor will do.
    Yielding,
}

impl Context {
    /// Opens the adapter that `options` choose, with its largest limits, and f64 if it has it.
    pub fn new(options: &Options) -> Result<Self> {
        pollster::block_on(Self::open(options, Needs::default()))
    }

    /// Uses an application's own device. Its error handlers and callbacks are left alone.
    pub fn from_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let adapter = Adapter::new(&device.adapter_info(), device.features());
        let (device, queue) = (device.clone(), queue.clone());
        let (pipelines, turn) = Default::default();
        Self(Arc::new(Shared { device, queue, adapter, pipelines, turn }))
    }

    pub(super) async fn open(options: &Options, needs: Needs) -> Result<Self> {
        if let Some(context) = &options.context {
            let adapter = context.adapter();
            if needs.hardware && adapter.is_software() {
                return Err(Error::new(ErrorKind::NoAdapter, format!("{adapter} is no hardware")));
            }
            if needs.f64 && !adapter.has_f64() {
                return Err(adapter.lacks_f64());
            }
            return Ok(context.clone());
        }
        let adapter = adapter::choose(options, needs).await?;
        let wanted = wgpu::Features::SHADER_F64 | wgpu::Features::TIMESTAMP_QUERY;
        let descriptor = wgpu::DeviceDescriptor {
            label: LABEL,
            required_features: adapter.features() & wanted,
            required_limits: adapter.limits(),
            ..Default::default()
        };
        let (device, queue) = adapter.request_device(&descriptor).await.map_err(|error| {
            let name = adapter.get_info().name;
            Error::new(ErrorKind::Device, format!("the adapter {name} would not open: {error}"))
        })?;
        Ok(Self::from_device(&device, &queue))
    }

    /// The adapter behind the device.
    pub fn adapter(&self) -> &Adapter {
        &self.0.adapter
    }

    /// The device, for making buffers and encoders.
    pub fn device(&self) -> &wgpu::Device {
        &self.0.device
    }

    /// The device's queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.0.queue
    }

    pub(super) fn fault(&self, cause: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Device, format!("the GPU {} failed: {cause}", self.adapter()))
    }

    pub(super) fn lost(&self) -> Error {
        self.fault("the device was lost, or has no memory left")
    }

    fn take_turn(&self) -> Option<MutexGuard<'_, ()>> {
        (self.adapter().backend() == Backend::Gl).then(|| lock(&self.0.turn))
    }

    /// Runs `work`, and returns what wgpu would have handed to the device's error handler.
    /// Error scopes belong to a thread, so no `await` may fall inside.
    pub(super) fn guarded<R>(&self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        let _turn = self.take_turn();
        self.scoped(work)
    }

    pub(super) fn scoped<R>(&self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        let validation = self.device().push_error_scope(wgpu::ErrorFilter::Validation);
        let internal = self.device().push_error_scope(wgpu::ErrorFilter::Internal);
        let memory = self.device().push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let result = work();
        // A failed allocation makes later calls invalid, so it is the cause to report.
        match [memory, internal, validation].map(pop).into_iter().flatten().next() {
            None => result,
            Some(wgpu::Error::OutOfMemory { .. }) => {
                let message = format!("the GPU {} is out of memory: set a budget", self.adapter());
                Err(Error::new(ErrorKind::OutOfMemory, message))
            }
            Some(error) => Err(self.fault(error.to_string().trim())),
        }
    }

    /// A buffer. To be called inside [`Context::guarded`].
    pub(super) fn buffer(&self, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let descriptor =
            wgpu::BufferDescriptor { label: LABEL, size, usage, mapped_at_creation: false };
        self.device().create_buffer(&descriptor)
    }

    /// A buffer with contents. It is also how a lost device shows, as error scopes stay empty then.
    pub(super) fn filled(&self, bytes: &[u8], usage: wgpu::BufferUsages) -> Result<wgpu::Buffer> {
        let size = bytes.len() as u64;
        let descriptor =
            wgpu::BufferDescriptor { label: LABEL, size, usage, mapped_at_creation: true };
        let buffer = self.device().create_buffer(&descriptor);
        buffer.get_mapped_range_mut(..).map_err(|_| self.lost())?.copy_from_slice(bytes);
        buffer.unmap();
        Ok(buffer)
    }

    /// The shaders compiled for this device so far.
    pub(super) fn pipelines(&self) -> &Pipelines {
        &self.0.pipelines
    }

    /// Maps the start of a buffer, once the submission that last used it is done.
    pub(super) async fn map(
        &self,
        buffer: &wgpu::Buffer,
        size: u64,
        mode: wgpu::MapMode,
        last_use: Option<wgpu::SubmissionIndex>,
        waiting: Waiting,
    ) -> Result<()> {
        let (sender, mapped) = oneshot::channel();
        self.guarded(|| {
            // The receiver is gone only if the call was cancelled.
            buffer.map_async(mode, ..size, |outcome| _ = sender.send(outcome));
            Ok(())
        })?;
        if waiting == Waiting::Blocking {
            self.wait(last_use)?;
        } else {
            let (context, (sender, waited)) = (self.clone(), oneshot::channel());
            std::thread::Builder::new()
                .spawn(move || _ = sender.send(context.wait(last_use)))
                .map_err(|error| {
                    Error::new(ErrorKind::Io, format!("no thread would start: {error}"))
                })?;
            waited.await.map_err(|_| self.lost())??;
        }
        mapped.await.ok().and_then(|outcome| outcome.ok()).ok_or_else(|| self.lost())
    }

    fn wait(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<()> {
        let _turn = self.take_turn();
        let wait = || self.device().poll(wgpu::PollType::Wait { submission_index, timeout: None });
        // wgpu has no other way than a panic to say that the driver lost the device meanwhile.
        let polled = catch_unwind(AssertUnwindSafe(wait)).map_err(|_| self.lost())?;
        polled.map(drop).map_err(|error| self.fault(error))
    }
}

pub(super) const LABEL: Option<&str> = Some("so3fft");

/// On native back ends a scope's verdict is ready at once.
fn pop(scope: wgpu::ErrorScopeGuard) -> Option<wgpu::Error> {
    scope.pop().now_or_never().flatten()
}

/// What these locks guard stays sound if a holder panics.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl fmt::Debug for Context {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Context").field("adapter", self.adapter()).finish_non_exhaustive()
    }
}
