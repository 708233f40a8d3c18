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
use crate::base::{interrupt, memory};
use crate::signal::grid::Grid;
use crate::transform::engine::{Transforms, Weighting};

pub(crate) struct ReferenceEngine {
    grid: Grid,
}

impl ReferenceEngine {
    pub(crate) fn new(grid: &Grid) -> Result<Self> {
        let engine = Self { grid: grid.clone() };
        engine.expect_room()?;
        Ok(engine)
    }

    /// The stages allocate as they go, so each call starts with this.
    fn expect_room(&self) -> Result<()> {
        // The signal in complex f64, in the three forms that are alive at once, and the tables.
        let tables = 2 * self.grid.shape()[0] * self.grid.band().band_limit();
        let bytes = memory::bytes_of::<Complex<f64>>(3 * self.grid.sample_count() + tables);
        memory::check(bytes, || format!("the reference engine on {}", self.grid))
    }
}

/// `items`, cut short if the call is interrupted. The engine then discards the result.
fn until_interrupted<I: Iterator>(items: I) -> impl Iterator<Item = I::Item> {
    items.take_while(|_| interrupt::check().is_ok())
}

impl<T: Float> Transforms<T> for ReferenceEngine {
    fn analyse(
        &self,
        weighting: Weighting,
        field: Field,
        samples: &[T],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        self.expect_room()?;
        let grid = &self.grid;
        let band = grid.band();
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
            interrupt::check()?;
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
        self.expect_room()?;
        let grid = &self.grid;
        let band = grid.band();
        let outputs = samples.chunks_mut(grid.sample_count() * field.floats());
        for (signal, output) in coefficients.chunks(band.coefficient_count()).zip(outputs) {
            let signal: Vec<_> = signal.iter().map(|value| value.to_c64()).collect();
            let rings = beta_synthesis(grid, weighting, &delta_synthesis(band, weighting, &signal));
            for (slot, value) in output.chunks_mut(field.floats()).zip(fft_synthesis(grid, &rings))
            {
                slot.copy_from_slice(&[value.re, value.im].map(T::rounded)[..field.floats()]);
            }
            interrupt::check()?;
        }
        Ok(())
    }

    fn device(&self) -> String {
        "CPU, plain f64".to_owned()
    }
}
