//! Listing adapters, and choosing one.

use std::fmt;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::backend::Backend;
use super::process;
use crate::base::error::{Error, ErrorKind, Result};

/// How to get an adapter on this system.
pub const ADAPTER_ADVICE: &str = if cfg!(target_family = "wasm") {
    "use a browser that has WebGPU, on a page from https or localhost"
} else if cfg!(windows) {
    "install your GPU's driver from its maker or from Windows Update"
} else if cfg!(target_vendor = "apple") {
    "use a machine that has Metal, as some virtual ones do not"
} else {
    "install your GPU's driver, or a software one (on Debian or Ubuntu, the package \
     mesa-vulkan-drivers)"
};

/// A GPU, or a driver that imitates one. It prints as `name (back end)`, with `software` added
/// where that holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Adapter {
    name: String,
    driver: String,
    backend: Backend,
    software: bool,
    integrated: bool,
    has_f64: bool,
}

impl Adapter {
    pub(crate) fn new(info: &wgpu::AdapterInfo, features: wgpu::Features) -> Self {
        Self {
            // Browsers keep the name to themselves.
            name: if info.name.is_empty() { "unnamed".into() } else { info.name.clone() },
            driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
            backend: Backend::of(info.backend),
            software: info.device_type == wgpu::DeviceType::Cpu,
            integrated: info.device_type == wgpu::DeviceType::IntegratedGpu,
            has_f64: features.contains(wgpu::Features::SHADER_F64),
        }
    }

    pub(crate) fn of(adapter: &wgpu::Adapter) -> Self {
        Self::new(&adapter.get_info(), adapter.features())
    }

    /// The name that its driver gives it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its driver's name and version. It may be empty.
    pub fn driver(&self) -> &str {
        &self.driver
    }

    /// The API through which it is reached.
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// Whether it runs shaders on the CPU, as lavapipe, SwiftShader and WARP do.
    pub fn is_software(&self) -> bool {
        self.software
    }

    /// Whether it can run f64 plans.
    pub fn has_f64(&self) -> bool {
        self.has_f64
    }

    /// Whether it is hardware that lives in the host's memory.
    pub(crate) fn is_integrated(&self) -> bool {
        self.integrated
    }

    /// Whether a buffer that the host maps is as near to its shaders as any other.
    pub(crate) fn shares_memory(&self) -> bool {
        (self.integrated || self.software)
            && matches!(self.backend, Backend::Vulkan | Backend::Metal)
    }

    pub(crate) fn lacks_f64(&self) -> Error {
        let message = format!("the adapter {self} has no f64: use f32, or the CPU engine");
        Error::new(ErrorKind::Unsupported, message)
    }
}

impl fmt::Display for Adapter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let software = if self.software { ", software" } else { "" };
        write!(formatter, "{} ({}{software})", self.name, self.backend)
    }
}

/// The adapters that can run compute shaders, most preferred first. `WGPU_BACKEND` narrows the list.
/// [`Options::adapter_index`](crate::gpu::Options::adapter_index) counts in it.
#[cfg(not(target_family = "wasm"))]
pub fn adapters() -> Vec<Adapter> {
    let found = pollster::block_on(enumerate(wgpu::Backends::all().with_env()));
    found.iter().map(Adapter::of).collect()
}

/// The first process of this family to load a hardware driver, or 0.
static FIRST_ON_HARDWARE: AtomicU32 = AtomicU32::new(0);

/// Whether this process was forked from one that had loaded a hardware driver. Few survive that.
pub(crate) fn drivers_are_inherited() -> bool {
    ![0, process::current()].contains(&FIRST_ON_HARDWARE.load(Relaxed))
}

fn prefers_low_power() -> bool {
    wgpu::PowerPreference::from_env() == Some(wgpu::PowerPreference::LowPower)
}

async fn offered(instance: &wgpu::Instance, backends: wgpu::Backends) -> Vec<wgpu::Adapter> {
    if cfg!(not(target_family = "wasm")) {
        return instance.enumerate_adapters(backends).await;
    }
    // A browser gives one adapter, and unasked it would give a laptop's weaker one.
    let power_preference = wgpu::PowerPreference::HighPerformance;
    let wish = wgpu::RequestAdapterOptions { power_preference, ..Default::default() };
    instance.request_adapter(&wish).await.into_iter().collect()
}

async fn enumerate(backends: wgpu::Backends) -> Vec<wgpu::Adapter> {
    // wgpu panics in a browser that lacks the back end.
    #[cfg(target_family = "wasm")]
    if !backends.contains(wgpu::Backends::BROWSER_WEBGPU)
        || !wgpu::util::is_browser_webgpu_supported().await
    {
        return Vec::new();
    }
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.backends = backends;
    // wgpu would load the drivers' slow validation layers in every debug build.
    descriptor.flags = wgpu::InstanceFlags::empty().with_env();
    let mut found = offered(&wgpu::Instance::new(descriptor), backends).await;
    found.retain(|adapter| {
        adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
    });
    if found.iter().any(|adapter| !Adapter::of(adapter).software) {
        _ = FIRST_ON_HARDWARE.compare_exchange(0, process::current(), Relaxed, Relaxed);
    }
    let low_power = prefers_low_power();
    found.sort_by_key(|adapter| {
        let info = adapter.get_info();
        let rank = match info.device_type {
            wgpu::DeviceType::DiscreteGpu => u8::from(low_power),
            wgpu::DeviceType::IntegratedGpu => u8::from(!low_power),
            wgpu::DeviceType::Cpu => 3,
            _ => 2,
        };
        (rank, info.backend == wgpu::Backend::Gl)
    });
    found
}

