//! Between packed coefficients and the rings' records, one orbit at a time:
//!
//! ```text
//! synthesis  A_vmn = Σ_ℓ d^ℓ_mn(β_v) f^ℓ_mn        analysis  f^ℓ_mn = Σ_v d^ℓ_mn(β_v) A_vmn
//! ```
//!
//! This file moves an orbit's values in and out of rows, with their signs. A [`Route`] does the sum.

use std::ops::Range;

use fearless_simd::Level;
use num_complex::Complex;

use super::orbit::{Member, Orbit};
use super::panel::{Lanes, PANEL, Row, SLACK};
use super::scratch::{Arena, Scattered};
use super::simd::{Element, prefetch};
use crate::backend::{Field, Weighting};
use crate::band::Band;
use crate::grid::Grid;

/// A way to multiply by the matrix d^ℓ_mn(β_v), times q_v for quadrature. Rows of `degrees` start
/// at ℓ = m, and are followed by [`SLACK`] more. Rows of `rings` are padded to whole panels.
pub(super) trait Route<T>: Send + Sync {
    fn scratch_bytes(&self) -> usize;
    /// Sets `rings`.
    fn synthesise(
        &self,
        task: Task<'_>,
        degrees: &[Row<T>],
        rings: &mut [Row<T>],
        arena: Arena<'_>,
    );
    /// Adds to `degrees`.
    fn analyse(&self, task: Task<'_>, rings: &[Row<T>], degrees: &mut [Row<T>], arena: Arena<'_>);
}

/// One orbit's sum.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub(super) orbit: &'a Orbit,
    pub(super) weighting: Weighting,
    pub(super) lanes: Lanes,
    lookahead: Option<&'a dyn Fn(Range<usize>)>,
}

impl Task<'_> {
    /// Starts fetching these rings' share of what the next orbit needs. Routes call it between
    /// products, so that the wait for memory hides behind arithmetic: records and degrees are too
    /// many streams for hardware to follow.
    #[inline(always)]
    pub(super) fn approach(&self, rings: Range<usize>) {
        if let Some(lookahead) = self.lookahead {
            lookahead(rings);
        }
    }
}

/// Where f^ℓ_00 lies, the length of a row of f^ℓ, and ℓ's factor for quadrature.
#[derive(Clone, Copy)]
struct Degree<T> {
    centre: usize,
    width: isize,
    quadrature: T,
}

impl<T: Element> Degree<T> {
    /// Where the member lies, and where its negative does.
    #[inline(always)]
    fn places(&self, member: &Member) -> [usize; 2] {
        let offset = member.m * self.width + member.n;
        [self.centre.wrapping_add_signed(offset), self.centre.wrapping_add_signed(-offset)]
    }

    #[inline(always)]
    fn factor(&self, weighting: Weighting) -> T {
        if weighting == Weighting::Plain { T::one() } else { self.quadrature }
    }
}

pub(super) struct Contraction<T> {
    level: Level,
    band: Band,
    rings: usize,
    /// Samples in a ring.
    ring_size: usize,
    degrees: Vec<Degree<T>>,
    route: Box<dyn Route<T>>,
}

/// Calls a method that is generic over the number of an orbit's members.
macro_rules! with_members {
    ($orbit:expr, $this:ident.$method:ident($($argument:expr),*)) => {
        match $orbit.members().len() {
            1 => $this.$method::<1>($($argument),*),
            2 => $this.$method::<2>($($argument),*),
            4 => $this.$method::<4>($($argument),*),
            _ => $this.$method::<8>($($argument),*),
        }
    };
}

impl<T: Element> Contraction<T> {
    pub(super) fn new(grid: &Grid, level: Level, route: Box<dyn Route<T>>) -> Self {
        let (band, [rings, alphas, gammas]) = (grid.band(), grid.shape());
        let degree = |l| Degree {
            centre: band.offset(l, 0, 0),
            width: band.width(l) as isize,
            quadrature: T::rounded(
                Weighting::Quadrature.degree_factor(l) / (alphas * gammas) as f64,
            ),
        };
        let degrees = (0..band.band_limit()).map(degree).collect();
        Self { level, band, rings, ring_size: alphas * gammas, degrees, route }
    }

    fn row_counts(&self) -> [usize; 2] {
        [self.band.band_limit() + SLACK, self.rings.next_multiple_of(PANEL)]
    }

