//! Placing a group in a crystal's frame, from what a file and its user say.

use std::str::FromStr;

use super::{Crystal, UnitCell, XAxis};
use crate::base::error::{Error, Result};
use crate::group::symmetry::{Symmetry, plain};

/// The groups with a twofold axis along a, b and c.
const MONOCLINIC: [Symmetry; 3] = [Symmetry::C2x, Symmetry::C2y, Symmetry::C2];

/// A group by its name, which may leave its twofold axis open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GroupName {
    /// As it lies with x along a.
    group: Symmetry,
    twofold: Twofold,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Twofold {
    /// As `group` has it, in the lattice.
    Stated,
    /// To be found from the lattice.
    Open,
    /// As `group` has it in the Cartesian frame, unless the user says where that frame lies. That is
    /// what `32`, `2` and their other two symbols have always meant.
    Cartesian,
}

impl GroupName {
    pub(crate) fn stated(group: Symmetry) -> Self {
        Self { group, twofold: Twofold::Stated }
    }

    /// What a file says. A monoclinic lattice overrules the axis of its code.
    #[cfg(feature = "io")]
    pub(crate) fn in_file(group: Symmetry, cell: Option<UnitCell>) -> Option<Self> {
        match (group.class(), cell) {
            (Symmetry::C2, Some(cell)) => {
                Some(Self::stated(cell.oblique_angle().map_or(group, |axis| MONOCLINIC[axis])))
            }
            (Symmetry::C3 | Symmetry::D3, Some(cell)) if cell.is_rhombohedral() => None,
            _ => Some(Self::stated(group)),
        }
    }

    fn placed(self, cell: Option<UnitCell>, x_axis: XAxis) -> Symmetry {
        match (self.group, x_axis) {
            (Symmetry::C2, _) if self.twofold != Twofold::Stated => {
                cell.and_then(UnitCell::oblique_angle).map_or(Symmetry::C2, |axis| MONOCLINIC[axis])
            }
            (Symmetry::D3, XAxis::AStar) => Symmetry::D3y,
            (Symmetry::D3y, XAxis::AStar) => Symmetry::D3,
            (group, _) => group,
        }
    }
}

impl FromStr for GroupName {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let group: Symmetry = name.parse()?;
        let name = plain(name);
        let has_choice = matches!(group, Symmetry::C2 | Symmetry::D3);
        let twofold = if has_choice && group.names().take(3).any(|usual| usual == name) {
            Twofold::Cartesian
        } else if has_choice && !(name.starts_with("11") || name.ends_with('1')) {
            Twofold::Open
        } else {
            Twofold::Stated
        };
        Ok(Self { group, twofold })
    }
}

/// What a file or its user says of a crystal. It is no part of the stable API.
#[derive(Clone, Copy, Debug, Default)]
pub struct CrystalFacts {
    /// Its group.
    pub symmetry: Option<GroupName>,
    /// Its lattice.
    pub cell: Option<UnitCell>,
    /// Its frame.
    pub x_axis: Option<XAxis>,
}

impl CrystalFacts {
    /// What is taken of a crystal that no scan describes.
    pub fn triclinic() -> Self {
        Self { symmetry: Some(GroupName::stated(Symmetry::C1)), ..Self::default() }
    }

    /// The crystal that a user means by these, beside what a `file` says, and any doubt about it.
    /// There is none if neither gives a symmetry.
    pub fn resolve(self, file: Self) -> Option<(Crystal, Option<String>)> {
        let cell = self.cell.or(file.cell);
        let x_axis = self.x_axis.or(file.x_axis).unwrap_or_default();
        let name = self.symmetry.or(file.symmetry)?;
        let own = file
            .symmetry
            .filter(|own| name.twofold != Twofold::Stated && own.group.class() == name.group);
        let placed = own.unwrap_or(name).placed(cell, x_axis);
        let is_cartesian =
            name.twofold == Twofold::Cartesian && self.x_axis.is_none() && self.cell.is_none();
        let symmetry = if is_cartesian { name.group } else { placed };
        let is_trigonal = matches!(symmetry.class(), Symmetry::C3 | Symmetry::D3);
        let axis = |group| twofold_axis(group).unwrap_or_default();
        let doubt = if is_trigonal && cell.is_some_and(UnitCell::is_rhombohedral) {
            Some("the lattice is in rhombohedral axes, and the threefold axis was put along z: check that the angles have it there".into())
        } else if symmetry != placed {
            Some(format!(
                "--symmetry {symmetry} has its twofold axis along {}, but the lattice puts it along {}: to follow the lattice, give --x-axis {x_axis}",
                axis(symmetry),
                axis(placed)
            ))
        } else if name == (GroupName { group: Symmetry::C2, twofold: Twofold::Open })
            && own.is_none()
            && cell.and_then(UnitCell::oblique_angle).is_none()
        {
            Some("no lattice shows the twofold axis, so it was put along z: for y, give --symmetry 121".into())
        } else {
            None
        };
        Some((Crystal { symmetry, cell, x_axis }, doubt))
    }
}

/// Where the twofold axis lies, in a group that has a choice.
pub(super) fn twofold_axis(group: Symmetry) -> Option<&'static str> {
    match group {
        Symmetry::C2x | Symmetry::D3 => Some("x"),
        Symmetry::C2y | Symmetry::D3y => Some("y"),
        Symmetry::C2 => Some("z"),
        _ => None,
    }
}

impl Crystal {
    /// A name that gives this crystal's group again, with its lattice and frame. It is no part of
    /// the stable API.
    #[doc(hidden)]
    pub fn group_name(self) -> String {
        match GroupName::stated(self.symmetry).placed(self.cell, self.x_axis) {
            Symmetry::C2x => "211".into(),
            Symmetry::C2y => "121".into(),
            Symmetry::C2 => "112".into(),
            Symmetry::D3 => "321".into(),
            Symmetry::D3y => "312".into(),
            other => other.to_string(),
        }
    }
}
