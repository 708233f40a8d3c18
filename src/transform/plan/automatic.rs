//! [`Engine::Auto`](crate::Engine::Auto): each call goes to the engine that should finish it first.
//!
//! Setting a GPU up takes longer than most transforms. So a plan stays on the CPU until the time
//! that a GPU would have saved it, this call included, is as much as the setup.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};

use num_complex::Complex;

use super::choice::Choice;
use super::cost::{Card, Readiness, Work};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::float::Field;
use crate::base::simd::Element;
use crate::base::threads::{self, lock};
use crate::signal::grid::Grid;
use crate::transform::cpu;
use crate::transform::engine::{Transforms, Weighting};
use crate::transform::gpu::{self, Context, PerProcess};
use crate::transform::options::EngineOptions;

/// The engine of a plan on `Auto`, which keeps `choice` up to date.
pub(super) fn backend<T: Element>(
    grid: &Grid,
    options: &EngineOptions,
    choice: &Arc<Choice>,
) -> Result<Box<dyn Transforms<T>>> {
    if let Err(cause) = gpu::expect_within_limit(grid) {
        if options.names_an_adapter() || options.gpu.names_a_device() {
            choice.fall_back(cause, options);
        }
        return cpu::backend(grid, options);
    }
    if !options.gpu.names_a_device() {
        return Ok(Box::new(Automatic::new(grid, options, choice)?));
    }
    let adapter = gpu::adapter(&options.gpu)?;
    if adapter.is_software() {
        let message = format!("the adapter {adapter} is software, which only the gpu engine takes");
        choice.fall_back(Error::new(ErrorKind::NoAdapter, message), options);
        return cpu::backend(grid, options);
    }
    choice.on_gpu.store(true, Relaxed);
    gpu::backend(grid, &options.gpu, options.threads)
}

struct Automatic<T> {
    grid: Grid,
    options: EngineOptions,
    choice: Arc<Choice>,
    /// Built when first needed, under the lock of `gpu`.
    cpu: OnceLock<Box<dyn Transforms<T>>>,
    gpu: PerProcess<Mutex<Gpu<T>>>,
    gpu_name: OnceLock<String>,
}

enum Gpu<T> {
    /// Not set up. `forgone` is the seconds that it would have saved so far.
    Waiting {
        forgone: f64,
    },
    Ready {
        backend: Arc<dyn Transforms<T>>,
        card: Card,
    },
    /// There is none, or it has failed.
    Dismissed,
}

impl<T> Default for Gpu<T> {
    fn default() -> Self {
        Self::Waiting { forgone: 0.0 }
    }
}

fn card_of(context: &Context) -> Card {
    if context.adapter().is_integrated() { Card::Integrated } else { Card::Discrete }
}

/// Whether the CPU might do what a GPU failed at in this way.
fn is_the_gpus_fault(error: &Error) -> bool {
    use ErrorKind::{Device, NoAdapter, OutOfMemory, Unsupported};
    matches!(error.kind(), Device | NoAdapter | OutOfMemory | Unsupported)
}

impl<T: Element> Automatic<T> {
    fn new(grid: &Grid, options: &EngineOptions, choice: &Arc<Choice>) -> Result<Self> {
        let mut automatic = Self {
            grid: grid.clone(),
            options: options.clone(),
            choice: choice.clone(),
            cpu: OnceLock::new(),
            gpu: PerProcess::new(),
            gpu_name: OnceLock::new(),
        };
        // The least that a plan is built for.
        match automatic.gpu_for(Field::Real, 1)? {
            Some(_) => choice.on_gpu.store(true, Relaxed),
            None => automatic.cpu = cpu::backend(grid, options)?.into(),
        }
        Ok(automatic)
    }

    /// As [`Work::saving`]. A back end that was named is worth any setup.
    fn saving(&self, work: Work, card: Card) -> Option<f64> {
        if self.options.names_an_adapter() {
            return Some(f64::INFINITY);
        }
        // Small work need not start rayon's pool in order to count its threads.
        work.saving(card, 1)?;
        work.saving(card, self.options.threads.unwrap_or_else(rayon::current_num_threads))
    }

