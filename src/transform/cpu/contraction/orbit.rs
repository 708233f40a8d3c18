//! Orbits: the up to eight pairs of orders that share one function d^ℓ_mn, with m ≥ n ≥ 0.
//!
//! With σ = (−1)^(m−n) and τ = (−1)^(ℓ+m), each member's d is a sign times d^ℓ_mn:
//!
//! | at β | sign | at π − β | sign |
//! |---|---|---|---|
//! | (m, n), (−n, −m) | 1 | (m, −n), (n, −m) | τ |
//! | (−m, −n), (n, m) | σ | (−m, n), (−n, m) | στ |
//!
//! Members at even places are from the left column, and those at odd places from the right. A real
//! signal keeps one of each pair ±(m, n).

use crate::base::float::Field;
use crate::signal::band::Band;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Orbit {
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
pub(crate) struct Member {
    pub(crate) m: isize,
    pub(crate) n: isize,
    /// Whether its sign is −1, at even and at odd ℓ.
    pub(super) negated: [bool; 2],
}

impl Orbit {
    pub(super) fn new(m: usize, n: usize, start: usize, band: Band, field: Field) -> Self {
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
    pub(crate) fn members(&self) -> impl ExactSizeIterator<Item = Member> {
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
