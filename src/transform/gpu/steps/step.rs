//! One step of a transform: a kernel, and the pieces of the arrays that it reads and writes.

use std::ops::Range;

use crate::transform::engine::Weighting;
use crate::transform::gpu::kernels::fft::FftAxis;
use crate::transform::gpu::kernels::job::Direction;
use crate::transform::gpu::kernels::launch::Launch;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ArrayId {
    Samples,
    /// Some rings between the two FFTs.
    Spectra,
    /// The lines of an FFT that are too long for workgroup memory.
    Overflow,
    /// A_vmn, of one panel.
    Modes(usize),
    /// C_kmn or G_kmn, of the panel in hand.
    Series,
    /// One chunk. Its regions count from the start of the whole batch, as those of samples do.
    Coefficients(usize),
    Fft(FftAxis),
    Beta(Direction, Weighting),
    /// The table of one chunk.
    Delta(usize),
}

impl ArrayId {
    pub(crate) const WEIGHTINGS: [Weighting; 2] = [Weighting::Plain, Weighting::Quadrature];
}

/// Some bytes of an array, which a shader sees as elements of `element` bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ByteRegion {
    pub(crate) array: ArrayId,
    pub(crate) bytes: Range<u64>,
    pub(crate) element: u64,
}

impl ByteRegion {
    pub(crate) fn new(array: ArrayId, elements: Range<usize>, element: u64) -> Self {
        Self {
            array,
            bytes: elements.start as u64 * element..elements.end as u64 * element,
            element,
        }
    }

    pub(crate) fn size(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Fft,
    Beta,
    Delta,
}

/// What a step does with the old contents of its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Old {
    Ignored,
    /// It writes only a part, or adds.
    Kept,
}

pub(crate) struct KernelStep {
    pub(crate) stage: Stage,
    pub(crate) launch: Launch,
    pub(crate) source: ByteRegion,
    pub(crate) destination: ByteRegion,
    pub(crate) old: Old,
    pub(crate) table: ArrayId,
}
