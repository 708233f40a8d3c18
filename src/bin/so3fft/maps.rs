//! The flags that say how to read a signal on the sphere, and what reading it brought to light.

use std::path::Path;

use so3fft::sphere::{Convention, Gap, Latitudes, Longitudes, Reading, Signal};

use crate::console::{note, warn};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading signals on the sphere")]
pub struct MapFlags {
    /// Where a map's rows lie: poles, centres or dh [default: poles if they are odd in number, else centres]
    #[arg(long)]
    rows: Option<Latitudes>,
    /// Where a map's columns lie: edges, from 0°, or centres, as in most images [default: edges]
    #[arg(long)]
    longitudes: Option<Longitudes>,
    /// HEALPix arrays are in NESTED order
    #[arg(long)]
    nested: bool,
    /// The column of a FITS table, by name or by number from 1 [default: the first]
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// Arrays that fit it are this library's coefficients: healpy, pyshtools, s2fft or real
    #[arg(long, value_name = "NAME")]
    pub harmonics: Option<Convention>,
    /// A value that marks a gap, or `transparent`; may be repeated. NaN and healpy's UNSEEN always do
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    gap: Vec<Gap>,
}

impl MapFlags {
    pub fn reading(&self) -> Reading {
        let mut reading = Reading::new().nested(self.nested);
        reading = self.rows.into_iter().fold(reading, Reading::rows);
        reading = self.longitudes.into_iter().fold(reading, Reading::longitudes);
        reading = self.column.iter().fold(reading, Reading::column);
        reading = self.harmonics.into_iter().fold(reading, Reading::harmonics);
        self.gap.iter().copied().fold(reading, Reading::gap)
    }
}

pub fn remark_on(path: &Path, signal: &Signal) {
    signal.notes().iter().for_each(|text| note(format!("note: {}: {text}", path.display())));
    signal.warnings().iter().for_each(|text| warn(format!("{}: {text}", path.display())));
}
