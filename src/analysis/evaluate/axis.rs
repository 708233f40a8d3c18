//! One Euler angle's way from its samples to the fine grid, and its adjoint.
//!
//! With K samples of f = Σ c_m e^(−imθ), and M fine nodes of step h = 2π/M:
//!
//! ```text
//! g_q = Σ_m c_m / φ̂(mh) · e^(−imh (q + 1 − w/2))
//! ```
//!
//! Then f(uh) = Σ_q g_q φ(q + 1 − w/2 − u), over the w nodes from q = ⌊u⌋. This takes real values to
//! real ones, so a complex FFT with four lanes serves eight signals.

use std::f64::consts::TAU;

use bytemuck::{Pod, Zeroable, cast_slice_mut};
use fearless_simd::Level;

use super::C64;
use super::design::{Line, Spacing};
use super::kaiser_bessel::KaiserBessel;
use crate::transform::cpu::fft::{Fft, Transfer};

pub(super) struct Axis {
    coarse: Fft<f64>,
    fine: Fft<f64>,
    transfers: Vec<Transfer<f64>>,
}

impl Axis {
    /// The `samples` cover `fold` periods.
    pub(super) fn new(
        samples: usize,
        fold: usize,
        spacing: Spacing,
        kernel: &KaiserBessel,
    ) -> Self {
        let level = Level::new();
        let (coarse, fine) = (Fft::new(samples, level), Fft::new(spacing.nodes, level));
        let step = TAU / spacing.nodes as f64;
        let origin = step * (1.0 - spacing.width as f64 / 2.0);
        let highest = spacing.highest as isize;
        let transfer = |order: isize| {
            let line = |fft: &Fft<f64>, order: isize| {
                fft.modes[order.rem_euclid(fft.length() as isize) as usize]
            };
            let size = 1.0 / (samples as f64 * kernel.transform(order as f64 * step));
            (
                line(&coarse, order * fold as isize),
                line(&fine, order),
                C64::from_polar(size, -order as f64 * origin),
            )
        };
        let transfers = (-highest..=highest).map(transfer).collect();
        Self { coarse, fine, transfers }
    }

    /// Room for one thread to use it.
    pub(super) fn refiner(&self) -> Refiner<'_> {
        let spare = self.coarse.spare_lines().max(self.fine.spare_lines());
        Refiner {
            axis: self,
            lines: vec![AlignedLine::zeroed(); self.coarse.length() + self.fine.length() + spare],
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct AlignedLine(Line);

pub(super) struct Refiner<'a> {
    axis: &'a Axis,
    lines: Vec<AlignedLine>,
}

impl Refiner<'_> {
    /// The lines of the coarse FFT, those of the fine one, and spare ones.
    fn parts(&mut self) -> [&mut [Line]; 3] {
        let (coarse, rest) =
            cast_slice_mut(&mut self.lines).split_at_mut(self.axis.coarse.length());
        let (fine, spare) = rest.split_at_mut(self.axis.fine.length());
        [coarse, fine, spare]
    }

    /// From each sample, by its index, to the nodes of [`Self::node`].
    #[inline]
    pub(super) fn refine(&mut self, sample: impl Fn(usize) -> Line) {
        let Axis { coarse: first, fine: second, transfers } = self.axis;
        let [coarse, fine, spare] = self.parts();
        first.to_analyse.iter().enumerate().for_each(|(index, &line)| coarse[line] = sample(index));
        first.analyse(coarse, spare);
        second.transfer(transfers, coarse, fine);
        second.synthesise(fine, spare);
    }

    #[inline]
    pub(super) fn node(&self, index: usize) -> &Line {
        &self.lines[self.axis.coarse.length() + self.axis.fine.synthesised[index]].0
    }

    /// Starts the adjoint, with zeros at the nodes.
    pub(super) fn clear(&mut self) {
        self.parts()[1].fill([0.0; 8]);
    }

    #[inline]
    pub(super) fn add_to_node(&mut self, index: usize, terms: &Line) {
        let sums = &mut self.lines[self.axis.coarse.length() + self.axis.fine.to_analyse[index]].0;
        *sums = std::array::from_fn(|lane| sums[lane] + terms[lane]);
    }

    /// The adjoint of [`Self::refine`]. It hands `store` each sample, with its index.
    #[inline]
    pub(super) fn coarsen(&mut self, mut store: impl FnMut(usize, &Line)) {
        let Axis { coarse: first, fine: second, transfers } = self.axis;
        let [coarse, fine, spare] = self.parts();
        second.analyse(fine, spare);
        second.transfer_back(transfers, fine, coarse);
        first.synthesise(coarse, spare);
        first.synthesised.iter().enumerate().for_each(|(index, &line)| store(index, &coarse[line]));
    }
}
