//! Signals at arbitrary rotations, and the adjoint.
//!
//! ```
//! use so3fft::evaluate::Evaluator;
//! use so3fft::{Band, Coefficients, Rotation};
//!
//! // D¹₀₀ is cos β.
//! let mut signal = Coefficients::<f64>::zeros(Band::new(4)?)?;
//! signal[(1, 0, 0)] = 1.0.into();
//! let rotations = [Rotation::from_zyz(0.3, 1.1, 2.0)?];
//! let evaluator = Evaluator::builder(signal.band(), &rotations).tolerance(1e-9).build()?;
//! assert!((evaluator.evaluate(&signal)?[0] - 1.1f64.cos()).norm() < 1e-9);
//! # Ok::<(), so3fft::Error>(())
//! ```

mod axis;
mod builder;
mod cost;
mod design;
mod direct;
mod fast;
mod fine_grid;
mod gridding;
mod kaiser_bessel;
mod points;

use std::borrow::Cow;
use std::fmt;

use num_complex::Complex;
use rayon::ThreadPool;

#[doc(hidden)]
pub use self::builder::check_tolerance;
pub use self::builder::{DEFAULT_TOLERANCE, EvaluatorBuilder, MIN_TOLERANCE, Method};
pub(crate) use self::cost::seconds;
use self::fast::Fast;
use crate::base::error::{Error, Result};
use crate::base::float::{Float, Sample};
use crate::base::memory;
use crate::base::threads::within;
use crate::group::rotation::Rotation;
use crate::signal::band::Band;
use crate::signal::coefficients::Coefficients;

type C64 = Complex<f64>;

/// Evaluation at one list of rotations, and its adjoint, for signals of one band.
///
/// Keep it to use the same rotations again, as an iterative solver does. It can be shared by
/// threads. It serves both precisions, and computes in f64. Values are not inspected, so a NaN
/// spreads through its signal.
pub struct Evaluator {
    band: Band,
    count: usize,
    summation: Summation,
    pool: Option<ThreadPool>,
}

enum Summation {
    Direct(Vec<Rotation>),
    Fast(Box<Fast>),
}

impl Evaluator {
    /// An evaluator at [`DEFAULT_TOLERANCE`].
    pub fn new(band: Band, rotations: &[Rotation]) -> Result<Self> {
        Self::builder(band, rotations).build()
    }

    /// Starts an evaluator with a choice of tolerance, method, engine or threads.
    pub fn builder(band: Band, rotations: &[Rotation]) -> EvaluatorBuilder<'_> {
        EvaluatorBuilder::new(band, rotations)
    }

    /// The band of the signals that this evaluator serves.
    pub fn band(&self) -> Band {
        self.band
    }

    /// How many rotations there are.
    pub fn rotation_count(&self) -> usize {
        self.count
    }

    /// The method in use. It is never [`Method::Auto`].
    pub fn method(&self) -> Method {
        match self.summation {
            Summation::Direct(_) => Method::Direct,
            Summation::Fast(_) => Method::Fast,
        }
    }

    /// f(R_j) = Σ f^ℓ_mn D^ℓ_mn(R_j), in the order of the rotations.
    pub fn evaluate<T: Float>(&self, coefficients: &Coefficients<T>) -> Result<Vec<Complex<T>>> {
        converted(self.sum::<C64>(coefficients.band(), &borrowed_as(coefficients.as_slice())?)?)
    }

    /// The real part of [`Evaluator::evaluate`], whatever the coefficients, in about half the time.
    pub fn evaluate_real<T: Float>(&self, coefficients: &Coefficients<T>) -> Result<Vec<T>> {
        converted(self.sum::<f64>(coefficients.band(), &borrowed_as(coefficients.as_slice())?)?)
    }

    /// Σ_j v_j conj(D^ℓ_mn(R_j)): the adjoint of [`Evaluator::evaluate`] or, on real values, of
    /// [`Evaluator::evaluate_real`].
    pub fn adjoint<S: Sample>(&self, values: &[S]) -> Result<Coefficients<S::Float>> {
        let sums = match S::IS_REAL {
            true => self.adjoint_sum::<f64>(&borrowed_as(values)?),
            false => self.adjoint_sum::<C64>(&borrowed_as(values)?),
        };
        Coefficients::from_vec(self.band, converted(sums?)?)
    }

    fn sum<S: Sample<Float = f64>>(&self, band: Band, coefficients: &[C64]) -> Result<Vec<S>> {
        if band != self.band {
            return Err(Error::invalid(format!(
                "the coefficients have {band}, but the evaluator has {}",
                self.band
            )));
        }
        within(self.pool.as_ref(), || match &self.summation {
            Summation::Direct(rotations) => {
                converted(direct::evaluate(band, coefficients, rotations)?)
            }
            Summation::Fast(fast) => fast.evaluate(coefficients),
        })
    }

    fn adjoint_sum<S: Sample<Float = f64>>(&self, values: &[S]) -> Result<Vec<C64>> {
        if values.len() != self.count {
            let (have, want) = (values.len(), self.count);
            return Err(Error::invalid(format!("there are {have} values for {want} rotations")));
        }
        let mut sums = Coefficients::zeros(self.band)?;
        within(self.pool.as_ref(), || match &self.summation {
            Summation::Direct(rotations) => {
                direct::adjoint(rotations, &borrowed_as(values)?, &mut sums)
            }
            Summation::Fast(fast) => fast.adjoint(values, sums.as_mut_slice()),
        })?;
        Ok(sums.into_vec())
    }
}

impl fmt::Debug for Evaluator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Evaluator");
        fields.field("band", &self.band).field("rotation_count", &self.count);
        fields.field("method", &self.method()).finish_non_exhaustive()
    }
}

impl<T: Float> Coefficients<T> {
    /// The signal at any rotations, to [`DEFAULT_TOLERANCE`]. An [`Evaluator`] has more choices.
    pub fn evaluate(&self, rotations: &[Rotation]) -> Result<Vec<Complex<T>>> {
        Evaluator::builder(self.band(), rotations).only_for(self).build()?.evaluate(self)
    }
}

/// Whether two sample types are one.
fn is_same<A: Sample, B: Sample>() -> bool {
    A::IS_REAL == B::IS_REAL && size_of::<A>() == size_of::<B>()
}

fn borrowed_as<A: Sample, B: Sample>(values: &[A]) -> Result<Cow<'_, [B]>> {
    if is_same::<A, B>() {
        return Ok(Cow::Borrowed(bytemuck::cast_slice(values)));
    }
    memory::collect(values.iter().map(|value| B::from_c64(value.to_c64())), "a copy of the values")
        .map(Cow::Owned)
}

fn converted<A: Sample, B: Sample>(values: Vec<A>) -> Result<Vec<B>> {
    if is_same::<A, B>() {
        Ok(bytemuck::cast_vec(values))
    } else {
        Ok(borrowed_as(&values)?.into_owned())
    }
}
