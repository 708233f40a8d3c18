//! Other libraries' arrays of harmonics.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::fmt;
use std::str::FromStr;

use num_complex::Complex;

use super::harmonics::{ARRAY, Harmonics, degree_and_order};
use crate::base::error::{Error, Result};
use crate::base::float::{Sample, parity_sign};
use crate::base::memory;
use crate::base::names::choose;

/// How another library lays out and scales the coefficients of a signal on the sphere. It parses
/// from, and prints as, its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Convention {
    /// healpy's `alm` of a real signal: L(L+1)/2 complex values, by m ≥ 0 and then by ℓ.
    Healpy,
    /// pyshtools' `cilm`, of shape [2, L, L], with its defaults: 4π-normalised, and without the
    /// Condon-Shortley phase. A real array is in real harmonics, and a complex one in complex ones.
    Pyshtools,
    /// s2fft's `flm`, of shape [L, 2L−1], with (ℓ, m) at [ℓ, L−1+m].
    S2fft,
    /// L² coefficients of the real orthonormal harmonics, with (ℓ, m) at ℓ² + ℓ + m.
    Real,
}

const NAMES: [(&str, Convention); 4] = [
    ("healpy", Convention::Healpy),
    ("pyshtools", Convention::Pyshtools),
    ("s2fft", Convention::S2fft),
    ("real", Convention::Real),
];

impl FromStr for Convention {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose("convention of harmonics", name, &NAMES)
    }
}

impl fmt::Display for Convention {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(NAMES[*self as usize].0)
    }
}

impl Convention {
    /// The shape of the array at a band-limit.
    pub fn shape(self, band_limit: usize) -> Vec<usize> {
        match self {
            Self::Healpy => vec![band_limit.saturating_mul(band_limit.saturating_add(1)) / 2],
            Self::Pyshtools => vec![2, band_limit, band_limit],
            Self::S2fft => vec![band_limit, band_limit.saturating_mul(2).saturating_sub(1)],
            Self::Real => vec![band_limit.saturating_pow(2)],
        }
    }

    /// The band-limit of an array of this shape, if it has one.
    pub(super) fn band_limit_of(self, shape: &[usize]) -> Option<usize> {
        let band_limit = match self {
            Self::Healpy => shape.first()?.saturating_mul(2).isqrt(),
            Self::Pyshtools => *shape.last()?,
            Self::S2fft => *shape.first()?,
            Self::Real => shape.first()?.isqrt(),
        };
        (band_limit > 0 && self.shape(band_limit) == shape).then_some(band_limit)
    }

    /// What its arrays look like, for messages.
    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::Healpy => "L(L+1)/2 complex values",
            Self::Pyshtools => "an array of [2, L, L] with zeros where m > ℓ",
            Self::S2fft => "an array of [L, 2L−1] with zeros where |m| > ℓ",
            Self::Real => "L² real values",
        }
    }

    fn index(self, band_limit: usize, degree: usize, m: isize) -> usize {
        let size = m.unsigned_abs();
        match self {
            Self::Healpy => size * (2 * band_limit - 1 - size) / 2 + degree,
            Self::Pyshtools => (usize::from(m < 0) * band_limit + degree) * band_limit + size,
            Self::S2fft => (degree * (2 * band_limit - 1) + band_limit - 1).wrapping_add_signed(m),
            Self::Real => (degree * degree + degree).wrapping_add_signed(m),
        }
    }

    /// Whether every entry that stands for no harmonic is zero.
    pub(super) fn is_padded(
        self,
        band_limit: usize,
        value: impl Fn(usize) -> Complex<f64>,
    ) -> bool {
        let beyond = |degree| (degree + 1..band_limit).flat_map(|m| [m as isize, -(m as isize)]);
        matches!(self, Self::Healpy | Self::Real)
            || (0..band_limit).all(|degree| {
                beyond(degree).all(|m| value(self.index(band_limit, degree, m)) == Complex::ZERO)
            })
    }

    fn is_in_real_basis(self, is_real: bool) -> bool {
        self == Self::Real || (self == Self::Pyshtools && is_real)
    }

    /// Our coefficient over theirs, in one basis.
    fn scale(self, is_real: bool, m: isize) -> f64 {
        match self {
            Self::Pyshtools => (4.0 * PI).sqrt() * if is_real { 1.0 } else { parity_sign(m) },
            _ => 1.0,
        }
    }

    pub(super) fn read(
        self,
        band_limit: usize,
        is_real: bool,
        value: impl Fn(usize) -> Complex<f64>,
    ) -> Result<Harmonics> {
        Harmonics::from_fn(band_limit, |degree, m| {
            let stored = |m| value(self.index(band_limit, degree, m)) * self.scale(is_real, m);
            match m.signum() {
                0 if self == Self::Healpy => stored(0).re.into(),
                -1 if self == Self::Healpy => stored(m).conj() * parity_sign(m),
                1 if self.is_in_real_basis(is_real) => {
                    (stored(m) - Complex::<f64>::I * stored(-m)) * (FRAC_1_SQRT_2 * parity_sign(m))
                }
                -1 if self.is_in_real_basis(is_real) => {
                    (stored(-m) + Complex::<f64>::I * stored(m)) * FRAC_1_SQRT_2
                }
                _ => stored(m),
            }
        })
    }
}

