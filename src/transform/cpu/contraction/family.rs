//! The sums of one family of orbits, between its rows for the degrees and its columns of the rings.

use fearless_simd::Level;

use super::descent::Descent;
use super::orbit::Orbit;
use super::order::{Route, span};
use crate::base::panel::PANEL;
use crate::base::simd::{Element, vectorised};
use crate::transform::cpu::recurrence::{Chain, RingBlocks, Steps, Sweep, SweepShape};
use crate::transform::cpu::scratch::{Arena, Scattered};

/// What all families of a transform share.
#[derive(Clone, Copy)]
pub(super) struct Common {
    pub(super) level: Level,
    /// Floats in a vector.
    pub(super) vector: usize,
    pub(super) route: Route,
    pub(super) is_compensated: bool,
    pub(super) band_limit: usize,
}

/// Part of each row of a matrix that has a row for each ring.
#[derive(Clone, Copy)]
pub(super) struct RingColumns<Floats> {
    pub(super) values: Floats,
    pub(super) rings: usize,
    pub(super) stride: usize,
    pub(super) first: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Family<'a> {
    pub(super) orbits: &'a [Orbit],
    pub(super) shape: SweepShape,
    common: Common,
    /// The orders of its recurrence.
    base: [usize; 2],
    /// Its length in a record.
    floats: usize,
}

/// Calls a function with the count of floats as a constant, for the usual counts.
macro_rules! with_floats {
    ($floats:expr, $function:ident($($argument:expr),*)) => {
        match $floats {
            16 => $function(16, $($argument),*),
            8 => $function(8, $($argument),*),
            4 => $function(4, $($argument),*),
            2 => $function(2, $($argument),*),
            floats => $function(floats, $($argument),*),
        }
    };
}

impl<'a> Family<'a> {
    pub(super) fn new(common: Common, orbits: &'a [Orbit]) -> Self {
        let floats = span(orbits).len();
        let parts = if common.route == Route::Descent { 2 } else { 1 };
        let shape = SweepShape::new(common.level, common.vector, parts, floats.next_multiple_of(2));
        Self { orbits, shape, common, base: common.route.base(&orbits[0]), floats }
    }

    /// The floats in its rows. They take an odd number of cache lines, or of pairs of them, so
    /// that families fall on different sets of the cache.
    pub(super) fn row_floats(&self) -> usize {
        let rows = self.common.band_limit - self.base[0] + self.shape.spare_rows();
        ((rows * self.shape.width).div_ceil(16) | 1) * 16
    }

    /// Where an orbit's row ℓ = m starts.
    pub(super) fn first_row(&self, orbit: &Orbit) -> usize {
        (orbit.m - self.base[0]) * self.shape.width + orbit.start - self.orbits[0].start
    }

    /// Sets to zero what gathering the coefficients leaves out.
    pub(super) fn clear_low_degrees<T: Element>(&self, rows: &mut [T]) {
        rows[..self.first_row(&self.orbits[0])].fill(T::zero());
    }

    /// For rows of up to `stride` floats at each node.
    pub(super) fn scratch_bytes<T: Element>(
        band_limit: usize,
        blocks: usize,
        stride: usize,
    ) -> usize {
        Arena::bytes::<T>(blocks * PANEL * stride)
            + Arena::bytes::<Chain>(blocks)
            + Steps::scratch_bytes(band_limit)
            + Sweep::scratch_bytes::<T>(blocks).max(Descent::scratch_bytes(band_limit))
    }

    /// Sets its columns, and destroys its rows.
    ///
    /// # Safety
    /// Nothing else may use these columns meanwhile.
    pub(super) unsafe fn synthesise<T: Element>(
        &self,
        (blocks, errand): (&RingBlocks, &dyn Fn()),
        rows: &mut [T],
        target: RingColumns<Scattered<'_, T>>,
        mut arena: Arena<'_>,
    ) {
        let (sums, steps, chains) = self.prepare::<T>(blocks, &mut arena);
        if let Some(descent) = self.descent() {
            descent.lower(rows, arena.reborrow());
            self.reflect(steps.count(), rows);
        }
        let shape = self.shape;
        Sweep { shape, steps: &steps, nodes: &blocks.nodes, chains, errand }
            .spread(rows, sums, arena);
        // SAFETY: the caller's promise.
        vectorised!(shape.level, _simd => unsafe {
            with_floats!(self.floats, unfold(shape, sums, target));
        });
    }

    /// Sets its rows.
    pub(super) fn analyse<T: Element>(
        &self,
        (blocks, errand): (&RingBlocks, &dyn Fn()),
        source: RingColumns<&[T]>,
        rows: &mut [T],
        mut arena: Arena<'_>,
    ) {
        let (terms, steps, chains) = self.prepare::<T>(blocks, &mut arena);
        let shape = self.shape;
        if self.floats < shape.width {
            // A real signal's A_00 is stored without its imaginary part.
            terms.fill(T::zero());
        }
        vectorised!(shape.level, _simd => with_floats!(self.floats, fold(shape, source, terms)));
        rows[..self.row_floats()].fill(T::zero());
        let sweep = Sweep { shape, steps: &steps, nodes: &blocks.nodes, chains, errand };
        sweep.collect(terms, rows, arena.reborrow());
        if let Some(descent) = self.descent() {
            self.reflect(steps.count(), rows);
            descent.raise(rows, arena);
        }
    }

