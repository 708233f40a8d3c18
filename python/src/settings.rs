//! The choices of precision, engine and adapter, and the plans and aligners built from them.

use pyo3::prelude::*;
use so3fft::sphere::{Aligner, AlignerBuilder};
use so3fft::{Float, Grid, Plan, Result};

use crate::call::compute;

/// The attributes of the Python layer's `Settings`.
#[derive(FromPyObject)]
#[cfg_attr(not(feature = "gpu"), expect(dead_code))]
pub struct Settings {
    precision: String,
    engine: String,
    threads: Option<usize>,
    favour_accuracy: bool,
    adapter: Option<String>,
    backend: Option<String>,
    memory_budget: Option<u64>,
}

/// The library's builders share these methods but no trait.
macro_rules! configured {
    ($builder:expr, $settings:expr) => {{
        let mut builder = $builder.engine($settings.engine.parse()?);
        if let Some(threads) = $settings.threads {
            builder = builder.threads(threads);
        }
        #[cfg(feature = "gpu")]
        let builder = builder.gpu_options($settings.gpu_options()?);
        builder
    }};
}

impl Settings {
    pub fn is_single(&self) -> bool {
        self.precision == "f32"
    }

    pub fn plan<T: Float>(&self, grid: &Grid) -> Result<Plan<T>> {
        configured!(Plan::builder(grid), self).favour_accuracy(self.favour_accuracy).build()
    }

    pub fn aligner<T: Float>(&self, band_limit: usize) -> Result<AlignerBuilder<T>> {
        Ok(configured!(Aligner::builder(band_limit), self))
    }

    #[cfg(feature = "gpu")]
    fn gpu_options(&self) -> Result<so3fft::gpu::Options> {
        let mut options = so3fft::gpu::Options::new();
        if let Some(name) = &self.adapter {
            options = options.adapter(name);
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
