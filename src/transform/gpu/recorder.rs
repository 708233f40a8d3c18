//! Transforms recorded into the caller's encoder, on the caller's buffers.

use std::fmt;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex};

use wgpu::{BufferSlice, CommandEncoder};

use super::device::context::Context;
use super::device::ledger;
use super::device::process::Local;
use super::device::waiting::{Waiting, block_on};
use super::kernels::job::{BatchJob, Direction};
use super::kernels::tuning::Tuning;
use super::opening;
use super::options::Options;
use super::receipt::{Receipt, Witness};
use super::running::commands::{DeviceCommand, Place, Prepared};
use super::running::engine::{Buffers, GpuEngine};
use super::sharing;
use super::steps::layout::{Home, Memory};
use super::steps::schedule;
use super::steps::step::{ArrayId, ByteRegion, Stage};
use crate::base::error::{Error, Result};
use crate::base::float::{Field, Float, Sample, field_of};
use crate::base::threads::lock;
use crate::signal::grid::Grid;
use crate::transform::engine::Weighting;

/// An engine with the scratch for recorded transforms. They can share it, because a queue runs them
/// one after another, and none leaves anything there.
pub(super) struct ResidentEngine {
    pub(super) engine: Arc<GpuEngine>,
    scratch: Mutex<Buffers>,
}

impl ResidentEngine {
    pub(super) fn new(
        context: &Context,
        grid: &Grid,
        float_bytes: usize,
        tuning: Tuning,
        budget: Option<u64>,
    ) -> Result<Self> {
        let engine =
            sharing::engine(context, grid, float_bytes, tuning, Home::CallersBuffers, budget)?;
        let mut scratch = Buffers::new();
        engine.reserve(&mut scratch, 1)?;
        Ok(Self { engine, scratch: Mutex::new(scratch) })
    }

    /// How many signals the two slices hold, or why they will not do.
    fn batch(
        &self,
        field: Field,
        samples: BufferSlice,
        coefficients: BufferSlice,
    ) -> Result<usize> {
        let layout = &self.engine.layout;
        let count = |name: &str, slice: BufferSlice, element: u64| {
            let usage = slice.buffer().usage();
            let (offset, size) = (slice.offset(), slice.size());
            if !usage.contains(wgpu::BufferUsages::STORAGE) {
                return Err(Error::invalid(format!(
                    "the buffer of {name} needs the usage STORAGE, but has {usage:?}"
                )));
            }
            if !offset.is_multiple_of(element) || !size.is_multiple_of(element) {
                return Err(Error::invalid(format!(
                    "the {name} take {element} bytes each, but their slice has {size} bytes from offset {offset}"
                )));
            }
            Ok((size / element) as usize)
        };
        let sample_count = count("samples", samples, (field.floats() * layout.float_bytes) as u64)?;
        let coefficient_count = count("coefficients", coefficients, layout.complex_bytes())?;
        let end = |slice: BufferSlice| slice.offset() + slice.size();
        if samples.buffer() == coefficients.buffer()
            && samples.offset() < end(coefficients)
            && coefficients.offset() < end(samples)
        {
            return Err(Error::invalid("the slices of samples and coefficients overlap"));
        }
        layout.grid.batch_size(sample_count, coefficient_count)
    }

    /// The commands of each step of a job.
    pub(super) fn steps(
        &self,
        job: BatchJob,
        samples: BufferSlice,
        coefficients: BufferSlice,
    ) -> Result<Vec<(Stage, Vec<DeviceCommand>)>> {
        self.engine.prepare(job);
        let mut scratch = lock(&self.scratch);
        self.engine.reserve(&mut scratch, job.batch.max(1))?;
        let place = |region: &ByteRegion| {
            let (buffer, offset) = match region.array {
                ArrayId::Samples => (samples.buffer(), samples.offset()),
                ArrayId::Coefficients(_) => (coefficients.buffer(), coefficients.offset()),
                array => (&scratch[&array], 0),
            };
            Place::new(buffer, offset + region.bytes.start, region)
        };
        let steps = schedule::steps(&self.engine.layout, job).map(|step| {
            let (source, destination) = (place(&step.source), place(&step.destination));
            (step.stage, self.engine.commands(&step, &scratch, source, destination))
        });
        Ok(steps.collect())
    }

    pub(super) fn record(
        &self,
        encoder: &mut CommandEncoder,
        (direction, weighting, field): (Direction, Weighting, Field),
        samples: BufferSlice,
        coefficients: BufferSlice,
        witness: Option<&Witness>,
    ) -> Result<()> {
        let context = &self.engine.context;
        context.expect_own_process()?;
        let job = BatchJob {
            direction,
            weighting,
            field,
            batch: self.batch(field, samples, coefficients)?,
        };
        let steps = self.steps(job, samples, coefficients)?;
        let commands = steps.into_iter().flat_map(|(_, commands)| commands).collect();
        let prepared = context.guarded(|| Prepared::new(context, commands))?;
        prepared.encode(encoder, None, &mut |pass| {
            if let Some(witness) = witness {
                witness.end_pass(pass);
            }
        });
        Ok(())
    }
}

/// Records transforms into an application's own encoder, on its own buffers. Recording submits
/// nothing, and reads nothing back. `examples/resident.rs` shows it between the application's shaders.
///
/// Buffers need the usage `STORAGE`, and hold the same bytes as the slices of
/// [`Plan::forward_into`](crate::Plan::forward_into): a batch is as many signals as they hold.
/// `S` is the type of a sample, real or complex. A call that fails leaves the encoder as it was.
pub struct Recorder<T> {
    resident: Local<Arc<ResidentEngine>>,
    /// Only the recorder that [`Recorder::with_receipt`] lends has one.
    witness: Option<Witness>,
    precision: PhantomData<T>,
}

