//! What `web/so3fft/worker.js` calls: arguments and results alone.
#![cfg(target_family = "wasm")]

mod align;
mod plans;
mod transforms;

use so3fft::{Engine, Grid, Plan, gpu};
use wasm_bindgen::prelude::*;

type Result<T> = std::result::Result<T, JsError>;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance, js_name = now)]
    fn milliseconds() -> f64;
}

/// Tells the page which step has begun.
fn announce(progress: &js_sys::Function, step: &str) {
    // The worker's function only posts a message.
    _ = progress.call1(&JsValue::NULL, &step.into());
}

/// A browser's shader compiler is one more that may be wrong, so its adapter is checked.
fn gpu_options() -> gpu::Options {
    gpu::Options::new().check(true)
}

/// The CPU engine's instruction set, for people.
#[wasm_bindgen(js_name = cpuName)]
pub fn cpu_name() -> Result<String> {
    Ok(Plan::<f32>::builder(&Grid::gauss_legendre(1)?).engine(Engine::Cpu).build()?.device())
}

/// What each call that would block says in a browser, for the tests.
#[wasm_bindgen(js_name = blockingRefusals)]
pub fn blocking_refusals() -> Result<Vec<String>> {
    let grid = Grid::gauss_legendre(2)?;
    let options = gpu::Options::new();
    let errors = [
        Plan::<f32>::builder(&grid).engine(Engine::Gpu).build().err(),
        gpu::AsyncPlan::<f32>::new(&grid, &options).err(),
        gpu::Context::new(&options).err(),
        gpu::Recorder::<f32>::new(&grid, &options).err(),
    ];
    Ok(errors.iter().flatten().map(ToString::to_string).collect())
}