/// What a plan needs of its adapter, beyond the user's options.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Needs {
    pub(crate) f64: bool,
    pub(crate) hardware: bool,
}

impl Needs {
    /// Fails with what the adapter lacks.
    pub(crate) fn expect_of(self, adapter: &Adapter) -> Result<()> {
        if self.hardware && adapter.software {
            return Err(Error::new(ErrorKind::NoAdapter, format!("{adapter} is no hardware")));
        }
        if self.f64 && !adapter.has_f64 { Err(adapter.lacks_f64()) } else { Ok(()) }
    }
}

/// All that the choice of an adapter depends on, from the options and the environment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Request {
    name: Option<String>,
    index: Option<usize>,
    backend: Option<Backend>,
    /// What `backend` or `WGPU_BACKEND` allow.
    backends: Option<wgpu::Backends>,
    low_power: bool,
    needs: Needs,
}

/// The adapter that a [`Request`] comes to.
pub(crate) struct Chosen {
    pub(crate) handle: wgpu::Adapter,
    /// How many identical adapters are listed before it.
    pub(crate) twins_before: usize,
}

impl Request {
    pub(crate) fn new(
        name: Option<String>,
        index: Option<usize>,
        backend: Option<Backend>,
        needs: Needs,
    ) -> Self {
        let variable = || std::env::var("WGPU_ADAPTER_NAME").ok();
        Self {
            name: if index.is_some() { name } else { name.or_else(variable) },
            index,
            backend,
            backends: backend.map(Backend::flags).or_else(wgpu::Backends::from_env),
            low_power: prefers_low_power(),
            needs,
        }
    }

    /// The back ends to look in, one set after another.
    fn rounds(&self) -> Vec<wgpu::Backends> {
        // GL is slow to start and the least capable, so it is a last resort, and never automatic.
        match self.backends {
            Some(backends) => vec![backends],
            None if self.index.is_some() => vec![wgpu::Backends::all()],
            None if self.needs.hardware => vec![wgpu::Backends::PRIMARY],
            None => vec![wgpu::Backends::PRIMARY, wgpu::Backends::SECONDARY],
        }
    }

    fn has_the_name_of(&self, adapter: &Adapter) -> bool {
        self.name.as_deref().map(str::to_lowercase).is_none_or(|wanted| {
            adapter.name.to_lowercase().contains(&wanted)
                || adapter.to_string().to_lowercase() == wanted
        })
    }

    /// Whether this adapter would do, if there were no better.
    pub(crate) fn allows(&self, adapter: &Adapter) -> bool {
        self.rounds().iter().any(|backends| backends.intersects(adapter.backend.flags()))
            && self.has_the_name_of(adapter)
            && self.needs.expect_of(adapter).is_ok()
    }

    /// The most preferred adapter that fits.
    pub(crate) async fn choose(&self) -> Result<Chosen> {
        let mut seen: Vec<Adapter> = Vec::new();
        let mut named = 0;
        let mut without_f64 = None;
        for backends in self.rounds() {
            for handle in enumerate(backends).await {
                let adapter = Adapter::of(&handle);
                let twins_before = seen.iter().filter(|&other| *other == adapter).count();
                seen.push(adapter.clone());
                if !self.has_the_name_of(&adapter) {
                    continue;
                }
                named += 1;
                if self.index.is_some_and(|index| index != named - 1) {
                    continue;
                }
                match self.needs.expect_of(&adapter) {
                    Ok(()) => return Ok(Chosen { handle, twins_before }),
                    Err(error) if error.kind() == ErrorKind::Unsupported => {
                        without_f64.get_or_insert(error);
                    }
                    Err(_) => {}
                }
            }
        }
        Err(without_f64.unwrap_or_else(|| self.refusal(&seen, named)))
    }

    /// Why none of the adapters `seen` will do, of which `named` have the name.
    fn refusal(&self, seen: &[Adapter], named: usize) -> Error {
        let place = match (self.backend, std::env::var("WGPU_BACKEND")) {
            (Some(backend), _) => format!(" on the {backend} back end"),
            (None, Ok(list)) => format!(" with WGPU_BACKEND={list}"),
            (None, Err(_)) => String::new(),
        };
        let found = seen.iter().map(Adapter::to_string).collect::<Vec<_>>().join("; ");
        let message = match (&self.name, self.index) {
            _ if seen.is_empty() => {
                format!("no GPU adapter was found{place}: {ADAPTER_ADVICE}, or use the CPU engine")
            }
            (Some(name), _) if named == 0 => {
                format!("no GPU adapter{place} matches {name:?}: found {found}")
            }
            (_, Some(index)) if index >= named => format!(
                "no GPU adapter{place} has the index {index}, as the last is {}: found {found}",
                named - 1
            ),
            _ => format!("no hardware GPU adapter was found{place}: found {found}"),
        };
        Error::new(ErrorKind::NoAdapter, message)
    }
}
