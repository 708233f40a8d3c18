//! Rotations placed on the fine grid, and sorted so that neighbours in memory share its values.

use bytemuck::Zeroable;
use fearless_simd::Level;
use rayon::prelude::*;

use super::design::Design;
use super::kaiser_bessel::MAX_WIDTH;
use crate::base::error::{Error, Result};
use crate::base::simd::vectorised;
use crate::base::{interrupt, memory};
use crate::group::bulk::{BLOCK, TASK, turns};
use crate::group::rotation::Rotation;

/// The cells along α whose points one task spreads. A kernel ends within the next strip.
pub(super) const STRIP: usize = MAX_WIDTH;

/// The cells along α, β and γ of a tile, whose points' nodes about fill the L1 cache.
const TILE: [usize; 3] = [4, 4, 16];

const LIST: &str = "the list of rotations";

#[derive(Clone, Copy, Zeroable)]
pub(super) struct Point {
    /// α, β and γ, in steps of the grid.
    pub(super) place: [f64; 3],
    /// Where it is in the caller's list.
    pub(super) index: usize,
}

impl Point {
    pub(super) fn strip(&self) -> usize {
        self.place[0] as usize / STRIP
    }
}

/// The points of `rotations`, by strip and then by tile. Ties keep the caller's order, so that sums
/// do not depend on the number of threads.
pub(super) fn place(rotations: &[Rotation], design: &Design) -> Result<Vec<Point>> {
    let Design { outer, inner, fold } = *design;
    let periods = [outer.nodes, outer.nodes, inner.nodes].map(|nodes| nodes as f64);
    let cells = [outer.nodes, outer.nodes / 2, inner.nodes];
    // β = π, and any angle that rounds to 2π, belong to the far edge of the last cell.
    let edges = cells.map(|count| (count as f64).next_down());
    let [_, betas, gammas] = [0, 1, 2].map(|axis| cells[axis].div_ceil(TILE[axis]));
    let across = STRIP / TILE[0];

    let mut places: Vec<[f64; 3]> = memory::zeros(rotations.len(), LIST)?;
    let tile_count = cells[0].div_ceil(STRIP) * betas * across * gammas;
    if u32::try_from(tile_count).is_err() {
        return Err(Error::invalid("the fine grid is past the limit of 2³² tiles"));
    }
    let mut keys: Vec<u32> = memory::zeros(rotations.len(), LIST)?;
    let blocks =
        (places.par_chunks_mut(BLOCK), keys.par_chunks_mut(BLOCK), rotations.par_chunks(BLOCK));
    blocks.into_par_iter().with_min_len(TASK).for_each(|(places, keys, rotations)| {
        let [alpha, beta, gamma] = vectorised!(Level::new(), _simd => turns(rotations));
        for (index, (place, key)) in places.iter_mut().zip(keys).enumerate() {
            let repeats = gamma[index] * fold as f64;
            let angles = [alpha[index], beta[index], repeats - f64::from(repeats as u32)];
            *place = [0, 1, 2].map(|axis| (angles[axis] * periods[axis]).min(edges[axis]));
            let [a, b, c] = [0, 1, 2].map(|axis| place[axis] as u32 as usize / TILE[axis]);
            *key = (((a / across * betas + b) * across + a % across) * gammas + c) as u32;
        }
    });
    interrupt::check()?;

    let mut starts: Vec<usize> = memory::zeros(tile_count, LIST)?;
    keys.iter().for_each(|&tile| starts[tile as usize] += 1);
    let mut total = 0;
    for start in &mut starts {
        let count = std::mem::replace(start, total);
        total += count;
    }
    // Each thread reads the whole list, and fills its own run of tiles.
    let mut points: Vec<Point> = memory::zeros(rotations.len(), LIST)?;
    let share = rotations.len().div_ceil(rayon::current_num_threads().min(8));
    let (mut rest, mut tiles, mut first_tile, mut runs) =
        (&mut points[..], &mut starts[..], 0, Vec::new());
    while let Some(&first) = tiles.first() {
        let count = tiles.partition_point(|&start| start <= first + share);
        let end = tiles.get(count).map_or(rotations.len(), |&end| end);
        runs.extend(
            rest.split_off_mut(..end - first)
                .zip(tiles.split_off_mut(..count))
                .map(|run| (run, first_tile, first)),
        );
        first_tile += count;
    }
    runs.into_par_iter().for_each(|((points, starts), first_tile, first)| {
        for (index, (&tile, &place)) in keys.iter().zip(&places).enumerate() {
            if let Some(next) = starts.get_mut((tile as usize).wrapping_sub(first_tile)) {
                points[*next - first] = Point { place, index };
                *next += 1;
            }
        }
    });
    interrupt::check().map(|()| points)
}
