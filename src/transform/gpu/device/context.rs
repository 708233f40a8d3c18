//! An open device, and the guards that turn its faults into errors.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use super::adapter::Adapter;
use super::backend::Backend;
use super::blocks;
use super::pipelines::{self, Compiled, LABEL};
use super::process::Local;
use super::tally::Account;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::threads::lock;
use crate::transform::gpu::kernels::shader::{NamedValues, Shader};
use crate::transform::gpu::kernels::tuning::Tuning;

/// The stack that drivers expect of a main thread.
const COMPILER_STACK: usize = 8 << 20;

/// A device and its queue, with the shaders compiled for it so far. Clones share them.
///
/// Plans that are given no context share one for each adapter, which stays open until the process
/// ends or the device is lost.
#[derive(Clone)]
pub struct Context(Arc<Local<Shared>>);

struct Shared {
    device: wgpu::Device,
    queue: wgpu::Queue,
    adapter: Adapter,
    is_unified: bool,
    /// Each has a lock of its own, so that several can be compiled at once.
    pipelines: Mutex<HashMap<Shader, Arc<Mutex<Option<Compiled>>>>>,
    account: Mutex<Account>,
    /// What the check found, by a description of what it ran.
    verdicts: Mutex<HashMap<String, Result<()>>>,
    /// Why the device is of no more use, once that is known.
    failure: Arc<OnceLock<Failure>>,
    /// The first fault that a browser reported after its call had returned.
    late_fault: Arc<Mutex<Option<Caught>>>,
    /// wgpu's GL back end panics if one thread waits long for another, so there we take turns.
    turn: Mutex<()>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Failure {
    Lost,
    /// wgpu gives a device up if it cannot allocate for its own needs.
    Exhausted,
    /// It skipped some work, which may have been any plan's tables.
    Idle,
}

/// What an error scope caught.
enum Caught {
    OutOfMemory,
    Other(String),
}

impl From<wgpu::Error> for Caught {
    fn from(error: wgpu::Error) -> Self {
        match error {
            wgpu::Error::OutOfMemory { .. } => Self::OutOfMemory,
            error => Self::Other(error.to_string().trim().to_owned()),
        }
    }
}

impl Context {
    /// Uses an application's own device. Its error handlers and callbacks are left alone.
    pub fn from_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let info = device.adapter_info();
        let is_mappable = device.features().contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS);
        let adapter = Adapter::new(&info, device.features());
        Self(Arc::new(Local::new(Shared {
            device: device.clone(),
            queue: queue.clone(),
            is_unified: is_mappable && adapter.shares_memory(),
            adapter,
            pipelines: Mutex::default(),
            account: Mutex::default(),
            verdicts: Mutex::default(),
            failure: Arc::default(),
            late_fault: Arc::default(),
            turn: Mutex::default(),
        })))
    }

    pub(crate) async fn open(handle: &wgpu::Adapter) -> Result<Self> {
        let adapter = Adapter::of(handle);
        let mut wanted = wgpu::Features::SHADER_F64 | wgpu::Features::TIMESTAMP_QUERY;
        wanted.set(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS, adapter.shares_memory());
        let descriptor = wgpu::DeviceDescriptor {
            label: LABEL,
            required_features: handle.features() & wanted,
            required_limits: handle.limits(),
            memory_hints: blocks::HINTS,
            ..Default::default()
        };
        let (device, queue) = handle.request_device(&descriptor).await.map_err(|error| {
            let message = format!("the adapter {} would not open: {error}", adapter.name());
            Error::new(ErrorKind::Device, message)
        })?;
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        if adapter.driver().contains("Mesa") {
            super::process::spare_children_the_exit_of_mesa();
        }
        let context = Self::from_device(&device, &queue);
        let failure = context.0.failure.clone();
        device.set_device_lost_callback(move |_, cause| {
            let is_exhausted = cause.to_lowercase().contains("out of memory");
            _ = failure.set(if is_exhausted { Failure::Exhausted } else { Failure::Lost });
        });
        Ok(context)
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

    /// A shader's pipeline, compiled on first use. To be called inside [`Context::guarded`].
    pub(crate) fn pipeline(&self, shader: &Shader, parameters: &NamedValues) -> Result<Compiled> {
        let slot = lock(&self.0.pipelines).entry(shader.clone()).or_default().clone();
        let mut slot = lock(&slot);
        if let Some(compiled) = &*slot {
            return Ok(compiled.clone());
        }
        let is_checked = cfg!(debug_assertions);
        // In a scope of its own, so that a failed pipeline is never kept.
        let compiled =
            self.scoped(|| Ok(pipelines::compile(self.device(), shader, parameters, is_checked)))?;
        Ok(slot.insert(compiled).clone())
    }

    /// Compiles side by side those of these shaders that are new, as FXC takes a second over each.
    /// One that fails is left to fail again where it is needed.
    pub(crate) fn compile_ahead(&self, mut shaders: HashMap<Shader, NamedValues>) {
        shaders.retain(|shader, _| !lock(&self.0.pipelines).contains_key(shader));
        if cfg!(target_family = "wasm") || shaders.len() < 2 {
            return;
        }
        std::thread::scope(|scope| {
            for (shader, parameters) in &shaders {
                let compile = || self.guarded(|| self.pipeline(shader, parameters));
                _ = std::thread::Builder::new()
                    .stack_size(COMPILER_STACK)
                    .spawn_scoped(scope, compile);
            }
        });
    }

    /// The tile shapes for this adapter.
    pub(crate) fn tuning(&self, band_limit: usize, float_bytes: usize) -> Tuning {
        let preset = match self.adapter().is_software() {
            false => Tuning::hardware,
            true if band_limit <= 40 => Tuning::small_software,
            true => Tuning::software,
        };
        preset(float_bytes).within(&self.device().limits())
    }

    pub(crate) fn account(&self) -> MutexGuard<'_, Account> {
        lock(&self.0.account)
    }

    pub(crate) fn verdicts(&self) -> MutexGuard<'_, HashMap<String, Result<()>>> {
        lock(&self.0.verdicts)
    }

    /// Whether shaders can work at full speed on the buffers that the host maps.
    pub(crate) fn is_unified(&self) -> bool {
        self.0.is_unified
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Whether new work should go to a new device.
    pub(crate) fn has_failed(&self) -> bool {
        self.0.failure.get().is_some()
    }

    /// Fails if the device is lost, or is another process's.
    pub(crate) fn probe(&self) -> Result<()> {
        // Vulkan forbids a buffer that is only for mapping.
        let usage = wgpu::BufferUsages::MAP_WRITE | wgpu::BufferUsages::COPY_SRC;
        self.guarded(|| self.filled(&[0; 4], usage)).map(drop)
    }

    /// Fails in a forked child, which must not even take one of the device's locks.
    pub(crate) fn expect_own_process(&self) -> Result<()> {
        if self.0.is_inherited() {
            return Err(self.fault("its device was opened before this process was forked"));
        }
        Ok(())
    }

    pub(crate) fn fault(&self, cause: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Device, format!("the GPU {} failed: {cause}", self.adapter()))
    }

    /// Notes that the device is lost, and says so.
    pub(crate) fn lost(&self) -> Error {
        // In a browser, a buffer that could not be made shows only when it cannot be mapped.
        let cause = self.late_error();
        match self.0.failure.get_or_init(|| Failure::Lost) {
            Failure::Exhausted => self.out_of_memory(),
            Failure::Lost | Failure::Idle => {
                cause.unwrap_or_else(|| self.fault("the device was lost"))
            }
        }
    }

    /// Notes that the device skipped some work, and says so.
    pub(crate) fn idle(&self) -> Error {
        _ = self.0.failure.set(Failure::Idle);
        self.late_error().unwrap_or_else(|| self.fault("it accepted work, but did not run it"))
    }

    fn out_of_memory(&self) -> Error {
        let message = format!("the GPU {} is out of memory: set a budget", self.adapter());
        Error::new(ErrorKind::OutOfMemory, message)
    }

    pub(crate) fn take_turn(&self) -> Option<MutexGuard<'_, ()>> {
        (self.adapter().backend() == Backend::Gl).then(|| lock(&self.0.turn))
    }

    /// Runs `work`, and returns what wgpu would have handed to the device's error handler.
    /// Error scopes belong to a thread, so no `await` may fall inside.
    pub(crate) fn guarded<R>(&self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        self.expect_own_process()?;
        let _turn = self.take_turn();
        self.scoped(work)
    }

    /// [`Context::guarded`], for use inside it.
    pub(crate) fn scoped<R>(&self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        let validation = self.device().push_error_scope(wgpu::ErrorFilter::Validation);
        let internal = self.device().push_error_scope(wgpu::ErrorFilter::Internal);
        let memory = self.device().push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let result = work();
        // A failed allocation, or a lost device, makes later calls invalid: it is the cause to report.
        let faults = [memory, internal, validation].map(|scope| self.pop(scope));
        faults.into_iter().flatten().next().map_or(result, |fault| Err(self.explain(fault)))
    }

    /// On native back ends a scope's verdict is ready at once.
    #[cfg(not(target_family = "wasm"))]
    fn pop(&self, scope: wgpu::ErrorScopeGuard) -> Option<Caught> {
        futures::FutureExt::now_or_never(scope.pop()).flatten().map(Caught::from)
    }

    /// A browser's verdict comes later. The work that it spoils does not run, so the tally finds it
    /// out, and [`Context::idle`] then has the cause.
    #[cfg(target_family = "wasm")]
    fn pop(&self, scope: wgpu::ErrorScopeGuard) -> Option<Caught> {
        let verdict = scope.pop();
        let late_fault = self.0.late_fault.clone();
        wasm_bindgen_futures::spawn_local(async move {
            if let Some(error) = verdict.await {
                lock(&late_fault).get_or_insert(error.into());
            }
        });
        None
    }

    fn explain(&self, fault: Caught) -> Error {
        match fault {
            Caught::OutOfMemory => self.out_of_memory(),
            Caught::Other(_) if self.is_lost() => self.lost(),
            Caught::Other(cause) => self.fault(cause),
        }
    }

    fn late_error(&self) -> Option<Error> {
        let fault = lock(&self.0.late_fault).take();
        fault.map(|fault| self.explain(fault))
    }

    fn is_lost(&self) -> bool {
        matches!(self.0.failure.get(), Some(Failure::Lost | Failure::Exhausted))
    }

    /// A buffer. To be called inside [`Context::guarded`].
    pub(crate) fn buffer(&self, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let descriptor =
            wgpu::BufferDescriptor { label: LABEL, size, usage, mapped_at_creation: false };
        self.device().create_buffer(&descriptor)
    }

    /// A small buffer with contents. It is also how a lost device shows, as error scopes stay empty
    /// then. To be called inside [`Context::guarded`].
    pub(crate) fn filled(&self, bytes: &[u8], usage: wgpu::BufferUsages) -> Result<wgpu::Buffer> {
        let size = bytes.len() as u64;
        let descriptor =
            wgpu::BufferDescriptor { label: LABEL, size, usage, mapped_at_creation: true };
        let buffer = self.scoped(|| Ok(self.device().create_buffer(&descriptor)))?;
        buffer.get_mapped_range_mut(..).map_err(|_| self.lost())?.copy_from_slice(bytes);
        buffer.unmap();
        Ok(buffer)
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Context").field("adapter", self.adapter()).finish_non_exhaustive()
    }
}
