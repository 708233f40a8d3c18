//! The correlation C(R) = Σ_channels ∫ f(R⁻¹x) conj(g(x)) dx, whose coefficients are
//! Σ_channels conj(g_ℓm) f_ℓn.

use num_complex::Complex;
use rayon::prelude::*;

use super::Harmonics;
use crate::analysis::peaks::{Expansions, Landscape, Quadratic, Traces, sum_of_degrees};
use crate::base::error::{Error, Result};
use crate::base::float::Float;
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::group::wigner::signed_phases;
use crate::signal::band::Band;
use crate::signal::coefficients::Coefficients;
use crate::signal::samples::Samples;
use crate::transform::cpu::Turn;
use crate::transform::plan::Plan;

/// A signal that varies by less than this share of its largest coefficient is constant, but for
/// rounding.
pub(super) const CONSTANT: f64 = 1e-13;

/// The coefficients of C(R) = ∫ f(R⁻¹x) conj(g(x)) dx, up to the lower of the two band-limits.
///
/// An inverse transform of them gives the correlation at every rotation of a grid.
pub fn correlate<T: Float>(f: &Harmonics, g: &Harmonics) -> Result<Coefficients<T>> {
    correlate_in(Band::new(f.band_limit().min(g.band_limit()))?, f, g)
}

/// The coefficients of [`correlate`] in `band`, in O(L²N) time and memory. With a directional limit
/// N they are those for the orders |m| < N of `f`, which are all that a directional wavelet has.
pub fn correlate_in<T: Float>(band: Band, f: &Harmonics, g: &Harmonics) -> Result<Coefficients<T>> {
    let band_limit = band.band_limit().min(f.band_limit()).min(g.band_limit());
    expect_room(1, band_limit)?;
    Correlation::new(f, g, band_limit).coefficients(band)
}

/// [`correlate_in`] the band of a plan's grid, at each rotation of that grid, in O(L³N) time.
pub fn correlate_on<T: Float>(
    plan: &Plan<T>,
    f: &Harmonics,
    g: &Harmonics,
) -> Result<Samples<Complex<T>>> {
    plan.inverse(&correlate_in(plan.grid().band(), f, g)?)
}

/// The adjoint of g ↦ [`correlate_in`]`(band, f, g)`: the signal h_ℓm = Σ_n f_ℓn conj(c^ℓ_mn), for
/// which Σ conj(g) h = Σ C conj(c). For [`correlate_on`], c is [`Plan::inverse_adjoint`] of samples.
///
/// Of f's correlation with g, it gives g back, with each degree times f's power there.
pub fn correlate_adjoint<T: Float>(f: &Harmonics, c: &Coefficients<T>) -> Result<Harmonics> {
    let band = c.band();
    Harmonics::from_fn(band.band_limit(), |degree, m| {
        let width = band.width(degree);
        let row = &c.degree(degree)[degree.wrapping_add_signed(m) * width..][..width];
        let orders = f.degree(degree).iter().skip(degree - band.max_n(degree));
        orders.zip(row).map(|(f, c)| f * Complex::new(c.re.widened(), -c.im.widened())).sum()
    })
}

/// A correlation, kept as its factors. Each degree holds its channels' vectors end to end.
pub(super) struct Correlation {
    pub(super) f: Vec<Vec<Complex<f64>>>,
    pub(super) g: Vec<Vec<Complex<f64>>>,
}

impl Correlation {
    /// Of two signals that both have this band-limit, or more.
    pub(super) fn new(f: &Harmonics, g: &Harmonics, band_limit: usize) -> Self {
        let by_degree =
            |signal: &Harmonics| (0..band_limit).map(|l| signal.degree(l).to_vec()).collect();
        Self { f: by_degree(f), g: by_degree(g) }
    }

    /// The correlation whose real part is the score: without ℓ = 0, and over ‖f‖ ‖g‖.
    pub(super) fn normalised(f: &[Harmonics], g: &[Harmonics], band_limit: usize) -> Result<Self> {
        expect_channels(f.len(), g.len())?;
        expect_room(f.len(), band_limit)?;
        Ok(Self { f: unit(f, band_limit, "first")?, g: unit(g, band_limit, "second")? })
    }

