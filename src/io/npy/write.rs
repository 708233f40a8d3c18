//! Writing an array, in C order and this machine's byte order.

use std::io;

use super::{BLOCK, header};
use crate::base::error::Result;
use crate::base::float::sealed::Rounding;
use crate::base::float::{Float, Precision, Sample, field_of};
use crate::base::overflow::overflow;
use crate::io::output::{Output, Staged};

/// Writes C-ordered `values`. A result that overflowed is refused.
pub fn stage<S: Sample>(output: Output, shape: &[usize], values: &[S]) -> Result<Staged> {
    stage_as::<S, S::Float>(output, shape, values, false)
}

/// [`stage`], with the values rounded to `precision`.
pub fn stage_rounded<S: Sample>(
    output: Output,
    shape: &[usize],
    values: &[S],
    precision: Precision,
) -> Result<Staged> {
    stage_with_gaps(output, shape, values, precision, false)
}

/// [`stage_rounded`] that lets NaN pass if the signal `has_gaps`.
pub(in crate::io) fn stage_with_gaps<S: Sample>(
    output: Output,
    shape: &[usize],
    values: &[S],
    precision: Precision,
    has_gaps: bool,
) -> Result<Staged> {
    match precision {
        Precision::F32 => stage_as::<S, f32>(output, shape, values, has_gaps),
        Precision::F64 => stage_as::<S, f64>(output, shape, values, has_gaps),
    }
}

fn stage_as<S: Sample, T: Float>(
    output: Output,
    shape: &[usize],
    values: &[S],
    has_gaps: bool,
) -> Result<Staged> {
    assert_eq!(shape.iter().product::<usize>(), values.len());
    let parts: &[S::Float] = bytemuck::cast_slice(values);
    let rounded = |part: &S::Float| T::rounded(part.widened());
    if !parts
        .iter()
        .all(|part| rounded(part).is_finite() || (has_gaps && !part.widened().is_finite()))
    {
        return Err(overflow::<T>());
    }
    let order = if cfg!(target_endian = "big") { '>' } else { '<' };
    let kind = if S::IS_REAL { 'f' } else { 'c' };
    let descr = format!("{order}{kind}{}", field_of::<S>().floats() * size_of::<T>());
    output.stage(|sink| -> io::Result<()> {
        sink.write_all(&header::encode(&descr, shape))?;
        if size_of::<T>() == size_of::<S::Float>() {
            return sink.write_all(bytemuck::cast_slice(parts));
        }
        parts.chunks(BLOCK).try_for_each(|block| {
            sink.write_all(bytemuck::cast_slice(&block.iter().map(rounded).collect::<Vec<_>>()))
        })
    })
}
