//! The sizes past which input is refused.

/// The largest band-limit L that this release accepts.
pub const MAX_BAND_LIMIT: usize = 1024;
