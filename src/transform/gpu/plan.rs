//! Transforms between the host's slices that are awaited.

use std::fmt;
use std::marker::PhantomData;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex;

use super::device::context::Context;
use super::device::waiting::{Waiting, block_on};
use super::kernels::job::{BatchJob, Direction};
use super::opening;
use super::options::Options;
use super::running::engine::GpuEngine;
use super::running::host_engine::HostEngine;
use super::steps::layout::Memory;
use crate::base::error::Result;
use crate::base::float::{Float, Sample, field_of};
use crate::signal::grid::Grid;
use crate::transform::engine::Weighting;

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
        block_on(opening::AWAITED, Self::open(grid, options, Waiting::Blocking))
    }

    /// [`AsyncPlan::new`], which awaits the device and its check, as a browser needs. The tables are
    /// still computed on the calling thread.
    pub async fn new_async(grid: &Grid, options: &Options) -> Result<Self> {
        Self::open(grid, options, Waiting::Yielding).await
    }

    async fn open(grid: &Grid, options: &Options, waiting: Waiting) -> Result<Self> {
        let host = opening::host_engine(grid, size_of::<T>(), options, None, waiting).await?;
        Ok(Self { host, precision: PhantomData })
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
