//! The samples that are higher than their 26 neighbours.

use rayon::prelude::*;

use crate::base::error::Result;
use crate::base::float::Float;
use crate::base::interrupt::Interrupt;
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::signal::samples::Samples;

/// The `most` highest local maxima of the samples, highest first, among those whose index `admits`.
pub(super) fn local_maxima<T: Float>(
    samples: &Samples<T>,
    most: usize,
    admits: &(dyn Fn(usize) -> bool + Sync),
) -> Result<Vec<(Rotation, f64)>> {
    // At most one sample in eight is a maximum.
    let kept = most.min(samples.as_slice().len() / 8);
    memory::check(memory::bytes_of::<[(Rotation, f64); 2]>(kept), || "the list of peaks".into())?;
    let interrupt = Interrupt::current();
    let grid = samples.grid();
    let values = samples.as_slice();
    let [rings, alphas, gammas] = grid.shape();
    let around =
        |index: usize, count: usize| [index, (index + 1) % count, (index + count - 1) % count];
    // Of equal neighbours the first wins, so that a plateau gives few candidates.
    let is_maximum = |row: usize, gamma: usize| {
        let ring = row / alphas;
        let own = row * gammas + gamma;
        [ring, ring.saturating_sub(1), (ring + 1).min(rings - 1)].iter().all(|ring| {
            around(row % alphas, alphas).iter().all(|alpha| {
                around(gamma, gammas).iter().all(|gamma| {
                    let other = (ring * alphas + alpha) * gammas + gamma;
                    values[own] > values[other] || (values[own] == values[other] && own <= other)
                })
            })
        })
    };
    let keep_highest = |found: &mut Vec<usize>| {
        let height = |index: usize| values[index].widened();
        found.sort_unstable_by(|&a, &b| height(b).total_cmp(&height(a)).then(a.cmp(&b)));
        found.truncate(most);
    };

    // Each task skips samples below the lowest candidate that it would keep.
    let scan = |(mut found, mut floor): (Vec<usize>, T), (row, line): (usize, &[T])| {
        let mut before = line[gammas - 1];
        for (gamma, &value) in line.iter().enumerate() {
            let after = line[if gamma + 1 == gammas { 0 } else { gamma + 1 }];
            if (value > floor) & (value >= before) & (value >= after)
                && is_maximum(row, gamma)
                && admits(row * gammas + gamma)
            {
                found.push(row * gammas + gamma);
            }
            before = value;
        }
        if found.len() / 2 >= most {
            keep_highest(&mut found);
            floor = found.last().map_or(floor, |&lowest| values[lowest]);
        }
        (found, floor)
    };
    let mut found: Vec<usize> = (values.par_chunks(gammas).enumerate())
        .filter(|_| interrupt.check().is_ok())
        .fold(|| (Vec::new(), T::neg_infinity()), scan)
        .flat_map_iter(|(found, _)| found)
        .collect();
    interrupt.check()?;
    keep_highest(&mut found);

    let angles = [grid.alphas(), grid.betas(), grid.gammas()];
    let locate = |index: usize| {
        let row = index / gammas;
        let gamma = angles[2][index % gammas];
        Rotation::from_finite_zyz(angles[0][row % alphas], angles[1][row / alphas], gamma)
    };
    Ok(found.into_iter().map(|index| (locate(index), values[index].widened())).collect())
}
