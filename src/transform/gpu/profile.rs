//! Timing each stage, beside two plain shaders that show what the adapter can do.
//! This serves `so3fft-bench`, and is no part of the stable API.

use std::time::Instant;

use super::check;
use super::device::context::Context;
use super::device::ledger;
use super::device::pipelines::LABEL;
use super::device::waiting::{Waiting, block_on};
use super::kernels::job::{BatchJob, Direction};
use super::kernels::launch::Launch;
use super::kernels::shader::{NamedValues, Program, Shader, values};
use super::kernels::tables;
use super::kernels::tuning::Tuning;
use super::opening;
use super::recorder::ResidentEngine;
use super::running::commands::{DeviceCommand, Operands, Place, Prepared};
use super::running::host::Manner;
use super::running::host_engine::HostEngine;
use super::steps::step::Stage;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::float::Field;
use crate::base::memory;
use crate::signal::grid::Grid;
use crate::transform::engine::Weighting;

/// Seconds for one signal, each the best of the runs.
#[derive(Clone, Copy, Debug)]
pub struct Times {
    /// By timestamp queries.
    pub fft: f64,
    /// Always 0: the FFT writes the modes where β reads them.
    pub regroup: f64,
    /// By timestamp queries.
    pub beta: f64,
    /// By timestamp queries.
    pub delta: f64,
    /// A host call with its dispatches left out, by the host's clock.
    pub transfers: f64,
    /// A host call, by the host's clock.
    pub whole: f64,
}

/// What plain shaders reach.
#[derive(Clone, Debug)]
pub struct Yardsticks {
    /// Each tile shape of a square matrix product, with its floating-point operations a second.
    pub products: Vec<(String, f64)>,
    /// Bytes read and written a second.
    pub copy: f64,
}

/// A device, a precision and a number of runs.
#[derive(Clone, Debug)]
pub struct Profiler {
    context: Context,
    float_bytes: usize,
    /// The limits on the yardsticks' dispatches.
    tuning: Tuning,
    runs: usize,
}

