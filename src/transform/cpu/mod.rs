//! The CPU engine.
//!
//! A transform is two passes over memory. The [`contraction`] takes a few orders at a time between
//! degrees and rings, by the [`recurrence`]. The [`rings`] stage then does the FFTs of each ring while
//! it is in the cache. What passes between the two lies in the array of samples. Threads share out
//! whole orders, rings or signals, so no sum's order depends on their number.
//!
//! The same kernels serve signals on the sphere: a map is a [`Lattice`] with N = 1, and a [`Turn`]
//! rotates harmonics.

mod contraction;
pub(crate) mod fft;
mod lattice;
mod pipeline;
mod recurrence;
mod rings;
mod scratch;
#[cfg(test)]
mod tests;
pub mod timing;
mod turn;

use fearless_simd::Level;
use num_complex::Complex;
use rayon::ThreadPool;
use rayon::prelude::*;

use self::contraction::Route;
pub(crate) use self::lattice::Lattice;
use self::pipeline::{Job, Pipeline, Strategy};
use self::rings::Arrangement;
use self::scratch::{Arena, Pool};
pub(crate) use self::turn::Turn;
use crate::base::error::Result;
use crate::base::float::Field;
use crate::base::interrupt::Interrupt;
use crate::base::simd::{self, Element};
use crate::base::threads;
use crate::signal::grid::Grid;
use crate::transform::engine::{Transforms, Weighting};
use crate::transform::options::EngineOptions;

/// Up to this band-limit the compensated recurrence costs little more.
const COMPENSATED_UP_TO: usize = 14;
/// The descent is the faster route while L is this many times N − 1.
const DESCENT_FROM: usize = 8;
/// Below this many samples, waking threads costs more than it saves.
const SERIAL_SAMPLES: usize = 8_000;
/// Below this many samples in a signal, threads take whole signals of a batch.
const SMALL_SIGNAL: usize = 300_000;

/// The engine behind a [`Plan`](crate::Plan).
pub(crate) fn backend<T: Element>(
    grid: &Grid,
    options: &EngineOptions,
) -> Result<Box<dyn Transforms<T>>> {
    let lattice = Lattice::of(grid);
    let strategy = Strategy::best::<T>(&lattice, options.favour_accuracy);
    let engine = CpuEngine::new(lattice, options.threads, strategy)?;
    for weighting in [Weighting::Plain, Weighting::Quadrature] {
        engine.pipeline.stations(weighting)?;
    }
    Ok(Box::new(engine))
}

/// An engine for a map. It builds only the tables that its calls need.
pub(crate) fn for_map(lattice: Lattice) -> Result<Box<dyn Transforms<f64>>> {
    let strategy = Strategy::best::<f64>(&lattice, false);
    Ok(Box::new(CpuEngine::new(lattice, None, strategy)?))
}

impl Strategy {
    fn best<T>(lattice: &Lattice, favours_accuracy: bool) -> Self {
        let band_limit = lattice.band.band_limit();
        let steps = lattice.band.directional_limit() - 1;
        // The recurrence runs in f64, which is enough for f32 in any form.
        let is_compensated =
            size_of::<T>() == 8 && (favours_accuracy || band_limit <= COMPENSATED_UP_TO);
        let descends =
            steps == 0 || (!favours_accuracy && band_limit >= DESCENT_FROM * steps.max(4));
        Self {
            level: Level::new(),
            route: if descends { Route::Descent } else { Route::Direct },
            is_compensated,
            arrangement: Arrangement::best(lattice),
        }
    }
}

enum Threads {
    /// Those of the rayon pool that the call is made from.
    Ambient,
    /// The calling thread alone.
    Caller,
    Own(ThreadPool),
}

struct CpuEngine<T> {
    level: Level,
    threads: Threads,
    pipeline: Pipeline<T>,
    /// Room for the records of a forward transform that must leave its samples intact.
    records: Pool,
}

