//! Planning an in-place DFT of any length, X_k = Σ_j x_j e^(−2πijk/n), as a flat list of passes.
//!
//! Coprime factors need no twiddles (Good and Thomas), prime powers are split with them (Cooley and
//! Tukey), and a large prime becomes a cyclic convolution (Rader). No pass reorders anything: inputs
//! and outputs lie in scrambled places, which callers absorb in copies that they make anyway. Each
//! pass is a symmetric matrix, so the passes in reverse order are the DFT with those places swapped.

use num_complex::Complex;

use crate::group::tables::{Extended, Phase};

/// Lengths with an unrolled butterfly.
pub(super) const UNROLLED: [usize; 9] = [2, 3, 4, 5, 7, 9, 11, 13, 17];

/// One sweep over the values.
#[derive(Clone)]
pub(super) enum Pass {
    /// A DFT of `radix` values, `stride` apart, from each of `starts`.
    Butterflies { radix: usize, stride: usize, starts: Vec<usize> },
    /// Multiplies the values at some places by constants.
    Twiddles(Vec<(usize, Complex<f64>)>),
    /// (x, y) becomes (ax + by, bx + ay) at each pair of places, with its own a and b.
    Mixes(Vec<([usize; 2], [Complex<f64>; 2])>),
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
    /// This pass on several arrays at once, each beginning at one of `origins`, with values `step` apart.
    fn repeated(&self, origins: &[usize], step: usize) -> Self {
        fn each<V: Copy>(origins: &[usize], items: &[V], shift: impl Fn(usize, V) -> V) -> Vec<V> {
            let pairs =
                origins.iter().flat_map(|&origin| items.iter().map(move |&item| (origin, item)));
            pairs.map(|(origin, item)| shift(origin, item)).collect()
        }
        match self {
            Self::Butterflies { radix, stride, starts } => Self::Butterflies {
                radix: *radix,
                stride: stride * step,
                starts: each(origins, starts, |origin, start| origin + start * step),
            },
            Self::Twiddles(items) => {
                Self::Twiddles(each(origins, items, |origin, (place, factor)| {
                    (origin + place * step, factor)
                }))
            }
            Self::Mixes(items) => Self::Mixes(each(origins, items, |origin, (pair, factors)| {
                (pair.map(|place| origin + place * step), factors)
            })),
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
        let butterfly =
            || natural(vec![Pass::Butterflies { radix: length, stride: 1, starts: vec![0] }]);
        let Some(prime) = (2..=length).find(|&factor| length.is_multiple_of(factor)) else {
            return natural(Vec::new());
        };
        let mut power = prime;
        while length.is_multiple_of(power * prime) {
            power *= prime;
        }
        if UNROLLED.contains(&length) {
            butterfly()
        } else if power < length {
            // Factors of two come last, where Rader's method can merge them.
            Self::product(length / power, power, false)
        } else if prime < length {
            let radix = if prime <= 3 { prime * prime } else { prime };
            Self::product(radix, length / radix, true)
        } else {
            let dense = butterfly();
            let rader = Self::rader(length);
            if dense.cost() <= rader.cost() { dense } else { rader }
        }
    }

    /// Rough cycles for each vector of a line.
    fn cost(&self) -> usize {
        let cost = |pass: &Pass| match pass {
            Pass::Butterflies { radix, starts, .. } if UNROLLED.contains(radix) => {
                starts.len() * radix * (radix + 4) / 4
            }
            Pass::Butterflies { radix, starts, .. } => starts.len() * radix * (radix + 12) / 4,
            Pass::Twiddles(items) => 2 * items.len(),
            Pass::Mixes(items) => 6 * items.len(),
            Pass::Joins { pairs, .. } => 3 * pairs.len(),
        };
        self.passes.iter().map(cost).sum()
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
            passes.push(Pass::Twiddles(cells.filter(|(k, j)| k * j != 0).map(twiddle).collect()));
        }
        passes.extend(along.passes.iter().map(|pass| pass.repeated(&row_starts, 1)));
        Self { passes, inputs, outputs }
    }

    /// With g a generator, X_(g^q) − x_0 = Σ_p x_(g^p) w^(g^(p+q)): a correlation, of length n − 1.
    fn rader(prime: usize) -> Self {
        let length = prime - 1;
        let inner = Self::new(prime - 1);
        let powers_of =
            |base: usize| std::iter::successors(Some(1), move |x| Some(x * base % prime));
        let generates = |&base: &usize| powers_of(base).take(length).skip(1).all(|x| x != 1);
        let generator = (2..prime).find(generates).expect("a prime has a generator");
        let powers: Vec<_> = powers_of(generator).take(length).collect();
        let roots = Phase::roots_of_unity(prime);
        let turns = Phase::roots_of_unity(length);
        // The kernel's inverse DFT, in extended precision. Its zero frequency is −1/(n−1).
        let mut spectrum = vec![Complex::ZERO; prime];
        for (k, place) in inner.outputs.iter().enumerate() {
            let terms = (0..length).map(|p| roots[prime - powers[p]] * turns[p * k % length]);
            let zero = (Extended::ZERO, Extended::ZERO);
            let (re, im) = terms.fold(zero, |(re, im), term| (re + term.cos, im + term.sin));
            let scale = Extended::ratio(1, length);
            spectrum[1 + place] = Complex::new((re * scale).to_f64(), (im * scale).to_f64());
        }
        let origin = 1 + inner.outputs[0];
        let mut plain = (1..prime).collect::<Vec<_>>();
        let mut outward: Vec<_> = inner.passes.iter().map(|pass| pass.repeated(&[1], 1)).collect();
        let mut middle =
            vec![Pass::Joins { factor: spectrum[origin].re, pairs: vec![[0, origin]] }];
        // Butterflies of two on both sides of the product merge with it, but for the zero frequency's.
        if let Some(Pass::Butterflies { radix: 2, stride, starts }) = outward.last_mut() {
            let mix = |&first: &usize| {
                let (x, y) = (spectrum[first], spectrum[first + *stride]);
                ([first, first + *stride], [x + y, x - y])
            };
            middle.push(Pass::Mixes(
                starts.iter().filter(|&&start| start != origin).map(mix).collect(),
            ));
            (*starts, plain) = (vec![origin], vec![origin + *stride]);
        }
        let plain = plain.into_iter().filter(|&place| place != origin);
        middle.push(Pass::Twiddles(plain.map(|place| (place, spectrum[place])).collect()));
        let passes = outward.iter().chain(&middle).chain(outward.iter().rev()).cloned().collect();
        let mut places = vec![0; prime];
        for (&power, &place) in powers.iter().zip(&inner.inputs) {
            places[power] = 1 + place;
        }
        Self { passes, inputs: places.clone(), outputs: places }
    }
}
