//! What work would cost on each engine, roughly, for [`Engine::Auto`](crate::Engine::Auto).
//!
//! The CPU's rates are fitted to `docs/performance.md`. The GPUs' are assumed: `docs/gpu.md` lists
//! them. Nothing is timed while a program runs, so the same calls always go the same way.

use crate::base::float::Field;
use crate::signal::grid::Grid;

/// Opening a device, and checking it.
const OPENING_SECONDS: f64 = 0.4;
/// Compiling the shaders of a grid.
const COMPILING_SECONDS: f64 = 0.05;
/// Allocating a plan's buffers.
const ALLOCATING_SECONDS: f64 = 0.001;
/// Computing and uploading the tables, for each unit of L³.
const TABLE_SECONDS: f64 = 5e-9;
/// Submitting a call, and hearing that it is done.
const CALL_SECONDS: f64 = 3e-4;
/// Moving a byte between the caller's slice and the device.
const BYTE_SECONDS: f64 = 1.0 / 8e9;
/// The estimates are rough, so a GPU must promise to be this many times as fast.
const MARGIN: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Card {
    Discrete,
    Integrated,
}

impl Card {
    /// Floating-point operations a second.
    fn rate(self, float_bytes: usize) -> f64 {
        match (self, float_bytes) {
            (Self::Discrete, 4) => 3e12,
            (Self::Discrete, _) => 1e11,
            (Self::Integrated, 4) => 4e11,
            (Self::Integrated, _) => 2e10,
        }
    }
}

/// What the process already has on a GPU.
#[derive(Clone, Copy, Debug)]
pub(super) enum Readiness {
    Nothing,
    Device,
    Tables,
}

/// One call.
#[derive(Clone, Copy)]
pub(super) struct Work<'a> {
    pub(super) grid: &'a Grid,
    pub(super) float_bytes: usize,
    pub(super) field: Field,
    pub(super) signals: usize,
}

impl Work<'_> {
    fn band_limit(self) -> f64 {
        self.grid.band().band_limit() as f64
    }

    /// A real sample counts as half of one.
    fn complex_samples(self) -> f64 {
        self.signals as f64 * (self.grid.sample_count() * self.field.floats()) as f64 / 2.0
    }

    fn cpu_seconds(self, threads: usize) -> f64 {
        let double = self.complex_samples() * (10.0 + 0.03 * self.band_limit()) * 1e-9;
        // Threads share the memory's bandwidth.
        double * self.float_bytes as f64 / 8.0 / (threads as f64).powf(0.8)
    }

    fn gpu_seconds(self, card: Card) -> f64 {
        let coefficients = self.signals as f64 * self.grid.band().coefficient_count() as f64;
        let bytes = (self.complex_samples() + coefficients) * 2.0 * self.float_bytes as f64;
        // The FFTs, and the 12 L⁴ of the contractions.
        let operations = self.complex_samples() * (200.0 + 3.0 * self.band_limit());
        CALL_SECONDS + bytes * BYTE_SECONDS + operations / card.rate(self.float_bytes)
    }

    /// The seconds that a GPU which is set up would save, if it is clearly faster.
    pub(super) fn saving(self, card: Card, threads: usize) -> Option<f64> {
        let cpu = self.cpu_seconds(threads);
        let gpu = self.gpu_seconds(card);
        (cpu > MARGIN * gpu).then_some(cpu - gpu)
    }

    /// The seconds that it takes to set a GPU up for this grid.
    pub(super) fn setup(self, readiness: Readiness) -> f64 {
        let grid = COMPILING_SECONDS + TABLE_SECONDS * self.band_limit().powi(3);
        match readiness {
            Readiness::Nothing => OPENING_SECONDS + grid + ALLOCATING_SECONDS,
            Readiness::Device => grid + ALLOCATING_SECONDS,
            Readiness::Tables => ALLOCATING_SECONDS,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether one call pays for setting up a discrete card.
    fn pays(
        (band_limit, signals): (usize, usize),
        float_bytes: usize,
        threads: usize,
        readiness: Readiness,
    ) -> bool {
        let grid = &Grid::gauss_legendre(band_limit).unwrap();
        let work = Work { grid, float_bytes, field: Field::Complex, signals };
        work.saving(Card::Discrete, threads).is_some_and(|saving| saving > work.setup(readiness))
    }

    #[test]
    fn size_batch_precision_threads_and_readiness_each_tip_the_choice() {
        assert!(pays((384, 1), 4, 2, Readiness::Nothing));
        assert!(!pays((128, 1), 4, 2, Readiness::Nothing));
        assert!(!pays((384, 1), 8, 4, Readiness::Nothing));
        assert!(!pays((384, 1), 4, 64, Readiness::Nothing));
        assert!(pays((128, 1), 4, 2, Readiness::Tables));
        assert!(pays((128, 4), 4, 2, Readiness::Device));
        assert!(!pays((128, 4), 4, 2, Readiness::Nothing));
        assert!(!pays((12, 1), 4, 1, Readiness::Tables));
        assert!(pays((12, 100_000), 4, 2, Readiness::Nothing));
    }
}
