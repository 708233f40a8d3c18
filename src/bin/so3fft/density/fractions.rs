//! The flags that ask for volume fractions.

use so3fft::Rotation;
use so3fft::io::RotationFile;
use so3fft::texture::{Crystal, Density, Pole, Region};

use crate::Result;
use crate::crystals::{specimen_direction, three_numbers};

#[derive(clap::Args)]
#[command(next_help_heading = "Volume fractions")]
pub struct FractionFlags {
    /// Report the share near this orientation, in Bunge's angles and degrees; may be repeated
    #[arg(long, value_name = "φ1,Φ,φ2", allow_hyphen_values = true, value_parser = |text: &str| three_numbers(text).ok_or("give three angles, such as 0,45,0"))]
    volume: Vec<[f64; 3]>,
    /// Report the share near a fibre, such as '(1 1 1):z' or '[110]:x'; may be repeated
    #[arg(long, visible_alias = "fiber", value_name = "POLE:DIRECTION", allow_hyphen_values = true, value_parser = fibre)]
    fibre: Vec<(Pole, [f64; 3])>,
    /// How near that is
    #[arg(long, value_name = "DEGREES", default_value_t = 15.0, allow_negative_numbers = true)]
    within: f64,
}

fn fibre(text: &str) -> std::result::Result<(Pole, [f64; 3]), String> {
    let (pole, direction) = text
        .split_once(':')
        .ok_or("give a pole and a direction in the specimen, such as '(1 1 1):z'")?;
    Ok((
        pole.parse().map_err(|cause: so3fft::Error| cause.to_string())?,
        specimen_direction(direction)?,
    ))
}

/// A region that was asked about, with its name.
pub struct Asked {
    name: String,
    within: f64,
    region: Region,
}

pub struct Fraction {
    pub name: String,
    /// In degrees.
    pub within: f64,
    pub of_density: f64,
    pub of_orientations: f64,
}

impl FractionFlags {
    pub fn regions(&self, crystal: Crystal) -> Result<Vec<Asked>> {
        let radius = self.within.to_radians();
        let balls = self.volume.iter().map(|&[phi1, phi, phi2]| {
            let centre =
                Rotation::from_bunge(phi1.to_radians(), phi.to_radians(), phi2.to_radians())?;
            Ok((format!("({phi1}°, {phi}°, {phi2}°)"), Region::around(centre, radius)?))
        });
        let tubes = self.fibre.iter().map(|&(pole, direction @ [x, y, z])| {
            Ok((
                format!("{pole} along {x}, {y}, {z}"),
                Region::fibre(crystal.direction(pole)?, direction, radius)?,
            ))
        });
        let asked = |found: Result<_>| {
            found.map(|(name, region)| Asked { name, within: self.within, region })
        };
        balls.chain(tubes).map(asked).collect()
    }
}

impl Asked {
    pub fn measure(self, density: &Density, file: &RotationFile) -> Result<Fraction> {
        let Self { name, within, region } = self;
        let of_orientations = region.share_of(
            file.rotations(),
            file.weights(),
            density.symmetry(),
            density.specimen_symmetry(),
        )?;
        Ok(Fraction {
            name,
            within,
            of_density: density.volume_fraction(&region)?,
            of_orientations,
        })
    }
}
