//! Exact Fourier (Wigner) transforms on the rotation group SO(3), on the GPU and the CPU.
//!
//! A [`Grid`] says where a signal is sampled. A [`Plan`], built once and shared among threads, takes
//! [`Samples`] to [`Coefficients`] and back, or does the same for a batch on your own slices.
//!
//! ```
//! use so3fft::{Grid, Plan, Samples};
//!
//! let grid = Grid::gauss_legendre(8)?;
//! let plan = Plan::<f64>::new(&grid)?;
//! let coefficients = plan.forward(&Samples::from_fn(&grid, |rotation| rotation.zyz()[1].cos())?)?;
//! assert!((coefficients[(1, 0, 0)] - 1.0).norm() < 1e-14);
//! # Ok::<(), so3fft::Error>(())
//! ```
//!
//! # Order and normalisation
//!
//! ```text
//! R = Rz(α) Ry(β) Rz(γ)                D^ℓ_mn(R) = e^(−imα) d^ℓ_mn(β) e^(−inγ)
//! inverse   f = Σ f^ℓ_mn D^ℓ_mn        forward   f^ℓ_mn = (2ℓ+1)/(8π²) ∫ f conj(D^ℓ_mn) dR
//! ```
//!
//! Angles are in radians. Samples are in row-major order over β, α and γ. Coefficients are packed
//! by ℓ, then m, then n: see [`Band`]. `docs/conventions.md` has the rest.
//!
//! # Features
//!
//! | feature | brings |
//! |---|---|
//! | `gpu` (default) | the GPU engine, and its module |
//! | `io` | the module that reads files of rotations, and of signals on the sphere |
//! | `plot` | the pictures that the front ends draw, which are not yet a promised API |
//! | `cli` (default) | the two binaries, with `io` and `plot` |

mod analysis;
mod base;
mod group;
#[cfg(doctest)]
mod manual;
mod signal;
mod transform;

#[cfg(feature = "io")]
pub mod io;
#[cfg(feature = "plot")]
#[doc(hidden)]
pub mod plot;
#[doc(hidden)]
pub mod unstable;

pub use analysis::{evaluate, sphere, texture};
pub use base::error::{Error, ErrorKind, Result};
pub use base::float::{Float, Sample};
pub use base::limits::MAX_BAND_LIMIT;
pub use group::rotation::Rotation;
pub use group::wigner;
pub use num_complex::Complex;
pub use signal::band::Band;
pub use signal::coefficients::Coefficients;
pub use signal::grid::{Grid, GridKind};
pub use signal::samples::Samples;
#[doc(hidden)]
pub use transform::cpu::timing as unstable_timing;
#[cfg(feature = "gpu")]
pub use transform::gpu;
pub use transform::options::{Engine, EngineOptions};
pub use transform::plan::{Plan, PlanBuilder};
