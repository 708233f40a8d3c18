//! The flags that say how to read a file of rotations.

use std::path::Path;

use so3fft::ErrorKind;
use so3fft::io::{RotationFile, RotationReader, Unit};

use crate::Result;
use crate::console::warn;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading rotations")]
pub struct Reading {
    /// The angles are in radians (the default for a table)
    #[arg(long, conflicts_with = "degrees")]
    radians: bool,
    /// The angles are in degrees
    #[arg(long)]
    degrees: bool,
    /// The table holds Bunge's angles φ1, Φ, φ2, not the ZYZ angles α, β, γ
    #[arg(long)]
    bunge: bool,
    /// The phase of a scan to use, by number or name
    #[arg(long)]
    phase: Option<String>,
}

impl Reading {
    pub fn read(&self, path: &Path) -> Result<RotationFile> {
        let mut reader = RotationReader::new().bunge(self.bunge);
        if self.radians || self.degrees {
            reader = reader.unit(if self.degrees { Unit::Degrees } else { Unit::Radians });
        }
        if let Some(phase) = &self.phase {
            reader = reader.phase(phase);
        }
        let file = reader.read(path).map_err(|cause| match cause.kind() {
            ErrorKind::InvalidInput => format!("{cause}, with --phase"),
            _ => cause.to_string(),
        })?;
        let name = path.display();
        if let Some((hint, is_text)) =
            file.hint_of_degrees().filter(|_| !self.radians && !self.degrees)
        {
            let doubt =
                format!("{name} looks like degrees, as {hint}: give --degrees or --radians");
            if is_text {
                return Err(doubt.into());
            }
            warn(format!("{doubt} (it is read as radians)"));
        }
        file.warnings().iter().for_each(|doubt| warn(format!("{name}: {doubt}")));
        Ok(file)
    }
}

/// How a file was read, so that users can see a wrong assumption.
pub fn describe(file: &RotationFile) -> String {
    let angles = if file.is_bunge() { "Bunge" } else { "ZYZ" };
    let unit = if file.unit() == Unit::Degrees { "degrees" } else { "radians" };
    let phase = file.phase().map(|name| format!(", of the phase {name}")).unwrap_or_default();
    format!("{angles} angles in {unit}{phase}")
}
