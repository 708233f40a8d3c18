//! The flags that say how to read a map of the sphere.

/// Where a map's first and last rows lie.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum EndRows {
    /// On the poles
    Poles,
    /// Half a step from the poles
    Centres,
}

#[derive(clap::Args)]
pub struct MapFlags {
    /// Where a map's end rows lie [default: poles if the rows are odd in number, else centres]
    #[arg(long)]
    rows: Option<EndRows>,
}

impl MapFlags {
    pub fn has_poles(&self) -> Option<bool> {
        self.rows.map(|rows| rows == EndRows::Poles)
    }
}
