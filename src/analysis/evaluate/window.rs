//! The few rings of the fine grid that one slab of points touches.
//!
//! The whole fine grid would take 512 L³ bytes. A window slides along β instead, so each ring is
//! made once, used while it is in cache, and dropped.

use std::ops::Range;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use rayon::prelude::*;

use super::C64;
use super::axis::Axis;
use super::points::SLAB;
use crate::base::error::Result;
use crate::base::memory;

/// Neighbouring rows that one task transposes, so that it uses whole cache lines.
pub(super) const BLOCK: usize = 8;

/// Where values lie in a window: [α][slot][γ]. Ring r has slot r mod `slots`. The α and γ axes run
/// on past 2π, so that no point's kernel wraps.
#[derive(Clone, Copy)]
pub(super) struct WindowShape {
    pub(super) alphas: usize,
    pub(super) slots: usize,
    pub(super) row: usize,
}

impl WindowShape {
    pub(super) fn new(alpha_nodes: usize, gamma_nodes: usize, width: usize) -> Self {
        // Odd counts of cache lines and of slots spread a point's rows over the cache's sets.
        let lines = (gamma_nodes + width.next_multiple_of(4) - 1).div_ceil(4) | 1;
        let slots = (SLAB + width - 1) | 1;
        Self { alphas: alpha_nodes + width - 1, slots, row: 4 * lines }
    }

    /// The distance from one α to the next.
    #[inline(always)]
    pub(super) fn sheet(self) -> usize {
        self.slots * self.row
    }

    /// Where a ring starts within a sheet.
    #[inline(always)]
    pub(super) fn ring_start(self, ring: usize) -> usize {
        ring % self.slots * self.row
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([C64; 4]);

pub(super) struct Window<'a> {
    alpha: &'a Axis,
    gamma: &'a Axis,
    layout: WindowShape,
    lines: Vec<CacheLine>,
    /// Up to `SLAB` rings between their two FFTs: [n][ring][α].
    halfway: Vec<C64>,
}

impl<'a> Window<'a> {
    /// A window of zeros.
    pub(super) fn new([_, alpha, gamma]: &'a [Axis; 3], layout: WindowShape) -> Result<Self> {
        let what = "the fine grid";
        let lines = memory::zeros(layout.alphas * layout.sheet() / 4, what)?;
        let halfway = memory::zeros(gamma.modes() * Self::halfway_plane(alpha), what)?;
        Ok(Self { alpha, gamma, layout, lines, halfway })
    }

    pub(super) fn values(&self) -> &[C64] {
        cast_slice(&self.lines)
    }

    pub(super) fn values_mut(&mut self) -> &mut [C64] {
        cast_slice_mut(&mut self.lines)
    }

    /// One cache line is spare, or a power of two would lie between one n and the next.
    fn halfway_plane(alpha: &Axis) -> usize {
        SLAB * alpha.nodes() + 4
    }

    /// Computes `rings` from the fine modes [n][ring][m], in place of the oldest.
    pub(super) fn load(&mut self, modes: &[C64], rings: Range<usize>) {
        let Self { alpha, gamma, layout, .. } = *self;
        let plane = modes.len() / gamma.modes();
        let halfway_plane = Self::halfway_plane(alpha);
        for rings in batches(rings) {
            self.halfway.par_chunks_mut(halfway_plane).zip(modes.par_chunks(plane)).for_each_init(
                || alpha.scratch(),
                |scratch, (rows, modes)| {
                    for (ring, row) in rings.clone().zip(rows.chunks_mut(alpha.nodes())) {
                        let modes = &modes[ring * alpha.modes()..];
                        alpha.synthesise(|m| modes[m], row, scratch);
                    }
                },
            );
            let halfway = &self.halfway;
            let values = cast_slice_mut::<_, C64>(&mut self.lines);
            values.par_chunks_mut(BLOCK * layout.sheet()).enumerate().for_each_init(
                || gamma.scratch(),
                |scratch, (block, sheets)| {
                    for (index, ring) in rings.clone().enumerate() {
                        for (a, sheet) in (block * BLOCK..).zip(sheets.chunks_mut(layout.sheet())) {
                            let column = &halfway[index * alpha.nodes() + a % alpha.nodes()..];
                            let row = &mut sheet[layout.ring_start(ring)..][..layout.row];
                            let (period, overhang) = row.split_at_mut(gamma.nodes());
                            gamma.synthesise(|n| column[n * halfway_plane], period, scratch);
                            for part in overhang.chunks_mut(period.len()) {
                                part.copy_from_slice(&period[..part.len()]);
                            }
                        }
                    }
                },
            );
        }
    }

    /// The adjoint of [`Window::load`]. It leaves zeros in the rings' slots.
    pub(super) fn unload(&mut self, modes: &mut [C64], rings: Range<usize>) {
        let Self { alpha, gamma, layout, .. } = *self;
        let plane = modes.len() / gamma.modes();
        for rings in batches(rings) {
            self.values_mut().par_chunks_mut(layout.sheet()).for_each_init(
                || (vec![C64::ZERO; gamma.nodes()], gamma.scratch()),
                |(period, scratch), sheet| {
                    for ring in rings.clone() {
                        let row = &mut sheet[layout.ring_start(ring)..][..layout.row];
                        period.copy_from_slice(&row[..gamma.nodes()]);
                        for part in row[gamma.nodes()..].chunks(gamma.nodes()) {
                            period.iter_mut().zip(part).for_each(|(sum, value)| *sum += value);
                        }
                        gamma.synthesise_adjoint(period, scratch, |n, value| row[n] = value);
                    }
                },
            );
            let values = self.values();
            modes.par_chunks_mut(BLOCK * plane).enumerate().for_each_init(
                || (vec![C64::ZERO; BLOCK * alpha.nodes()], alpha.scratch()),
                |(rows, scratch), (block, planes)| {
                    let count = planes.len() / plane;
                    for ring in rings.clone() {
                        rows.fill(C64::ZERO);
                        let sheets = values.chunks(layout.sheet());
                        for (sheet, a) in sheets.zip((0..alpha.nodes()).cycle()) {
                            let part = &sheet[layout.ring_start(ring) + block * BLOCK..][..count];
                            for (n, value) in part.iter().enumerate() {
                                rows[n * alpha.nodes() + a] += value;
                            }
                        }
                        let rows = rows.chunks_mut(alpha.nodes());
                        for (modes, row) in planes.chunks_mut(plane).zip(rows) {
                            let modes = &mut modes[ring * alpha.modes()..];
                            alpha.synthesise_adjoint(row, scratch, |m, value| modes[m] = value);
                        }
                    }
                },
            );
            self.values_mut().par_chunks_mut(layout.sheet()).for_each(|sheet| {
                for ring in rings.clone() {
                    sheet[layout.ring_start(ring)..][..layout.row].fill(C64::ZERO);
                }
            });
        }
    }
}

fn batches(rings: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    rings.clone().step_by(SLAB).map(move |first| first..rings.end.min(first + SLAB))
}
