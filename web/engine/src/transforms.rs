//! Transforms of complex signals, whose parts JavaScript keeps interleaved, and their timing.

use bytemuck::{cast_slice, cast_slice_mut};
use so3fft::unstable::{Trial, expect_no_overflow, memory};
use so3fft::{Band, Complex, Float, Grid};
use wasm_bindgen::prelude::*;

use crate::plans::AnyPlan;
use crate::{Result, announce, milliseconds};

/// Browsers round their clocks to as much as a millisecond, so shorter calls are timed several at once.
const LEAST_MILLISECONDS: f64 = 20.0;

/// One direction of the transform on one grid.
#[wasm_bindgen]
pub struct Transform {
    grid: Grid,
    is_forward: bool,
    engine: String,
}

#[wasm_bindgen]
impl Transform {
    #[wasm_bindgen(constructor)]
    pub fn new(
        is_forward: bool,
        grid: &str,
        band_limit: usize,
        directional_limit: usize,
        engine: String,
    ) -> Result<Self> {
        let grid = Grid::new(grid.parse()?, Band::directional(band_limit, directional_limit)?);
        Ok(Self { grid, is_forward, engine })
    }

    #[wasm_bindgen(js_name = inSingle)]
    pub async fn in_single(self, input: js_sys::Float32Array) -> Result<Vec<f32>> {
        let mut floats = memory::zeros(input.length() as usize, "the input")?;
        input.copy_to(&mut floats);
        self.run(&floats).await
    }

    #[wasm_bindgen(js_name = inDouble)]
    pub async fn in_double(self, input: js_sys::Float64Array) -> Result<Vec<f64>> {
        let mut floats = memory::zeros(input.length() as usize, "the input")?;
        input.copy_to(&mut floats);
        self.run(&floats).await
    }

    async fn run<T: Float>(&self, input: &[T]) -> Result<Vec<T>> {
        let mut floats = [2 * self.grid.sample_count(), 2 * self.grid.band().coefficient_count()];
        floats.rotate_left(usize::from(!self.is_forward));
        let [taken, given] = floats;
        if !input.len().is_multiple_of(taken) {
            return Err(JsError::new(&format!(
                "a complex signal on {} has {taken} numbers here, but the array has {}",
                self.grid,
                input.len()
            )));
        }
        let mut output = memory::zeros((input.len() / taken).saturating_mul(given), "the result")?;
        let plan = AnyPlan::<T>::new(&self.grid, &self.engine).await?;
        match self.is_forward {
            true => plan.forward(cast_slice(input), cast_slice_mut(&mut output)).await?,
            false => plan.inverse(cast_slice(input), cast_slice_mut(&mut output)).await?,
        }
        expect_no_overflow(input, &output, input.len() / taken, false)?;
        Ok(output)
    }
}

/// Fails if a round trip at this band-limit cannot fit, before anything is timed.
#[wasm_bindgen(js_name = expectRoom)]
pub fn expect_room(band_limit: usize) -> Result<()> {
    Ok(Trial::<Complex<f32>>::expect_room(&Grid::gauss_legendre(band_limit)?, 1)?)
}

/// The milliseconds of forward and of inverse, E_max and E_mean: as `so3fft-bench` gives them in f32.
#[wasm_bindgen]
pub async fn measure(
    band_limit: usize,
    engine: String,
    runs: usize,
    progress: js_sys::Function,
) -> Result<Vec<f64>> {
    announce(&progress, "planning");
    let grid = Grid::gauss_legendre(band_limit)?;
    let mut trial = Trial::<Complex<f32>>::new(&grid, 1)?;
    let plan = AnyPlan::new(&grid, &engine).await?;
    // The first calls compile shaders and allocate scratch space.
    plan.inverse(&trial.signals, &mut trial.samples).await?;
    plan.forward(&trial.samples, &mut trial.recovered).await?;

    let mut forward = f64::INFINITY;
    let mut inverse = f64::INFINITY;
    for run in 1..=runs {
        announce(&progress, &format!("run {run} of {runs}"));
        trial.draw();
        inverse = inverse
            .min(timed(async || plan.inverse(&trial.signals, &mut trial.samples).await).await?);
        forward = forward
            .min(timed(async || plan.forward(&trial.samples, &mut trial.recovered).await).await?);
        trial.score();
    }
    let no_number = || JsError::new(&format!("the {engine} engine gave NaN or infinity on {grid}"));
    let [max_error, mean_error] = trial.errors().ok_or_else(no_number)?;
    Ok(vec![forward, inverse, max_error, mean_error])
}

async fn timed(mut call: impl AsyncFnMut() -> so3fft::Result<()>) -> Result<f64> {
    let start = milliseconds();
    let mut calls = 0.0;
    while calls == 0.0 || milliseconds() - start < LEAST_MILLISECONDS {
        call().await?;
        calls += 1.0;
    }
    Ok((milliseconds() - start) / calls)
}
