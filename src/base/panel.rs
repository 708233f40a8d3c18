//! The two matrix products in which the CPU spends its time.
//!
//! A *panel* is a real matrix of [`PANEL`] columns. The other factor and the result are stored row
//! by row, with the same [`Lanes`]. SIMD lanes run along those rows, and a tile of up to twelve sums
//! stays in registers.

use fearless_simd::{Level, Simd, SimdFloat};

use super::simd::{Element, load, store, vectorised};

/// Columns of a panel: a multiple of every tile's height.
pub(crate) const PANEL: usize = 24;

/// Rows past the end that [`collect`] needs, in the panel and the output, to finish its last tile.
pub(crate) const SLACK: usize = 12;

pub(crate) type PanelRow<T> = [T; PANEL];

/// Which floats of each row a product works on.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<'a> {
    pub(crate) level: Level,
    /// Called before each tile, so that a few prefetches at a time hide behind its arithmetic.
    pub(crate) errand: &'a dyn Fn(),
    /// Floats from one row to the next.
    pub(crate) stride: usize,
    pub(crate) first: usize,
    /// A whole number of vectors.
    pub(crate) width: usize,
}

/// Calls a kernel for each run of up to four vectors of a row, with the tile that suits it.
macro_rules! for_each_tile {
    ($lanes:expr, $kernel:ident($($argument:expr),*)) => {{
        let mut lanes = $lanes;
        while lanes.width > 0 {
            let vectors = match lanes.width / V::LEN {
                // None is left with a single vector, whose tile waits on its loads.
                5 => 3,
                vectors => vectors.clamp(1, 4),
            };
            match vectors {
                4 => $kernel::<S, V, 3, 4>(lanes, $($argument),*),
                // Four rows would spill one of 16 registers.
                3 => $kernel::<S, V, 3, 3>(lanes, $($argument),*),
                2 => $kernel::<S, V, 6, 2>(lanes, $($argument),*),
                _ => $kernel::<S, V, 12, 1>(lanes, $($argument),*),
            }
            lanes.first += vectors * V::LEN;
            lanes.width -= vectors * V::LEN;
        }
    }};
}

/// output[j] = Σ_i panel[i][j] input[i] for j below `columns`, or += if `adds`. The output has
/// [`PANEL`] rows, and any of them may be written.
#[inline(never)]
pub(crate) fn spread<T: Element>(
    lanes: Lanes<'_>,
    (panel, columns): (&[PanelRow<T>], usize),
    input: &[T],
    (output, adds): (&mut [T], bool),
) {
    vectorised!(lanes.level, simd => {
        spread_in::<_, T::Vector<_>>(simd, lanes, (panel, columns), input, (output, adds));
    });
}

/// output[i] += Σ_j panel[i][j] input[j], for i in `rows` and j below `columns`. The tiles end with
/// `rows` if they can, and so also take in earlier rows. Otherwise they change up to [`SLACK`] more.
#[inline(never)]
pub(crate) fn collect<T: Element>(
    lanes: Lanes<'_>,
    (panel, columns): (&[PanelRow<T>], usize),
    input: &[T],
    (output, rows): (&mut [T], [usize; 2]),
) {
    vectorised!(lanes.level, simd => {
        collect_in::<_, T::Vector<_>>(simd, lanes, (panel, columns), input, (output, rows));
    });
}

#[inline(always)]
fn spread_in<S: Simd, V: SimdFloat<S, Element: Element>>(
    simd: S,
    lanes: Lanes<'_>,
    panel: (&[PanelRow<V::Element>], usize),
    input: &[V::Element],
    (output, adds): (&mut [V::Element], bool),
) {
    for_each_tile!(lanes, spread_tiles(simd, panel, input, (output, adds)));
}

#[inline(always)]
fn collect_in<S: Simd, V: SimdFloat<S, Element: Element>>(
    simd: S,
    lanes: Lanes<'_>,
    panel: (&[PanelRow<V::Element>], usize),
    input: &[V::Element],
    (output, rows): (&mut [V::Element], [usize; 2]),
) {
    for_each_tile!(lanes, collect_tiles(simd, panel, input, (output, rows)));
}

#[inline(always)]
fn spread_tiles<
    S: Simd,
    V: SimdFloat<S, Element: Element>,
    const HEIGHT: usize,
    const WIDTH: usize,
>(
    lanes: Lanes<'_>,
    simd: S,
    (panel, columns): (&[PanelRow<V::Element>], usize),
    input: &[V::Element],
    (output, adds): (&mut [V::Element], bool),
) {
    let input = Strip::new(input, lanes, panel.len(), WIDTH * V::LEN);
    for tile in 0..columns.div_ceil(HEIGHT).min(PANEL / HEIGHT) {
        (lanes.errand)();
        let mut sums = [[V::splat(simd, Default::default()); WIDTH]; HEIGHT];
        for (factors, row) in panel.iter().zip(input.rows()) {
            add_outer_product(simd, &mut sums, factors.as_chunks::<HEIGHT>().0[tile], row);
        }
        store_tile(simd, lanes, &sums, &mut output[tile * HEIGHT * lanes.stride..], adds);
    }
}

#[inline(always)]
fn collect_tiles<
    S: Simd,
    V: SimdFloat<S, Element: Element>,
    const HEIGHT: usize,
    const WIDTH: usize,
