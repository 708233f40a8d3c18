//! Transforms between the host's slices: awaited, or blocking behind [`crate::Plan`].

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use futures::lock::Mutex;
use num_complex::Complex;

use super::engine::GpuEngine;
use super::host::{Manner, Run, Workspace};
use super::job::{BatchJob, Direction};
use super::layout::{Home, Memory};
use super::process::Local;
use super::tuning::Tuning;
use super::waiting::Waiting;
use super::{Context, Options, sharing};
use crate::base::error::Result;
use crate::base::float::{Field, Float, Sample, field_of};
use crate::signal::grid::Grid;
use crate::transform::backend::{Backend, Weighting};

/// An engine with the buffers for host calls, which take turns with them.
pub(super) struct HostEngine {
    pub(super) engine: Local<Arc<GpuEngine>>,
    pub(super) workspace: Local<Mutex<Workspace>>,
    /// The most threads that copy.
    threads: Option<usize>,
}

impl HostEngine {
    /// With tables of its own.
    pub(super) fn new(
        context: &Context,
        grid: &Grid,
        float_bytes: usize,
        tuning: Tuning,
        budget: Option<u64>,
    ) -> Result<Self> {
        let engine = GpuEngine::new(context, grid, float_bytes, tuning, Home::Host, budget)?;
        Self::on(Arc::new(engine), None)
    }

    /// On the device that `options` choose, sharing what other plans have there.
    pub(super) fn open(
        grid: &Grid,
        float_bytes: usize,
        options: &Options,
        threads: Option<usize>,
    ) -> Result<Self> {
        let (context, tuning) = super::open(grid, float_bytes, options)?;
        let budget = options.memory_budget;
        Self::on(sharing::engine(&context, grid, float_bytes, tuning, Home::Host, budget)?, threads)
    }

    fn on(engine: Arc<GpuEngine>, threads: Option<usize>) -> Result<Self> {
        let mut workspace = Workspace::default();
        workspace.reserve(&engine, 1)?;
        let workspace = Local::new(Mutex::new(workspace));
        Ok(Self { engine: Local::new(engine), workspace, threads })
    }

    /// The usual manner of a call that waits in this way.
    pub(super) fn manner(&self, waiting: Waiting) -> Manner {
        Manner { waiting, threads: self.threads, computes: true }
    }

    pub(super) async fn run(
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

    pub(super) fn run_blocking(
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

impl<T: Float> Backend<T> for HostEngine {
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

/// A GPU plan whose transforms are awaited. They mean what those of [`Plan`](crate::Plan) do.
///
/// The futures are `Send`, and run on any executor. Dropping one cancels it: the output then holds
/// anything, and the plan stays sound. Calls on one plan take turns. A shader is compiled, on the
/// calling thread, the first time that its [`Context`] needs it. A plan stays on its device: once
/// that is lost, build another.
///
/// ```
/// use so3fft::{Complex, Grid, gpu};
///
/// let grid = Grid::gauss_legendre(8)?;
/// let plan = gpu::AsyncPlan::<f32>::new(&grid, &gpu::Options::new())?;
/// let samples = vec![3.0f32; grid.sample_count()];
/// let mut coefficients = vec![Complex::ZERO; grid.band().coefficient_count()];
/// pollster::block_on(plan.forward_into(&samples, &mut coefficients))?;
/// assert!((coefficients[0].re - 3.0).abs() < 1e-5);
/// # Ok::<(), so3fft::Error>(())
/// ```
pub struct AsyncPlan<T> {
    host: HostEngine,
    precision: PhantomData<T>,
}

impl<T: Float> AsyncPlan<T> {
    /// Computes and uploads the tables, and allocates the buffers for one signal.
    pub fn new(grid: &Grid, options: &Options) -> Result<Self> {
        Ok(Self {
            host: HostEngine::open(grid, size_of::<T>(), options, None)?,
            precision: PhantomData,
        })
    }

    /// The grid that this plan works on.
    pub fn grid(&self) -> &Grid {
        &self.host.engine.layout.grid
    }

    /// The device that this plan runs on.
    pub fn context(&self) -> &Context {
        &self.host.engine.context
    }

    /// The most device memory that this plan will take, for any batch. A [`Plan`](crate::Plan) with
    /// the same options takes the same.
    pub fn memory(&self) -> Memory {
        Memory::of(&self.host.engine.layout)
    }

    /// As [`Plan::forward_into`](crate::Plan::forward_into).
    pub async fn forward_into<S: Sample<Float = T>>(
        &self,
        samples: &[S],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        self.analyse(Weighting::Quadrature, samples, coefficients).await
    }

    /// As [`Plan::inverse_into`](crate::Plan::inverse_into).
    pub async fn inverse_into<S: Sample<Float = T>>(
        &self,
        coefficients: &[Complex<T>],
        samples: &mut [S],
    ) -> Result<()> {
        self.synthesise(Weighting::Plain, coefficients, samples).await
    }

    /// As [`Plan::forward_adjoint_into`](crate::Plan::forward_adjoint_into).
    pub async fn forward_adjoint_into<S: Sample<Float = T>>(
        &self,
        coefficients: &[Complex<T>],
        samples: &mut [S],
    ) -> Result<()> {
        self.synthesise(Weighting::Quadrature, coefficients, samples).await
    }

    /// As [`Plan::inverse_adjoint_into`](crate::Plan::inverse_adjoint_into).
    pub async fn inverse_adjoint_into<S: Sample<Float = T>>(
        &self,
        samples: &[S],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        self.analyse(Weighting::Plain, samples, coefficients).await
    }

    async fn analyse<S: Sample<Float = T>>(
        &self,
        weighting: Weighting,
        samples: &[S],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        let batch = self.grid().batch_size(samples.len(), coefficients.len())?;
        let job =
            BatchJob { direction: Direction::Analysis, weighting, field: field_of::<S>(), batch };
        let manner = self.host.manner(Waiting::Yielding);
        self.host.run(job, manner, cast_slice(samples), cast_slice_mut(coefficients)).await
    }

    async fn synthesise<S: Sample<Float = T>>(
        &self,
        weighting: Weighting,
        coefficients: &[Complex<T>],
        samples: &mut [S],
    ) -> Result<()> {
        let batch = self.grid().batch_size(samples.len(), coefficients.len())?;
        let job =
            BatchJob { direction: Direction::Synthesis, weighting, field: field_of::<S>(), batch };
        let manner = self.host.manner(Waiting::Yielding);
        self.host.run(job, manner, cast_slice(coefficients), cast_slice_mut(samples)).await
    }
}

impl<T> fmt::Debug for AsyncPlan<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let GpuEngine { layout, context, .. } = &**self.host.engine;
        formatter
            .debug_struct("AsyncPlan")
            .field("grid", &layout.grid)
            .field("context", context)
            .finish_non_exhaustive()
    }
}
