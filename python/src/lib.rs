//! `so3fft._native`: the library's calls on NumPy's buffers.
//!
//! It is private to the Python package in `../so3fft`, which holds the public names, the
//! docstrings, and all handling of shapes and dtypes. `_native.pyi` there lists what is here.

mod align;
mod array;
mod call;
mod crystal;
mod evaluate;
mod fallback;
mod grid;
mod operations;
mod picture;
mod plan;
mod rotation;
mod settings;
mod signal;
mod sphere;
mod texture;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        align::Aligner,
        array::claim,
        crystal::{Crystal, read_orientations},
        evaluate::Evaluator,
        grid::{Band, Grid},
        operations::{Coefficients, convolve, from_s2fft},
        plan::Plan,
        rotation::{big_d, bunge, distances, from_bunge, quaternions, real_d, small_d, zyz},
        settings::devices,
        signal::{Signal, expect_used},
        sphere::{Harmonics, analyse_healpix, analyse_map, from_convention, map_band_limit},
        texture::{Texture, density, pole_figure},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const MAX_BAND_LIMIT: usize = so3fft::MAX_BAND_LIMIT;
    #[pymodule_export]
    const DEFAULT_BAND_LIMIT: usize = so3fft::sphere::DEFAULT_BAND_LIMIT;
    #[pymodule_export]
    const DEFAULT_TOLERANCE: f64 = so3fft::evaluate::DEFAULT_TOLERANCE;
}
