//! The reference engine: the algorithm of Khalid et al., one short function a stage, in f64.
//! It is never tuned. The other engines' stages are tested against these.

mod beta;
mod delta;
mod fft;
mod modes;

use num_complex::Complex;

pub(crate) use self::beta::{beta_analysis, beta_synthesis};
pub(crate) use self::delta::{delta_analysis, delta_synthesis};
pub(crate) use self::fft::{fft_analysis, fft_synthesis};
pub(crate) use self::modes::Modes;
use crate::base::error::Result;
use crate::base::float::sealed::Value;
use crate::base::float::{Field, Float};
use crate::base::memory;
use crate::signal::grid::Grid;
use crate::transform::backend::{Backend, Weighting};

pub(crate) struct ReferenceEngine {
    grid: Grid,
}

impl ReferenceEngine {
    pub(crate) fn new(grid: &Grid) -> Result<Self> {
        // The signal in complex f64, in the three forms that are alive at once.
        let bytes = 3 * (grid.sample_count() * size_of::<Complex<f64>>()) as u64;
        memory::check(bytes, || format!("the reference engine on {grid}"))?;
        Ok(Self { grid: grid.clone() })
    }
}

impl<T: Float> Backend<T> for ReferenceEngine {
    fn analyse(
        &self,
        weighting: Weighting,
        field: Field,
        samples: &[T],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        let (grid, band) = (&self.grid, self.grid.band());
        let signals = samples.chunks(grid.sample_count() * field.floats());
        for (signal, output) in signals.zip(coefficients.chunks_mut(band.coefficient_count())) {
            let widen = |value: &[T]| {
                Complex::new(value[0].widened(), value.get(1).map_or(0.0, |im| im.widened()))
            };
            let rings = fft_analysis(grid, signal.chunks(field.floats()).map(widen).collect());
            let series = beta_analysis(grid, weighting, &rings);
            for (slot, value) in output.iter_mut().zip(delta_analysis(band, weighting, &series)) {
                *slot = Complex::from_c64(value);
            }
        }
        Ok(())
    }

    fn synthesise(
        &self,
        weighting: Weighting,
        field: Field,
        coefficients: &[Complex<T>],
        samples: &mut [T],
    ) -> Result<()> {
        let (grid, band) = (&self.grid, self.grid.band());
        let outputs = samples.chunks_mut(grid.sample_count() * field.floats());
        for (signal, output) in coefficients.chunks(band.coefficient_count()).zip(outputs) {
            let signal: Vec<_> = signal.iter().map(|value| value.to_c64()).collect();
            let rings = beta_synthesis(grid, weighting, &delta_synthesis(band, weighting, &signal));
            for (slot, value) in output.chunks_mut(field.floats()).zip(fft_synthesis(grid, &rings))
            {
                slot.copy_from_slice(&[value.re, value.im].map(T::rounded)[..field.floats()]);
            }
        }
        Ok(())
    }

    fn device(&self) -> String {
        "CPU, plain f64".to_owned()
    }
}
