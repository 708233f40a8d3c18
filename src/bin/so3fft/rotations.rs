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
    /// The table holds ZYZ angles, whatever its header suggests
    #[arg(long, conflicts_with = "bunge")]
    zyz: bool,
    /// The table's three columns of angles, by name or by number from 1
    #[arg(long, value_name = "A,B,C", value_parser = three_names)]
    columns: Option<[String; 3]>,
    /// The phase of a scan or a table to use, by number or name
    #[arg(long)]
    phase: Option<String>,
}

fn three_names(text: &str) -> std::result::Result<[String; 3], &'static str> {
    text.split(',')
        .map(String::from)
        .collect::<Vec<_>>()
        .try_into()
        .map_err(|_| "give three columns, such as 2,3,4")
}

impl Reading {
    /// `weight` is the column of weights, as `--weight` takes it.
    pub fn read(&self, path: &Path, weight: Option<&str>) -> Result<RotationFile> {
        let mut reader = RotationReader::new().bunge(self.bunge).zyz(self.zyz);
        reader = self.columns.iter().cloned().fold(reader, RotationReader::columns);
        reader = weight.into_iter().fold(reader, RotationReader::weight);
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
        file.doubt_about_unit(path)?.into_iter().for_each(warn);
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
