//! Products with a matrix that is never stored, as its rows come from a three-term recurrence.
//!
//! Orthonormal functions obey x p_i = e_(i+1) p_(i+1) + r_i p_i + e_i p_(i−1). With slopes such that
//! a_(i−1) a_i = 1/e_i², and p_i = √a_i y_i, that takes two multiply-adds:
//!
//! ```text
//! y_(i+1) = a_i (x − r_i) y_i − y_(i−1)
//! ```
//!
//! [`Steps`] holds the coefficients, and a [`Chain`] the values at a block of nodes. A [`Sweep`] has
//! the chains fill a panel, a chunk of rows at a time, and multiplies by it while it is in the cache.

mod chain;
mod narrow;
mod rings;
mod scaled;
mod steps;

use std::ops::Range;

use fearless_simd::Level;

pub(super) use self::chain::{Abscissae, Chain};
use self::chain::{CHUNK, PanelBuffer};
pub(super) use self::rings::RingBlocks;
pub(super) use self::scaled::Factorials;
pub(super) use self::steps::Steps;
use super::scratch::Arena;
use crate::base::panel::{self, Lanes, PANEL, PanelRow, SLACK};
use crate::base::simd::Element;

/// Rows of up to this many floats would leave lanes empty, so [`narrow`] takes them.
const NARROW: usize = 6;

/// The shape of the two matrices that a [`Sweep`] goes between.
///
/// One has a row of `width` floats for each step, and [`SweepShape::spare_rows`] more. The other has
/// `parts` such rows for each node, in whole blocks: with two, even and odd steps are summed apart.
#[derive(Clone, Copy)]
pub(super) struct SweepShape {
    pub(super) level: Level,
    pub(super) parts: usize,
    pub(super) width: usize,
    is_narrow: bool,
}

impl SweepShape {
    /// For rows of `floats`, an even number, and vectors of `vector` floats.
    pub(super) fn new(level: Level, vector: usize, parts: usize, floats: usize) -> Self {
        let is_narrow = parts == 2 && floats <= NARROW;
        let width = if is_narrow { floats } else { floats.next_multiple_of(vector) };
        Self { level, parts, width, is_narrow }
    }

    pub(super) fn spare_rows(self) -> usize {
        self.parts * (SLACK + 1)
    }

    /// Floats from one node to the next.
    pub(super) fn stride(self) -> usize {
        self.parts * self.width
    }

    fn lanes(self, part: usize, errand: &dyn Fn()) -> Lanes<'_> {
        Lanes {
            errand,
            level: self.level,
            stride: self.stride(),
            first: part * self.width,
            width: self.width,
        }
    }

    /// Which rows of a panel's part hold these steps of a chunk.
    fn rows(self, part: usize, steps: Range<usize>) -> [usize; 2] {
        [steps.start, steps.end].map(|step| (step + self.parts - 1 - part) >> (self.parts - 1))
    }
}

/// One recurrence at every node, ready to run once.
pub(super) struct Sweep<'a> {
    pub(super) shape: SweepShape,
    pub(super) steps: &'a Steps<'a>,
    pub(super) nodes: &'a [Abscissae],
    /// One for each block of nodes, seeded.
    pub(super) chains: &'a mut [Chain],
    /// As [`Lanes::errand`].
    pub(super) errand: &'a dyn Fn(),
}

