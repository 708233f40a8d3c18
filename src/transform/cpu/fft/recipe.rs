//! Choosing how to take a DFT of some length, by a rough count of cycles.

/// Lengths with an unrolled butterfly, and the cycles that one takes for each vector of a line, as
/// measured with AVX2.
const UNROLLED: [(usize, usize); 11] = [
    (2, 5),
    (3, 9),
    (4, 11),
    (5, 16),
    (7, 32),
    (8, 26),
    (9, 44),
    (11, 80),
    (13, 114),
    (16, 130),
    (17, 157),
];

/// The cycles to multiply one by a constant, in a pass of its own.
const TWIDDLE: usize = 5;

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

/// Whether the butterflies of this length can take in the twiddles that follow them.
pub(super) fn merges_twiddles(length: usize) -> bool {
    matches!(length, 5 | 7 | 8 | 9 | 11 | 13)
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
        let crowding = match columns.trailing_zeros() {
            6.. => 3,
            5 if length > 512 => 2,
            _ => 1,
        };
        let each = if merges_twiddles(rows) { TWIDDLE / 2 } else { TWIDDLE };
        let twiddles = if is_twiddled { each * (rows - 1) * (columns - 1) } else { 0 };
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
            (Recipe::Butterfly, 3 * length * (length + 10) / 7 + 50),
            (Recipe::Rader, correlation_cost(length - 1) + 60),
            (Recipe::Padded(padded), 2 * correlation_cost(padded) + 12 * length + 300),
        ]
    };
    choices.into_iter().min_by_key(|&(_, cost)| cost).expect("there is a choice")
}

/// The product merges with the butterflies beside it, if those are of two, four or eight.
fn correlation_cost(length: usize) -> usize {
    2 * best(length).1
        + if matches!(length.trailing_zeros(), 0 | 4 | 8) { TWIDDLE * length } else { length }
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