impl Harmonics {
    /// Converts another library's array, which is in C order.
    ///
    /// ```
    /// use so3fft::sphere::{Convention, Harmonics};
    ///
    /// // In pyshtools, C₀₀ is the mean.
    /// let constant = Harmonics::from_convention(Convention::Pyshtools, &[2, 1, 1], &[3.0, 0.0])?;
    /// let flm: Vec<so3fft::Complex<f64>> = constant.to_convention(Convention::S2fft)?;
    /// assert!((flm[0].re - 3.0 * (4.0 * std::f64::consts::PI).sqrt()).abs() < 1e-14);
    /// # Ok::<(), so3fft::Error>(())
    /// ```
    pub fn from_convention<S: Sample>(
        convention: Convention,
        shape: &[usize],
        values: &[S],
    ) -> Result<Self> {
        expect_count(shape, values.len())?;
        let value = |index: usize| values[index].to_c64();
        match convention.band_limit_of(shape).filter(|&size| convention.is_padded(size, value)) {
            Some(band_limit) => convention.read(band_limit, S::IS_REAL, value),
            None => Err(Error::invalid(format!(
                "{convention} harmonics are {}, and this array of shape {shape:?} is not",
                convention.describe()
            ))),
        }
    }

    /// Another library's array, in C order, of [`Convention::shape`].
    ///
    /// healpy's, and a real one in real harmonics, can hold only a real signal. Any other is an
    /// error, and so is a real `S` for complex harmonics.
    pub fn to_convention<S: Sample>(&self, convention: Convention) -> Result<Vec<S>> {
        let is_in_real_basis = convention.is_in_real_basis(S::IS_REAL);
        if S::IS_REAL && !is_in_real_basis {
            return Err(Error::invalid(format!("{convention} harmonics are complex numbers")));
        }
        if (S::IS_REAL || convention == Convention::Healpy) && !self.is_real() {
            return Err(Error::invalid(format!(
                "the signal is complex, and this array of {convention} harmonics holds only a real one"
            )));
        }
        let band_limit = self.band_limit();
        let mut array = memory::zeros(convention.shape(band_limit).iter().product(), ARRAY)?;
        for (index, &own) in self.as_slice().iter().enumerate() {
            let (degree, m) = degree_and_order(index);
            let opposite = self.as_slice()[index.wrapping_add_signed(-2 * m)];
            let value = match m.signum() {
                -1 if convention == Convention::Healpy => continue,
                1 if is_in_real_basis => (own * parity_sign(m) + opposite) * FRAC_1_SQRT_2,
                -1 if is_in_real_basis => {
                    (opposite * parity_sign(m) - own) * Complex::new(0.0, FRAC_1_SQRT_2)
                }
                _ => own,
            };
            array[convention.index(band_limit, degree, m)] =
                S::from_c64(value / convention.scale(S::IS_REAL, m));
        }
        Ok(array)
    }
}

pub(super) fn expect_count(shape: &[usize], count: usize) -> Result<()> {
    if shape.iter().try_fold(1, |product: usize, &axis| product.checked_mul(axis)) != Some(count) {
        return Err(Error::invalid(format!(
            "an array of shape {shape:?} cannot have {count} values"
        )));
    }
    Ok(())
}
