//! `so3fft._native`: the library's calls on NumPy's buffers.
//!
//! It is private to the Python package in `../so3fft`, which holds the public names, the
//! docstrings, and all handling of shapes and dtypes. `_native.pyi` there lists what is here.

mod array;
mod call;
mod grid;
mod plan;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_BAND_LIMIT", so3fft::MAX_BAND_LIMIT)?;
    module.add_class::<grid::Band>()?;
    module.add_class::<grid::Grid>()?;
    module.add_class::<plan::Plan>()
}
