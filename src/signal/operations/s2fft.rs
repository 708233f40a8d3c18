//! Coefficients as s2fft and so3 hold them. Their signal is
//!
//! ```text
//! f = Σ (2ℓ+1)/(8π²) F^ℓ_mn conj(D^ℓ_mn),   so   F^ℓ_mn = 8π²/(2ℓ+1) (−1)^(m−n) f^ℓ_(−m,−n)
//! ```
//!
//! and s2fft's array has the shape [2N−1, L, 2L−1], with F^ℓ_mn at [N−1+n, ℓ, L−1+m].

use num_complex::Complex;

use super::algebra::squared_norm_of_d;
use crate::base::error::{Error, Result};
use crate::base::float::sealed::Value;
use crate::base::float::{Float, parity_sign};
use crate::base::memory;
use crate::signal::band::Band;
use crate::signal::coefficients::Coefficients;

impl Band {
    /// The shape of s2fft's array `flmn` for this band: [2N−1, L, 2L−1].
    pub fn s2fft_shape(self) -> [usize; 3] {
        [2 * self.directional_limit() - 1, self.band_limit(), 2 * self.band_limit() - 1]
    }

    /// The band whose array `flmn` has this shape in s2fft.
    pub fn from_s2fft_shape(shape: [usize; 3]) -> Result<Self> {
        let [orders, band_limit, columns] = shape;
        if orders % 2 == 0 || columns % 2 == 0 || columns.div_ceil(2) != band_limit {
            return Err(Error::invalid(format!(
                "s2fft's coefficients have the shape [2N−1, L, 2L−1], not {shape:?}"
            )));
        }
        Self::directional(band_limit, orders.div_ceil(2))
    }
}

impl<T: Float> Coefficients<T> {
    /// The same signal as s2fft's array `flmn`, in C order, of shape [`Band::s2fft_shape`].
    ///
    /// `docs/conventions.md` gives the formula.
    pub fn to_s2fft(&self) -> Result<Vec<Complex<T>>> {
        let band = self.band();
        let mut array = memory::zeros(band.s2fft_shape().iter().product(), "s2fft's array")?;
        for (index, value) in band.indices().zip(self.as_slice()) {
            let (place, factor) = counterpart(band, index);
            array[place] = Complex::from_c64(value.to_c64() * factor);
        }
        Ok(array)
    }

    /// The signal that s2fft's array `flmn` describes. Its padding, where |m| or |n| is above ℓ, is
    /// ignored.
    pub fn from_s2fft(band: Band, array: &[Complex<T>]) -> Result<Self> {
        let shape = band.s2fft_shape();
        if array.len() != shape.iter().product::<usize>() {
            return Err(Error::invalid(format!(
                "s2fft's coefficients at {band} have the shape {shape:?}, which {} values do not fill",
                array.len()
            )));
        }
        Self::from_fn(band, |degree, m, n| {
            let (place, factor) = counterpart(band, (degree, m, n));
            Complex::from_c64(array[place].to_c64() / factor)
        })
    }
}

/// Where s2fft holds our f^ℓ_mn, and times what.
fn counterpart(band: Band, (degree, m, n): (usize, isize, isize)) -> (usize, f64) {
    let [orders, band_limit, columns] = band.s2fft_shape();
    let plane = (orders / 2).wrapping_add_signed(-n);
    let column = (columns / 2).wrapping_add_signed(-m);
    (
        (plane * band_limit + degree) * columns + column,
        squared_norm_of_d(degree) * parity_sign(m - n),
    )
}
