//! Between a map's rows and frequencies k in colatitude θ, for one order m.
//!
//! A meridian continues over the poles to a whole circle, on which the mode A_m(θ) has the parity
//! of m. The rows are equally spaced on that circle, so FFTs give A_m = Σ F_j e^(ijθ). Then
//!
//! ```text
//! C_k = ∫ A_m t_k sin θ dθ = ε_k u Σ_j F_j I(j+k),   I(p) = ∫ cos pθ sin θ dθ over [0, π]
//! ```
//!
//! with u = 1 for even m and −i for odd. This integrates the interpolant exactly, and so serves
//! twice the band-limit that quadrature weights on the same rows would.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex;
use rustfft::{Fft, FftPlanner};

type C64 = Complex<f64>;

/// The whole circle of a map's rows.
pub(super) struct Meridian {
    has_poles: bool,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    /// e^(ijθ₀) for j ≥ 0, where θ₀ is the first row's colatitude.
    shifts: Vec<C64>,
}

impl Meridian {
    pub(super) fn new(rows: usize, has_poles: bool, band_limit: usize) -> Self {
        let length = 2 * (rows - usize::from(has_poles));
        let first = if has_poles { 0.0 } else { PI / length as f64 };
        let shifts = (0..=rows.max(band_limit)).map(|j| C64::cis(j as f64 * first)).collect();
        let mut planner = FftPlanner::new();
        let (forward, inverse) =
            (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
        Self { has_poles, forward, inverse, shifts }
    }

    /// A_m = Σ_k G_k t_k at each row. Frequencies that the rows cannot hold fold onto their aliases.
    pub(super) fn evaluate(&self, is_odd: bool, series: &[C64], rows: &mut [C64]) {
        let length = self.inverse.len();
        let mut circle = vec![C64::ZERO; length];
        let (up, down) = if is_odd { (-C64::I, C64::I) } else { (C64::ONE, C64::ONE) };
        circle[0] = if is_odd { C64::ZERO } else { series[0] };
        for (k, (&value, shift)) in series.iter().zip(&self.shifts).enumerate().skip(1) {
            circle[k % length] += value * up * shift;
            circle[(length - k % length) % length] += value * down * shift.conj();
        }
        self.inverse.process(&mut circle);
        rows.copy_from_slice(&circle[..rows.len()]);
    }

    /// The DFT of the mode on the whole circle.
    fn spectrum(&self, is_odd: bool, rows: impl Iterator<Item = C64>) -> Vec<C64> {
        let length = self.forward.len();
        let mut circle = vec![C64::ZERO; length];
        for (row, value) in rows.enumerate() {
            let mirror = (length - row - usize::from(!self.has_poles)) % length;
            // An odd mode vanishes at a pole, whatever the map says.
            if !(is_odd && mirror == row) {
                (circle[row], circle[mirror]) = (value, if is_odd { -value } else { value });
            }
        }
        self.forward.process(&mut circle);
        circle
    }
}

/// The integrals C_k for k below a band-limit. The sum over j is a correlation, done by FFT.
pub(super) struct Integrator {
    meridian: Meridian,
    transform: Arc<dyn Fft<f64>>,
    /// The DFT of I, with the factors that the FFTs leave out.
    weights: Vec<f64>,
}

impl Integrator {
    pub(super) fn new(meridian: Meridian, band_limit: usize) -> Self {
        let circle = meridian.forward.len();
        let length = (circle + 2 * band_limit).next_power_of_two();
        let transform = FftPlanner::new().plan_fft_forward(length);
        let moment = |p: usize| if p % 2 == 1 { 0.0 } else { 2.0 / (1.0 - (p as f64).powi(2)) };
        let mut moments: Vec<C64> = (0..length).map(|p| moment(p.min(length - p)).into()).collect();
        transform.process(&mut moments);
        let weights = moments.iter().map(|sum| sum.re / (length as f64 * circle as f64)).collect();
        Self { meridian, transform, weights }
    }

    pub(super) fn integrate(
        &self,
        is_odd: bool,
        rows: impl Iterator<Item = C64>,
        series: &mut [C64],
    ) {
        let spectrum = self.meridian.spectrum(is_odd, rows);
        let circle = spectrum.len();
        let length = self.weights.len();
        let mut padded = vec![C64::ZERO; length];
        padded[0] = spectrum[0];
        for j in 1..=circle / 2 {
            // The highest frequency is its own negative, and the two share it.
            let shift = self.meridian.shifts[j] * if 2 * j == circle { 0.5 } else { 1.0 };
            padded[j] = spectrum[j] * shift.conj();
            padded[length - j] = spectrum[circle - j] * shift;
        }
        self.transform.process(&mut padded);
        padded.iter_mut().zip(&self.weights).for_each(|(value, weight)| *value *= weight);
        self.transform.process(&mut padded);
        let unit = if is_odd { -C64::I } else { C64::ONE };
        for (k, (slot, sum)) in series.iter_mut().zip(padded).enumerate() {
            *slot = sum * unit * if k == 0 { 1.0 } else { 2.0 };
        }
    }
}
