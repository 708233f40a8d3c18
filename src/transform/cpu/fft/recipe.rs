//! Choosing how to take a DFT of some length, by a rough count of cycles.

/// Lengths with an unrolled butterfly, and the cycles that one takes for each vector of a line.
const UNROLLED: [(usize, usize); 11] = [
    (2, 3),
    (3, 4),
    (4, 5),
    (5, 9),
    (7, 16),
    (8, 14),
    (9, 26),
    (11, 38),
    (13, 52),
    (16, 42),
    (17, 89),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Recipe {
    /// The length 1.
    Nothing,
    /// One butterfly, unrolled or dense.
    Butterfly,
    /// As an array with this many rows. If its sides are coprime it needs no twiddles.
    Product { rows: usize, is_twiddled: bool },
    /// A prime p as a cyclic convolution of length p − 1.
    Rader,
    /// A prime as two convolutions, padded to this length.
    Padded(usize),
}

pub(super) fn is_unrolled(length: usize) -> bool {
    UNROLLED.iter().any(|&(radix, _)| radix == length)
}

/// The best recipe for a length, and its cost.
pub(super) fn best(length: usize) -> (Recipe, usize) {
    let Some(prime) = (2..=length).find(|&factor| length.is_multiple_of(factor)) else {
        return (Recipe::Nothing, 0);
    };
    if let Some(&(_, cost)) = UNROLLED.iter().find(|&&(radix, _)| radix == length) {
        return (Recipe::Butterfly, cost);
    }
    let mut power = prime;
    while length.is_multiple_of(power * prime) {
        power *= prime;
    }
    let product = |rows: usize, is_twiddled: bool| {
        let columns = length / rows;
        let twiddles = if is_twiddled { 3 * (rows - 1) * (columns - 1) / 2 } else { 0 };
        (
            Recipe::Product { rows, is_twiddled },
            columns * best(rows).1 + rows * best(columns).1 + twiddles,
        )
    };
    let choices = if power < length {
        // Factors of two come last, where Rader's method can merge them.
        vec![product(length / power, false)]
    } else if prime == 2 {
        vec![product(8, true), product(16, true)]
    } else if prime < length {
        vec![product(if prime == 3 { 9 } else { prime }, true)]
    } else {
        let padded = fast_length(length - 2);
        vec![
            (Recipe::Butterfly, length * (length + 12) / 4),
            (Recipe::Rader, 2 * best(length - 1).1 + 2 * length),
            (Recipe::Padded(padded), 4 * best(padded).1 + 4 * padded + 4 * length),
        ]
    };
    choices.into_iter().min_by_key(|&(_, cost)| cost).expect("there is a choice")
}

fn is_smooth(mut length: usize) -> bool {
    for prime in [2, 3, 5, 7, 11, 13] {
        while length.is_multiple_of(prime) {
            length /= prime;
        }
    }
    length == 1
}

/// The least even length from `least` on that has only small factors.
pub(crate) fn smooth_length(least: usize) -> usize {
    let lengths = (least.max(1).next_multiple_of(2)..).step_by(2);
    lengths.take(least + 1).find(|&length| is_smooth(length)).expect("one is a power of two")
}

/// The length from `least` on at which a convolution is quickest.
pub(crate) fn fast_length(least: usize) -> usize {
    let first = smooth_length(least);
    let lengths = (least.max(1)..=first + first / 8).filter(|&length| is_smooth(length));
    lengths.take(32).min_by_key(|&length| best(length).1 + length).unwrap_or(first)
}
