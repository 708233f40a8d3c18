//! The order of the modes (m, n) in a panel. `shaders/orbit.wgsl` describes it.

use crate::base::float::Field;
use crate::signal::band::Band;

/// How many of the four patterns of signs a panel holds.
pub(super) fn signs(field: Field) -> usize {
    2 * field.floats()
}

/// The couples of orbits of a band, by ascending larger order a, each as a + 65536 j.
pub(super) struct Couples(Vec<u32>);

impl Couples {
    pub(super) fn new(band: Band) -> Self {
        let row = |a: usize| (0..=band.max_n(a) / 2).map(move |j| (a | (j << 16)) as u32);
        Self((0..band.band_limit()).flat_map(row).collect())
    }

    pub(super) fn as_slice(&self) -> &[u32] {
        &self.0
    }

    /// How many couples have a term in some degree below this one.
    pub(super) fn count_below(&self, degree: usize) -> usize {
        self.0.partition_point(|couple| ((couple & 0xffff) as usize) < degree)
    }
}
