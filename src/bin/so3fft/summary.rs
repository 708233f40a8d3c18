//! What a command says of its work, and of the room that the work needs.

use so3fft::unstable::memory;
use so3fft::{Engine, Float, Grid, Plan, Sample};

use crate::Result;

/// Refuses at once a transform whose input and output cannot both be held.
pub fn room_for<S: Sample>(grid: &Grid, signals: usize) -> Result<()> {
    let each = grid.sample_count() as u64 * size_of::<S>() as u64
        + grid.band().coefficient_count() as u64 * 2 * size_of::<S::Float>() as u64;
    let what = format!("transforming {} on {grid}", counted(signals, "signal"));
    Ok(memory::check(each.saturating_mul(signals as u64), || what)?)
}

/// What a transform worked on, and where it ran.
pub fn describe<S: Sample>(plan: &Plan<S::Float>, signals: usize) -> String {
    let noun =
        if size_of::<S>() == size_of::<S::Float>() { "real signal" } else { "complex signal" };
    format!(
        "{} on {}, {}",
        counted(signals, noun),
        plan.grid(),
        whereabouts::<S::Float>(plan.engine(), &plan.device())
    )
}

/// The precision, engine and device that some work ran on.
pub fn whereabouts<T: Float>(engine: Engine, device: &str) -> String {
    format!("in {}, by the {engine} engine: {device}", std::any::type_name::<T>())
}

/// "1 signal", "2 signals".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
