//! Choosing how to take a DFT of some length, by a rough count of cycles.

/// Lengths with an unrolled butterfly, and the cycles that one takes for each vector of a line.
const UNROLLED: [(usize, usize); 11] = [
    (2, 3),
    (3, 4),
    (4, 5),
    (5, 9),
    (7, 16),
    (8, 14),
    (9, 22),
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
        // Lines that lie a multiple of 2 KiB apart compete for the same sets of the cache.
        let crowding = 1 << (columns.trailing_zeros().clamp(4, 6) - 4);
        let twiddles = if is_twiddled { 2 * (rows - 1) * (columns - 1) } else { 0 };
        (
            Recipe::Product { rows, is_twiddled },
            columns * best(rows).1 * crowding + rows * best(columns).1 + twiddles,
        )
    };
    let choices = if power < length {
        // Factors of two come last, where Rader's method can merge them.
        vec![product(length / power, false)]
    } else if prime == 2 {
        vec![product(16, true), product(8, true)]
    } else if prime < length {
        vec![product(if prime == 3 { 9 } else { prime }, true)]
    } else {
        let padded = fast_length(length - 2);
        vec![
            (Recipe::Butterfly, length * (length + 12) / 4),
            (Recipe::Rader, correlation_cost(length - 1) + 30),
            (Recipe::Padded(padded), 2 * correlation_cost(padded) + 4 * length),
        ]
    };
    choices.into_iter().min_by_key(|&(_, cost)| cost).expect("there is a choice")
}

/// The product merges with the butterflies beside it, if those are of two, four or eight.
fn correlation_cost(length: usize) -> usize {
    2 * best(length).1 + if matches!(length.trailing_zeros(), 0 | 4 | 8) { 2 * length } else { 0 }
}

fn is_smooth(mut length: usize) -> bool {
    for prime in [2, 3, 5, 7, 11, 13] {
        while length.is_multiple_of(prime) {
            length /= prime;
        }
    }
    length == 1
}

/// The smooth lengths from `least` on, to an eighth past the first of them.
fn smooth_lengths(least: usize, step: usize) -> impl Iterator<Item = usize> {
    let all =
        (least.max(1).next_multiple_of(step)..).step_by(step).filter(|&length| is_smooth(length));
    let first = all.clone().next().expect("powers of two are smooth");
    all.take_while(move |&length| length <= first + first / 8).take(32)
}

/// The best even length from `least` on, where each point costs `more` cycles beside the FFT's.
pub(crate) fn even_length(least: usize, more: usize) -> usize {
    smooth_lengths(least, 2).min_by_key(|&length| best(length).1 + more * length).unwrap_or(least)
}

/// The length from `least` on at which a correlation is quickest.
pub(crate) fn fast_length(least: usize) -> usize {
    smooth_lengths(least, 1).min_by_key(|&length| correlation_cost(length)).unwrap_or(least)
}