    /// The coefficients, padded to `band`.
    pub(super) fn coefficients<T: Float>(&self, band: Band) -> Result<Coefficients<T>> {
        let mut coefficients = Coefficients::zeros(band)?;
        coefficients.for_each_degree(|degree, block| {
            let (Some(f), Some(g)) = (self.f.get(degree), self.g.get(degree)) else { return };
            let side = 2 * degree + 1;
            let width = band.width(degree);
            let mut sums = vec![Complex::ZERO; width];
            for (m, row) in block.chunks_mut(width).enumerate() {
                sums.fill(Complex::ZERO);
                for (f, g) in f.chunks(side).zip(g.chunks(side)) {
                    let factor = g[m].conj();
                    let orders = &f[(side - width) / 2..];
                    sums.iter_mut().zip(orders).for_each(|(sum, value)| *sum += factor * value);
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

    fn expand(&self, rotation: Rotation) -> Result<Quadratic> {
        let inverse = Turn::new(self.band_limit(), rotation.inverse());
        sum_of_degrees(self.band_limit(), |degree| {
            // T_kn = conj(D(R⁻¹) g)_k f_n: the low rank leaves one product with a vector a channel.
            let side = 2 * degree + 1;
            let mut turned = self.g[degree].clone();
            inverse.apply(degree, &mut turned)?;
            let channels = self.f[degree].chunks(side).zip(turned.chunks(side));
            Ok(channels.map(|(f, g)| Quadratic::of_degree(degree, |k, n| g[k].conj() * f[n])).sum())
        })
    }

    /// In a frame whose z is the axis, a turn only multiplies each row k of T by e^(−ikθ).
    fn along(&self, rotation: Rotation, [x, y, z]: [f64; 3]) -> Result<Expansions<'_>> {
        let size = self.band_limit();
        let frame = Rotation::from_finite_zyz(y.atan2(x), x.hypot(y).atan2(z), 0.0);
        let turned = |signal: &[Vec<Complex<f64>>], frame: Rotation| {
            let inverse = Turn::new(size, frame.inverse());
            let mut degrees = signal.to_vec();
            let each = degrees.par_iter_mut().enumerate().with_max_len(8);
            each.try_for_each(|(degree, vectors)| inverse.apply(degree, vectors)).map(|()| degrees)
        };
        let (f, g) = (turned(&self.f, frame)?, turned(&self.g, rotation * frame)?);
        let mut rows = vec![Traces::default(); 2 * size - 1];
        for (degree, (f, g)) in f.iter().zip(&g).enumerate() {
            for (f, g) in f.chunks(2 * degree + 1).zip(g.chunks(2 * degree + 1)) {
                let row = |index| size - 1 - degree + index;
                Traces::add_rows(&mut rows, row, degree, |k, n| g[k].conj() * f[n]);
            }
        }
        Ok(Box::new(move |angle| {
            let mut sum = Traces::default();
            let phases = signed_phases(size - 1, angle);
            rows.iter().zip(phases).for_each(|(row, phase)| sum.add_multiple(row, phase));
            Ok(sum.quadratic().turned(frame))
        }))
    }
}

pub(super) fn expect_channels(first: usize, second: usize) -> Result<()> {
    if first != second || first == 0 {
        return Err(Error::invalid(format!(
            "the two signals need the same number of channels, at least one, not {first} and {second}"
        )));
    }
    Ok(())
}

/// For a copy of both signals, and another that is turned.
pub(super) fn expect_room(channels: usize, band_limit: usize) -> Result<()> {
    let bytes = memory::bytes_of::<Complex<f64>>(4 * band_limit * band_limit);
    memory::check(bytes.saturating_mul(channels as u64), || "the correlation".into())
}

pub(super) fn power(values: &[Complex<f64>]) -> f64 {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expansions_along_an_axis_are_those_at_each_rotation() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut noise = |_, _| Complex::new(random.f64() - 0.5, random.f64() - 0.5);
        let signals = [(); 4].map(|()| Harmonics::from_fn(9, &mut noise).unwrap());
        let correlation = Correlation::normalised(&signals[..2], &signals[2..], 9).unwrap();
        let start = Rotation::from_finite_zyz(0.3, 1.1, 2.0);
        for axis in [[0.0, 0.0, -1.0], [0.48, -0.6, 0.64]] {
            let got = correlation.along(start, axis).unwrap()(2.5).unwrap();
            let want = correlation.expand(start * Rotation::about(axis, 2.5)).unwrap();
            assert!(got.distance(&want) < 1e-13, "{got:?}, not {want:?}");
        }
    }
}
