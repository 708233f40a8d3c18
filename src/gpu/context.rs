//! An open device.

use std::fmt;
use std::sync::Arc;

use super::adapter::{self, Needs};
use super::{Adapter, Options};
use crate::error::{Error, ErrorKind, Result};

/// A device and its queue, with the shaders compiled for it so far. Clones share them.
#[derive(Clone)]
pub struct Context(Arc<Shared>);

struct Shared {
    device: wgpu::Device,
    queue: wgpu::Queue,
    adapter: Adapter,
}

impl Context {
    /// Opens the adapter that `options` choose, with its largest limits, and f64 if it has it.
    pub fn new(options: &Options) -> Result<Self> {
        pollster::block_on(Self::open(options, Needs::default()))
    }

    /// Uses an application's own device. Its error handlers and callbacks are left alone.
    pub fn from_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let adapter = Adapter::new(&device.adapter_info(), device.features());
        Self(Arc::new(Shared { device: device.clone(), queue: queue.clone(), adapter }))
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
            label: Some("so3fft"),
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
}

impl fmt::Debug for Context {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Context").field("adapter", self.adapter()).finish_non_exhaustive()
    }
}
