//! Planning an in-place DFT of any length, X_k = Σ_j x_j e^(−2πijk/n), as a flat list of passes.
//!
//! Coprime factors need no twiddles (Good and Thomas), prime powers are split with them (Cooley and
//! Tukey), and a large prime becomes a convolution (Rader). No pass reorders anything: inputs
//! and outputs lie in scrambled places, which callers absorb in copies that they make anyway. The DFT
//! is symmetric, so the transposed passes in reverse order are the DFT with those places swapped.

use num_complex::Complex;

use super::recipe::{self, Recipe};
use crate::group::tables::Phase;

/// Where a pass of butterflies has a product.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Merge {
    Nowhere,
    First,
    Last,
    /// The same butterflies come before it and after it.
    Between,
}

impl Merge {
    pub(super) fn transposed(self) -> Self {
        match self {
            Self::First => Self::Last,
            Self::Last => Self::First,
            symmetric => symmetric,
        }
    }
}

/// One sweep over the values.
#[derive(Clone)]
pub(super) enum Pass {
    /// A DFT of `radix` values, `stride` apart, from each of `starts`, merged with a product by
    /// `factors`, one for each value.
    Butterflies {
        radix: usize,
        stride: usize,
        starts: Vec<usize>,
        merge: Merge,
        factors: Vec<Complex<f64>>,
    },
    /// Multiplies the values at some places by constants.
    Twiddles(Vec<(usize, Complex<f64>)>),
    /// (x, y) becomes (x + y, x + `factor` y) at each pair of places: Rader's zero frequency.
    Joins { factor: f64, pairs: Vec<[usize; 2]> },
}

pub(super) struct Schedule {
    pub(super) passes: Vec<Pass>,
    /// The place of each x_j.
    pub(super) inputs: Vec<usize>,
    /// The place of each X_k.
    pub(super) outputs: Vec<usize>,
}

impl Pass {
    fn transposed(mut self) -> Self {
        if let Self::Butterflies { merge, .. } = &mut self {
            *merge = merge.transposed();
        }
        self
    }

    /// This pass on several arrays at once, each beginning at one of `origins`, with values `step` apart.
    pub(super) fn repeated(&self, origins: &[usize], step: usize) -> Self {
        fn each<V: Copy>(origins: &[usize], items: &[V], shift: impl Fn(usize, V) -> V) -> Vec<V> {
            let pairs =
                origins.iter().flat_map(|&origin| items.iter().map(move |&item| (origin, item)));
            pairs.map(|(origin, item)| shift(origin, item)).collect()
        }
        match self {
            Self::Butterflies { radix, stride, starts, merge, factors } => Self::Butterflies {
                radix: *radix,
                stride: stride * step,
                starts: each(origins, starts, |origin, start| origin + start * step),
                merge: *merge,
                factors: factors.repeat(origins.len()),
            },
            Self::Twiddles(items) => {
                Self::Twiddles(each(origins, items, |origin, (place, factor)| {
                    (origin + place * step, factor)
                }))
            }
            Self::Joins { factor, pairs } => Self::Joins {
                factor: *factor,
                pairs: each(origins, pairs, |origin, pair| pair.map(|place| origin + place * step)),
            },
        }
    }
}

impl Schedule {
    pub(super) fn new(length: usize) -> Self {
        let natural =
            |passes| Self { passes, inputs: (0..length).collect(), outputs: (0..length).collect() };
        match recipe::best(length).0 {
            Recipe::Nothing => natural(Vec::new()),
            Recipe::Butterfly | Recipe::Padded(_) => natural(vec![Pass::Butterflies {
                radix: length,
                stride: 1,
                starts: vec![0],
                merge: Merge::Nowhere,
                factors: Vec::new(),
            }]),
            Recipe::Product { rows, is_twiddled } => {
                Self::product(rows, length / rows, is_twiddled)
            }
            Recipe::Rader => Self::rader(length),
        }
    }

