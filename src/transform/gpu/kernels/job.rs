//! What a caller asks for.

use crate::base::float::Field;
use crate::transform::engine::Weighting;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    /// Samples to coefficients.
    Analysis,
    Synthesis,
}

impl Direction {
    pub(crate) const BOTH: [Self; 2] = [Self::Analysis, Self::Synthesis];

    /// (source, destination), from the things on the samples' side and on the coefficients'.
    pub(crate) fn order<T>(self, near_samples: T, near_coefficients: T) -> (T, T) {
        match self {
            Self::Analysis => (near_samples, near_coefficients),
            Self::Synthesis => (near_coefficients, near_samples),
        }
    }
}

/// One transform of a batch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BatchJob {
    pub(crate) direction: Direction,
    pub(crate) weighting: Weighting,
    pub(crate) field: Field,
    pub(crate) batch: usize,
}
