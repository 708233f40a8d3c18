//! What was read from a file of rotations.

use super::rows::Unit;
use crate::group::rotation::Rotation;
use crate::group::symmetry::Symmetry;

/// What a [`RotationReader`](super::RotationReader) found in a file.
#[derive(Clone, Debug)]
pub struct RotationFile {
    pub(super) rotations: Vec<Rotation>,
    pub(super) weights: Option<Vec<f64>>,
    pub(super) unit: Unit,
    pub(super) bunge: bool,
    pub(super) phase: Option<String>,
    pub(super) symmetry: Option<Symmetry>,
    pub(super) skipped: usize,
    pub(super) warnings: Vec<String>,
    pub(super) hint_of_degrees: Option<String>,
    pub(super) is_text: bool,
}

impl RotationFile {
    /// The rotations, in the file's order.
    pub fn rotations(&self) -> &[Rotation] {
        &self.rotations
    }

    /// A weight for each rotation, if the table has them.
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// The name of the scan's phase. It is `None` for a table.
    pub fn phase(&self) -> Option<&str> {
        self.phase.as_deref()
    }

    /// The phase's crystal symmetry, if the scan's header gives one whose main axis is z.
    pub fn symmetry(&self) -> Option<Symmetry> {
        self.symmetry
    }

    /// How many points of the scan are not indexed, or belong to another phase.
    pub fn skipped(&self) -> usize {
        self.skipped
    }

    /// Doubts that a person should see, such as a scan with fewer points than its header says.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether the angles were read as Bunge's.
    pub fn is_bunge(&self) -> bool {
        self.bunge
    }

    /// The unit that the angles were read in.
    pub fn unit(&self) -> Unit {
        self.unit
    }

    /// Where a file that states no unit first has an angle past 2π, and whether the file is text.
    #[doc(hidden)]
    pub fn hint_of_degrees(&self) -> Option<(String, bool)> {
        self.hint_of_degrees.clone().map(|hint| (hint, self.is_text))
    }
}
