//! The flags that describe a crystal and its specimen, and choose what to draw of their texture.

use so3fft::plot::{self, Picture};
use so3fft::texture::{Crystal, CrystalFacts, GroupName, Pole, Symmetry, UnitCell, XAxis};
use so3fft::{Coefficients, Float};

use crate::Result;
use crate::console::warn;

#[derive(clap::Args)]
#[command(next_help_heading = "The crystal and the specimen")]
pub struct CrystalFlags {
    /// The crystal's point group or system, such as 432, m-3m, 6/mmm or cubic [default: a scan's own, or 1]
    #[arg(long, value_name = "GROUP", allow_hyphen_values = true)]
    symmetry: Option<GroupName>,
    /// Its lattice, with angles in degrees, for Miller indices [default: a scan's own]
    #[arg(long, value_name = "A,B,C,α,β,γ")]
    lattice: Option<UnitCell>,
    /// Where its x axis lies: a (with z along c*) or a-star (with z along c) [default: a-star in a .ctf, else a]
    #[arg(long, value_name = "AXIS")]
    x_axis: Option<XAxis>,
    /// The specimen's symmetry, such as orthorhombic for a rolled sheet
    #[arg(
        long,
        visible_alias = "sample-symmetry",
        value_name = "GROUP",
        default_value = "1",
        allow_hyphen_values = true
    )]
    pub specimen_symmetry: Symmetry,
}

impl CrystalFlags {
    /// The crystal, given what a file says of it. There is none if neither names a symmetry.
    pub fn crystal(&self, file: CrystalFacts) -> Option<Crystal> {
        let own = CrystalFacts { symmetry: self.symmetry, cell: self.lattice, x_axis: self.x_axis };
        let (crystal, doubt) = own.resolve(file)?;
        doubt.into_iter().for_each(warn);
        Some(crystal)
    }

    /// The crystal where no scan describes one.
    pub fn crystal_alone(&self) -> Crystal {
        self.crystal(CrystalFacts::triclinic()).unwrap_or_default()
    }
}

/// What a picture of a texture shows.
#[derive(Clone, Copy, PartialEq)]
pub enum View {
    Poles,
    Sections,
    InversePoles,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Pictures of a texture")]
pub struct ViewFlags {
    /// The pole figure of a plane, such as 1,1,1 or 1,0,-1,1; may be repeated [default: three]
    #[arg(long, value_name = "H,K,L", allow_hyphen_values = true, value_parser = |text: &str| format!("({text})").parse::<Pole>())]
    hkl: Vec<Pole>,
    /// The pole figure of a lattice direction; may be repeated
    #[arg(long, value_name = "U,V,W", allow_hyphen_values = true, value_parser = |text: &str| format!("[{text}]").parse::<Pole>())]
    uvw: Vec<Pole>,
    /// The pole figure of a vector in the crystal's Cartesian frame; may be repeated
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true)]
    pole: Vec<Pole>,
    /// The sections to draw, such as 0,45,65 [default: equal steps over the symmetry's range]
    #[arg(long, value_name = "DEGREES", value_delimiter = ',', allow_hyphen_values = true)]
    phi2: Vec<f64>,
    /// The specimen's direction in an inverse pole figure: x, y, z or a vector; may be repeated [default: x, y and z]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = specimen_direction)]
    direction: Vec<[f64; 3]>,
}

/// From `x`, `y` or `z`, their names in a rolled sheet, or three numbers.
pub fn specimen_direction(text: &str) -> std::result::Result<[f64; 3], &'static str> {
    let numbers = match text.trim().to_lowercase().as_str() {
        "x" | "rd" => "1,0,0",
        "y" | "td" => "0,1,0",
        "z" | "nd" => "0,0,1",
        _ => text,
    };
    three_numbers(numbers)
        .filter(|&vector| Pole::cartesian(vector).is_ok())
        .ok_or("give x, y, z, or a vector such as 1,1,0")
}

pub fn three_numbers(text: &str) -> Option<[f64; 3]> {
    let finite = |part: &str| part.trim().parse().ok().filter(|value: &f64| value.is_finite());
    text.split(',').map(finite).collect::<Option<Vec<_>>>()?.try_into().ok()
}

impl ViewFlags {
    fn poles(&self) -> Vec<Pole> {
        [&self.hkl[..], &self.uvw, &self.pole].concat()
    }

    /// Each view that flags were given for, with their names. It fails if one has too many panels.
    pub fn asked(&self) -> Result<Vec<(View, &'static str)>> {
        let views = [
            (View::Poles, "--pole, --hkl and --uvw go", self.poles().len()),
            (View::Sections, "--phi2 goes", self.phi2.len()),
            (View::InversePoles, "--direction goes", self.direction.len()),
        ];
        let asked = views.into_iter().filter(|&(_, _, count)| count > 0);
        asked
            .map(|(view, flags, count)| Ok(plot::check_panel_count(count).map(|()| (view, flags))?))
            .collect()
    }

    /// Fails if a pole has no direction in this crystal.
    pub fn expect_poles_in(&self, crystal: Crystal) -> Result<()> {
        Ok(self.poles().into_iter().try_for_each(|pole| crystal.direction(pole).map(drop))?)
    }

    pub fn draw<T: Float>(
        &self,
        view: View,
        title: &str,
        density: &Coefficients<T>,
        crystal: Crystal,
        specimen: Symmetry,
    ) -> Result<Picture> {
        let phi2: Vec<_> = self.phi2.iter().map(|angle| angle.to_radians()).collect();
        Ok(match view {
            View::Poles => plot::poles(title, density, crystal, &self.poles()),
            View::Sections => {
                plot::bunge_sections(title, density, [crystal.symmetry(), specimen], &phi2)
            }
            View::InversePoles => plot::inverse_poles(title, density, crystal, &self.direction),
        }?)
    }
}
