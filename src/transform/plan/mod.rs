//! Plans: the transforms' front door.

#[cfg(feature = "gpu")]
mod automatic;
mod builder;
mod choice;
#[cfg(feature = "gpu")]
mod cost;

use std::fmt;
use std::sync::Arc;

use num_complex::Complex;

pub use self::builder::PlanBuilder;
use self::choice::Choice;
use crate::base::error::{Error, Result};
use crate::base::float::{Float, Sample, field_of};
use crate::signal::coefficients::Coefficients;
use crate::signal::grid::Grid;
use crate::signal::samples::Samples;
use crate::transform::engine::{Transforms, Weighting};
use crate::transform::options::Engine;

/// The transforms on one grid, in one precision, on one engine.
///
/// Build a plan once and keep it: it holds the tables, and reuses its scratch space. It can be
/// shared by threads, and serves real and complex signals alike.
///
/// The calls that end in `_into` work on the caller's slices. These may hold a batch: any number
/// of signals, one after another. Values are not inspected, so a NaN spreads through its signal.
pub struct Plan<T> {
    grid: Grid,
    /// The engine that was asked for. If it is [`Engine::Auto`], `choice` says which is in use.
    engine: Engine,
    choice: Arc<Choice>,
    backend: Box<dyn Transforms<T>>,
}

impl<T: Float> Plan<T> {
    /// A plan on [`Engine::Auto`].
    pub fn new(grid: &Grid) -> Result<Self> {
        Self::builder(grid).build()
    }

    /// Starts a plan with a choice of engine, threads or adapter.
    pub fn builder(grid: &Grid) -> PlanBuilder<T> {
        PlanBuilder::new(grid)
    }

    /// The grid that this plan works on.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The engine in use. It is never [`Engine::Auto`]: for that, it is the one that ran the latest
    /// call, or before any call the one that is set up.
    pub fn engine(&self) -> Engine {
        self.choice.resolve(self.engine)
    }

    /// Why [`Engine::Auto`] gave up a GPU that it would have used, if it did. The plan then stays
    /// on the CPU. Having no GPU at all is no such cause.
    pub fn fallback(&self) -> Option<&Error> {
        self.choice.fallback()
    }

    /// What the engine runs on, for people: the adapter's name, or the CPU's instruction set.
    pub fn device(&self) -> String {
        self.backend.device()
    }

    /// Samples to coefficients: f^ℓ_mn = (2ℓ+1)/(8π²) ∫ f conj(D^ℓ_mn) dR.
    pub fn forward<S: Sample<Float = T>>(&self, samples: &Samples<S>) -> Result<Coefficients<T>> {
        self.analysed(Weighting::Quadrature, samples)
    }

    /// Coefficients to samples: f = Σ f^ℓ_mn D^ℓ_mn.
    pub fn inverse(&self, coefficients: &Coefficients<T>) -> Result<Samples<Complex<T>>> {
        self.synthesised(Weighting::Plain, coefficients)
    }

    /// The real part of [`Plan::inverse`], whatever the coefficients, for about half the work.
    pub fn inverse_real(&self, coefficients: &Coefficients<T>) -> Result<Samples<T>> {
        self.synthesised(Weighting::Plain, coefficients)
    }

    /// The adjoint of [`Plan::forward`], for Σ x conj(y) over stored entries.
    pub fn forward_adjoint(&self, coefficients: &Coefficients<T>) -> Result<Samples<Complex<T>>> {
        self.synthesised(Weighting::Quadrature, coefficients)
    }

    /// The adjoint of [`Plan::forward`] on real signals: the real part of [`Plan::forward_adjoint`].
    pub fn forward_adjoint_real(&self, coefficients: &Coefficients<T>) -> Result<Samples<T>> {
        self.synthesised(Weighting::Quadrature, coefficients)
    }

    /// The adjoint of [`Plan::inverse`] or, on real samples, of [`Plan::inverse_real`].
    pub fn inverse_adjoint<S: Sample<Float = T>>(
        &self,
        samples: &Samples<S>,
    ) -> Result<Coefficients<T>> {
        self.analysed(Weighting::Plain, samples)
    }

