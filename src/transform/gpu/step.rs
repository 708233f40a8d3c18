//! One step of a transform: a kernel, and the pieces of the arrays that it reads and writes.

use std::ops::Range;

use super::job::Direction;
use super::shader::{NamedValues, Shader};
use crate::transform::backend::Weighting;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum ArrayId {
    Samples,
    /// The two slabs that FFT passes alternate between.
    Rings(usize),
    /// A_vmn, of one panel.
    Modes(usize),
    /// C_kmn or G_kmn, of the panel in hand.
    Series,
    /// One chunk. Its regions count from the start of the whole batch, as those of samples do.
    Coefficients(usize),
    Couples,
    /// The table of one pass.
    Fft(usize),
    Beta(Direction, Weighting),
    /// The table of one chunk.
    Delta(Direction, usize),
}

impl ArrayId {
    pub(super) const WEIGHTINGS: [Weighting; 2] = [Weighting::Plain, Weighting::Quadrature];
}

/// Some bytes of an array, which a shader sees as elements of `element` bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Region {
    pub(super) array: ArrayId,
    pub(super) bytes: Range<u64>,
    pub(super) element: u64,
}

impl Region {
    pub(super) fn new(array: ArrayId, elements: Range<usize>, element: u64) -> Self {
        Self {
            array,
            bytes: elements.start as u64 * element..elements.end as u64 * element,
            element,
        }
    }

    pub(super) fn size(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Fft,
    Regroup,
    Beta,
    Delta,
}

/// What a step does with the old contents of its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Old {
    Ignored,
    /// It writes only a part, and the rest must be zeros.
    Cleared,
    /// It writes only a part, or adds.
    Kept,
}

/// A kernel's workgroups, numbered in one dimension so that they can be cut anywhere.
pub(super) struct Launch {
    pub(super) shader: Shader,
    pub(super) parameters: NamedValues,
    pub(super) groups: usize,
    /// A bound on the multiply-adds of one workgroup.
    pub(super) group_work: usize,
}

pub(super) struct KernelStep {
    pub(super) stage: Stage,
    pub(super) launch: Launch,
    pub(super) source: Region,
    pub(super) destination: Region,
    pub(super) old: Old,
    pub(super) table: ArrayId,
}
