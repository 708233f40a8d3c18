//! The sizes past which input is refused.

/// The largest band-limit L that this release accepts. The GPU engine stops at 1024.
pub const MAX_BAND_LIMIT: usize = 4096;

/// The largest band-limit of the GPU engine, whose tables grow as L³.
#[cfg(feature = "gpu")]
pub(crate) const GPU_BAND_LIMIT: usize = 1024;
