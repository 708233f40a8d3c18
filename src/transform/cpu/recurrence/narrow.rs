//! The products of [`panel`](crate::base::panel) for rows of a few complex numbers, with SIMD lanes
//! across the nodes. The nodes' side is stored by columns, one [`PanelRow`] for each float of a row.

use fearless_simd::{Level, Simd, SimdBase, SimdFloat};

use crate::base::panel::{Lanes, PANEL, PanelRow};
use crate::base::simd::{Element, load, store, vectorised};

/// Room for each sum of [`collect`], whose lanes are added up only by [`total`].
pub(super) const PARTIAL_SUMS: usize = 8;

/// The most vectors in a row of a panel.
const MOST_VECTORS: usize = PANEL / 2;

/// columns[c][j] += Σ_i panel[i][j] input[i][c].
#[inline(never)]
pub(super) fn spread<T: Element>(
    lanes: Lanes<'_>,
    panel: &[PanelRow<T>],
    input: &[T],
    columns: &mut [PanelRow<T>],
) {
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "one index serves three arrays")]
    fn run<S: Simd, V: SimdFloat<S, Element: Element>>(
        simd: S,
        panel: &[PanelRow<V::Element>],
        (input, stride): (&[V::Element], usize),
        pair: &mut [PanelRow<V::Element>],
    ) {
        let mut sums = [[V::splat(simd, Default::default()); MOST_VECTORS]; 2];
        for (step, row) in panel.iter().enumerate() {
            let term = &input[step * stride..][..2];
            let term = [V::splat(simd, term[0]), V::splat(simd, term[1])];
            for index in 0..PANEL / V::LEN {
                let factor: V = load(simd, row, index);
                sums[0][index] = factor.mul_add(term[0], sums[0][index]);
                sums[1][index] = factor.mul_add(term[1], sums[1][index]);
            }
        }
        for (sums, column) in sums.iter().zip(&mut pair[..2]) {
            for (index, &sum) in sums[..PANEL / V::LEN].iter().enumerate() {
                store(sum + load::<S, V>(simd, column, index), column, index);
            }
        }
    }
    vectorised!(lanes.level, simd => for first in (lanes.first..lanes.first + lanes.width).step_by(2) {
        (lanes.errand)();
        let input = (&input[first..], lanes.stride);
        run::<_, T::PanelVector<_>>(simd, panel, input, &mut columns[first..]);
    });
}

/// partial[i][c] += Σ_j panel[i][j] columns[c][j], for i in `rows`.
#[inline(never)]
pub(super) fn collect<T: Element>(
    lanes: Lanes<'_>,
    panel: &[PanelRow<T>],
    columns: &[PanelRow<T>],
    (partial, [start, end]): (&mut [T], [usize; 2]),
) {
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "one index serves three arrays")]
    fn run<S: Simd, V: SimdFloat<S, Element: Element>>(
        simd: S,
        panel: &[PanelRow<V::Element>],
        pair: &[PanelRow<V::Element>],
        (partial, first, stride): (&mut [V::Element], usize, usize),
    ) {
        let mut terms = [[V::splat(simd, Default::default()); MOST_VECTORS]; 2];
        for (terms, column) in terms.iter_mut().zip(&pair[..2]) {
            for (index, term) in terms[..PANEL / V::LEN].iter_mut().enumerate() {
                *term = load(simd, column, index);
            }
        }
        for (step, row) in panel.iter().enumerate() {
            let slots = &mut partial[(first + step * stride) * V::LEN..][..2 * V::LEN];
            let mut sums: [V; 2] = [load(simd, slots, 0), load(simd, slots, 1)];
            for index in 0..PANEL / V::LEN {
                let factor: V = load(simd, row, index);
                sums[0] = factor.mul_add(terms[0][index], sums[0]);
                sums[1] = factor.mul_add(terms[1][index], sums[1]);
            }
            store(sums[0], slots, 0);
            store(sums[1], slots, 1);
        }
    }
    vectorised!(lanes.level, simd => for first in (lanes.first..lanes.first + lanes.width).step_by(2) {
        (lanes.errand)();
        let partial = (&mut *partial, start * lanes.stride + first, lanes.stride);
        run::<_, T::PanelVector<_>>(simd, &panel[start..end], &columns[first..], partial);
    });
}

/// Sets the first `count` partial sums to zero.
pub(super) fn clear<T: Element>(level: Level, partial: &mut [T], count: usize) {
    fn length<T: Element, S: Simd>(_: S) -> usize {
        T::PanelVector::<S>::LEN
    }
    partial[..count * vectorised!(level, simd => length::<T, _>(simd))].fill(T::zero());
}

/// Adds each partial sum to one of `sums`, and clears it.
#[inline(never)]
pub(super) fn total<T: Element>(level: Level, partial: &mut [T], sums: &mut [T]) {
    #[inline(always)]
    fn run<T: Element, S: Simd>(simd: S, partial: &mut [T], sums: &mut [T]) {
        for (sum, lanes) in sums.iter_mut().zip(partial.chunks_exact_mut(T::PanelVector::<S>::LEN))
        {
            *sum += load::<S, T::PanelVector<S>>(simd, lanes, 0).reduce_sum();
            lanes.fill(T::zero());
        }
    }
    vectorised!(level, simd => run(simd, partial, sums));
}
