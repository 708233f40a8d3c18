//! What a caller asks for.

use crate::base::float::Field;
use crate::transform::backend::Weighting;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Direction {
    /// Samples to coefficients.
    Analysis,
    Synthesis,
}

impl Direction {
    pub(super) const BOTH: [Self; 2] = [Self::Analysis, Self::Synthesis];

    /// (source, destination), from the things on the samples' side and on the coefficients'.
    pub(super) fn order<T>(self, near_samples: T, near_coefficients: T) -> (T, T) {
        match self {
            Self::Analysis => (near_samples, near_coefficients),
            Self::Synthesis => (near_coefficients, near_samples),
        }
    }
}

/// One transform of a batch.
#[derive(Clone, Copy, Debug)]
pub(super) struct BatchJob {
    pub(super) direction: Direction,
    pub(super) weighting: Weighting,
    pub(super) field: Field,
    pub(super) batch: usize,
}
