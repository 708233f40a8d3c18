//! Orbits: the up to eight pairs of orders that share one function d^ℓ_mn, with m ≥ n ≥ 0.
//!
//! With σ = (−1)^(m−n) and τ = (−1)^(ℓ+m), each member's d is a sign times d^ℓ_mn:
//!
//! | at β | sign | at π − β | sign |
//! |---|---|---|---|
//! | (m, n), (−n, −m) | 1 | (m, −n), (n, −m) | τ |
//! | (−m, −n), (n, m) | σ | (−m, n), (−n, m) | στ |
//!
//! Between the contraction and the FFTs, ring v's memory holds its *record*: for each orbit in
//! turn, its members' A_mn. Members at even places have their value on ring v, and those at odd
//! places their value on the mirror ring, V−1−v. A real signal keeps one of each pair ±(m, n).

use std::ops::Range;

use crate::base::error::Result;
use crate::base::float::Field;
use crate::base::memory;
use crate::signal::band::Band;

/// Orbits are visited in tiles of this many m by this many n, so that the cache lines of
/// coefficients and of the FFTs' planes are used up while they are near.
const TILE: [usize; 2] = [8, 16];

#[derive(Clone, Copy, Debug)]
pub(super) struct Orbit {
    pub(super) m: usize,
    pub(super) n: usize,
    /// Where it starts in a record, in floats.
    pub(super) start: usize,
    /// Its length in a record. The real signal's A_00 takes one float.
    pub(super) floats: usize,
    /// Which of the eight it has, without repeats or orders past the directional limit.
    members: &'static [usize],
}

/// One pair of orders of an orbit.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Member {
    pub(super) m: isize,
    pub(super) n: isize,
    /// Whether its sign is −1, at even and at odd ℓ.
    pub(super) negated: [bool; 2],
}

impl Orbit {
    fn new(m: usize, n: usize, start: usize, band: Band, field: Field) -> Self {
        let swaps = m < band.directional_limit() && m != n;
        let members: &[usize] = match (swaps, n) {
            _ if m == 0 => &[0],
            (true, 0) => &[0, 3, 4, 7],
            (true, _) => &[0, 1, 2, 3, 4, 5, 6, 7],
            (false, 0) => &[0, 5],
            (false, _) => &[0, 1, 4, 5],
        };
        let floats = members.len() * field.floats();
        Self { m, n, start, floats, members: &members[..floats.div_ceil(2)] }
    }

    /// Whether σ = −1.
    #[inline(always)]
    pub(super) fn is_odd(&self) -> bool {
        (self.m - self.n) % 2 == 1
    }

    #[inline(always)]
    pub(super) fn members(&self) -> impl ExactSizeIterator<Item = Member> {
        let (m, n) = (self.m as isize, self.n as isize);
        let orders = [(m, n), (m, -n), (-n, -m), (n, -m), (-m, -n), (-m, n), (n, m), (-n, m)];
        self.members.iter().map(move |&which| {
            let has_sigma = which >= 4;
            let has_tau = which % 2 == 1;
            let negated = |degree: usize| {
                let tau_is_negative = (degree + self.m) % 2 == 1;
                (has_sigma && self.is_odd()) != (has_tau && tau_is_negative)
            };
            Member { m: orders[which].0, n: orders[which].1, negated: [negated(0), negated(1)] }
        })
    }
}

/// Every orbit of a band, in the order of a record. Orbit (0, 0) is the last.
pub(super) struct Orbits {
    pub(super) all: Vec<Orbit>,
    /// Runs of orbits: the units of parallel work.
    pub(super) tiles: Vec<Range<usize>>,
}

impl Orbits {
    pub(super) fn new(band: Band, field: Field) -> Result<Self> {
        let count = (0..band.band_limit()).map(|m| band.max_n(m) + 1).sum();
        let mut all = memory::with_capacity(count, "the CPU engine's list of orders")?;
        let mut tiles = Vec::new();
        let mut start = 0;
        for first_m in (0..band.band_limit()).step_by(TILE[0]).rev() {
            let end_m = band.band_limit().min(first_m + TILE[0]);
            let end_n = band.directional_limit().min(end_m);
            for first_n in (0..end_n).step_by(TILE[1]).rev() {
                let first = all.len();
                for n in (first_n..end_n.min(first_n + TILE[1])).rev() {
                    for m in (first_m.max(n)..end_m).rev() {
                        let orbit = Orbit::new(m, n, start, band, field);
                        start += orbit.floats;
                        all.push(orbit);
                    }
                }
                tiles.push(first..all.len());
            }
        }
        Ok(Self { all, tiles })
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
            for field in [Field::Real, Field::Complex] {
                let orbits = Orbits::new(band, field).unwrap().all;
                let mut found: Vec<_> =
                    orbits.iter().flat_map(Orbit::members).map(|one| (one.m, one.n)).collect();
                if field == Field::Real {
                    let negatives = found.clone().into_iter().map(|(m, n)| (-m, -n));
                    found.extend(negatives.filter(|&orders| orders != (0, 0)));
                }
                found.sort_unstable();
                assert_eq!(found, expected);
                let floats: usize = orbits.iter().map(|orbit| orbit.floats).sum();
                assert_eq!(floats, expected.len() * field.floats());
            }
        }
    }
}