    /// As an array [rows][columns]: DFTs down the columns, then along the rows.
    fn product(rows: usize, columns: usize, twiddled: bool) -> Self {
        let length = rows * columns;
        let down = Self::new(rows);
        let along = Self::new(columns);
        let column_starts: Vec<_> = (0..columns).collect();
        let row_starts: Vec<_> = (0..length).step_by(columns).collect();
        let mut passes: Vec<_> =
            down.passes.iter().map(|pass| pass.repeated(&column_starts, columns)).collect();
        let mut inputs = vec![0; length];
        let mut outputs = vec![0; length];
        let cells = (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)));
        for (index, (row, column)) in cells.clone().enumerate() {
            let (j, k, frequencies) = match twiddled {
                true => (index, row + rows * column, (row, column)),
                false => (
                    (row * columns + column * rows) % length,
                    index,
                    (index % rows, index % columns),
                ),
            };
            inputs[j] = down.inputs[row] * columns + along.inputs[column];
            outputs[k] = down.outputs[frequencies.0] * columns + along.outputs[frequencies.1];
        }
        if twiddled {
            let roots = Phase::roots_of_unity(length);
            let twiddle = |(k, j): (usize, usize)| {
                (down.outputs[k] * columns + along.inputs[j], roots[k * j].to_c64().conj())
            };
            if let [Pass::Butterflies { merge, factors, .. }] = &mut passes[..]
                && recipe::merges_twiddles(rows)
            {
                *merge = Merge::Last;
                *factors = vec![Complex::ONE; length];
                for (place, factor) in cells.map(twiddle) {
                    factors[place % columns * rows + place / columns] = factor;
                }
            } else {
                passes
                    .push(Pass::Twiddles(cells.filter(|(k, j)| k * j != 0).map(twiddle).collect()));
            }
        }
        passes.extend(along.passes.iter().map(|pass| pass.repeated(&row_starts, 1)));
        Self { passes, inputs, outputs }
    }

    /// With g a generator, X_(g^q) − x_0 = Σ_p x_(g^p) w^(g^(p+q)): a correlation, of length n − 1.
    fn rader(prime: usize) -> Self {
        let powers = generator_powers(prime);
        let roots = Phase::roots_of_unity(prime);
        let kernel: Vec<_> = powers.iter().map(|power| roots[prime - power]).collect();
        let Self { passes, inputs, .. } = Self::correlation(&kernel, true);
        let mut places = vec![0; prime];
        powers.iter().zip(inputs).for_each(|(&power, place)| places[power] = place);
        Self { passes, inputs: places.clone(), outputs: places }
    }

    /// X_q = Σ_p x_p kernel_(p+q), cyclically, at places from 1 on. If it `joins`, the value at
    /// place 0 is added to each X_q, and Σ x_p to it, which needs a real sum of the kernel.
    pub(super) fn correlation(kernel: &[Phase], joins: bool) -> Self {
        let inner = Self::new(kernel.len());
        let mut spectrum = vec![Complex::ZERO; kernel.len() + 1];
        for (place, value) in inner.outputs.iter().zip(Phase::inverse_dft(kernel)) {
            spectrum[1 + place] = value;
        }
        let origin = joins.then_some(1 + inner.outputs[0]);
        let join =
            |origin: usize| Pass::Joins { factor: spectrum[origin].re, pairs: vec![[0, origin]] };
        let mut middle: Vec<_> = origin.into_iter().map(join).collect();
        let mut outward: Vec<_> = inner.passes.iter().map(|pass| pass.repeated(&[1], 1)).collect();
        let mut plain: Vec<_> = (1..=kernel.len()).collect();
        // The butterflies on both sides of the product merge with it, but for the one that is joined.
        if let Some(&mut Pass::Butterflies {
            radix: radix @ (2 | 4 | 8),
            stride,
            ref mut starts,
            ..
        }) = outward.last_mut()
        {
            let places = |&start: &usize| (0..radix).map(move |k| start + k * stride);
            let merged: Vec<_> = starts.extract_if(.., |start| Some(*start) != origin).collect();
            let factors = merged.iter().flat_map(places).map(|place| spectrum[place]).collect();
            middle.push(Pass::Butterflies {
                radix,
                stride,
                starts: merged,
                merge: Merge::Between,
                factors,
            });
            plain = starts.iter().flat_map(places).collect();
        }
        plain.retain(|&place| Some(place) != origin);
        middle.push(Pass::Twiddles(
            plain.into_iter().map(|place| (place, spectrum[place])).collect(),
        ));
        let inward = outward.clone().into_iter().rev().map(Pass::transposed);
        let passes = outward.into_iter().chain(middle).chain(inward).collect();
        let places: Vec<_> = inner.inputs.iter().map(|place| 1 + place).collect();
        Self { passes, inputs: places.clone(), outputs: places }
    }
}

/// g^p modulo a prime n, for p < n − 1, where g is its least generator.
pub(super) fn generator_powers(prime: usize) -> Vec<usize> {
    let powers_of = |base: usize| {
        let next = move |&power: &usize| Some((power as u64 * base as u64 % prime as u64) as usize);
        std::iter::successors(Some(1), next).take(prime - 1)
    };
    let generator = (2..prime).find(|&base| powers_of(base).skip(1).all(|power| power != 1));
    powers_of(generator.expect("a prime has a generator")).collect()
}
