//! What was read from a file of rotations.

use std::path::Path;

use super::rows::Unit;
use crate::analysis::texture::{Crystal, CrystalFacts};
use crate::base::error::{Error, ErrorKind, Result};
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
    pub(super) is_scan: bool,
    pub(super) facts: CrystalFacts,
    pub(super) skipped: usize,
    pub(super) skipped_lines: Vec<usize>,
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

    /// The name of the scan's phase. For a table it is `None`, unless one was chosen.
    pub fn phase(&self) -> Option<&str> {
        self.phase.as_deref()
    }

    /// The phase's crystal symmetry as it lies in the scan's frame, if the header gives that.
    pub fn symmetry(&self) -> Option<Symmetry> {
        self.crystal().map(Crystal::symmetry)
    }

    /// That symmetry, with the phase's lattice and frame.
    pub fn crystal(&self) -> Option<Crystal> {
        CrystalFacts::default().resolve(self.facts).map(|(crystal, _)| crystal)
    }

    /// What the file says of its crystal, for a user's word to complete.
    #[doc(hidden)]
    pub fn facts(&self) -> CrystalFacts {
        self.facts
    }

    /// Whether the file is an EBSD scan, not a table.
    pub fn is_scan(&self) -> bool {
        self.is_scan
    }

    /// How many points or rows were left out: those that are not indexed, belong to another phase,
    /// are empty, or sum up the others.
    pub fn skipped(&self) -> usize {
        self.skipped
    }

    /// The lines, from 1, of a table's rows that were left out.
    pub fn skipped_lines(&self) -> &[usize] {
        &self.skipped_lines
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

    /// A warning if the angles were read as radians for want of a unit, and look like degrees. For a
    /// text, where users can state the unit, it is an error. It is no part of the stable API.
    #[doc(hidden)]
    pub fn doubt_about_unit(&self, path: &Path) -> Result<Option<String>> {
        let Some(hint) = &self.hint_of_degrees else { return Ok(None) };
        let doubt = format!(
            "{} looks like degrees, as {hint}: give --degrees or --radians",
            path.display()
        );
        if self.is_text {
            Err(Error::new(ErrorKind::Format, doubt))
        } else {
            Ok(Some(format!("{doubt} (it is read as radians)")))
        }
    }
}