impl<T: Float> Recorder<T> {
    /// Computes the tables, uploads them, and waits until they have arrived. [`Options::context`]
    /// names the application's device. A recorded transform cannot stream, so a budget must hold its scratch.
    pub fn new(grid: &Grid, options: &Options) -> Result<Self> {
        block_on("Recorder::new_async", Self::open(grid, options, Waiting::Blocking))
    }

    /// [`Recorder::new`], to be awaited, as a browser needs.
    pub async fn new_async(grid: &Grid, options: &Options) -> Result<Self> {
        Self::open(grid, options, Waiting::Yielding).await
    }

    async fn open(grid: &Grid, options: &Options, waiting: Waiting) -> Result<Self> {
        let (context, tuning) = opening::device(grid, size_of::<T>(), options, waiting).await?;
        let resident =
            ResidentEngine::new(&context, grid, size_of::<T>(), tuning, options.memory_budget)?;
        ledger::confirm(&context, waiting).await?;
        Ok(Self { resident: Local::new(Arc::new(resident)), witness: None, precision: PhantomData })
    }

    /// Runs `record`, and returns the means to prove that the device ran what it recorded through
    /// the recorder that it is lent. A driver can accept work and skip it, and wgpu would not say.
    ///
    /// ```
    /// # use so3fft::gpu::{self, wgpu};
    /// # let grid = so3fft::Grid::gauss_legendre(4)?;
    /// let recorder = gpu::Recorder::<f32>::new(&grid, &gpu::Options::new())?;
    /// let context = recorder.context();
    /// # let [samples, coefficients] =
    /// #     [4 * grid.sample_count(), 8 * grid.band().coefficient_count()].map(|size| {
    /// #         context.device().create_buffer(&wgpu::BufferDescriptor {
    /// #             label: None,
    /// #             size: size as u64,
    /// #             usage: wgpu::BufferUsages::STORAGE,
    /// #             mapped_at_creation: false,
    /// #         })
    /// #     });
    /// let mut encoder = context.device().create_command_encoder(&Default::default());
    /// let receipt = recorder.with_receipt(&mut encoder, |recorder, encoder| {
    ///     recorder.forward::<f32>(encoder, samples.slice(..), coefficients.slice(..))
    /// })?;
    /// context.queue().submit([encoder.finish()]);
    /// receipt.check()?;
    /// # Ok::<(), so3fft::Error>(())
    /// ```
    pub fn with_receipt(
        &self,
        encoder: &mut CommandEncoder,
        record: impl FnOnce(&Self, &mut CommandEncoder) -> Result<()>,
    ) -> Result<Receipt> {
        let witness = Witness::new(self.context())?;
        let lent = Self {
            resident: Local::new(Arc::clone(&self.resident)),
            witness: Some(witness.clone()),
            precision: PhantomData,
        };
        record(&lent, encoder)?;
        Ok(witness.sign(encoder))
    }

    /// The grid that this recorder works on.
    pub fn grid(&self) -> &Grid {
        &self.resident.engine.layout.grid
    }

    /// The device that its buffers and encoders must come from.
    pub fn context(&self) -> &Context {
        &self.resident.engine.context
    }

    /// The most memory that it will take, for any batch, besides the caller's buffers.
    pub fn memory(&self) -> Memory {
        Memory::of(&self.resident.engine.layout)
    }

    /// Records [`Plan::forward_into`](crate::Plan::forward_into).
    pub fn forward<S: Sample<Float = T>>(
        &self,
        encoder: &mut CommandEncoder,
        samples: BufferSlice,
        coefficients: BufferSlice,
    ) -> Result<()> {
        let kind = (Direction::Analysis, Weighting::Quadrature, field_of::<S>());
        self.resident.record(encoder, kind, samples, coefficients, self.witness.as_ref())
    }

    /// Records [`Plan::inverse_into`](crate::Plan::inverse_into).
    pub fn inverse<S: Sample<Float = T>>(
        &self,
        encoder: &mut CommandEncoder,
        coefficients: BufferSlice,
        samples: BufferSlice,
    ) -> Result<()> {
        let kind = (Direction::Synthesis, Weighting::Plain, field_of::<S>());
        self.resident.record(encoder, kind, samples, coefficients, self.witness.as_ref())
    }

    /// Records [`Plan::forward_adjoint_into`](crate::Plan::forward_adjoint_into).
    pub fn forward_adjoint<S: Sample<Float = T>>(
        &self,
        encoder: &mut CommandEncoder,
        coefficients: BufferSlice,
        samples: BufferSlice,
    ) -> Result<()> {
        let kind = (Direction::Synthesis, Weighting::Quadrature, field_of::<S>());
        self.resident.record(encoder, kind, samples, coefficients, self.witness.as_ref())
    }

    /// Records [`Plan::inverse_adjoint_into`](crate::Plan::inverse_adjoint_into).
    pub fn inverse_adjoint<S: Sample<Float = T>>(
        &self,
        encoder: &mut CommandEncoder,
        samples: BufferSlice,
        coefficients: BufferSlice,
    ) -> Result<()> {
        let kind = (Direction::Analysis, Weighting::Plain, field_of::<S>());
        self.resident.record(encoder, kind, samples, coefficients, self.witness.as_ref())
    }
}

impl<T> fmt::Debug for Recorder<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let GpuEngine { layout, context, .. } = &*self.resident.engine;
        formatter
            .debug_struct("Recorder")
            .field("grid", &layout.grid)
            .field("context", context)
            .finish_non_exhaustive()
    }
}