    pub(super) fn scratch_bytes(&self) -> usize {
        self.row_counts().map(Arena::bytes::<Row<T>>).iter().sum::<usize>()
            + self.route.scratch_bytes()
    }

    fn task<'a>(
        &self,
        orbit: &'a Orbit,
        weighting: Weighting,
        lookahead: &'a dyn Fn(Range<usize>),
    ) -> Task<'a> {
        let lanes = Lanes { level: self.level, floats: orbit.floats };
        // Small signals are in the cache already.
        let large = self.ring_size * self.rings * size_of::<T>() > 1 << 20;
        Task { orbit, weighting, lanes, lookahead: large.then_some(lookahead) }
    }

    /// Prefetches an orbit's entries in these records, the first of which is at `records`.
    fn fetch_records(&self, orbit: &Orbit, field: Field, records: *const T, rings: Range<usize>) {
        let (stride, line) = (self.ring_size * field.floats(), 64 / size_of::<T>());
        let last = records.wrapping_add(orbit.start + orbit.floats - 1);
        for ring in rings.start..rings.end.min(self.rings) {
            prefetch(last.wrapping_add(ring * stride));
            if orbit.floats > line {
                prefetch(last.wrapping_add(ring * stride).wrapping_sub(line));
            }
        }
    }

    /// Prefetches the share of an orbit's coefficients that is as large as these rings' share.
    fn fetch_coefficients(
        &self,
        orbit: &Orbit,
        coefficients: *const Complex<T>,
        rings: Range<usize>,
    ) {
        let (degrees, lanes) = (&self.degrees[orbit.m..], T::LANES);
        let [first, end] =
            [rings.start, rings.end].map(|v| v.min(self.rings) * degrees.len() / self.rings);
        let (m, n) = (orbit.m as isize, orbit.n as isize);
        // Orbits follow with m descending, then n, so each asks for the line that comes next.
        let fetch = |row: isize, column: isize| {
            for degree in &degrees[first..end] {
                let centre = coefficients.wrapping_add(degree.centre);
                for offset in [row * degree.width + column, row * degree.width - column] {
                    prefetch(centre.wrapping_offset(offset));
                    prefetch(centre.wrapping_offset(-offset));
                }
            }
        };
        if (orbit.m + orbit.n).is_multiple_of(lanes) {
            fetch(m, n - lanes as isize);
        }
        if orbit.m < self.band.directional_limit()
            && (orbit.m.is_multiple_of(lanes) || orbit.m % 8 == 7)
        {
            fetch(n - 1, m);
        }
    }

    /// Writes these orbits' part of every record.
    ///
    /// # Safety
    /// No other thread may be working on any of these orbits in `records`.
    pub(super) unsafe fn synthesise(
        &self,
        (weighting, field): (Weighting, Field),
        orbits: &[Orbit],
        coefficients: &[Complex<T>],
        records: &Scattered<'_, T>,
        mut arena: Arena<'_>,
    ) {
        let [degrees, rings] = self.row_counts().map(|count| arena.take::<Row<T>>(count));
        for orbit in orbits {
            with_members!(orbit, self.gather(orbit, weighting, field, coefficients, degrees));
            let lookahead = |rings: Range<usize>| {
                self.fetch_records(orbit, field, records.address(), rings.clone());
                self.fetch_coefficients(orbit, coefficients.as_ptr(), rings);
            };
            let task = self.task(orbit, weighting, &lookahead);
            self.route.synthesise(task, degrees, rings, arena.reborrow());
            let starts = (orbit.start..).step_by(self.ring_size * field.floats());
            // SAFETY: each place of a record belongs to one orbit.
            let parts = starts.map(|start| unsafe { records.part(start, orbit.floats) });
            copy_each(rings[..self.rings].iter().map(|row| &row[..]).zip(parts), orbit.floats);
        }
    }

    /// Writes these orbits' coefficients.
    ///
    /// # Safety
    /// No other thread may be working on any of these orbits in `coefficients`.
    pub(super) unsafe fn analyse(
        &self,
        (weighting, field): (Weighting, Field),
        orbits: &[Orbit],
        records: &[T],
        coefficients: &Scattered<'_, Complex<T>>,
        mut arena: Arena<'_>,
    ) {
        let [degrees, rings] = self.row_counts().map(|count| arena.take::<Row<T>>(count));
        for (index, orbit) in orbits.iter().enumerate() {
            let parts = records[orbit.start..].chunks(self.ring_size * field.floats());
            copy_each(parts.zip(rings.iter_mut().map(|row| &mut row[..])), orbit.floats);
            degrees[..self.band.band_limit() - orbit.m].fill([T::zero(); 16]);
            let next = orbits.get(index + 1).unwrap_or(orbit);
            let lookahead = |rings: Range<usize>| {
                self.fetch_records(next, field, records.as_ptr(), rings.clone());
                self.fetch_coefficients(orbit, coefficients.address(), rings);
            };
            let task = self.task(orbit, weighting, &lookahead);
            self.route.analyse(task, rings, degrees, arena.reborrow());
            // SAFETY: the caller's promise.
            unsafe {
                with_members!(orbit, self.scatter(orbit, weighting, field, degrees, coefficients));
            }
        }
    }

    /// Rows of ± f^ℓ. A real signal takes the mean of f_mn and σ conj(f_(−m,−n)).
    fn gather<const MEMBERS: usize>(
        &self,
        orbit: &Orbit,
        weighting: Weighting,
        field: Field,
        coefficients: &[Complex<T>],
        rows: &mut [Row<T>],
    ) {
        let (members, signs, sigma) = signed_members::<T, MEMBERS>(orbit);
        for (l, (degree, row)) in (orbit.m..).zip(self.degrees[orbit.m..].iter().zip(rows)) {
            let (row, factor) = (bytemuck::cast_slice_mut(row), degree.factor(weighting));
            for ((member, &sign), slot) in members.iter().zip(&signs[l % 2]).zip(row) {
                let [own, negative] = degree.places(member);
                *slot = match field {
                    Field::Complex => coefficients[own] * (sign * factor),
                    Field::Real => {
                        let sum = coefficients[own] + coefficients[negative].conj() * sigma;
                        sum * (sign * factor * T::rounded(0.5))
                    }
                };
            }
        }
    }

    /// The reverse of [`Self::gather`], under the promise of [`Self::analyse`].
    unsafe fn scatter<const MEMBERS: usize>(
        &self,
        orbit: &Orbit,
        weighting: Weighting,
        field: Field,
        rows: &[Row<T>],
        coefficients: &Scattered<'_, Complex<T>>,
    ) {
        let (members, signs, sigma) = signed_members::<T, MEMBERS>(orbit);
        // SAFETY: each coefficient belongs to one orbit.
        let set = |place, value| unsafe { coefficients.part(place, 1)[0] = value };
        for (l, (degree, row)) in (orbit.m..).zip(self.degrees[orbit.m..].iter().zip(rows)) {
            let (row, factor) =
                (bytemuck::cast_slice::<T, Complex<T>>(row), degree.factor(weighting));
            for ((member, &sign), sum) in members.iter().zip(&signs[l % 2]).zip(row) {
                let ([own, negative], mut value) = (degree.places(member), sum * (sign * factor));
                if field == Field::Real {
                    if MEMBERS == 1 && orbit.m == 0 {
                        value.im = T::zero();
                    }
                    set(negative, value.conj() * sigma);
                }
                set(own, value);
            }
        }
    }
}

