//! From real samples on the `mwss` grid to the fine grid, in place, and the adjoint.
//!
//! The axes are refined in turn: γ and β for two opposite α at once, while they are in the cache, and
//! then α. Opposite α make one circle in β, as f(α, −β, γ) = f(α + π, β, γ + π).

use bytemuck::{cast_slice, cast_slice_mut};
use rayon::prelude::*;

use super::axis::{Axis, Refiner};
use super::design::{Design, Line};
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory;

const GRID: &str = "the fine grid";

pub(super) struct FineGrid<'a> {
    design: Design,
    /// For α and β, then for γ.
    axes: &'a [Axis; 2],
    /// The shape of the samples.
    coarse: [usize; 3],
    /// The grid starts at the first whole cache line.
    floats: Vec<f64>,
}

/// One real part of the samples: each has `parts` floats, and this is the one at `index`.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub(super) index: usize,
    pub(super) parts: usize,
}

impl<'a> FineGrid<'a> {
    /// A grid of zeros.
    pub(super) fn new(design: Design, axes: &'a [Axis; 2], coarse: [usize; 3]) -> Result<Self> {
        let count = design.sheets().saturating_mul(8 * design.sheet_lines()).saturating_add(8);
        Ok(Self { design, axes, coarse, floats: memory::zeros(count, GRID)? })
    }

    pub(super) fn values(&mut self) -> &mut [f64] {
        let start =
            self.floats.as_ptr().addr().wrapping_neg() % size_of::<Line>() / size_of::<f64>();
        let count = self.floats.len() - 8;
        &mut self.floats[start..][..count]
    }

    pub(super) fn clear(&mut self) {
        self.floats.par_chunks_mut(1 << 16).for_each(|chunk| chunk.fill(0.0));
    }

    /// Fills the grid from samples.
    pub(super) fn refine(&mut self, samples: &[f64], part: Part) -> Result<()> {
        let Self { design, axes: [outer, inner], coarse: [rings, alphas, gammas], .. } = *self;
        let interrupt = Interrupt::current();
        let width = gammas * part.parts;
        self.opposite_sheets().try_for_each_init(
            || (outer.refiner(), inner.refiner()),
            |(along_beta, along_gamma), (alpha, [near, far])| {
                for (alpha, sheet) in [(alpha, &mut *near), (alpha + alphas / 2, &mut *far)] {
                    let row =
                        |ring: usize| &samples[(ring * alphas + alpha) * width + part.index..];
                    for first in (0..rings).step_by(8) {
                        let rows: [_; 8] =
                            std::array::from_fn(|lane| row((first + lane).min(rings - 1)));
                        along_gamma.refine(|gamma| rows.map(|row| row[gamma * part.parts]));
                        for (lane, row) in
                            design.rows(sheet).take(rings).skip(first).take(8).enumerate()
                        {
                            for (node, slot) in row[..design.inner.nodes].iter_mut().enumerate() {
                                *slot = along_gamma.node(node)[lane];
                            }
                        }
                    }
                }
                design.turn_half(far, rings);
                design.refine_circle(along_beta, [near, far], rings);
                design.turn_half(far, design.rings());
                interrupt.check()
            },
        )?;
        self.rings()?.try_for_each_init(
            || outer.refiner(),
            |along_alpha, mut rows| {
                let Design { outer, inner, .. } = design;
                for line in 0..design.period_lines() {
                    along_alpha.refine(|alpha| rows[alpha][line]);
                    for (row, node) in
                        rows[..design.alphas()].iter_mut().zip((0..outer.nodes).cycle())
                    {
                        row[line] = *along_alpha.node(node);
                    }
                }
                for row in &mut rows[..design.alphas()] {
                    let row: &mut [f64] = cast_slice_mut(row);
                    (inner.nodes..design.gammas())
                        .for_each(|node| row[node] = row[node - inner.nodes]);
                }
                interrupt.check()
            },
        )
    }

    /// The adjoint of [`Self::refine`]. It overwrites the grid.
    pub(super) fn coarsen(&mut self, samples: &mut [f64], part: Part) -> Result<()> {
        let Self { design, axes: [outer, inner], coarse: [rings, alphas, gammas], .. } = *self;
        let interrupt = Interrupt::current();
        self.rings()?.try_for_each_init(
            || outer.refiner(),
            |along_alpha, mut rows| {
                let Design { outer, inner, .. } = design;
                for row in &mut rows[..design.alphas()] {
                    let row: &mut [f64] = cast_slice_mut(row);
                    for node in (inner.nodes..design.gammas()).rev() {
                        row[node - inner.nodes] += std::mem::take(&mut row[node]);
                    }
                }
                for line in 0..design.period_lines() {
                    along_alpha.clear();
                    for (row, node) in rows[..design.alphas()].iter().zip((0..outer.nodes).cycle())
                    {
                        along_alpha.add_to_node(node, &row[line]);
                    }
                    along_alpha.coarsen(|alpha, values| rows[alpha][line] = *values);
                }
                interrupt.check()
            },
        )?;
        // Opposite α take turns in each list.
        let samples = dealt(samples.chunks_mut(gammas * part.parts), alphas / 2)?;
        self.opposite_sheets().zip(samples).try_for_each_init(
            || (outer.refiner(), inner.refiner()),
            |(along_beta, along_gamma), ((_, [near, far]), mut samples)| {
                design.turn_half(far, design.rings());
                design.coarsen_circle(along_beta, [near, far], rings);
                design.turn_half(far, rings);
                for (side, sheet) in [near, far].into_iter().enumerate() {
                    let floats: &[f64] = cast_slice(sheet);
                    for (first, samples) in (0..).step_by(8).zip(samples.chunks_mut(16)) {
                        let row = |lane: usize| {
                            &floats[(first + lane).min(rings - 1) * 8 * design.row_lines()..]
                        };
                        let rows: [_; 8] = std::array::from_fn(row);
                        along_gamma.clear();
                        (0..design.inner.nodes).for_each(|node| {
                            along_gamma.add_to_node(node, &rows.map(|row| row[node]))
                        });
                        along_gamma.coarsen(|gamma, values| {
                            for (pair, &value) in samples.chunks_exact_mut(2).zip(values) {
                                pair[side][gamma * part.parts + part.index] = value;
                            }
                        });
                    }
                }
                interrupt.check()
            },
        )
    }

