//! The Wigner coefficients of one signal.

use std::ops::{Index, IndexMut};

use num_complex::Complex;

use crate::base::error::{Error, Result};
use crate::base::float::Float;
use crate::base::memory;
use crate::signal::band::Band;

/// The coefficients f^ℓ_mn of one signal f = Σ f^ℓ_mn D^ℓ_mn, packed as its [`Band`] says.
///
/// `coefficients[(l, m, n)]` panics outside the band, as a slice's index does;
/// [`Coefficients::get`] does not.
#[derive(Clone, Debug, PartialEq)]
pub struct Coefficients<T> {
    band: Band,
    values: Vec<Complex<T>>,
}

impl<T: Float> Coefficients<T> {
    /// The coefficients of the zero signal.
    pub fn zeros(band: Band) -> Result<Self> {
        let values = memory::zeros(band.coefficient_count(), "the array of coefficients")?;
        Ok(Self { band, values })
    }

    /// Coefficients from a function of (ℓ, m, n), which is called in packed order.
    pub fn from_fn(
        band: Band,
        mut value: impl FnMut(usize, isize, isize) -> Complex<T>,
    ) -> Result<Self> {
        let mut coefficients = Self::zeros(band)?;
        for (slot, (degree, m, n)) in coefficients.values.iter_mut().zip(band.indices()) {
            *slot = value(degree, m, n);
        }
        Ok(coefficients)
    }

    /// Takes over a packed array.
    pub fn from_vec(band: Band, values: Vec<Complex<T>>) -> Result<Self> {
        if values.len() != band.coefficient_count() {
            let (want, have) = (band.coefficient_count(), values.len());
            return Err(Error::invalid(format!("{band} has {want} coefficients, not {have}")));
        }
        Ok(Self { band, values })
    }

    /// The band-limit and directional limit.
    pub fn band(&self) -> Band {
        self.band
    }

    /// The coefficient (ℓ, m, n), or `None` outside the band.
    pub fn get(&self, degree: usize, m: isize, n: isize) -> Option<Complex<T>> {
        self.band.index(degree, m, n).map(|index| self.values[index])
    }

    /// The matrix [m, n] of one degree, row by row; empty at or past the band-limit.
    pub fn degree(&self, degree: usize) -> &[Complex<T>] {
        if degree < self.band.band_limit() {
            &self.values[self.band.degree_range(degree)]
        } else {
            &[]
        }
    }

    /// [`Coefficients::degree`], to write to.
    pub fn degree_mut(&mut self, degree: usize) -> &mut [Complex<T>] {
        if degree < self.band.band_limit() {
            &mut self.values[self.band.degree_range(degree)]
        } else {
            &mut []
        }
    }

    /// The packed array.
    pub fn as_slice(&self) -> &[Complex<T>] {
        &self.values
    }

    /// The packed array, to write to.
    pub fn as_mut_slice(&mut self) -> &mut [Complex<T>] {
        &mut self.values
    }

    /// Gives up the packed array.
    pub fn into_vec(self) -> Vec<Complex<T>> {
        self.values
    }

    #[track_caller]
    fn position(&self, (degree, m, n): (usize, isize, isize)) -> usize {
        match self.band.index(degree, m, n) {
            Some(index) => index,
            None => panic!("the coefficient ({degree}, {m}, {n}) is outside {}", self.band),
        }
    }
}

impl<T: Float> Index<(usize, isize, isize)> for Coefficients<T> {
    type Output = Complex<T>;

    #[track_caller]
    fn index(&self, index: (usize, isize, isize)) -> &Complex<T> {
        &self.values[self.position(index)]
    }
}

impl<T: Float> IndexMut<(usize, isize, isize)> for Coefficients<T> {
    #[track_caller]
    fn index_mut(&mut self, index: (usize, isize, isize)) -> &mut Complex<T> {
        let position = self.position(index);
        &mut self.values[position]
    }
}
