//! The two matrix products in which both contractions spend their time.
//!
//! A *panel* is a real matrix of [`PANEL`] columns. A [`Row`] holds one complex number for each
//! member of an orbit. SIMD lanes run along rows, and a tile of sums stays in registers.

use fearless_simd::{Level, Simd, SimdBase, SimdFloat};

use super::simd::{Element, load, store, vectorised};

/// Columns of a panel: a multiple of every tile's height and of every vector's length.
pub(super) const PANEL: usize = 24;

/// Rows past the end that [`collect`] needs, in the panel and the output, to finish its last tile.
pub(super) const SLACK: usize = 8;

pub(super) type Row<T> = [T; 16];
pub(super) type PanelRow<T> = [T; PANEL];

/// The instruction set, and how many floats of each row are in use.
#[derive(Clone, Copy)]
pub(super) struct Lanes {
    pub(super) level: Level,
    pub(super) floats: usize,
}

/// Calls a kernel with the tile that has about twelve sums, for each group of vectors in a row.
/// Tiles that an instruction set cannot need are not compiled for it.
macro_rules! with_tile {
    ($lanes:expr, $kernel:ident($($argument:expr),*)) => {{
        let vectors = $lanes.floats.div_ceil(T::Vector::<S>::LEN);
        if const { T::Vector::<S>::LEN <= 4 } && vectors > 2 {
            for group in 0..vectors.div_ceil(4).min(4 / T::Vector::<S>::LEN) {
                $kernel::<T, S, 3, 4>(4 * group, $($argument),*);
            }
        } else if const { T::Vector::<S>::LEN <= 8 } && vectors == 2 {
            $kernel::<T, S, 6, 2>(0, $($argument),*);
        } else {
            $kernel::<T, S, 8, 1>(0, $($argument),*);
        }
    }};
}

/// output[j] = Σ_i panel[i][j] input[i], for j below `columns`. Later outputs may be written too.
#[inline(never)]
pub(super) fn spread<T: Element>(
    lanes: Lanes,
    panel: &[PanelRow<T>],
    columns: usize,
    input: &[Row<T>],
    output: &mut [Row<T>; PANEL],
) {
    #[inline(always)]
    fn run<T: Element, S: Simd>(
        simd: S,
        lanes: Lanes,
        panel: &[PanelRow<T>],
        columns: usize,
        input: &[Row<T>],
        output: &mut [Row<T>; PANEL],
    ) {
        with_tile!(lanes, spread_tiles(simd, panel, columns, input, output));
    }
    vectorised!(lanes.level, simd => run(simd, lanes, panel, columns, input, output));
}

/// output[i] += Σ_j panel[i][j] input[j], for i below `rows`. Up to [`SLACK`] more are changed.
#[inline(never)]
pub(super) fn collect<T: Element>(
    lanes: Lanes,
    panel: &[PanelRow<T>],
    rows: usize,
    input: &[Row<T>],
    output: &mut [Row<T>],
) {
    #[inline(always)]
    fn run<T: Element, S: Simd>(
        simd: S,
        lanes: Lanes,
        panel: &[PanelRow<T>],
        rows: usize,
        input: &[Row<T>],
        output: &mut [Row<T>],
    ) {
        with_tile!(lanes, collect_tiles(simd, panel, rows, input, output));
    }
    vectorised!(lanes.level, simd => run(simd, lanes, panel, rows, input, output));
}

#[inline(always)]
fn spread_tiles<T: Element, S: Simd, const HEIGHT: usize, const WIDTH: usize>(
    first: usize,
    simd: S,
    panel: &[PanelRow<T>],
    columns: usize,
    input: &[Row<T>],
    output: &mut [Row<T>; PANEL],
) {
    for tile in 0..columns.div_ceil(HEIGHT).min(PANEL / HEIGHT) {
        let mut sums = [[T::Vector::<S>::splat(simd, T::zero()); WIDTH]; HEIGHT];
        for (factors, row) in panel.iter().zip(input) {
            let factors = &factors.as_chunks::<HEIGHT>().0[tile];
            add_outer_product::<T, S, HEIGHT, WIDTH>(simd, &mut sums, *factors, row, first);
        }
        store_tile::<T, S, HEIGHT, WIDTH>(&sums, &mut output.as_chunks_mut().0[tile], first);
    }
}

#[inline(always)]
fn collect_tiles<T: Element, S: Simd, const HEIGHT: usize, const WIDTH: usize>(
    first: usize,
    simd: S,
    panel: &[PanelRow<T>],
    rows: usize,
    input: &[Row<T>],
    output: &mut [Row<T>],
) {
    let tiles = rows.div_ceil(HEIGHT);
    let panel = &panel.as_chunks::<HEIGHT>().0[..tiles];
    let input = &input[..input.len().min(PANEL)];
    for (panel, output) in panel.iter().zip(&mut output.as_chunks_mut::<HEIGHT>().0[..tiles]) {
        let mut sums = [[T::Vector::<S>::splat(simd, T::zero()); WIDTH]; HEIGHT];
        for (column, row) in input.iter().enumerate() {
            let mut factors = [T::zero(); HEIGHT];
            for (factor, entries) in factors.iter_mut().zip(panel) {
                *factor = entries[column];
            }
            add_outer_product::<T, S, HEIGHT, WIDTH>(simd, &mut sums, factors, row, first);
        }
        for (sums, row) in sums.iter_mut().zip(output.iter()) {
            for (index, sum) in sums.iter_mut().enumerate() {
                *sum += load::<S, T::Vector<S>>(simd, row, first + index);
            }
        }
        store_tile::<T, S, HEIGHT, WIDTH>(&sums, output, first);
    }
}

#[inline(always)]
fn add_outer_product<T: Element, S: Simd, const HEIGHT: usize, const WIDTH: usize>(
    simd: S,
    sums: &mut [[T::Vector<S>; WIDTH]; HEIGHT],
    factors: [T; HEIGHT],
    row: &Row<T>,
    first: usize,
) {
    // The shorter side of the tile is the one held in registers.
    if const { WIDTH > HEIGHT } {
        for index in 0..WIDTH {
            let term: T::Vector<S> = load(simd, row, first + index);
            for (sums, factor) in sums.iter_mut().zip(factors) {
                sums[index] = term.mul_add(T::Vector::<S>::splat(simd, factor), sums[index]);
            }
        }
    } else {
        for (sums, factor) in sums.iter_mut().zip(factors) {
            for (index, sum) in sums.iter_mut().enumerate() {
                let term: T::Vector<S> = load(simd, row, first + index);
                *sum = term.mul_add(T::Vector::<S>::splat(simd, factor), *sum);
            }
        }
    }
}

#[inline(always)]
fn store_tile<T: Element, S: Simd, const HEIGHT: usize, const WIDTH: usize>(
    sums: &[[T::Vector<S>; WIDTH]; HEIGHT],
    output: &mut [Row<T>; HEIGHT],
    first: usize,
) {
    for (sums, row) in sums.iter().zip(output) {
        for (index, &sum) in sums.iter().enumerate() {
            store(sum, row, first + index);
        }
    }
}

/// The [`PANEL`] rows from `first` on.
#[inline(always)]
pub(super) fn block<T>(rows: &mut [Row<T>], first: usize) -> &mut [Row<T>; PANEL] {
    rows[first..].first_chunk_mut().expect("rows are padded to whole panels")
}
