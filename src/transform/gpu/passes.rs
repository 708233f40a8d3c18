//! How the FFT over α and γ is factored into passes.

use super::tuning::Tuning;
use crate::signal::grid::Grid;

/// One pass over a slab of rings (`shaders/fft.wgsl`).
#[derive(Clone, Copy, Debug)]
pub(super) struct Pass {
    /// The length of the axis, and the distance between its points.
    pub(super) length: usize,
    pub(super) inner: usize,
    pub(super) radix: usize,
    /// The product of the radices before it on this axis.
    pub(super) done: usize,
    /// A tiled product, not a butterfly in registers. Only an axis's last pass can be.
    pub(super) dense: bool,
}

impl Pass {
    /// The length of its uniform array of roots, or 0 if it has none.
    pub(super) fn uniform_roots(self, tuning: &Tuning) -> usize {
        if self.dense && self.radix <= tuning.uniform_roots { tuning.uniform_roots } else { 0 }
    }

    pub(super) fn is_twiddled(self) -> bool {
        self.done * self.radix < self.length
    }
}

/// The passes over γ and then α. There is always at least one.
pub(super) fn passes(grid: &Grid, tuning: &Tuning) -> Vec<Pass> {
    let [_, alphas, gammas] = grid.shape();
    let mut passes = if gammas > 1 { axis(gammas, 1, tuning) } else { Vec::new() };
    passes.extend(axis(alphas, gammas, tuning));
    passes
}

fn axis(length: usize, inner: usize, tuning: &Tuning) -> Vec<Pass> {
    // What has no small factor is left for one dense pass.
    let mut rough = length;
    if length > tuning.longest_unfactored {
        for factor in 2..=tuning.largest_radix {
            while rough.is_multiple_of(factor) {
                rough /= factor;
            }
        }
    }
    let (mut passes, mut done) = (Vec::new(), 1);
    for radix in radices(length / rough, tuning.largest_radix) {
        passes.push(Pass { length, inner, radix, done, dense: false });
        done *= radix;
    }
    if rough > 1 || passes.is_empty() {
        passes.push(Pass { length, inner, radix: rough, done, dense: true });
    }
    passes
}

/// The fewest factors up to `largest`, as each is a pass over memory; of those, the most even.
fn radices(length: usize, largest: usize) -> Vec<usize> {
    let choices = (2..=largest).filter(|&radix| length.is_multiple_of(radix));
    choices
        .map(|radix| [vec![radix], radices(length / radix, largest)].concat())
        .min_by_key(|radices| (radices.len(), radices.iter().sum::<usize>()))
        .unwrap_or_default()
}