    /// [`Plan::forward`] on slices.
    pub fn forward_into<S: Sample<Float = T>>(
        &self,
        samples: &[S],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        self.analyse(Weighting::Quadrature, samples, coefficients)
    }

    /// [`Plan::forward_into`] that may leave anything in `samples`. On the CPU this saves a scratch
    /// array of their size.
    pub fn forward_overwriting_into<S: Sample<Float = T>>(
        &self,
        samples: &mut [S],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        self.analyse_overwriting(Weighting::Quadrature, samples, coefficients)
    }

    /// [`Plan::inverse`] on slices, or [`Plan::inverse_real`] if `samples` are real.
    pub fn inverse_into<S: Sample<Float = T>>(
        &self,
        coefficients: &[Complex<T>],
        samples: &mut [S],
    ) -> Result<()> {
        self.synthesise(Weighting::Plain, coefficients, samples)
    }

    /// [`Plan::forward_adjoint`] on slices, or [`Plan::forward_adjoint_real`] if `samples` are real.
    pub fn forward_adjoint_into<S: Sample<Float = T>>(
        &self,
        coefficients: &[Complex<T>],
        samples: &mut [S],
    ) -> Result<()> {
        self.synthesise(Weighting::Quadrature, coefficients, samples)
    }

    /// [`Plan::inverse_adjoint`] on slices.
    pub fn inverse_adjoint_into<S: Sample<Float = T>>(
        &self,
        samples: &[S],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        self.analyse(Weighting::Plain, samples, coefficients)
    }

    fn analysed<S: Sample<Float = T>>(
        &self,
        weighting: Weighting,
        samples: &Samples<S>,
    ) -> Result<Coefficients<T>> {
        samples.expect_grid(&self.grid)?;
        let mut coefficients = Coefficients::zeros(self.grid.band())?;
        self.analyse(weighting, samples.as_slice(), coefficients.as_mut_slice())?;
        Ok(coefficients)
    }

    fn synthesised<S: Sample<Float = T>>(
        &self,
        weighting: Weighting,
        coefficients: &Coefficients<T>,
    ) -> Result<Samples<S>> {
        if coefficients.band() != self.grid.band() {
            let (have, want) = (coefficients.band(), self.grid.band());
            return Err(Error::invalid(format!(
                "the coefficients have {have}, but the plan has {want}"
            )));
        }
        let mut samples = Samples::zeros(&self.grid)?;
        self.synthesise(weighting, coefficients.as_slice(), samples.as_mut_slice())?;
        Ok(samples)
    }

    fn analyse<S: Sample<Float = T>>(
        &self,
        weighting: Weighting,
        samples: &[S],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        if self.grid.batch_size(samples.len(), coefficients.len())? == 0 {
            return Ok(());
        }
        self.backend.analyse(
            weighting,
            field_of::<S>(),
            bytemuck::cast_slice(samples),
            coefficients,
        )
    }

    pub(crate) fn analyse_overwriting<S: Sample<Float = T>>(
        &self,
        weighting: Weighting,
        samples: &mut [S],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        if self.grid.batch_size(samples.len(), coefficients.len())? == 0 {
            return Ok(());
        }
        let samples = bytemuck::cast_slice_mut(samples);
        self.backend.analyse_overwriting(weighting, field_of::<S>(), samples, coefficients)
    }

    fn synthesise<S: Sample<Float = T>>(
        &self,
        weighting: Weighting,
        coefficients: &[Complex<T>],
        samples: &mut [S],
    ) -> Result<()> {
        if self.grid.batch_size(samples.len(), coefficients.len())? == 0 {
            return Ok(());
        }
        self.backend.synthesise(
            weighting,
            field_of::<S>(),
            coefficients,
            bytemuck::cast_slice_mut(samples),
        )
    }
}

impl<T> fmt::Debug for Plan<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Plan");
        let engine = self.choice.resolve(self.engine);
        fields.field("grid", &self.grid).field("engine", &engine).finish_non_exhaustive()
    }
}
