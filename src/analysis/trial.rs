//! The paper's experiment: random coefficients go to samples, and back.

use num_complex::Complex;

use crate::base::error::Result;
use crate::base::float::{Field, Float, Sample, field_of};
use crate::base::memory;
use crate::signal::band::Band;
use crate::signal::grid::Grid;

/// The arrays of a batch of round trips, and their errors so far. The caller runs the transforms.
pub struct Trial<S: Sample> {
    /// Real and imaginary parts uniform in [−1, 1]. Every trial of one band-limit draws the same.
    pub signals: Vec<Complex<S::Float>>,
    /// For their inverse.
    pub samples: Vec<S>,
    /// For the forward transform of that.
    pub recovered: Vec<Complex<S::Float>>,
    band: Band,
    random: fastrand::Rng,
    /// The largest and the mean error, summed over so many signals.
    sums: [f64; 2],
    count: usize,
}

impl<S: Sample> Trial<S> {
    /// Fails if a trial would not fit in memory.
    pub fn expect_room(grid: &Grid, batch: usize) -> Result<()> {
        let each = memory::bytes_of::<S>(grid.sample_count())
            + 2 * memory::bytes_of::<Complex<S::Float>>(grid.band().coefficient_count());
        memory::check(each.saturating_mul(batch as u64), || {
            format!("timing a batch of {batch} on {grid}")
        })
    }

    /// A trial whose arrays hold zeros.
    pub fn new(grid: &Grid, batch: usize) -> Result<Self> {
        Self::expect_room(grid, batch)?;
        let band = grid.band();
        let coefficients =
            || memory::zeros(batch * band.coefficient_count(), "the batch of coefficients");
        Ok(Self {
            samples: memory::zeros(batch * grid.sample_count(), "the batch of samples")?,
            signals: coefficients()?,
            recovered: coefficients()?,
            band,
            random: fastrand::Rng::with_seed(band.band_limit() as u64),
            sums: [0.0; 2],
            count: 0,
        })
    }

    /// Draws the next signals, which are real if the samples are.
    pub fn draw(&mut self) {
        let mut part = || uniform(&mut self.random);
        for signal in self.signals.chunks_mut(self.band.coefficient_count()) {
            signal.fill_with(|| Complex::new(part(), part()));
            if field_of::<S>() == Field::Real {
                make_symmetric(self.band, signal);
            }
        }
    }

    /// Compares what was recovered with the signals.
    pub fn score(&mut self) {
        let each = self.band.coefficient_count();
        for (got, want) in self.recovered.chunks(each).zip(self.signals.chunks(each)) {
            let (max, mean) = errors(got, want);
            self.sums = [self.sums[0] + max, self.sums[1] + mean];
            self.count += 1;
        }
    }

    /// E_max and E_mean, averaged over the signals scored. `None` after any NaN or infinity.
    pub fn errors(&self) -> Option<[f64; 2]> {
        // `max` passes over a NaN, but the sum behind the mean does not.
        self.sums[1].is_finite().then(|| self.sums.map(|sum| sum / self.count as f64))
    }
}

fn uniform<T: Float>(random: &mut fastrand::Rng) -> T {
    T::rounded(2.0 * random.f64() - 1.0)
}

/// Imposes f^ℓ_(−m,−n) = (−1)^(m−n) conj(f^ℓ_mn) by copying, which keeps the parts uniform.
fn make_symmetric<T: Float>(band: Band, signal: &mut [Complex<T>]) {
    for (index, (degree, m, n)) in band.indices().enumerate() {
        match band.index(degree, -m, -n) {
            Some(mirror) if mirror == index => signal[index].im = T::zero(),
            Some(mirror) if mirror < index => {
                let value = signal[mirror].conj();
                signal[index] = if (m - n) % 2 == 0 { value } else { -value };
            }
            _ => {}
        }
    }
}

/// The largest and the mean absolute error.
fn errors<T: Float>(got: &[Complex<T>], want: &[Complex<T>]) -> (f64, f64) {
    let mut max = 0.0_f64;
    let mut sum = 0.0;
    for (got, want) in got.iter().zip(want) {
        let difference = got - want;
        let [re, im] = [difference.re, difference.im].map(T::widened);
        let error = (re * re + im * im).sqrt();
        max = max.max(error);
        sum += error;
    }
    (max, sum / want.len() as f64)
}
