//! From a plan's options to its device and its engine.

use super::device::adapter::{self, Adapter};
use super::device::context::Context;
use super::device::waiting::{Waiting, block_on};
use super::kernels::tuning::Tuning;
use super::options::Options;
use super::running::host_engine::HostEngine;
use super::steps::layout::Home;
use super::{check, sharing};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{GPU_BAND_LIMIT, MAX_BAND_LIMIT};
use crate::signal::grid::Grid;

/// What a browser has in place of the plans that block.
pub(super) const AWAITED: &str = "gpu::AsyncPlan::new_async";

/// The adapter that `options` name or choose.
pub(crate) fn adapter(options: &Options) -> Result<Adapter> {
    let context = block_on(AWAITED, sharing::context(options, adapter::Needs::default()))?;
    Ok(context.adapter().clone())
}

/// The hardware that `options` choose for this precision, if it is safe to open unasked.
pub(crate) fn hardware(options: &Options, float_bytes: usize) -> Result<Context> {
    if adapter::drivers_are_inherited() {
        let message = "this process was forked after its parent had loaded the GPU's driver: \
                       to use the GPU, spawn it instead";
        return Err(Error::new(ErrorKind::Device, message));
    }
    let needs = adapter::Needs { f64: float_bytes == 8, hardware: true };
    block_on(AWAITED, sharing::context(options, needs))
}

/// Fails for a grid that is past the engine's limit.
pub(crate) fn expect_within_limit(grid: &Grid) -> Result<()> {
    let band_limit = grid.band().band_limit();
    if band_limit <= GPU_BAND_LIMIT {
        return Ok(());
    }
    let message = format!(
        "the band-limit L = {band_limit} is past the GPU engine's limit of {GPU_BAND_LIMIT}: \
         the cpu engine goes up to {MAX_BAND_LIMIT}"
    );
    Err(Error::new(ErrorKind::Unsupported, message))
}

/// The device for a plan and the tile shapes to use there, checked if the options ask for that.
pub(super) async fn device(
    grid: &Grid,
    float_bytes: usize,
    options: &Options,
    waiting: Waiting,
) -> Result<(Context, Tuning)> {
    expect_within_limit(grid)?;
    let needs = adapter::Needs { f64: float_bytes == 8, hardware: false };
    let context = sharing::context(options, needs).await?;
    let tuning = context.tuning(grid.band().band_limit(), float_bytes);
    match options.check {
        true if needs.f64 => check::adapter::<f64>(&context, tuning, waiting).await?,
        true => check::adapter::<f32>(&context, tuning, waiting).await?,
        false => {}
    }
    Ok((context, tuning))
}

/// An engine on the device that `options` choose, sharing what other plans have there.
pub(super) async fn host_engine(
    grid: &Grid,
    float_bytes: usize,
    options: &Options,
    threads: Option<usize>,
    waiting: Waiting,
) -> Result<HostEngine> {
    let (context, tuning) = device(grid, float_bytes, options, waiting).await?;
    let budget = options.memory_budget;
    let engine = sharing::engine(&context, grid, float_bytes, tuning, Home::Host, budget)?;
    HostEngine::on(engine, threads)
}