    /// The GPU engine, if a call should go there.
    fn gpu_for(&self, field: Field, signals: usize) -> Result<Option<Arc<dyn Transforms<T>>>> {
        let work = Work { grid: &self.grid, float_bytes: size_of::<T>(), field, signals };
        if self.saving(work, Card::Discrete).is_none() {
            return Ok(None);
        }
        let mut gpu = lock(self.gpu.get());
        if let Gpu::Waiting { forgone } = *gpu {
            match self.reconsider(work, forgone) {
                Ok(next) => *gpu = next,
                Err(error) if is_the_gpus_fault(&error) => {
                    *gpu = Gpu::Dismissed;
                    drop(gpu);
                    self.choice.fall_back(error, &self.options);
                    return Ok(None);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(match &*gpu {
            Gpu::Ready { backend, card } => self.saving(work, *card).map(|_| backend.clone()),
            _ => None,
        })
    }

    /// Sets a GPU up, if this call makes that worth while.
    fn reconsider(&self, work: Work, forgone: f64) -> Result<Gpu<T>> {
        let options = &self.options.gpu;
        let mut context = gpu::open_hardware(options, work.float_bytes);
        loop {
            // Until a device is open, hope for the best.
            let card = context.as_ref().map_or(Card::Discrete, card_of);
            let readiness = match &context {
                None => Readiness::Nothing,
                Some(open) if gpu::has_tables(open, work.grid, work.float_bytes, options) => {
                    Readiness::Tables
                }
                Some(_) => Readiness::Device,
            };
            let Some(saving) = self.saving(work, card) else { return Ok(Gpu::Waiting { forgone }) };
            if forgone + saving < work.setup(readiness) {
                return Ok(Gpu::Waiting { forgone: forgone + saving });
            }
            if let Some(context) = &context {
                return Ok(Gpu::Ready { backend: self.set_up(context)?, card });
            }
            match gpu::hardware(options, work.float_bytes) {
                Ok(opened) => context = Some(opened),
                Err(error) if self.is_no_news(&error) => return Ok(Gpu::Dismissed),
                Err(error) => return Err(error),
            }
        }
    }

    /// Having no GPU for this precision is normal, unless the options expect one.
    fn is_no_news(&self, error: &Error) -> bool {
        matches!(error.kind(), ErrorKind::NoAdapter | ErrorKind::Unsupported)
            && !self.options.names_an_adapter()
    }

    fn set_up(&self, context: &Context) -> Result<Arc<dyn Transforms<T>>> {
        let options = self.options.gpu.clone().context(context).check(true);
        let threads = self.options.threads;
        let backend = threads::apart(threads, || gpu::backend(&self.grid, &options, threads))?;
        self.gpu_name.get_or_init(|| backend.device());
        Ok(backend.into())
    }

    /// Tries a call on the GPU if it should go there. Returns the CPU engine if it is still to do.
    fn dispatch(
        &self,
        field: Field,
        coefficients: usize,
        on_gpu: impl FnOnce(&dyn Transforms<T>) -> Result<()>,
    ) -> Result<Option<&dyn Transforms<T>>> {
        let signals = coefficients / self.grid.band().coefficient_count();
        match self.gpu_for(field, signals)?.map(|backend| on_gpu(&*backend)) {
            Some(Ok(())) => {
                self.choice.on_gpu.store(true, Relaxed);
                return Ok(None);
            }
            Some(Err(error)) if is_the_gpus_fault(&error) => {
                *lock(self.gpu.get()) = Gpu::Dismissed;
                self.choice.fall_back(error, &self.options);
            }
            Some(Err(error)) => return Err(error),
            None => {}
        }
        let cpu = self.cpu()?;
        self.choice.on_gpu.store(false, Relaxed);
        Ok(Some(cpu))
    }

    fn cpu(&self) -> Result<&dyn Transforms<T>> {
        if let Some(cpu) = self.cpu.get() {
            return Ok(&**cpu);
        }
        let _turn = lock(self.gpu.get());
        if let Some(cpu) = self.cpu.get() {
            return Ok(&**cpu);
        }
        let cpu = threads::apart(self.options.threads, || cpu::backend(&self.grid, &self.options))?;
        Ok(&**self.cpu.get_or_init(|| cpu))
    }
}

impl<T: Element> Transforms<T> for Automatic<T> {
    fn analyse(
        &self,
        weighting: Weighting,
        field: Field,
        samples: &[T],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        let count = coefficients.len();
        let mut run = |on: &dyn Transforms<T>| on.analyse(weighting, field, samples, coefficients);
        self.dispatch(field, count, &mut run)?.map_or(Ok(()), run)
    }

    fn analyse_overwriting(
        &self,
        weighting: Weighting,
        field: Field,
        samples: &mut [T],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        // The GPU must leave the samples intact, as the CPU may have to start again.
        let count = coefficients.len();
        let on_gpu = |gpu: &dyn Transforms<T>| gpu.analyse(weighting, field, samples, coefficients);
        let Some(cpu) = self.dispatch(field, count, on_gpu)? else { return Ok(()) };
        cpu.analyse_overwriting(weighting, field, samples, coefficients)
    }

    fn synthesise(
        &self,
        weighting: Weighting,
        field: Field,
        coefficients: &[Complex<T>],
        samples: &mut [T],
    ) -> Result<()> {
        let mut run =
            |on: &dyn Transforms<T>| on.synthesise(weighting, field, coefficients, samples);
        self.dispatch(field, coefficients.len(), &mut run)?.map_or(Ok(()), run)
    }

    fn device(&self) -> String {
        match self.cpu.get() {
            Some(cpu) if !self.choice.on_gpu.load(Relaxed) => cpu.device(),
            _ => self.gpu_name.get().cloned().unwrap_or_default(),
        }
    }
}