impl Sweep<'_> {
    pub(super) fn scratch_bytes<T: Element>(blocks: usize) -> usize {
        PanelBuffer::<T>::bytes()
            + Arena::bytes::<PanelRow<T>>(2 * NARROW * blocks)
            + Arena::bytes::<T>(narrow::PARTIAL_SUMS * NARROW * CHUNK)
    }

    fn chunks(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let count = self.steps.count();
        (0..count).step_by(CHUNK).map(move |first| first..count.min(first + CHUNK))
    }

    /// Runs each chain through a chunk. Where any of its rows matter, `apply` gets the block, the
    /// part, that part of the panel with its count of nodes, and those rows.
    #[inline(always)]
    fn for_each_panel<T: Element>(
        &mut self,
        chunk: &Range<usize>,
        panel: &mut PanelBuffer<'_, T>,
        mut apply: impl FnMut(usize, usize, (&[PanelRow<T>], usize), [usize; 2], bool),
    ) {
        for (block, (chain, nodes)) in self.chains.iter_mut().zip(self.nodes).enumerate() {
            let was_live = chain.is_live();
            let live = chain.advance(self.shape.level, self.steps, chunk.clone(), nodes, panel);
            for part in if chain.is_live() { 0..self.shape.parts } else { 0..0 } {
                let rows = self.shape.rows(part, live..chunk.len());
                apply(block, part, (panel.part(part), nodes.count), rows, was_live);
            }
        }
    }

    /// sums[v] = Σ_i p_i(x_v) terms[i].
    pub(super) fn spread<T: Element>(mut self, terms: &[T], sums: &mut [T], mut arena: Arena<'_>) {
        let Self { shape, errand, .. } = self;
        let stride = shape.stride();
        let panel = &mut PanelBuffer::new(&mut arena, shape.parts);
        if shape.is_narrow {
            return self.spread_narrow(terms, sums, panel, arena);
        }
        for chunk in self.chunks() {
            let terms = &terms[chunk.start * shape.width..];
            self.for_each_panel(&chunk, panel, |block, part, (panel, nodes), [live, end], adds| {
                let sums = (&mut sums[block * PANEL * stride..], adds);
                let terms = &terms[live * stride..];
                panel::spread(shape.lanes(part, errand), (&panel[live..end], nodes), terms, sums);
            });
        }
        for (chain, sums) in self.chains.iter().zip(sums.chunks_mut(PANEL * stride)) {
            if !chain.is_live() {
                sums.fill(T::zero());
            }
        }
    }

    /// sums[i] += Σ_v p_i(x_v) terms[v].
    pub(super) fn collect<T: Element>(mut self, terms: &[T], sums: &mut [T], mut arena: Arena<'_>) {
        let Self { shape, errand, .. } = self;
        let panel = &mut PanelBuffer::new(&mut arena, shape.parts);
        if shape.is_narrow {
            return self.collect_narrow(terms, sums, panel, arena);
        }
        for chunk in self.chunks() {
            let sums = &mut sums[chunk.start * shape.width..];
            self.for_each_panel(&chunk, panel, |block, part, panel, rows, _| {
                let terms = &terms[block * PANEL * shape.stride()..];
                panel::collect(shape.lanes(part, errand), panel, terms, (sums, rows));
            });
        }
    }

    fn spread_narrow<T: Element>(
        mut self,
        terms: &[T],
        sums: &mut [T],
        panel: &mut PanelBuffer<'_, T>,
        mut arena: Arena<'_>,
    ) {
        let Self { shape, errand, .. } = self;
        let stride = shape.stride();
        let columns: &mut [PanelRow<T>] = arena.take(stride * self.chains.len());
        columns.fill([T::zero(); PANEL]);
        for chunk in self.chunks() {
            let terms = &terms[chunk.start * shape.width..];
            self.for_each_panel(&chunk, panel, |block, part, (panel, _), [live, end], _| {
                let columns = &mut columns[block * stride..][..stride];
                narrow::spread(
                    shape.lanes(part, errand),
                    &panel[live..end],
                    &terms[live * stride..],
                    columns,
                );
            });
        }
        for (columns, sums) in columns.chunks(stride).zip(sums.chunks_mut(PANEL * stride)) {
            for (node, sums) in (0..PANEL).zip(sums.chunks_exact_mut(stride)) {
                sums.iter_mut().zip(columns).for_each(|(sum, column)| *sum = column[node]);
            }
        }
    }

    fn collect_narrow<T: Element>(
        mut self,
        terms: &[T],
        sums: &mut [T],
        panel: &mut PanelBuffer<'_, T>,
        mut arena: Arena<'_>,
    ) {
        let Self { shape, errand, .. } = self;
        let stride = shape.stride();
        let columns: &mut [PanelRow<T>] = arena.take(stride * self.chains.len());
        columns.fill([T::zero(); PANEL]);
        let blocks = columns.chunks_mut(stride).zip(terms.chunks(PANEL * stride)).zip(self.nodes);
        for ((columns, terms), nodes) in blocks {
            for (node, terms) in (0..nodes.count.min(PANEL)).zip(terms.chunks_exact(stride)) {
                columns.iter_mut().zip(terms).for_each(|(column, &term)| column[node] = term);
            }
        }
        let partial: &mut [T] = arena.take(narrow::PARTIAL_SUMS * shape.width * CHUNK);
        narrow::clear(shape.level, partial, shape.width * self.steps.count().min(CHUNK));
        for chunk in self.chunks() {
            self.for_each_panel(&chunk, panel, |block, part, (panel, _), rows, _| {
                let columns = &columns[block * stride..][..stride];
                narrow::collect(shape.lanes(part, errand), panel, columns, (partial, rows));
            });
            let sums = &mut sums[chunk.start * shape.width..chunk.end * shape.width];
            narrow::total(shape.level, partial, sums);
        }
    }
}