    /// Room for the nodes' side of the sweep, its steps, and its seeded chains.
    fn prepare<'b, T: Element>(
        &self,
        blocks: &RingBlocks,
        arena: &mut Arena<'b>,
    ) -> (&'b mut [T], Steps<'b>, &'b mut [Chain]) {
        let Common { level, band_limit, is_compensated, .. } = self.common;
        let nodes = arena.take(blocks.nodes.len() * PANEL * self.shape.stride());
        let chains = arena.take(blocks.nodes.len());
        let steps = Steps::over_degrees(level, self.base, (band_limit, is_compensated), arena);
        blocks.seed(level, &steps, chains);
        (nodes, steps, chains)
    }

    fn descent(&self) -> Option<Descent<'a>> {
        let Common { level, band_limit, route, .. } = self.common;
        let descent = Descent { level, family: self.orbits, band_limit, width: self.shape.width };
        (route == Route::Descent).then_some(descent)
    }

    /// Turns the members at π − β into ones at β, by negating their rows that are odd about the
    /// equator.
    #[inline(never)]
    fn reflect<T: Element>(&self, count: usize, rows: &mut [T]) {
        let width = self.shape.width;
        // Members come in pairs, but for those of m = 0 and of a real signal's n = 0, which are last.
        let paired = self.floats / 4 * 4;
        vectorised!(self.common.level, _simd => for row in (1..count).step_by(2) {
            for pair in rows[row * width..][..paired].as_chunks_mut::<4>().0 {
                *pair = [pair[0], pair[1], -pair[2], -pair[3]];
            }
        });
    }
}

/// Whether this float of an orbit belongs to a member whose function is taken at π − β.
#[inline(always)]
fn is_mirrored(float: usize) -> bool {
    float / 2 % 2 == 1
}

/// Sets each float of `target` to a function of its place and of both sources there. They are read
/// a run at a time before any is written, which lets the compiler use vectors.
#[inline(always)]
fn pairwise<T: Element>(
    floats: usize,
    [first, second]: [&[T]; 2],
    target: &mut [T],
    function: impl Fn(usize, T, T) -> T,
) {
    let (runs, rest) = target[..floats].as_chunks_mut::<4>();
    let (first, second) = (first[..floats].as_chunks::<4>(), second[..floats].as_chunks::<4>());
    for ((run, &first), &second) in runs.iter_mut().zip(first.0).zip(second.0) {
        *run = std::array::from_fn(|place| function(place, first[place], second[place]));
    }
    for (place, slot) in rest.iter_mut().enumerate() {
        *slot = function(place, first.1[place], second.1[place]);
    }
}

/// The first of `sources`, with the mirrored members from the second.
#[inline(always)]
fn merge<T: Element>(floats: usize, sources: [&[T]; 2], target: &mut [T]) {
    pairwise(
        floats,
        sources,
        target,
        |place, own, other| if is_mirrored(place) { other } else { own },
    );
}

/// first + `sign` × second.
#[inline(always)]
fn combine<T: Element>(floats: usize, sources: [&[T]; 2], sign: T, target: &mut [T]) {
    pairwise(floats, sources, target, |_, first, second| first + sign * second);
}

/// From a sweep's sums to each ring's values.
///
/// # Safety
/// Nothing else may use these columns meanwhile.
#[inline(always)]
unsafe fn unfold<T: Element>(
    floats: usize,
    shape: SweepShape,
    sums: &[T],
    RingColumns { values, rings, stride, first }: RingColumns<Scattered<'_, T>>,
) {
    // SAFETY: the caller's promise. No two rows are held at once.
    let ring = |ring: usize| unsafe { values.part(ring * stride + first, floats) };
    let at =
        |node: usize, part: usize| &sums[node * shape.stride() + part * shape.width..][..floats];
    for north in 0..rings.div_ceil(2) {
        let south = rings - 1 - north;
        if shape.parts == 1 {
            merge(floats, [at(south, 0), at(north, 0)], ring(south));
            merge(floats, [at(north, 0), at(south, 0)], ring(north));
        } else {
            combine(floats, [at(north, 0), at(north, 1)], -T::one(), ring(south));
            combine(floats, [at(north, 0), at(north, 1)], T::one(), ring(north));
        }
    }
}

/// The transpose of [`unfold`].
#[inline(always)]
fn fold<T: Element>(floats: usize, shape: SweepShape, source: RingColumns<&[T]>, terms: &mut [T]) {
    let ring = |ring: usize| &source.values[ring * source.stride + source.first..][..floats];
    let stride = shape.stride();
    for north in 0..source.rings.div_ceil(2) {
        let south = source.rings - 1 - north;
        let pair = [ring(north), ring(south)];
        if shape.parts == 1 {
            merge(floats, pair, &mut terms[north * stride..]);
            merge(floats, [pair[1], pair[0]], &mut terms[south * stride..]);
        } else {
            let sign = if north == south { T::zero() } else { T::one() };
            combine(floats, pair, sign, &mut terms[north * stride..]);
            combine(floats, pair, -T::one(), &mut terms[north * stride + shape.width..]);
        }
    }
}
