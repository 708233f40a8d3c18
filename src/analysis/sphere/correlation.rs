//! The correlation C(R) = Σ_channels ∫ f(R⁻¹x) conj(g(x)) dx, whose coefficients are
//! Σ_channels conj(g_ℓm) f_ℓn.

use num_complex::Complex;

use super::Harmonics;
use crate::analysis::peaks::{Landscape, Quadratic};
use crate::base::error::{Error, Result};
use crate::base::float::Float;
use crate::base::memory;
use crate::group::wigner::Rotor;
use crate::signal::band::Band;
use crate::signal::coefficients::Coefficients;

/// A signal that varies by less than this share of its largest coefficient is constant, but for
/// rounding.
const CONSTANT: f64 = 1e-13;

/// The coefficients of C(R) = ∫ f(R⁻¹x) conj(g(x)) dx, up to the lower of the two band-limits.
///
/// An inverse transform of them gives the correlation at every rotation of a grid.
pub fn correlate<T: Float>(f: &Harmonics, g: &Harmonics) -> Result<Coefficients<T>> {
    let band_limit = f.band_limit().min(g.band_limit());
    expect_room(1, band_limit)?;
    let by_degree =
        |signal: &Harmonics| (0..band_limit).map(|l| signal.degree(l).to_vec()).collect();
    Correlation { f: by_degree(f), g: by_degree(g) }.coefficients(Band::new(band_limit)?)
}

/// A correlation, kept as its factors. Each degree holds its channels' vectors end to end.
pub(super) struct Correlation {
    f: Vec<Vec<Complex<f64>>>,
    g: Vec<Vec<Complex<f64>>>,
}

impl Correlation {
    /// The correlation whose real part is the score: without ℓ = 0, and over ‖f‖ ‖g‖.
    pub(super) fn normalised(f: &[Harmonics], g: &[Harmonics], band_limit: usize) -> Result<Self> {
        if f.len() != g.len() || f.is_empty() {
            return Err(Error::invalid(format!(
                "the two signals need the same number of channels, at least one, not {} and {}",
                f.len(),
                g.len()
            )));
        }
        expect_room(f.len(), band_limit)?;
        Ok(Self { f: unit(f, band_limit, "first")?, g: unit(g, band_limit, "second")? })
    }

    /// The coefficients, padded to `band`.
    pub(super) fn coefficients<T: Float>(&self, band: Band) -> Result<Coefficients<T>> {
        let mut coefficients = Coefficients::zeros(band)?;
        coefficients.for_each_degree(|degree, block| {
            let (Some(f), Some(g)) = (self.f.get(degree), self.g.get(degree)) else { return };
            let side = 2 * degree + 1;
            let mut sums = vec![Complex::ZERO; side];
            for (m, row) in block.chunks_mut(side).enumerate() {
                sums.fill(Complex::ZERO);
                for (f, g) in f.chunks(side).zip(g.chunks(side)) {
                    let factor = g[m].conj();
                    sums.iter_mut().zip(f).for_each(|(sum, value)| *sum += factor * value);
                }
                for (slot, sum) in row.iter_mut().zip(&sums) {
                    *slot = Complex::new(T::rounded(sum.re), T::rounded(sum.im));
                }
            }
        })?;
        Ok(coefficients)
    }

    /// The root mean square degree, which sets the width of the peaks.
    pub(super) fn typical_degree(&self) -> f64 {
        let total: f64 = (0..self.band_limit()).map(|degree| self.amplitude(degree)).sum();
        (self.curvature_bound() / total.max(f64::MIN_POSITIVE)).sqrt()
    }
}

impl Landscape for Correlation {
    fn band_limit(&self) -> usize {
        self.f.len()
    }

    fn amplitude(&self, degree: usize) -> f64 {
        (power(&self.f[degree]) * power(&self.g[degree])).sqrt()
    }

    fn expand_degree(&self, degree: usize, inverse: &Rotor<f64>) -> Quadratic {
        // T_kn = conj(D(R⁻¹) g)_k f_n: the low rank leaves one product with a vector a channel.
        let side = 2 * degree + 1;
        let mut turned = self.g[degree].clone();
        inverse.apply(degree, &mut turned);
        let channels = self.f[degree].chunks(side).zip(turned.chunks(side));
        channels.map(|(f, g)| Quadratic::of_degree(degree, |k, n| g[k].conj() * f[n])).sum()
    }
}

/// For a copy of both signals.
fn expect_room(channels: usize, band_limit: usize) -> Result<()> {
    let bytes = memory::bytes_of::<Complex<f64>>(2 * band_limit * band_limit);
    memory::check(bytes.saturating_mul(channels as u64), || "the correlation".into())
}

fn power(values: &[Complex<f64>]) -> f64 {
    values.iter().map(Complex::norm_sqr).sum()
}

/// The channels by degree, without ℓ = 0, and scaled together to norm 1.
fn unit(channels: &[Harmonics], band_limit: usize, which: &str) -> Result<Vec<Vec<Complex<f64>>>> {
    // Dividing by the largest part first keeps the squares in range.
    let parts =
        channels.iter().flat_map(Harmonics::as_slice).flat_map(|value| [value.re, value.im]);
    let largest = parts.fold(f64::MIN_POSITIVE, |largest, part| part.abs().max(largest));
    let gather = |degree: usize| {
        let mut vectors = vec![Complex::ZERO; channels.len() * (2 * degree + 1)];
        for (vector, channel) in vectors.chunks_mut(2 * degree + 1).zip(channels) {
            let values = if degree == 0 { &[] } else { channel.degree(degree) };
            vector.iter_mut().zip(values).for_each(|(slot, value)| *slot = value / largest);
        }
        vectors
    };
    let mut degrees: Vec<_> = (0..band_limit).map(gather).collect();
    let norm = degrees.iter().map(|vectors| power(vectors)).sum::<f64>().sqrt();
    if norm <= CONSTANT {
        return Err(Error::invalid(format!(
            "the {which} signal is constant at the band-limit L = {band_limit}, so every rotation aligns it equally well"
        )));
    }
    degrees.iter_mut().flatten().for_each(|value| *value /= norm);
    Ok(degrees)
}
