//! The choices for an evaluator.

use num_complex::Complex;

use super::design::{Design, Workload};
use super::fast::Fast;
use super::{Evaluator, Summation, cost};
use crate::base::error::{Error, Result};
use crate::base::float::Float;
use crate::base::integers::greatest_common_divisor;
use crate::base::memory;
use crate::base::threads::{self, within};
use crate::group::rotation::Rotation;
use crate::signal::band::Band;
use crate::signal::coefficients::Coefficients;
use crate::transform::options::{Engine, EngineOptions};

/// The tolerance unless the caller sets another.
pub const DEFAULT_TOLERANCE: f64 = 1e-12;

/// The smallest tolerance that can be asked for. Below it, the rounding of f64 is the larger error.
pub const MIN_TOLERANCE: f64 = 1e-13;

/// How an [`Evaluator`] sums.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Whichever should cost less, in time and memory, for this band and count of rotations.
    #[default]
    Auto,
    /// Term by term: O(L²N) for each rotation, and exact to rounding.
    Direct,
    /// A non-uniform FFT: O(L⁴ + rotations), to the tolerance.
    Fast,
}

/// The choices for an [`Evaluator`], from [`Evaluator::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct EvaluatorBuilder<'a> {
    band: Band,
    rotations: &'a [Rotation],
    tolerance: f64,
    method: Method,
    fold: usize,
    options: EngineOptions,
}

impl<'a> EvaluatorBuilder<'a> {
    pub(super) fn new(band: Band, rotations: &'a [Rotation]) -> Self {
        let options = EngineOptions::new();
        Self {
            band,
            rotations,
            tolerance: DEFAULT_TOLERANCE,
            method: Method::Auto,
            fold: 1,
            options,
        }
    }

    /// Sets the relative error allowed, from [`MIN_TOLERANCE`] to below 1. The default is
    /// [`DEFAULT_TOLERANCE`]. Each term of the signal's Fourier series in α, β and γ is summed to
    /// this accuracy, before rounding.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// Chooses the method. The default is [`Method::Auto`].
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// Sets where and how the fast method's one transform runs, in place of any such choice made before.
    ///
    /// That transform is in f64, and the rest runs on the CPU. If the options name the GPU, an
    /// adapter or the reference engine, [`Method::Auto`] takes the fast method, so that it is used.
    pub fn engine_options(mut self, options: &EngineOptions) -> Self {
        self.options = options.clone();
        self
    }

    /// As [`EngineOptions::engine`].
    pub fn engine(mut self, engine: Engine) -> Self {
        self.options.engine = Some(engine);
        self
    }

    /// As [`EngineOptions::threads`].
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = Some(threads);
        self
    }

    /// Lets the evaluator leave out the orders n that are no multiples of `fold`, or get them wrong.
    pub(crate) fn fold(self, fold: usize) -> Self {
        Self { fold, ..self }
    }

    /// Promises that only this signal will be evaluated, so that its symmetry about z can save work.
    /// It is no part of the stable API.
    #[doc(hidden)]
    pub fn only_for<T: Float>(self, signal: &Coefficients<T>) -> Self {
        let band = signal.band();
        let mut fold = 0;
        for degree in 1..band.band_limit() {
            for row in signal.degree(degree).chunks(band.width(degree)) {
                let (below, above) = row.split_at(row.len() / 2);
                for (n, pair) in (1..).zip(below.iter().rev().zip(&above[1..])) {
                    let is_zero =
                        |value: &Complex<T>| value.re == T::zero() && value.im == T::zero();
                    if !(is_zero(pair.0) && is_zero(pair.1)) {
                        fold = greatest_common_divisor(n, fold);
                    }
                }
            }
            if fold == 1 {
                break;
            }
        }
        self.fold(if fold == 0 { band.directional_limit() } else { fold })
    }

    /// Sorts the rotations and computes the tables.
    pub fn build(self) -> Result<Evaluator> {
        let Self { band, rotations, tolerance, fold, .. } = self;
        check_tolerance(tolerance)?;
        let pool = threads::pool(self.options.threads)?;
        let work = Workload { band, fold, count: rotations.len(), tolerance };
        let summation = match self.design(work) {
            None => Summation::Direct(memory::copied(rotations, "the list of rotations")?),
            Some(design) => {
                let options = self.options.inside_job().engine(self.chosen_engine());
                let fast = within(pool.as_ref(), || Fast::new(work, design, rotations, &options))?;
                Summation::Fast(Box::new(fast))
            }
        };
        Ok(Evaluator { band, count: rotations.len(), summation, pool })
    }

    fn chosen_engine(&self) -> Engine {
        let usual = if self.options.names_an_adapter() { Engine::Auto } else { Engine::Cpu };
        self.options.engine.unwrap_or(usual)
    }

    /// `None` for the direct sum.
    fn design(&self, work: Workload) -> Option<Design> {
        match (self.method, self.chosen_engine()) {
            (Method::Direct, _) => None,
            (Method::Fast, _) | (_, Engine::Gpu | Engine::Reference) => Some(Design::best(work)),
            (_, Engine::Auto) if self.options.names_an_adapter() => Some(Design::best(work)),
            (Method::Auto, _) => cost::worthwhile_design(work),
        }
    }
}

/// Fails unless an evaluator could meet this tolerance.
pub fn check_tolerance(tolerance: f64) -> Result<()> {
    if !(MIN_TOLERANCE..1.0).contains(&tolerance) {
        return Err(Error::invalid(format!(
            "the tolerance must be at least {MIN_TOLERANCE:e} and below 1, not {tolerance:e}"
        )));
    }
    Ok(())
}
