//! Tables as bytes, in a plan's precision.

use crate::base::error::Result;
use crate::base::memory;

/// Room for a table.
pub(crate) fn zeros(bytes: u64) -> Result<Vec<u8>> {
    memory::zeros(usize::try_from(bytes).unwrap_or(usize::MAX), "a table of the GPU engine")
}

/// Rounds `values` into the start of `bytes`.
pub(crate) fn write(bytes: &mut [u8], float_bytes: usize, values: impl IntoIterator<Item = f64>) {
    for (slot, value) in bytes.chunks_exact_mut(float_bytes).zip(values) {
        match float_bytes {
            8 => slot.copy_from_slice(&value.to_ne_bytes()),
            _ => slot.copy_from_slice(&(value as f32).to_ne_bytes()),
        }
    }
}

/// The bytes of `values`.
#[cfg(feature = "cli")]
pub(crate) fn rounded(values: &[f64], float_bytes: usize) -> Result<Vec<u8>> {
    let mut bytes = zeros((values.len() * float_bytes) as u64)?;
    write(&mut bytes, float_bytes, values.iter().copied());
    Ok(bytes)
}
