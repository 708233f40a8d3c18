//! What the plans of one process share: a device for each adapter, and the tables of each grid.

use std::sync::{Arc, Mutex, Weak};

use super::device::adapter::Adapter;
use super::device::adapter::{Needs, Request};
use super::device::blocks;
use super::device::context::Context;
use super::device::process::PerProcess;
use super::kernels::tuning::Tuning;
use super::options::Options;
use super::running::engine::GpuEngine;
use super::steps::layout::{DeviceLayout, Home};
use crate::base::error::Result;
use crate::base::threads::lock;
use crate::signal::grid::Grid;

/// Devices stay open without plans, as opening one and compiling its shaders is slow.
static DEVICES: PerProcess<futures::lock::Mutex<Vec<OpenDevice>>> = PerProcess::new();
/// Tables go with the last plan that uses them.
static ENGINES: PerProcess<Mutex<Vec<KnownEngine>>> = PerProcess::new();

struct OpenDevice {
    context: Context,
    /// With the adapter, this tells identical cards apart.
    twins_before: usize,
    /// Those that came to it. Listing the adapters again would be slow too.
    requests: Vec<Request>,
}

/// The device that `options` name or choose.
pub(super) async fn context(options: &Options, needs: Needs) -> Result<Context> {
    if let Some(context) = &options.context {
        needs.expect_of(context.adapter())?;
        context.probe()?;
        return Ok(context.clone());
    }
    let request = options.request(needs);
    let mut devices = DEVICES.get().lock().await;
    devices.retain(|device| !device.context.has_failed() && device.context.probe().is_ok());
    if let Some(device) = devices.iter().find(|device| device.requests.contains(&request)) {
        return Ok(device.context.clone());
    }

    let chosen = request.choose().await?;
    let adapter = Adapter::of(&chosen.handle);
    let twins_before = chosen.twins_before;
    let same = devices
        .iter_mut()
        .find(|device| *device.context.adapter() == adapter && device.twins_before == twins_before);
    if let Some(device) = same {
        device.requests.push(request);
        return Ok(device.context.clone());
    }
    let context = Context::open(&chosen.handle).await?;
    devices.push(OpenDevice { context: context.clone(), twins_before, requests: vec![request] });
    Ok(context)
}

/// Hardware that `options` allow for this precision, and whose device is open.
pub(crate) fn open_hardware(options: &Options, float_bytes: usize) -> Option<Context> {
    let request = options.request(Needs { f64: float_bytes == 8, hardware: true });
    let devices = pollster::block_on(DEVICES.get().lock());
    let mut contexts = devices.iter().map(|device| &device.context);
    contexts.find(|context| !context.has_failed() && request.allows(context.adapter())).cloned()
}

struct KnownEngine {
    engine: Weak<GpuEngine>,
    home: Home,
    budget: Option<u64>,
}

fn known_engine(
    context: &Context,
    grid: &Grid,
    float_bytes: usize,
    home: Home,
    budget: Option<u64>,
) -> Option<Arc<GpuEngine>> {
    let engines = lock(ENGINES.get());
    let alike = engines.iter().filter(|known| known.home == home && known.budget == budget);
    alike.filter_map(|known| known.engine.upgrade()).find(|engine| {
        let layout = &engine.layout;
        engine.context.is(context) && layout.grid == *grid && layout.float_bytes == float_bytes
    })
}

/// Whether a plan with these options would find its tables on the device.
pub(crate) fn has_tables(
    context: &Context,
    grid: &Grid,
    float_bytes: usize,
    options: &Options,
) -> bool {
    known_engine(context, grid, float_bytes, Home::Host, options.memory_budget).is_some()
}

/// An engine that is like this, or else a new one. `tuning` must be the usual one for the rest.
pub(super) fn engine(
    context: &Context,
    grid: &Grid,
    float_bytes: usize,
    tuning: Tuning,
    home: Home,
    budget: Option<u64>,
) -> Result<Arc<GpuEngine>> {
    if let Some(engine) = known_engine(context, grid, float_bytes, home, budget) {
        return Ok(engine);
    }
    let layout = |bytes| DeviceLayout::new(grid, float_bytes, tuning, home, Some(bytes));
    let for_buffers = budget.map(|budget| blocks::share_of_buffers(budget, layout)).transpose()?;
    // Outside the lock: rayon computes the tables, and may start another plan on this thread.
    let engine = Arc::new(GpuEngine::new(context, grid, float_bytes, tuning, home, for_buffers)?);
    let mut engines = lock(ENGINES.get());
    engines.retain(|known| known.engine.strong_count() > 0);
    engines.push(KnownEngine { engine: Arc::downgrade(&engine), home, budget });
    Ok(engine)
}
