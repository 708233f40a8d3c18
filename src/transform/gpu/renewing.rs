//! The engine behind a [`Plan`](crate::Plan), which outlives its device.

use std::sync::{Arc, Mutex};

use num_complex::Complex;

use super::device::process::PerProcess;
use super::device::waiting::{Waiting, block_on};
use super::opening;
use super::options::Options;
use super::running::host_engine::HostEngine;
use crate::base::error::Result;
use crate::base::float::{Field, Float};
use crate::base::threads;
use crate::base::threads::lock;
use crate::signal::grid::Grid;
use crate::transform::engine::{Transforms, Weighting};

/// Sets itself up again on a new device after one has failed, and in a forked child. A device that
/// the options name cannot be replaced, so there its calls go on failing.
pub(super) struct Renewing {
    grid: Grid,
    float_bytes: usize,
    options: Options,
    threads: Option<usize>,
    first_device: String,
    current: PerProcess<Mutex<Option<Arc<HostEngine>>>>,
}

fn open_engine(
    grid: &Grid,
    float_bytes: usize,
    options: &Options,
    threads: Option<usize>,
) -> Result<HostEngine> {
    let open = opening::host_engine(grid, float_bytes, options, threads, Waiting::Blocking);
    block_on(opening::AWAITED, open)
}

impl Renewing {
    pub(super) fn new(
        grid: &Grid,
        float_bytes: usize,
        options: &Options,
        threads: Option<usize>,
    ) -> Result<Self> {
        let open = || open_engine(grid, float_bytes, options, threads);
        let host = threads::within(threads::pool(threads)?.as_ref(), open)?;
        let renewing = Self {
            grid: grid.clone(),
            float_bytes,
            options: options.clone(),
            threads,
            first_device: host.engine.context.adapter().to_string(),
            current: PerProcess::new(),
        };
        *lock(renewing.current.get()) = Some(Arc::new(host));
        Ok(renewing)
    }

    fn host(&self) -> Result<Arc<HostEngine>> {
        let mut current = lock(self.current.get());
        // The old buffers go first: a small card has no room for both.
        current.take_if(|host| self.options.context.is_none() && host.engine.context.has_failed());
        if let Some(host) = &*current {
            return Ok(host.clone());
        }
        let open = || open_engine(&self.grid, self.float_bytes, &self.options, self.threads);
        Ok(current.insert(Arc::new(threads::apart(self.threads, open)?)).clone())
    }
}

impl<T: Float> Transforms<T> for Renewing {
    fn analyse(
        &self,
        weighting: Weighting,
        field: Field,
        samples: &[T],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        self.host()?.analyse(weighting, field, samples, coefficients)
    }

    fn synthesise(
        &self,
        weighting: Weighting,
        field: Field,
        coefficients: &[Complex<T>],
        samples: &mut [T],
    ) -> Result<()> {
        self.host()?.synthesise(weighting, field, coefficients, samples)
    }

    fn device(&self) -> String {
        match &*lock(self.current.get()) {
            Some(host) => host.engine.context.adapter().to_string(),
            None => self.first_device.clone(),
        }
    }
}