>(
    lanes: Lanes<'_>,
    simd: S,
    (panel, columns): (&[PanelRow<V::Element>], usize),
    input: &[V::Element],
    (output, [start, end]): (&mut [V::Element], [usize; 2]),
) {
    let columns = columns.min(PANEL);
    let input = Strip::new(input, lanes, columns, WIDTH * V::LEN);
    let height = (end - start).next_multiple_of(HEIGHT);
    let start = end.saturating_sub(height);
    for (tile, panel) in panel[start..][..height].as_chunks::<HEIGHT>().0.iter().enumerate() {
        (lanes.errand)();
        let mut sums = [[V::splat(simd, Default::default()); WIDTH]; HEIGHT];
        for (column, row) in (0..columns).zip(input.rows()) {
            let mut factors = [Default::default(); HEIGHT];
            for (factor, entries) in factors.iter_mut().zip(panel) {
                *factor = entries[column];
            }
            add_outer_product(simd, &mut sums, factors, row);
        }
        store_tile(simd, lanes, &sums, &mut output[(start + tile * HEIGHT) * lanes.stride..], true);
    }
}

/// Some floats of each of some rows, whose bounds are checked once, outside the inner loops.
#[derive(Clone, Copy)]
struct Strip<'a, T> {
    values: &'a [T],
    stride: usize,
    count: usize,
    width: usize,
}

impl<'a, T> Strip<'a, T> {
    #[inline(always)]
    fn new(values: &'a [T], lanes: Lanes<'_>, count: usize, width: usize) -> Self {
        assert!(width <= lanes.stride && lanes.first <= lanes.stride - width);
        let length = count.checked_mul(lanes.stride).expect("the rows lie in memory");
        let values = values[..length].get(lanes.first..).unwrap_or_default();
        Self { values, stride: lanes.stride, count, width }
    }

    #[inline(always)]
    fn rows(self) -> impl Iterator<Item = &'a [T]> {
        (0..self.count).map(move |row| {
            // SAFETY: `new` has checked that each row lies within `values`.
            unsafe { self.values.get_unchecked(row * self.stride..row * self.stride + self.width) }
        })
    }
}

#[inline(always)]
fn add_outer_product<S: Simd, V: SimdFloat<S>, const HEIGHT: usize, const WIDTH: usize>(
    simd: S,
    sums: &mut [[V; WIDTH]; HEIGHT],
    factors: [V::Element; HEIGHT],
    row: &[V::Element],
) {
    // The shorter side of the tile is the one held in registers.
    if const { WIDTH >= HEIGHT } {
        for index in 0..WIDTH {
            let term: V = load(simd, row, index);
            for (sums, factor) in sums.iter_mut().zip(factors) {
                sums[index] = term.mul_add(V::splat(simd, factor), sums[index]);
            }
        }
    } else {
        for (sums, factor) in sums.iter_mut().zip(factors) {
            for (index, sum) in sums.iter_mut().enumerate() {
                *sum = load::<S, V>(simd, row, index).mul_add(V::splat(simd, factor), *sum);
            }
        }
    }
}

#[inline(always)]
fn store_tile<S: Simd, V: SimdFloat<S>, const HEIGHT: usize, const WIDTH: usize>(
    simd: S,
    lanes: Lanes<'_>,
    sums: &[[V; WIDTH]; HEIGHT],
    output: &mut [V::Element],
    adds: bool,
) {
    for (row, sums) in sums.iter().enumerate() {
        let row = &mut output[row * lanes.stride + lanes.first..][..WIDTH * V::LEN];
        for (index, &sum) in sums.iter().enumerate() {
            store(if adds { sum + load::<S, V>(simd, row, index) } else { sum }, row, index);
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{f32x16, f64x2, f64x8};

    use super::*;

    /// Small integers make every sum exact.
    fn check<S: Simd, V: SimdFloat<S, Element: Element>>(simd: S) {
        let mut random = fastrand::Rng::with_seed(1);
        let mut noise = |count: usize| -> Vec<V::Element> {
            (0..count).map(|_| random.i8(-9..9).into()).collect()
        };
        for vectors in 1..10 {
            let width = vectors * V::LEN;
            let lanes =
                Lanes { level: simd.level(), errand: &|| {}, stride: width + 5, first: 3, width };
            let entries = noise(2 * PANEL * PANEL);
            let panel = entries.as_chunks::<PANEL>().0;
            let input = noise(PANEL * lanes.stride);
            let [mut spread, mut collected] = [(); 2].map(|()| noise(2 * PANEL * lanes.stride));
            let before = [spread.clone(), collected.clone()];
            spread_in::<S, V>(simd, lanes, (&panel[..7], 17), &input, (&mut spread, true));
            collect_in::<S, V>(simd, lanes, (panel, 7), &input, (&mut collected, [2, 17]));
            for (row, float) in (2..17).flat_map(|row| (0..lanes.stride).map(move |x| (row, x))) {
                let place = row * lanes.stride + float;
                let mut want = [before[0][place], before[1][place]];
                for inner in (0..7).filter(|_| (3..3 + width).contains(&float)) {
                    want[0] += panel[inner][row] * input[inner * lanes.stride + float];
                    want[1] += panel[row][inner] * input[inner * lanes.stride + float];
                }
                assert_eq!([spread[place], collected[place]], want, "{vectors} vectors");
            }
        }
    }

    /// Any instruction set can stand in for AVX-512, with several vectors in place of one.
    #[test]
    fn products_are_right_for_every_tile_and_length_of_vector() {
        fn each_length<S: Simd>(simd: S) {
            check::<S, f64x2<S>>(simd);
            check::<S, f64x8<S>>(simd);
            check::<S, f32x16<S>>(simd);
        }
        #[cfg(target_arch = "x86_64")]
        each_length(Level::new().as_sse2().unwrap());
        #[cfg(not(target_arch = "x86_64"))]
        vectorised!(Level::new(), simd => each_length(simd));
    }
}
