//! The one table of Δ that both directions read: [ℓ][k / 4][m] of Quads of k.

use std::ops::Range;

use rayon::prelude::*;

use crate::base::error::Result;
use crate::group::tables::Delta;
use crate::transform::gpu::kernels::tables;

/// How many k, and how many m, a degree has room for. Each four degrees have the same.
fn side(degree: usize) -> usize {
    (degree + 1).next_multiple_of(4)
}

/// The whole fours that hold these degrees.
pub(super) fn fours(degrees: &Range<usize>) -> Range<usize> {
    degrees.start / 4 * 4..degrees.end.next_multiple_of(4)
}

/// The Quads of all the fours before that of this degree.
pub(super) fn quads_below(degree: usize) -> usize {
    let fours = degree / 4;
    fours * (fours + 1) * (2 * fours + 1) / 6 * 16
}

pub(crate) fn table_bytes(degrees: &Range<usize>, float_bytes: usize) -> u64 {
    (quads_below(fours(degrees).end) - quads_below(degrees.start)) as u64 * 4 * float_bytes as u64
}

/// The table of the fours that hold these degrees. Other degrees in them are left as zeros.
pub(crate) fn table(degrees: &Range<usize>, float_bytes: usize) -> Result<Vec<u8>> {
    let mut table = tables::zeros(table_bytes(degrees, float_bytes))?;
    let mut rest = &mut table[..];
    let parts = fours(degrees).filter_map(|degree| {
        Some((degree, rest.split_off_mut(..side(degree).pow(2) * float_bytes)?))
    });
    let wanted: Vec<_> = parts.filter(|(degree, _)| degrees.contains(degree)).collect();
    wanted.into_par_iter().for_each(|(degree, bytes)| {
        let delta = Delta::new(degree);
        for m in 0..=degree {
            for (quad, values) in delta.column(m).chunks(4).enumerate() {
                let start = (quad * side(degree) + m) * 4 * float_bytes;
                tables::write(&mut bytes[start..], float_bytes, values.iter().copied());
            }
        }
    });
    Ok(table)
}

/// These degrees in runs whose tables join end to end, each with work for several threads.
pub(crate) fn pieces(degrees: &Range<usize>) -> impl Iterator<Item = Range<usize>> {
    const DEGREES: usize = 8;
    let starts = fours(degrees).step_by(DEGREES);
    starts.map(|start| degrees.start.max(start)..degrees.end.min(start + DEGREES))
}
