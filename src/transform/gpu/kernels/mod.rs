//! The host's side of each kernel: its tiles, its table, and the parameters of a launch.
//!
//! Nothing here knows how a transform is cut into pieces, or touches a device.

pub(super) mod beta;
pub(super) mod delta;
pub(super) mod fft;
pub(super) mod job;
pub(super) mod launch;
pub(super) mod panel;
pub(super) mod shader;
pub(super) mod tables;
pub(super) mod tuning;

/// Reading and writing a number, counted as multiply-adds.
const MOVE_WORK: usize = 32;

/// The largest power of two up to `count`, or 1.
fn power_of_two_within(count: usize) -> usize {
    1 << count.max(1).ilog2()
}