impl Profiler {
    /// Fails if the adapter has no timestamp queries.
    pub fn new(options: &super::Options, float_bytes: usize, runs: usize) -> Result<Self> {
        let grid = Grid::gauss_legendre(64)?;
        let open = opening::device(&grid, float_bytes, options, Waiting::Blocking);
        let (context, tuning) = block_on(opening::AWAITED, open)?;
        if !context.device().features().contains(wgpu::Features::TIMESTAMP_QUERY) {
            let message = format!("the adapter {} has no timestamp queries", context.adapter());
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        Ok(Self { tuning, context, float_bytes, runs: runs.max(1) })
    }

    /// The device that is timed.
    pub fn context(&self) -> &Context {
        &self.context
    }

    /// The times of forward and of inverse.
    pub fn times(&self, grid: &Grid, real: bool, batch: usize) -> Result<[Times; 2]> {
        let field = if real { Field::Real } else { Field::Complex };
        let counts = [grid.sample_count() * field.floats(), grid.band().coefficient_count() * 2];
        let total = ((counts[0] + counts[1]) as u64).saturating_mul(batch as u64);
        memory::check(total.saturating_mul(8 + 3 * self.float_bytes as u64), || {
            "the profile".into()
        })?;
        let mut samples = self.noise(counts[0] * batch)?;
        let mut coefficients = self.noise(counts[1] * batch)?;
        let jobs = [
            (Direction::Analysis, Weighting::Quadrature),
            (Direction::Synthesis, Weighting::Plain),
        ]
        .map(|(direction, weighting)| BatchJob { direction, weighting, field, batch });

        let tuning = self.context.tuning(grid.band().band_limit(), self.float_bytes);
        let resident = ResidentEngine::new(&self.context, grid, self.float_bytes, tuning, None)?;
        let buffers = [self.storage(&samples)?, self.storage(&coefficients)?];
        let host = HostEngine::new(&self.context, grid, self.float_bytes, tuning, None)?;
        let mut times = |job: BatchJob| -> Result<Times> {
            let steps = resident.steps(job, buffers[0].slice(..), buffers[1].slice(..))?;
            let (stages, commands): (Vec<_>, Vec<_>) = steps.into_iter().unzip();
            let seconds = self.time(commands)?;
            let best = |stage: Stage| {
                let of_stage = |run: &Vec<f64>| {
                    run.iter().zip(&stages).filter(|pair| *pair.1 == stage).map(|pair| pair.0).sum()
                };
                seconds.iter().map(of_stage).fold(f64::INFINITY, f64::min) / batch as f64
            };
            let mut host_call = |computes| {
                let manner = Manner { computes, ..host.manner(Waiting::Blocking) };
                (0..=self.runs).try_fold(f64::INFINITY, |best, _| {
                    let (input, output) = job.direction.order(&mut samples, &mut coefficients);
                    let start = Instant::now();
                    pollster::block_on(host.run(job, manner, input, output))?;
                    Ok::<_, Error>(best.min(start.elapsed().as_secs_f64() / batch as f64))
                })
            };
            Ok(Times {
                fft: best(Stage::Fft),
                regroup: 0.0,
                beta: best(Stage::Beta),
                delta: best(Stage::Delta),
                transfers: host_call(false)?,
                whole: host_call(true)?,
            })
        };
        Ok([times(jobs[0])?, times(jobs[1])?])
    }

    /// Times `shaders/matrix_product.wgsl` in each tile shape, and `shaders/copy.wgsl`.
    pub fn yardsticks(&self) -> Result<Yardsticks> {
        let side: usize = if self.context.adapter().is_software() { 512 } else { 2048 };
        let mut products = Vec::new();
        for (tile, staged) in [(4, false), (8, false), (16, false), (4, true), (8, true)] {
            let launch = Launch {
                shader: self.kernel(Program::MatrixProduct, values![TILE = tile, STAGED = staged]),
                parameters: values![side = side],
                groups: (side / (8 * tile)).pow(2),
                group_work: (8 * tile).pow(2) * side,
                most_groups: usize::MAX,
            };
            let name = format!("{tile}×{tile}{}", if staged { " in workgroup memory" } else { "" });
            products
                .push((name, 2.0 * (side as f64).powi(3) / self.time_alone(&launch, side * side)?));
        }
        let bytes = self.tuning.binding_bytes.min(64 << 20) as usize;
        let groups = bytes / (4 * self.float_bytes * 128);
        let launch = Launch {
            shader: self.kernel(Program::Copy, Vec::new()),
            parameters: Vec::new(),
            groups,
            group_work: 128,
            most_groups: usize::MAX,
        };
        let floats = groups * 128 * 4;
        let copy = (2 * floats * self.float_bytes) as f64 / self.time_alone(&launch, floats)?;
        Ok(Yardsticks { products, copy })
    }

    fn kernel(&self, program: Program, constants: NamedValues) -> Shader {
        Shader { program, float_bytes: self.float_bytes, constants }
    }

    fn noise(&self, floats: usize) -> Result<Vec<u8>> {
        tables::rounded(&check::noise(floats), self.float_bytes)
    }

    fn storage(&self, bytes: &[u8]) -> Result<wgpu::Buffer> {
        ledger::upload(&self.context, bytes, wgpu::BufferUsages::STORAGE)
    }

    /// The best time of a kernel whose arrays all have this many floats.
    fn time_alone(&self, launch: &Launch, floats: usize) -> Result<f64> {
        let bytes = self.noise(floats)?;
        let place = |buffer| Place { buffer, offset: 0, size: bytes.len() as u64, element: 1 };
        let source = place(self.storage(&bytes)?);
        let destination = place(self.storage(&bytes)?);
        let table = self.storage(&bytes)?;
        let operands = Operands { source, destination, table, overflow: None };
        let dispatches = launch.dispatches(&self.context, &self.tuning, &operands);
        let seconds =
            self.time(vec![dispatches.into_iter().map(DeviceCommand::Dispatch).collect()])?;
        Ok(seconds.into_iter().flatten().fold(f64::INFINITY, f64::min))
    }

    /// For each run, the seconds of each step. The first run is a spare, as drivers compile late.
    fn time(&self, steps: Vec<Vec<DeviceCommand>>) -> Result<Vec<Vec<f64>>> {
        let prepare = |commands| self.context.guarded(|| Prepared::new(&self.context, commands));
        let steps: Vec<_> = steps.into_iter().map(prepare).collect::<Result<_>>()?;
        let run = |_| {
            let parts = steps.chunks(256).map(|part| self.time_once(part));
            Ok(parts.collect::<Result<Vec<_>>>()?.concat())
        };
        (0..=self.runs).map(run).collect()
    }

    fn time_once(&self, steps: &[Prepared]) -> Result<Vec<f64>> {
        let context = &self.context;
        let count = 2 * steps.len() as u32;
        let descriptor =
            wgpu::QuerySetDescriptor { label: LABEL, ty: wgpu::QueryType::Timestamp, count };
        let queries = context.guarded(|| Ok(context.device().create_query_set(&descriptor)))?;
        ledger::submit(context, None, |encoder, end_pass| {
            for (index, step) in (0..).zip(steps) {
                let writes = wgpu::ComputePassTimestampWrites {
                    query_set: &queries,
                    beginning_of_pass_write_index: Some(2 * index),
                    end_of_pass_write_index: Some(2 * index + 1),
                };
                step.encode(encoder, Some(writes), end_pass);
            }
            Ok(())
        })?;
        // Some drivers give zeros for queries that are resolved before their work has ended.
        pollster::block_on(ledger::confirm(context, Waiting::Blocking))?;
        let ticks = self.resolve(&queries, count)?;

        let pairs = ticks.as_chunks().0.iter();
        let is_sound = pairs.clone().all(|&[start, end]| 0 < start && start <= end);
        let period = f64::from(context.queue().get_timestamp_period()) * 1e-9;
        if !is_sound || period <= 0.0 {
            return Err(context.fault("its timestamps are zero, or run backwards"));
        }
        Ok(pairs.map(|[start, end]| (end - start) as f64 * period).collect())
    }

    fn resolve(&self, queries: &wgpu::QuerySet, count: u32) -> Result<Vec<u64>> {
        use wgpu::BufferUsages as Usages;
        let context = &self.context;
        let size = 8 * u64::from(count);
        let buffer = |usage| context.guarded(|| Ok(context.buffer(size, usage)));
        let resolved = buffer(Usages::QUERY_RESOLVE | Usages::COPY_SRC | Usages::COPY_DST)?;
        let readable = buffer(Usages::MAP_READ | Usages::COPY_DST)?;
        ledger::submit(context, None, |encoder, _| {
            // Recycled memory may hold the last run's timestamps.
            encoder.clear_buffer(&resolved, 0, None);
            encoder.resolve_query_set(queries, 0..count, &resolved, 0);
            encoder.copy_buffer_to_buffer(&resolved, 0, &readable, 0, size);
            Ok(())
        })?;
        pollster::block_on(async {
            ledger::confirm(context, Waiting::Blocking).await?;
            Waiting::Blocking.map(context, &readable, size, wgpu::MapMode::Read, None).await
        })?;
        let view = readable.get_mapped_range(..).map_err(|_| context.lost())?;
        Ok(bytemuck::pod_collect_to_vec(&view))
    }
}
