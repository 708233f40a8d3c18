//! What each method costs, and so which to take.
//!
//! The times are one thread's, fitted to `examples/time_methods.rs`. Only their ratio matters.

use super::design::{Design, PLANNING, Workload};
use super::fast::Footprint;
use crate::base::memory;
use crate::signal::band::Band;

/// Past this size, the fast method's work space is worth some time to avoid.
const LARGE_BYTES: u64 = 16 << 20;

/// How many times slower the direct sum may be, to avoid a large work space, and to avoid one that
/// does not fit. Past the second, a refusal serves better than a wait of hours.
const PATIENCE_IF_LARGE: f64 = 2.0;
const PATIENCE_IF_TOO_LARGE: f64 = 50.0;

/// The design of the fast method, unless the direct sum is the better.
pub(super) fn worthwhile_design(work: Workload) -> Option<Design> {
    if direct_seconds(work) <= PLANNING {
        return None;
    }
    let design = Design::best(work);
    let slowness = direct_seconds(work) / design.seconds(work);
    // The result is yet to be allocated too.
    let bytes = Footprint::new(work, &design).total()
        + memory::bytes_of::<[f64; 2]>(work.band.coefficient_count());
    let favours_direct = slowness <= 1.0
        || slowness <= PATIENCE_IF_LARGE && bytes > LARGE_BYTES
        || slowness <= PATIENCE_IF_TOO_LARGE && !memory::fits(bytes);
    (!favours_direct).then_some(design)
}

/// About how long the quicker method takes, for signals that repeat `fold` times in γ.
pub(crate) fn seconds(band: Band, fold: usize, count: usize, tolerance: f64) -> f64 {
    let work = Workload { band, fold, count, tolerance };
    direct_seconds(work).min(Design::best(work).seconds(work))
}

fn direct_seconds(Workload { band, count, .. }: Workload) -> f64 {
    let l = band.band_limit() as f64;
    let terms = 5e-9 * band.coefficient_count() as f64;
    let recurrences = 35e-9 * l * l + 0.9e-6 * l;
    count as f64 * (terms + recurrences)
}
