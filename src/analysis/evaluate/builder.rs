//! The choices for an evaluator.

use super::fast::Fast;
use super::{Evaluator, Route};
use crate::base::error::{Error, Result};
use crate::base::memory;
use crate::base::threads::{self, within};
use crate::group::rotation::Rotation;
use crate::signal::band::Band;
use crate::transform::plan::Engine;

/// The tolerance unless the caller sets another.
pub const DEFAULT_TOLERANCE: f64 = 1e-12;

/// The smallest tolerance that can be asked for. Below it, the rounding of f64 is the larger error.
pub const MIN_TOLERANCE: f64 = 1e-13;

/// How an [`Evaluator`] sums.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Whichever should be quicker for this band and count of rotations.
    #[default]
    Auto,
    /// Term by term: O(L³) for each rotation, and exact to rounding.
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
    engine: Engine,
    threads: Option<usize>,
}

impl<'a> EvaluatorBuilder<'a> {
    pub(super) fn new(band: Band, rotations: &'a [Rotation]) -> Self {
        let (method, engine) = (Method::Auto, Engine::Cpu);
        Self { band, rotations, tolerance: DEFAULT_TOLERANCE, method, engine, threads: None }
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

    /// Chooses the engine for the fast method's one transform, which is in f64. The rest runs on
    /// the CPU. The default is [`Engine::Cpu`]. With [`Engine::Gpu`] or [`Engine::Reference`],
    /// [`Method::Auto`] takes the fast method, so that the engine is used.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// Gives the evaluator this many threads of its own, from 1 to 1024. By default each call runs
    /// in the rayon pool that it is made from. Results do not depend on the number of threads.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Sorts the rotations and computes the tables.
    pub fn build(self) -> Result<Evaluator> {
        let Self { band, rotations, tolerance, engine, .. } = self;
        if !(MIN_TOLERANCE..1.0).contains(&tolerance) {
            return Err(Error::invalid(format!(
                "the tolerance must be at least {MIN_TOLERANCE:e} and below 1, not {tolerance:e}"
            )));
        }
        let pool = threads::pool(self.threads)?;
        let route = if self.is_direct() {
            memory::check(size_of_val(rotations) as u64, || "the list of rotations".into())?;
            Route::Direct(rotations.to_vec())
        } else {
            let fast = within(pool.as_ref(), || Fast::new(band, rotations, tolerance, engine))?;
            Route::Fast(Box::new(fast))
        };
        Ok(Evaluator { band, count: rotations.len(), route, pool })
    }

    fn is_direct(&self) -> bool {
        match (self.method, self.engine) {
            (Method::Direct, _) => true,
            (Method::Fast, _) | (_, Engine::Gpu | Engine::Reference) => false,
            (Method::Auto, _) => self.rotations.len() <= break_even(self.band),
        }
    }
}

/// About how many direct sums cost as much as one non-uniform FFT. The first takes L³, and the
/// second L²N with each axis lengthened by the kernel.
fn break_even(band: Band) -> usize {
    100 * (band.directional_limit() + 4) / (band.band_limit() + 4)
}
