//! The choices that a user can make about the GPU engine.

use std::fmt;
use std::str::FromStr;

use super::Context;
use crate::base::error::{Error, Result};

/// A graphics API. It parses from, and prints as, `vulkan`, `metal`, `dx12` or `gl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Vulkan: the only one with f64.
    Vulkan,
    /// Apple's Metal.
    Metal,
    /// Direct3D 12.
    Dx12,
    /// OpenGL or OpenGL ES.
    Gl,
    /// A browser's WebGPU, or anything else that wgpu offers. It cannot be asked for.
    Other,
}

impl Backend {
    pub(super) fn of(backend: wgpu::Backend) -> Self {
        match backend {
            wgpu::Backend::Vulkan => Self::Vulkan,
            wgpu::Backend::Metal => Self::Metal,
            wgpu::Backend::Dx12 => Self::Dx12,
            wgpu::Backend::Gl => Self::Gl,
            _ => Self::Other,
        }
    }

    pub(super) fn flags(self) -> wgpu::Backends {
        match self {
            Self::Vulkan => wgpu::Backends::VULKAN,
            Self::Metal => wgpu::Backends::METAL,
            Self::Dx12 => wgpu::Backends::DX12,
            Self::Gl => wgpu::Backends::GL,
            Self::Other => wgpu::Backends::empty(),
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Vulkan => "vulkan",
            Self::Metal => "metal",
            Self::Dx12 => "dx12",
            Self::Gl => "gl",
            Self::Other => "other",
        })
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        [Self::Vulkan, Self::Metal, Self::Dx12, Self::Gl]
            .into_iter()
            .find(|backend| backend.to_string().eq_ignore_ascii_case(name))
            .ok_or_else(|| {
                Error::invalid(format!(
                    "unknown back end {name:?}: choose vulkan, metal, dx12 or gl"
                ))
            })
    }
}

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

    /// Takes the adapter at this place in [`adapters`](super::adapters), from 0, which tells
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

    pub(crate) fn names_an_adapter(&self) -> bool {
        self.adapter.is_some() || self.backend.is_some() || self.context.is_some()
    }
}
