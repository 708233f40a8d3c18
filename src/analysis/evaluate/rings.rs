//! From samples on the `mw` grid to the (m, n) modes of each fine ring, and the adjoint.
//!
//! Each mode A_mn(β) is a trigonometric polynomial with A_mn(−β) = (−1)^(m−n) A_mn(β), so the
//! grid's L rings give it at 2L−1 equal steps around the circle. Only the fine rings that a β in
//! [0, π] can touch are kept.
//!
//! Samples are [β][α][γ], coarse modes [β][n][m], and fine modes [n][ring][m].

use rayon::prelude::*;

use super::C64;
use super::axis::Axis;
use super::window::BLOCK;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;

/// Samples to fine modes. It overwrites `samples`.
pub(super) fn refine(
    [beta, alpha, gamma]: &[Axis; 3],
    samples: &mut [C64],
    fine: &mut [C64],
) -> Result<()> {
    let interrupt = Interrupt::current();
    let (ms, ns) = (alpha.modes(), gamma.modes());
    samples.par_chunks_mut(ms * ns).try_for_each_init(
        || (vec![C64::ZERO; ms * ns], alpha.scratch(), gamma.scratch()),
        |(copy, alpha_scratch, gamma_scratch), ring| {
            copy.copy_from_slice(ring);
            gamma.analyse(copy, gamma_scratch);
            transpose(copy, ns, ring);
            alpha.analyse(ring, alpha_scratch);
            interrupt.check()
        },
    )?;
    let coarse = &*samples;
    let circle = beta.modes();
    let nodes = beta.nodes();
    let plane = fine.len() / ns;
    fine.par_chunks_mut(plane).enumerate().try_for_each_init(
        || (vec![C64::ZERO; ms * circle], vec![C64::ZERO; BLOCK * nodes], beta.scratch()),
        |(columns, lines, scratch), (n, plane)| {
            for (ring, modes) in coarse.chunks(ms * ns).enumerate() {
                for (m, column) in columns.chunks_mut(circle).enumerate() {
                    let mode = modes[n * ms + m];
                    // At the pole both indices are the same, and the sample itself must stand.
                    column[circle - 1 - ring] = mode * mirror_sign(alpha, gamma, m, n);
                    column[ring] = mode;
                }
            }
            beta.analyse(columns, scratch);
            for (block, columns) in columns.chunks(BLOCK * circle).enumerate() {
                for (column, line) in columns.chunks(circle).zip(lines.chunks_mut(nodes)) {
                    beta.synthesise(|k| column[k], line, scratch);
                }
                for (ring, node) in plane.chunks_mut(ms).zip((0..nodes).cycle()) {
                    for (m, slot) in ring[block * BLOCK..].iter_mut().take(BLOCK).enumerate() {
                        *slot = lines[m * nodes + node];
                    }
                }
            }
            interrupt.check()
        },
    )
}

/// The adjoint of [`refine`].
pub(super) fn refine_adjoint(
    [beta, alpha, gamma]: &[Axis; 3],
    fine: &[C64],
    samples: &mut [C64],
) -> Result<()> {
    let interrupt = Interrupt::current();
    let (ms, ns) = (alpha.modes(), gamma.modes());
    let circle = beta.modes();
    let nodes = beta.nodes();
    let mut rows_by_n: Vec<Vec<&mut [C64]>> = (0..ns).map(|_| Vec::new()).collect();
    for (index, row) in samples.chunks_mut(ms).enumerate() {
        rows_by_n[index % ns].push(row);
    }
    fine.par_chunks(fine.len() / ns).zip(rows_by_n).enumerate().try_for_each_init(
        || (vec![C64::ZERO; ms * circle], vec![C64::ZERO; BLOCK * nodes], beta.scratch()),
        |(columns, lines, scratch), (n, (plane, rows))| {
            for (block, columns) in columns.chunks_mut(BLOCK * circle).enumerate() {
                lines.fill(C64::ZERO);
                for (ring, node) in plane.chunks(ms).zip((0..nodes).cycle()) {
                    for (m, value) in ring[block * BLOCK..].iter().take(BLOCK).enumerate() {
                        lines[m * nodes + node] += value;
                    }
                }
                for (column, line) in columns.chunks_mut(circle).zip(lines.chunks_mut(nodes)) {
                    beta.synthesise_adjoint(line, scratch, |k, value| column[k] = value);
                }
            }
            beta.analyse_adjoint(columns, scratch);
            for (ring, modes) in rows.into_iter().enumerate() {
                let mirror = circle - 1 - ring;
                for (m, (mode, column)) in modes.iter_mut().zip(columns.chunks(circle)).enumerate()
                {
                    let sign = if mirror == ring { 0.0 } else { mirror_sign(alpha, gamma, m, n) };
                    *mode = column[ring] + column[mirror] * sign;
                }
            }
            interrupt.check()
        },
    )?;
    samples.par_chunks_mut(ms * ns).try_for_each_init(
        || (vec![C64::ZERO; ms * ns], alpha.scratch(), gamma.scratch()),
        |(copy, alpha_scratch, gamma_scratch), ring| {
            copy.copy_from_slice(ring);
            alpha.analyse_adjoint(copy, alpha_scratch);
            transpose(copy, ms, ring);
            gamma.analyse_adjoint(ring, gamma_scratch);
            interrupt.check()
        },
    )
}

/// (−1)^(m−n), from the modes' indices.
#[inline]
fn mirror_sign(alpha: &Axis, gamma: &Axis, m: usize, n: usize) -> f64 {
    if alpha.is_odd(m) == gamma.is_odd(n) { 1.0 } else { -1.0 }
}

fn transpose(from: &[C64], width: usize, to: &mut [C64]) {
    for (column, row) in to.chunks_mut(from.len() / width).enumerate() {
        for (slot, value) in row.iter_mut().zip(from[column..].iter().step_by(width)) {
            *slot = *value;
        }
    }
}