    /// Each α of the samples below π, with its sheet and that of α + π.
    fn opposite_sheets(
        &mut self,
    ) -> impl IndexedParallelIterator<Item = (usize, [&mut [Line]; 2])> {
        let (size, half) = (self.design.sheet_lines(), self.coarse[1] / 2);
        let (near, far) = cast_slice_mut(self.values()).split_at_mut(half * size);
        near.par_chunks_mut(size).zip(far.par_chunks_mut(size)).map(<[_; 2]>::from).enumerate()
    }

    /// Each fine β's row in every sheet.
    fn rings(&mut self) -> Result<impl ParallelIterator<Item = Vec<&mut [Line]>>> {
        let design = self.design;
        let rows = cast_slice_mut(self.values()).chunks_mut(design.row_lines());
        Ok(dealt(rows, design.sheet_lines() / design.row_lines())?
            .into_par_iter()
            .take(design.rings()))
    }
}

impl Design {
    fn rows<'a>(&self, sheet: &'a mut [Line]) -> impl Iterator<Item = &'a mut [f64]> {
        cast_slice_mut(sheet).chunks_mut(8 * self.row_lines())
    }

    /// Adds π to γ, which is half a period or a whole one, in the first `count` rows.
    fn turn_half(&self, sheet: &mut [Line], count: usize) {
        for row in self.rows(sheet).take(count * (self.fold % 2)) {
            let (first, second) = row[..self.inner.nodes].split_at_mut(self.inner.nodes / 2);
            first.swap_with_slice(second);
        }
    }

    /// For each fine β, its node on the circle, and the node at −β.
    fn circle_nodes(&self) -> impl Iterator<Item = [usize; 2]> {
        let (nodes, width) = (self.outer.nodes, self.outer.width);
        let mirrored = (0..nodes).rev().cycle().skip(nodes - 1 - (nodes + width - 2) % nodes);
        (0..nodes).cycle().zip(mirrored).map(<[_; 2]>::from).take(self.rings())
    }

    /// The poles are taken from `near`.
    fn refine_circle(
        &self,
        refiner: &mut Refiner<'_>,
        [near, far]: [&mut [Line]; 2],
        rings: usize,
    ) {
        let row = self.row_lines();
        for line in 0..self.period_lines() {
            refiner.refine(|step| match step < rings {
                true => near[step * row + line],
                false => far[(2 * (rings - 1) - step) * row + line],
            });
            for (ring, [own, mirrored]) in self.circle_nodes().enumerate() {
                near[ring * row + line] = *refiner.node(own);
                far[ring * row + line] = *refiner.node(mirrored);
            }
        }
    }

    fn coarsen_circle(
        &self,
        refiner: &mut Refiner<'_>,
        [near, far]: [&mut [Line]; 2],
        rings: usize,
    ) {
        let row = self.row_lines();
        for line in 0..self.period_lines() {
            refiner.clear();
            for (ring, [own, mirrored]) in self.circle_nodes().enumerate() {
                refiner.add_to_node(own, &near[ring * row + line]);
                refiner.add_to_node(mirrored, &far[ring * row + line]);
            }
            refiner.coarsen(|step, values| match step < rings {
                true => near[step * row + line] = *values,
                false => far[(2 * (rings - 1) - step) * row + line] = *values,
            });
            [0, rings - 1].into_iter().for_each(|pole| far[pole * row + line] = [0.0; 8]);
        }
    }
}

/// The items in so many lists, which take one each in turn.
fn dealt<T>(items: impl ExactSizeIterator<Item = T>, count: usize) -> Result<Vec<Vec<T>>> {
    let each = items.len().div_ceil(count);
    memory::check(memory::bytes_of::<T>(items.len()), || GRID.into())?;
    let mut lists: Vec<_> = (0..count).map(|_| Vec::with_capacity(each)).collect();
    items.zip((0..count).cycle()).for_each(|(item, list)| lists[list].push(item));
    Ok(lists)
}
