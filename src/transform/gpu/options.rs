//! The choices that a user can make about the GPU engine.

use super::device::adapter::{Needs, Request};
use super::device::backend::Backend;
use super::device::context::Context;
use super::device::waiting;
use crate::base::error::Result;

/// How the GPU engine chooses its adapter and uses it.
///
/// What is not set here comes from wgpu's environment variables: `WGPU_BACKEND`,
/// `WGPU_ADAPTER_NAME` and `WGPU_POWER_PREF`.
///
/// ```
/// use so3fft::{Engine, Grid, Plan, gpu};
///
/// let options = gpu::Options::new().memory_budget(1 << 30).check(true);
/// let grid = Grid::gauss_legendre(8)?;
/// let plan = Plan::<f32>::builder(&grid).engine(Engine::Gpu).gpu_options(options).build()?;
/// # Ok::<(), so3fft::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) adapter: Option<String>,
    pub(super) adapter_index: Option<usize>,
    pub(super) backend: Option<Backend>,
    pub(super) context: Option<Context>,
    pub(super) memory_budget: Option<u64>,
    pub(super) check: bool,
}

impl Options {
    /// The defaults: the most capable adapter, no budget and no check.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes only an adapter whose name contains this text, or that prints as it, in any case.
    pub fn adapter(mut self, name: impl Into<String>) -> Self {
        self.adapter = Some(name.into());
        self
    }

    /// Takes the adapter at this place in the list of `gpu::adapters`, from 0, which tells
    /// identical cards apart. With [`Options::adapter`] or [`Options::backend`], it counts only the
    /// adapters that those allow.
    pub fn adapter_index(mut self, index: usize) -> Self {
        self.adapter_index = Some(index);
        self
    }

    /// Takes only an adapter of this back end.
    pub fn backend(mut self, backend: Backend) -> Self {
        self.backend = Some(backend);
        self
    }

    /// Runs on a device that is already open, whatever adapter and back end are set. If it is
    /// lost, a plan does not look for another.
    pub fn context(mut self, context: &Context) -> Self {
        self.context = Some(context.clone());
        self
    }

    /// Keeps the plan's buffers within this many bytes. A transform that needs more streams through
    /// the device in slabs, and a plan that cannot fit even so is refused. The device itself takes
    /// up to 20 MiB more, which all its plans share.
    pub fn memory_budget(mut self, bytes: u64) -> Self {
        self.memory_budget = Some(bytes);
        self
    }

    /// Compares the adapter with the reference engine at a small band-limit before the plan is
    /// built, and fails with [`ErrorKind::Device`](crate::ErrorKind::Device) if they differ.
    pub fn check(mut self, check: bool) -> Self {
        self.check = check;
        self
    }

    pub(super) fn request(&self, needs: Needs) -> Request {
        Request::new(self.adapter.clone(), self.adapter_index, self.backend, needs)
    }

    /// Whether these name a device, or at least a back end.
    pub(crate) fn names_an_adapter(&self) -> bool {
        self.names_a_device() || self.backend.is_some()
    }

    /// Whether these name an adapter, or a device that is open.
    pub(crate) fn names_a_device(&self) -> bool {
        self.adapter.is_some() || self.adapter_index.is_some() || self.context.is_some()
    }
}

impl Context {
    /// Opens a new device on the adapter that `options` choose, with its largest limits, and f64 if
    /// it has it.
    pub fn new(options: &Options) -> Result<Self> {
        waiting::block_on("Context::new_async", Self::new_async(options))
    }

    /// [`Context::new`], to be awaited, as a browser needs.
    pub async fn new_async(options: &Options) -> Result<Self> {
        match &options.context {
            Some(context) => Ok(context.clone()),
            None => Self::open(&options.request(Needs::default()).choose().await?.handle).await,
        }
    }
}