/// The members, their signs at even and odd ℓ, and σ.
#[inline(always)]
fn signed_members<T: Element, const MEMBERS: usize>(
    orbit: &Orbit,
) -> ([Member; MEMBERS], [[T; MEMBERS]; 2], T) {
    let sign = |negated: bool| if negated { -T::one() } else { T::one() };
    let mut all = orbit.members();
    let members: [Member; MEMBERS] = std::array::from_fn(|_| all.next().unwrap_or_default());
    let signs = [0, 1].map(|parity| members.map(|member| sign(member.negated[parity])));
    (members, signs, sign(orbit.is_odd()))
}

/// Copies `floats` from each source to its target. The usual lengths are spelt out, so that they
/// need no call.
#[inline(always)]
fn copy_each<'a, T: Element>(pairs: impl Iterator<Item = (&'a [T], &'a mut [T])>, floats: usize) {
    match floats {
        16 => pairs.for_each(|(source, target)| target[..16].copy_from_slice(&source[..16])),
        8 => pairs.for_each(|(source, target)| target[..8].copy_from_slice(&source[..8])),
        4 => pairs.for_each(|(source, target)| target[..4].copy_from_slice(&source[..4])),
        _ => pairs.for_each(|(source, target)| target[..floats].copy_from_slice(&source[..floats])),
    }
}
