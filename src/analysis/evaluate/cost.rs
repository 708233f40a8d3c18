//! What each method costs, and so which to take.
//!
//! The times are one thread's, fitted to `examples/time_methods.rs`. Only their ratio matters.

use super::fast::Footprint;
use super::kaiser_bessel::KaiserBessel;
use crate::base::memory;
use crate::signal::band::Band;

/// Past this size, the fast method's work space is worth some time to avoid.
const LARGE_BYTES: u64 = 256 << 20;

/// How many times slower the direct sum may be, to avoid a large work space, and to avoid one that
/// does not fit. Past the second, a refusal serves better than a wait of hours.
const PATIENCE_IF_LARGE: f64 = 2.0;
const PATIENCE_IF_TOO_LARGE: f64 = 50.0;

/// Whether the direct sum is the better method for `count` rotations.
pub(super) fn favours_direct(band: Band, count: usize, tolerance: f64) -> bool {
    let width = KaiserBessel::width_for(tolerance);
    let slowness = direct_seconds(band, count) / fast_seconds(band, count, width);
    // The result is yet to be allocated too.
    let bytes = Footprint::new(band, count, width).total()
        + memory::bytes_of::<[f64; 2]>(band.coefficient_count());
    slowness <= 1.0
        || slowness <= PATIENCE_IF_LARGE && bytes > LARGE_BYTES
        || slowness <= PATIENCE_IF_TOO_LARGE && !memory::fits(bytes)
}

/// About how long the quicker method takes.
pub(crate) fn seconds(band: Band, count: usize, tolerance: f64) -> f64 {
    direct_seconds(band, count).min(fast_seconds(band, count, KaiserBessel::width_for(tolerance)))
}

fn direct_seconds(band: Band, count: usize) -> f64 {
    let l = band.band_limit() as f64;
    let terms = 5e-9 * band.coefficient_count() as f64;
    let recurrences = 35e-9 * l * l + 0.9e-6 * l;
    count as f64 * (terms + recurrences)
}

fn fast_seconds(band: Band, count: usize, width: usize) -> f64 {
    let l = band.band_limit() as f64;
    let n = band.directional_limit() as f64;
    let w = width as f64;
    let transform = 0.2e-9 * l.powi(3) * n;
    let fine_grid = 20e-9 * (2.0 * l + w) * (4.0 * l + w) * (4.0 * n + w);
    let points = count as f64 * (0.1e-6 + 0.4e-9 * w.powi(3));
    100e-6 + transform + fine_grid + points
}