impl<T: Element> CpuEngine<T> {
    fn new(lattice: Lattice, threads: Option<usize>, strategy: Strategy) -> Result<Self> {
        let threads = match threads {
            Some(1) => Threads::Caller,
            _ => threads::pool(threads)?.map_or(Threads::Ambient, Threads::Own),
        };
        let pipeline = Pipeline::new(lattice, strategy);
        Ok(Self { level: strategy.level, threads, pipeline, records: Pool::default() })
    }

    fn thread_count(&self) -> usize {
        match &self.threads {
            Threads::Ambient => rayon::current_num_threads(),
            Threads::Caller => 1,
            Threads::Own(pool) => pool.current_num_threads(),
        }
    }

    /// Runs `work` on each signal of a batch, with a job that says whether to share it among threads.
    fn for_each_signal<Signal: Send>(
        &self,
        weighting: Weighting,
        field: Field,
        mut signals: impl ExactSizeIterator<Item = Signal> + Send,
        work: impl Fn(Signal, Job<'_>) -> Result<()> + Sync,
    ) -> Result<()> {
        let interrupt = &Interrupt::current();
        let alone = Job { weighting, field, parallel: false, interrupt };
        let each = self.pipeline.lattice.sample_count();
        let threads = self.thread_count();
        if threads == 1 || signals.len() * each < SERIAL_SAMPLES {
            return signals.try_for_each(|signal| work(signal, alone));
        }
        let whole = each < SERIAL_SAMPLES || (each < SMALL_SIGNAL && signals.len() >= 2 * threads);
        let run = || match whole {
            true => signals.par_bridge().try_for_each(|signal| work(signal, alone)),
            false => signals.try_for_each(|signal| work(signal, Job { parallel: true, ..alone })),
        };
        match &self.threads {
            Threads::Own(pool) => threads::within(Some(pool), run),
            _ => threads::among_workers(run),
        }
    }

    /// Floats of samples, and coefficients, in one signal.
    fn sizes(&self, field: Field) -> (usize, usize) {
        let lattice = &self.pipeline.lattice;
        (lattice.sample_count() * field.floats(), lattice.band.coefficient_count())
    }
}

impl<T: Element> Transforms<T> for CpuEngine<T> {
    fn analyse(
        &self,
        weighting: Weighting,
        field: Field,
        samples: &[T],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        let (floats, count) = self.sizes(field);
        let signals = samples.chunks(floats).zip(coefficients.chunks_mut(count));
        let floats = self.pipeline.floats_of_records(field);
        self.for_each_signal(weighting, field, signals, |(samples, coefficients), job| {
            self.records.with(Arena::bytes::<T>(floats), |mut arena| {
                let records = arena.take(floats);
                self.pipeline.fft_analysis(job, Some(samples), records)?;
                self.pipeline.contraction_analysis(job, records, coefficients)
            })?
        })
    }

    fn analyse_overwriting(
        &self,
        weighting: Weighting,
        field: Field,
        samples: &mut [T],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        let (floats, count) = self.sizes(field);
        let signals = samples.chunks_mut(floats).zip(coefficients.chunks_mut(count));
        self.for_each_signal(weighting, field, signals, |(samples, coefficients), job| {
            self.pipeline.fft_analysis(job, None, samples)?;
            self.pipeline.contraction_analysis(job, samples, coefficients)
        })
    }

    fn synthesise(
        &self,
        weighting: Weighting,
        field: Field,
        coefficients: &[Complex<T>],
        samples: &mut [T],
    ) -> Result<()> {
        let (floats, count) = self.sizes(field);
        let signals = coefficients.chunks(count).zip(samples.chunks_mut(floats));
        self.for_each_signal(weighting, field, signals, |(coefficients, samples), job| {
            self.pipeline.contraction_synthesis(job, coefficients, samples)?;
            self.pipeline.fft_synthesis(job, samples)
        })
    }

    fn device(&self) -> String {
        let threads = self.thread_count();
        let name = simd::name(self.level);
        format!("CPU, {name}, {threads} thread{}", if threads == 1 { "" } else { "s" })
    }
}
