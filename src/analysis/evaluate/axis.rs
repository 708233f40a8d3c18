//! One Euler angle's way from the `mw` grid to the fine grid, and its adjoint.
//!
//! With K = 2B−1 samples at θ_j = θ₀ + 2πj/K, M fine nodes of step h = 2π/M, and |m| < B:
//!
//! ```text
//! analyse:     c_m = Σ_j f(θ_j) e^(2πi mj/K)
//! synthesise:  g_q = Σ_m c_m e^(imθ₀) / (K φ̂(mh)) · e^(−imh (q + 1 − w/2))
//! ```
//!
//! Then f(uh) = Σ_q g_q φ(q + 1 − w/2 − u), over the w nodes from q = ⌊u⌋.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::{Fft, FftPlanner};

use super::C64;
use super::kaiser_bessel::KaiserBessel;

pub(super) struct Axis {
    /// The factor of each c_m, in the order of an FFT: m = 0, …, B−1, then 1−B, …, −1.
    factors: Vec<C64>,
    /// [forward, inverse] of length K.
    coarse: [Arc<dyn Fft<f64>>; 2],
    /// [forward, inverse] of length M.
    fine: [Arc<dyn Fft<f64>>; 2],
}

impl Axis {
    /// The axis for orders below `limit`, whose first sample lies at `origin`.
    pub(super) fn new(
        limit: usize,
        origin: f64,
        kernel: &KaiserBessel,
        planner: &mut FftPlanner<f64>,
    ) -> Self {
        let modes = 2 * limit - 1;
        let nodes = Self::nodes_for(limit);
        let step = TAU / nodes as f64;
        let shift = origin - step * (1.0 - kernel.width() as f64 / 2.0);
        let factors = (0..modes)
            .map(|index| {
                let order = if index < limit { index as f64 } else { index as f64 - modes as f64 };
                let size = 1.0 / (modes as f64 * kernel.transform(order * step));
                C64::from_polar(size, order * shift)
            })
            .collect();
        let mut both =
            |length| [planner.plan_fft_forward(length), planner.plan_fft_inverse(length)];
        Self { factors, coarse: both(modes), fine: both(nodes) }
    }

    /// The least length that oversamples twofold, and that rustfft is quick at.
    pub(super) fn nodes_for(limit: usize) -> usize {
        let least = 4 * (limit - 1);
        [1usize, 3, 5, 7, 9, 15, 27]
            .map(|odd| odd * least.div_ceil(odd).next_power_of_two().max(4))
            .into_iter()
            .fold(usize::MAX, usize::min)
    }

    /// K.
    pub(super) fn modes(&self) -> usize {
        self.factors.len()
    }

    /// M.
    pub(super) fn nodes(&self) -> usize {
        self.fine[0].len()
    }

    /// Whether the order at this index is odd.
    pub(super) fn is_odd(&self, index: usize) -> bool {
        index.min(self.modes() - index) % 2 == 1
    }

    /// Space for any of this axis's FFTs.
    pub(super) fn scratch(&self) -> Vec<C64> {
        let lengths = self.coarse.iter().chain(&self.fine).map(|fft| fft.get_inplace_scratch_len());
        vec![C64::ZERO; lengths.max().unwrap_or(0)]
    }

    /// Samples to modes, in place, on any number of rows.
    pub(super) fn analyse(&self, rows: &mut [C64], scratch: &mut [C64]) {
        self.coarse[1].process_with_scratch(rows, scratch);
    }

    pub(super) fn analyse_adjoint(&self, rows: &mut [C64], scratch: &mut [C64]) {
        self.coarse[0].process_with_scratch(rows, scratch);
    }

    /// Fills `row` with the M fine values of the modes that `mode` gives by index.
    #[inline]
    pub(super) fn synthesise(
        &self,
        mode: impl Fn(usize) -> C64,
        row: &mut [C64],
        scratch: &mut [C64],
    ) {
        let limit = self.modes().div_ceil(2);
        let gap = self.nodes() - self.modes();
        row[limit..limit + gap].fill(C64::ZERO);
        for (index, factor) in self.factors.iter().enumerate() {
            row[if index < limit { index } else { index + gap }] = mode(index) * factor;
        }
        self.fine[0].process_with_scratch(row, scratch);
    }

    /// Hands `store` each mode with its index. It overwrites `row`.
    #[inline]
    pub(super) fn synthesise_adjoint(
        &self,
        row: &mut [C64],
        scratch: &mut [C64],
        mut store: impl FnMut(usize, C64),
    ) {
        let limit = self.modes().div_ceil(2);
        let gap = self.nodes() - self.modes();
        self.fine[1].process_with_scratch(row, scratch);
        for (index, factor) in self.factors.iter().enumerate() {
            store(index, row[if index < limit { index } else { index + gap }] * factor.conj());
        }
    }
}
