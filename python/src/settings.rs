//! The choices of engine and adapter, as every job takes them.

use pyo3::prelude::*;
use so3fft::{EngineOptions, Result};

use crate::call::compute;
use crate::fallback;

/// The attributes of the Python layer's `EngineSettings`.
#[derive(FromPyObject)]
#[cfg_attr(not(feature = "gpu"), expect(dead_code))]
pub struct EngineSettings {
    engine: Option<String>,
    pub threads: Option<usize>,
    favour_accuracy: bool,
    adapter: Option<String>,
    adapter_index: Option<usize>,
    backend: Option<String>,
    memory_budget: Option<u64>,
}

impl EngineSettings {
    pub fn options(&self) -> Result<EngineOptions> {
        let mut options =
            EngineOptions::new().favour_accuracy(self.favour_accuracy).on_fallback(fallback::note);
        if let Some(name) = &self.engine {
            options = options.engine(name.parse()?);
        }
        if let Some(threads) = self.threads {
            options = options.threads(threads);
        }
        #[cfg(feature = "gpu")]
        let options = options.gpu_options(self.gpu_options()?);
        Ok(options)
    }

    #[cfg(feature = "gpu")]
    fn gpu_options(&self) -> Result<so3fft::gpu::Options> {
        let mut options = so3fft::gpu::Options::new();
        if let Some(name) = &self.adapter {
            options = options.adapter(name);
        }
        if let Some(index) = self.adapter_index {
            options = options.adapter_index(index);
        }
        if let Some(name) = &self.backend {
            options = options.backend(name.parse()?);
        }
        if let Some(bytes) = self.memory_budget {
            options = options.memory_budget(bytes);
        }
        Ok(options)
    }
}

#[pyfunction]
pub fn devices(py: Python<'_>) -> PyResult<Vec<String>> {
    #[cfg(feature = "gpu")]
    return compute(py, || Ok(so3fft::gpu::adapters().iter().map(ToString::to_string).collect()));
    #[cfg(not(feature = "gpu"))]
    compute(py, || Ok(Vec::new()))
}
