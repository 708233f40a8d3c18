//! Signals on the sphere, and the rotation that aligns one with another.
//!
//! A signal is held as its [`Harmonics`]. A [`MapGrid`] turns latitude-longitude maps into
//! harmonics and back, and [`Healpix`] does the same for HEALPix maps. [`align`] finds the rotation
//! between two signals; an [`Aligner`] does it many times, on several channels, or with a choice of
//! detail and engine. It also takes a [`Signal`], which is an array in any form, gaps included.
//!
//! ```
//! use so3fft::Rotation;
//! use so3fft::sphere::{self, MapGrid};
//!
//! let grid = MapGrid::new(37, 72)?;
//! let heights: Vec<f64> = grid.directions().map(|[x, y, z]| (x + 2.0 * y * z).exp() + y).collect();
//! let planet = grid.analyse(&heights, 16)?;
//! let turn = Rotation::from_zyz(0.3, 1.1, 2.0)?;
//!
//! let alignment = sphere::align(&planet, &planet.rotated(turn))?;
//! assert!(alignment.rotation().distance(turn) < 1e-12);
//! assert!(alignment.is_unique());
//! # Ok::<(), so3fft::Error>(())
//! ```

mod aligner;
mod alignment;
mod confidence;
mod contest;
mod convention;
mod correlation;
mod gaps;
mod harmonics;
pub(crate) mod pixels;
#[cfg(feature = "plot")]
mod planet;
pub(crate) mod raster;
pub(crate) mod signal;
mod smoothing;

pub use self::aligner::{Aligner, AlignerBuilder, DEFAULT_BAND_LIMIT, align};
pub use self::alignment::{Alignment, Peak, Uniqueness};
pub use self::convention::Convention;
pub use self::correlation::{correlate, correlate_adjoint, correlate_in, correlate_on};
pub use self::harmonics::Harmonics;
pub use self::pixels::{Healpix, Latitudes, Longitudes, MapGrid};
#[cfg(feature = "plot")]
#[doc(hidden)]
pub use self::planet::planets;
pub use self::signal::{Gap, Reading, Signal};
