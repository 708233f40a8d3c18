//! The number types that transforms run on.

use std::fmt::{self, Debug, Display, LowerExp};
use std::iter::Sum;
use std::str::FromStr;

use bytemuck::Pod;
use num_complex::Complex;

use super::error::{Error, Result};

/// A precision: `f32` or `f64`. This trait is sealed.
pub trait Float:
    Sample<Float = Self>
    + num_traits::Float
    + num_traits::FloatConst
    + num_traits::NumAssign
    + Sum
    + Display
    + LowerExp
    + sealed::Rounding
{
}

/// The value of a signal: `f32` or `f64` for a real one, [`Complex`] of either for a complex one.
/// This trait is sealed.
pub trait Sample: Pod + Default + Debug + PartialEq + Send + Sync + sealed::Value {
    /// The precision of this value.
    type Float: Float;
}

pub(crate) mod sealed {
    use num_complex::Complex;

    pub trait Rounding: Copy {
        /// "f32" or "f64".
        const NAME: &'static str;
        /// The nearest value of this precision.
        fn rounded(value: f64) -> Self;
        fn widened(self) -> f64;
    }

    pub trait Value: Copy {
        const IS_REAL: bool;
        /// The nearest value; a real type drops the imaginary part.
        fn from_c64(value: Complex<f64>) -> Self;
        fn to_c64(self) -> Complex<f64>;
    }
}

macro_rules! precision {
    ($float:ident) => {
        impl Float for $float {}

        impl sealed::Rounding for $float {
            const NAME: &'static str = stringify!($float);
            #[inline(always)]
            fn rounded(value: f64) -> Self {
                value as $float
            }
            #[inline(always)]
            fn widened(self) -> f64 {
                self.into()
            }
        }

        impl Sample for $float {
            type Float = $float;
        }

        impl sealed::Value for $float {
            const IS_REAL: bool = true;
            #[inline(always)]
            fn from_c64(value: Complex<f64>) -> Self {
                value.re as $float
            }
            #[inline(always)]
            fn to_c64(self) -> Complex<f64> {
                Complex::new(self.into(), 0.0)
            }
        }
    };
}
precision!(f32);
precision!(f64);

impl<T: Float> Sample for Complex<T> {
    type Float = T;
}

impl<T: Float> sealed::Value for Complex<T> {
    const IS_REAL: bool = false;
    #[inline(always)]
    fn from_c64(value: Complex<f64>) -> Self {
        Complex::new(T::rounded(value.re), T::rounded(value.im))
    }
    #[inline(always)]
    fn to_c64(self) -> Complex<f64> {
        Complex::new(self.re.widened(), self.im.widened())
    }
}

/// One of the two [`Float`] types, as a value. It parses from, and prints as, `f32` or `f64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// `f32`.
    F32,
    /// `f64`.
    F64,
}

impl Display for Precision {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(if *self == Self::F32 { "f32" } else { "f64" })
    }
}

impl FromStr for Precision {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        [Self::F32, Self::F64]
            .into_iter()
            .find(|precision| precision.to_string().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::invalid(format!("unknown precision {name:?}: choose f32 or f64")))
    }
}

/// Whether samples are real or complex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Field {
    Real,
    Complex,
}

impl Field {
    /// How many floats one sample takes.
    pub(crate) fn floats(self) -> usize {
        match self {
            Self::Real => 1,
            Self::Complex => 2,
        }
    }
}

/// Whether signals of `S` are real or complex.
pub(crate) fn field_of<S: Sample>() -> Field {
    if S::IS_REAL { Field::Real } else { Field::Complex }
}

/// (−1)^power.
#[inline(always)]
pub(crate) fn parity_sign(power: isize) -> f64 {
    if power & 1 == 0 { 1.0 } else { -1.0 }
}
