//! The order of the orbits, in memory and in time.
//!
//! Between the contraction and the FFTs each ring has a *record*: for each orbit in turn, its
//! members' A_mn. Orbit (0, 0) is the last. A *family* of orbits shares a recurrence. A *group* of
//! families is moved to and from the coefficients together. A *tile* of groups is a thread's task,
//! and uses up the cache lines of its coefficients while they are near.

use std::ops::Range;

use super::orbit::Orbit;
use crate::base::error::Result;
use crate::base::float::Field;
use crate::base::memory;
use crate::signal::band::Band;

/// The extent in m and in n of a tile, and the extent in n of a group, on [`Route::Direct`].
const TILE: [usize; 2] = [8, 16];
const GROUP_ROWS: usize = 4;

/// On [`Route::Descent`], the least floats in a group, and the least families in a tile.
const GROUP_FLOATS: usize = 32;
const TILE_FAMILIES: usize = 8;

/// How an orbit's sum is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Route {
    /// With its own d^ℓ_mn, at every ring.
    Direct,
    /// By [`descent`](super::descent) to d^ℓ_(m−n,0), at half of the rings.
    Descent,
}

impl Route {
    /// The orders of the recurrence that serves an orbit.
    pub(super) fn base(self, orbit: &Orbit) -> [usize; 2] {
        match self {
            Self::Direct => [orbit.m, orbit.n],
            Self::Descent => [orbit.m - orbit.n, 0],
        }
    }

    pub(super) fn families(self, orbits: &[Orbit]) -> impl Iterator<Item = &[Orbit]> + Clone {
        orbits.chunk_by(move |first, second| self.base(first) == self.base(second))
    }
}

/// Where neighbouring orbits lie in a record.
pub(super) fn span(orbits: &[Orbit]) -> Range<usize> {
    let last = &orbits[orbits.len() - 1];
    orbits[0].start..last.start + last.floats
}

/// Every orbit of a band, in the order of a record.
pub(crate) struct Orbits {
    pub(crate) all: Vec<Orbit>,
    /// Each tile's groups.
    pub(super) tiles: Vec<Vec<Range<usize>>>,
    band: Band,
    field: Field,
}

impl Orbits {
    pub(super) fn new(band: Band, field: Field, route: Route) -> Result<Self> {
        let count = (0..band.band_limit()).map(|m| band.max_n(m) + 1).sum();
        let all = memory::with_capacity(count, "the CPU engine's list of orders")?;
        let mut orbits = Self { all, tiles: Vec::new(), band, field };
        match route {
            Route::Direct => orbits.by_rectangles(),
            Route::Descent => orbits.by_diagonals(),
        }
        Ok(orbits)
    }

    fn by_rectangles(&mut self) {
        let runs = |range: Range<usize>, length: usize| {
            let end = range.end;
            range.step_by(length).rev().map(move |first| first..end.min(first + length))
        };
        for ms in runs(0..self.band.band_limit(), TILE[0]) {
            for ns in runs(0..self.band.directional_limit().min(ms.end), TILE[1]) {
                let groups = runs(ns, GROUP_ROWS).map(|ns| {
                    let row = |n: usize| (ms.start.max(n)..ms.end).rev().map(move |m| [m, n]);
                    self.group(ns.rev().flat_map(row))
                });
                let tile = groups.collect();
                self.tiles.push(tile);
            }
        }
    }

    /// Within a family n descends. A group has as many odd families as even, for the resampler.
    fn by_diagonals(&mut self) {
        let size = self.band.band_limit();
        let limit = self.band.directional_limit();
        let floats = 2 * (2 * limit - 1) * self.field.floats();
        let families = GROUP_FLOATS.div_ceil(floats).next_power_of_two().max(2);
        let differences: Vec<_> = (0..size).collect();
        for tile in differences.chunks(families.max(TILE_FAMILIES)).rev() {
            let family = |&gap: &usize| (0..limit.min(size - gap)).rev().map(move |n| [gap + n, n]);
            let groups = tile.chunks(families).rev();
            let tile =
                groups.map(|group| self.group(group.iter().rev().flat_map(family))).collect();
            self.tiles.push(tile);
        }
    }

    fn group(&mut self, orders: impl Iterator<Item = [usize; 2]>) -> Range<usize> {
        let first = self.all.len();
        for [m, n] in orders {
            let start = self.all.last().map_or(0, |last| last.start + last.floats);
            self.all.push(Orbit::new(m, n, start, self.band, self.field));
        }
        first..self.all.len()
    }

    pub(super) fn groups(&self, tile: usize) -> impl Iterator<Item = &[Orbit]> {
        self.tiles[tile].iter().map(|group| &self.all[group.clone()])
    }

    pub(crate) fn tile_count(&self) -> usize {
        self.tiles.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Threads write without locks on the strength of this.
    #[test]
    fn every_pair_of_orders_is_in_exactly_one_orbit() {
        for (band_limit, directional_limit) in [(1, 1), (2, 1), (9, 9), (20, 3), (35, 18), (35, 35)]
        {
            let band = Band::directional(band_limit, directional_limit).unwrap();
            let expected: Vec<_> = crate::transform::reference::Modes::orders(band).collect();
            let kinds = [Field::Real, Field::Complex]
                .map(|field| [(field, Route::Direct), (field, Route::Descent)]);
            for (field, route) in kinds.concat() {
                let order = Orbits::new(band, field, route).unwrap();
                let orbits =
                    || (0..order.tile_count()).flat_map(|tile| order.groups(tile)).flatten();
                let mut found: Vec<_> =
                    orbits().flat_map(Orbit::members).map(|one| (one.m, one.n)).collect();
                assert_eq!(found.last(), Some(&(0, 0)));
                if field == Field::Real {
                    let negatives = found.clone().into_iter().map(|(m, n)| (-m, -n));
                    found.extend(negatives.filter(|&orders| orders != (0, 0)));
                }
                found.sort_unstable();
                assert_eq!(found, expected);
                assert_eq!(span(&order.all), 0..expected.len() * field.floats());
            }
        }
    }
}
