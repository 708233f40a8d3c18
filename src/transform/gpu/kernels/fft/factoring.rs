//! Which passes a DFT of some length takes.

use crate::transform::gpu::kernels::tuning::{ButterflyShare, FftTuning};

/// The most passes that a table's header lists.
pub(super) const MOST_PASSES: usize = 16;

/// Up to this, one butterfly always costs less than a convolution. It bounds that one's radices too.
const SMALL_RADIX: usize = 32;

/// An FFT of `length`, or Bluestein's convolution by two FFTs of more `points`.
#[derive(Clone, Debug)]
pub(crate) struct Factoring {
    pub(crate) length: usize,
    pub(crate) points: usize,
    /// Their product is `points`.
    pub(crate) radices: Vec<usize>,
    pub(super) share: ButterflyShare,
}

impl Factoring {
    /// The one with the fewest instructions.
    pub(crate) fn choose(length: usize, tuning: &FftTuning) -> Option<Self> {
        let small = SMALL_RADIX.min(tuning.largest_radix);
        // The chirp is even, so its two ends may overlap by one point. Past a power of two, fewer
        // lines would fit a workgroup.
        let least = 2 * length - 2;
        let padded = (least..=least.next_power_of_two())
            .filter(|&points| !is_smooth(length, small) && is_smooth(points, small))
            .map(|points| (points, small));
        let candidates = [(length, tuning.largest_radix)].into_iter().chain(padded);
        let factorings = candidates.flat_map(|(points, largest)| {
            tuning.shares.iter().filter_map(move |&share| {
                let (cost, mut radices) = cheapest(points, largest, share, tuning)?;
                // The butterflies of the last pass lie a radix apart, and odd strides spread over
                // the banks of workgroup memory.
                radices.sort_by_key(|radix| radix % 2);
                let factoring = Self { length, points, radices, share };
                Some((cost * (points * factoring.transforms()) as f64, factoring))
            })
        });
        factorings
            .filter(|(_, factoring)| factoring.fits_header(tuning))
            .min_by(|one, other| one.0.total_cmp(&other.0))
            .map(|(_, factoring)| factoring)
    }

    pub(crate) fn is_convolution(&self) -> bool {
        self.points > self.length
    }

    /// How many FFTs of `points` it takes.
    pub(crate) fn transforms(&self) -> usize {
        if self.is_convolution() { 2 } else { 1 }
    }

    pub(super) fn pass_count(&self) -> usize {
        self.transforms() * self.radices.len()
    }

    fn fits_header(&self, tuning: &FftTuning) -> bool {
        let roots = self.transforms() * self.radices.iter().sum::<usize>();
        self.pass_count() <= MOST_PASSES && roots <= tuning.roots
    }
}

/// Whether no prime factor is larger than `largest`.
fn is_smooth(mut number: usize, largest: usize) -> bool {
    for factor in 2..=largest {
        while number.is_multiple_of(factor) {
            number /= factor;
        }
    }
    number == 1
}

/// The cheapest radices up to `largest` whose product is `points`, with their cost a point.
fn cheapest(
    points: usize,
    largest: usize,
    share: ButterflyShare,
    tuning: &FftTuning,
) -> Option<(f64, Vec<usize>)> {
    if points == 1 {
        return Some((0.0, Vec::new()));
    }
    let divisors = (2..=largest.min(points)).filter(|&radix| points.is_multiple_of(radix));
    let choices = divisors.filter_map(|radix| {
        let cost = pass_cost(radix, share, tuning)?;
        let (rest, mut radices) = cheapest(points / radix, radix, share, tuning)?;
        radices.push(radix);
        Some((cost + rest, radices))
    });
    choices.min_by(|one, other| one.0.total_cmp(&other.0))
}

/// Roughly the instructions a point of one pass. `None` if a workgroup cannot hold a butterfly.
fn pass_cost(radix: usize, share: ButterflyShare, tuning: &FftTuning) -> Option<f64> {
    /// Finding a butterfly; folding two points; one root times their fold; one twiddle.
    const FIND: usize = 60;
    const FOLD: usize = 8;
    const PAIR: usize = 8;
    const TWIDDLE: usize = 12;

    let invocations = (radix / 2).div_ceil(share.pairs);
    if invocations > if share.splits { tuning.lanes } else { 1 } {
        return None;
    }
    let access = tuning.access_cost;
    let sums = FIND + access + radix / 2 * (2 * access + FOLD + share.pairs * PAIR);
    Some((invocations * sums) as f64 / radix as f64 + (2 * access + TWIDDLE) as f64)
}
