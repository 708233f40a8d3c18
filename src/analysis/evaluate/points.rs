//! Rotations placed on the fine grid, and sorted so that neighbours in memory share its values.

use std::ops::Range;

use bytemuck::Zeroable;
use rayon::prelude::*;

use super::kaiser_bessel::MAX_WIDTH;
use super::turns::Turns;
use crate::base::error::{Error, Result};
use crate::base::{interrupt, memory};
use crate::group::rotation::Rotation;

/// The cells along β whose points are served by one position of the window.
pub(super) const SLAB: usize = 8;

/// The cells along α whose points one task spreads. A kernel ends within the next strip.
pub(super) const STRIP: usize = MAX_WIDTH;

/// What is left of a 64-bit sorting key, after the tile and α.
const INDEX_BITS: u32 = 35;

/// One rotation. Axes are in the order β, α, γ.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Point {
    /// How far into its cell it lies, from 0 to 1.
    pub(super) offsets: [f64; 3],
    pub(super) cell: [u16; 3],
    /// Its place in the caller's list.
    pub(super) index: usize,
}

impl Point {
    fn new(turns: [f64; 3], index: usize, nodes: [usize; 3]) -> Self {
        let mut point = Self { index, ..Self::zeroed() };
        // β = π, and any angle that rounds to 2π, belong to the far edge of the last cell.
        let cells = [nodes[0] / 2, nodes[1], nodes[2]];
        for (axis, turn) in turns.into_iter().enumerate() {
            let position = turn * nodes[axis] as f64;
            point.cell[axis] = (position as u16).min(cells[axis] as u16 - 1);
            point.offsets[axis] = position - f64::from(point.cell[axis]);
        }
        point
    }

    fn slab(&self) -> usize {
        usize::from(self.cell[0]) / SLAB
    }

    pub(super) fn strip(&self) -> usize {
        usize::from(self.cell[1]) / STRIP
    }

    /// The number of its tile: one slab, one strip, and a few cells along γ. At the largest
    /// band-limit these take 8, 8 and 9 bits.
    #[inline(always)]
    pub(super) fn tile(&self) -> usize {
        (self.slab() << 17) | (self.strip() << 9) | (usize::from(self.cell[2]) / 8)
    }
}

/// The points of `rotations` on a torus of `nodes`, by tile, then α. Ties keep the
/// caller's order, so that sums do not depend on the number of threads.
pub(super) fn place(rotations: &[Rotation], nodes: [usize; 3]) -> Result<Vec<Point>> {
    if rotations.len() as u64 >> INDEX_BITS != 0 {
        let count = rotations.len();
        return Err(Error::invalid(format!("{count} rotations are past the limit of 2³⁵")));
    }
    let what = "the list of rotations";
    let mut unsorted: Vec<Point> = memory::zeros(rotations.len(), what)?;
    let mut keys: Vec<u64> = memory::zeros(rotations.len(), what)?;
    let turns = Turns::new();
    unsorted.par_iter_mut().zip(&mut keys).enumerate().for_each(|(index, (point, key))| {
        *point = Point::new(turns.of(rotations[index]), index, nodes);
        let place = (point.tile() * STRIP + usize::from(point.cell[1]) % STRIP) as u64;
        *key = place << INDEX_BITS | index as u64;
    });
    interrupt::check()?;
    keys.par_sort_unstable();
    interrupt::check()?;
    let mut points: Vec<Point> = memory::zeros(rotations.len(), what)?;
    points.par_iter_mut().zip(keys).for_each(|(point, key)| {
        *point = unsorted[(key & ((1 << INDEX_BITS) - 1)) as usize];
    });
    Ok(points)
}

/// For each slab that has points: its first cell along β, and where they lie in `points`.
pub(super) fn slabs(points: &[Point]) -> impl Iterator<Item = (usize, Range<usize>)> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let slab = points.get(start)?.slab();
        let range = start..points.partition_point(|point| point.slab() <= slab);
        start = range.end;
        Some((slab * SLAB, range))
    })
}
