//! An engine with the buffers for calls between the host's slices.

use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use futures::lock::Mutex;
use num_complex::Complex;

use super::engine::GpuEngine;
use super::host::{Manner, Run, Workspace};
use crate::base::error::Result;
use crate::base::float::{Field, Float};
use crate::signal::grid::Grid;
use crate::transform::engine::{Transforms, Weighting};
use crate::transform::gpu::device::context::Context;
use crate::transform::gpu::device::process::Local;
use crate::transform::gpu::device::waiting::Waiting;
use crate::transform::gpu::kernels::job::{BatchJob, Direction};
use crate::transform::gpu::kernels::tuning::Tuning;
use crate::transform::gpu::steps::layout::Home;

/// An engine with the buffers for host calls, which take turns with them.
pub(crate) struct HostEngine {
    pub(crate) engine: Local<Arc<GpuEngine>>,
    pub(crate) workspace: Local<Mutex<Workspace>>,
    /// The most threads that copy.
    threads: Option<usize>,
}

impl HostEngine {
    /// With tables of its own.
    pub(crate) fn new(
        context: &Context,
        grid: &Grid,
        float_bytes: usize,
        tuning: Tuning,
        budget: Option<u64>,
    ) -> Result<Self> {
        let engine = GpuEngine::new(context, grid, float_bytes, tuning, Home::Host, budget)?;
        Self::on(Arc::new(engine), None)
    }

    pub(crate) fn on(engine: Arc<GpuEngine>, threads: Option<usize>) -> Result<Self> {
        let mut workspace = Workspace::default();
        workspace.reserve(&engine, 1)?;
        let workspace = Local::new(Mutex::new(workspace));
        Ok(Self { engine: Local::new(engine), workspace, threads })
    }

    /// The usual manner of a call that waits in this way.
    pub(crate) fn manner(&self, waiting: Waiting) -> Manner {
        Manner { waiting, threads: self.threads, computes: true }
    }

    pub(crate) async fn run(
        &self,
        job: BatchJob,
        manner: Manner,
        input: &[u8],
        output: &mut [u8],
    ) -> Result<()> {
        if job.batch == 0 {
            return Ok(());
        }
        self.engine.context.expect_own_process()?;
        // A call that fails or is dropped may leave buffers mapped or in use, so it takes them along.
        let mut kept = self.workspace.lock().await;
        let mut workspace = std::mem::take(&mut *kept);
        let run = Run::new(&self.engine, &mut workspace, job, manner, input, output);
        let has_run = run.complete().await?;
        *kept = workspace;
        if has_run { Ok(()) } else { Err(self.engine.context.idle()) }
    }

    pub(crate) fn run_blocking(
        &self,
        job: BatchJob,
        input: &[u8],
        output: &mut [u8],
    ) -> Result<()> {
        pollster::block_on(self.run(job, self.manner(Waiting::Blocking), input, output))
    }

    fn batch(&self, coefficients: usize) -> usize {
        coefficients / self.engine.layout.grid.band().coefficient_count()
    }
}

impl<T: Float> Transforms<T> for HostEngine {
    fn analyse(
        &self,
        weighting: Weighting,
        field: Field,
        samples: &[T],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        let job = BatchJob {
            direction: Direction::Analysis,
            weighting,
            field,
            batch: self.batch(coefficients.len()),
        };
        self.run_blocking(job, cast_slice(samples), cast_slice_mut(coefficients))
    }

    fn synthesise(
        &self,
        weighting: Weighting,
        field: Field,
        coefficients: &[Complex<T>],
        samples: &mut [T],
    ) -> Result<()> {
        let job = BatchJob {
            direction: Direction::Synthesis,
            weighting,
            field,
            batch: self.batch(coefficients.len()),
        };
        self.run_blocking(job, cast_slice(coefficients), cast_slice_mut(samples))
    }

    fn device(&self) -> String {
        self.engine.context.adapter().to_string()
    }
}
