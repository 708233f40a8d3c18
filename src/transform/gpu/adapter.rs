//! Listing adapters, and choosing one.

use std::fmt;

use super::{Backend, Options};
use crate::base::error::{Error, ErrorKind, Result};

/// A GPU, or a driver that imitates one. It prints as `name (back end)`, with `software` added
/// where that holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Adapter {
    name: String,
    driver: String,
    backend: Backend,
    software: bool,
    has_f64: bool,
}

impl Adapter {
    pub(super) fn new(info: &wgpu::AdapterInfo, features: wgpu::Features) -> Self {
        Self {
            name: info.name.clone(),
            driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
            backend: Backend::of(info.backend),
            software: info.device_type == wgpu::DeviceType::Cpu,
            has_f64: features.contains(wgpu::Features::SHADER_F64),
        }
    }

    fn of(adapter: &wgpu::Adapter) -> Self {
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

    pub(super) fn lacks_f64(&self) -> Error {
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
pub fn adapters() -> Vec<Adapter> {
    let found = pollster::block_on(enumerate(wgpu::Backends::all().with_env()));
    found.iter().map(Adapter::of).collect()
}

async fn enumerate(backends: wgpu::Backends) -> Vec<wgpu::Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.backends = backends;
    // wgpu would load the drivers' slow validation layers in every debug build.
    descriptor.flags = wgpu::InstanceFlags::empty().with_env();
    let mut found = wgpu::Instance::new(descriptor).enumerate_adapters(backends).await;
    found.retain(|adapter| {
        adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
    });
    let low_power = wgpu::PowerPreference::from_env() == Some(wgpu::PowerPreference::LowPower);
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
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Needs {
    pub(super) f64: bool,
    pub(super) hardware: bool,
}

/// The most preferred adapter that fits.
pub(super) async fn choose(options: &Options, needs: Needs) -> Result<wgpu::Adapter> {
    let name = options.adapter.clone().or_else(|| std::env::var("WGPU_ADAPTER_NAME").ok());
    let asked = options.backend.map(Backend::flags).or_else(wgpu::Backends::from_env);
    // GL is slow to start and the least capable, so it is a last resort, and never automatic.
    let rounds = match asked {
        Some(backends) => vec![backends],
        None if needs.hardware => vec![wgpu::Backends::PRIMARY],
        None => vec![wgpu::Backends::PRIMARY, wgpu::Backends::SECONDARY],
    };
    let wanted = name.as_deref().unwrap_or_default().to_lowercase();
    let (mut seen, mut without_f64) = (Vec::new(), None);
    for backends in rounds {
        for adapter in enumerate(backends).await {
            let about = Adapter::of(&adapter);
            seen.push(about.to_string());
            if !about.name.to_lowercase().contains(&wanted) || (needs.hardware && about.software) {
                continue;
            }
            if about.has_f64 || !needs.f64 {
                return Ok(adapter);
            }
            without_f64.get_or_insert(about);
        }
    }
    if let Some(adapter) = without_f64 {
        return Err(adapter.lacks_f64());
    }
    let place = match (options.backend, std::env::var("WGPU_BACKEND")) {
        (Some(backend), _) => format!(" on the {backend} back end"),
        (None, Ok(list)) => format!(" with WGPU_BACKEND={list}"),
        (None, Err(_)) => String::new(),
    };
    let message = match name {
        _ if seen.is_empty() => format!(
            "no GPU adapter was found{place}: install your GPU's driver, or a software one \
             (on Debian or Ubuntu, the package mesa-vulkan-drivers), or use the CPU engine"
        ),
        Some(name) => format!("no GPU adapter{place} matches {name:?}: found {}", seen.join("; ")),
        None => format!("no hardware GPU adapter was found{place}: found {}", seen.join("; ")),
    };
    Err(Error::new(ErrorKind::NoAdapter, message))
}
