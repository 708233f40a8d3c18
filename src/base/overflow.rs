//! Telling a result that overflowed from one whose input was not finite either.

use rayon::prelude::*;

use super::error::{Error, Result};
use super::float::{Float, Sample};

/// Floats that one task looks at.
const BLOCK: usize = 1 << 16;

/// No sum of a transform exceeds its largest input by this factor, at any band-limit.
const LARGEST_GAIN: f64 = 1e18;

/// The error for a result that has left the range of `T`.
pub(crate) fn overflow<T: Float>() -> Error {
    Error::invalid(format!("the result overflows {}: scale the input down", T::NAME))
}

/// Fails if some signal of a transformed batch is not finite, though its input was.
///
/// As a rule it reads only the shorter of the two arrays.
pub fn expect_no_overflow<T: Float>(
    input: &[impl Sample<Float = T>],
    output: &[impl Sample<Float = T>],
    signals: usize,
    parallel: bool,
) -> Result<()> {
    let input: &[T] = bytemuck::cast_slice(input);
    let output: &[T] = bytemuck::cast_slice(output);
    let is_finite = |values| is_within(values, T::max_value(), parallel);
    let harmless = T::max_value() / T::rounded(LARGEST_GAIN);
    if input.len() < output.len() && is_within(input, harmless, parallel) || is_finite(output) {
        return Ok(());
    }
    let mut pairs = input.chunks(input.len() / signals).zip(output.chunks(output.len() / signals));
    if pairs.any(|(input, output)| !is_finite(output) && is_finite(input)) {
        return Err(overflow::<T>());
    }
    Ok(())
}

/// Whether no value is NaN, or larger in size than `limit`.
fn is_within<T: Float>(values: &[T], limit: T, parallel: bool) -> bool {
    // No early exit within a block, so that the loop is vectorised.
    let holds = |block: &[T]| block.iter().fold(true, |all, value| all & (value.abs() <= limit));
    if parallel && values.len() > 4 * BLOCK {
        values.par_chunks(BLOCK).all(holds)
    } else {
        values.chunks(BLOCK).all(holds)
    }
}
