//! Between packed coefficients and the rings' records, one orbit at a time:
//!
//! ```text
//! synthesis  A_vmn = Σ_ℓ d^ℓ_mn(β_v) f^ℓ_mn        analysis  f^ℓ_mn = Σ_v d^ℓ_mn(β_v) A_vmn
//! ```
//!
//! This file moves an orbit's values between rows and records. A [`Route`] does the sum.

use std::ops::Range;

use fearless_simd::Level;
use num_complex::Complex;

use super::degrees::{Degrees, GROUP};
use super::orbit::Orbit;
use super::panel::{Lanes, PANEL, Row};
use super::scratch::{Arena, Scattered};
use super::simd::{Element, prefetch, vectorised};
use crate::base::error::Result;
use crate::base::float::Field;
use crate::signal::grid::Grid;
use crate::transform::engine::Weighting;

/// A way to multiply by the matrix d^ℓ_mn(β_v), times q_v for quadrature. Rows of `degrees` start
/// at ℓ = m, and are followed by `SLACK` more. Rows of `rings` are padded to whole panels.
pub(super) trait Route<T>: Send + Sync {
    fn scratch_bytes(&self) -> usize;
    /// Builds the tables that this weighting needs. It comes before any sum.
    fn prepare(&self, _weighting: Weighting) -> Result<()> {
        Ok(())
    }
    /// Sets `rings`, and may change `degrees`.
    fn synthesise(
        &self,
        task: Task<'_>,
        degrees: &mut [Row<T>],
        rings: &mut [Row<T>],
        arena: Arena<'_>,
    );
    /// Sets `degrees`, which must be zero.
    fn analyse(&self, task: Task<'_>, rings: &[Row<T>], degrees: &mut [Row<T>], arena: Arena<'_>);
}

/// One orbit's sum.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub(super) orbit: &'a Orbit,
    pub(super) weighting: Weighting,
    pub(super) lanes: Lanes,
    lookahead: Lookahead,
}

/// The entries of the records that will be needed soon.
#[derive(Clone, Copy)]
struct Lookahead {
    /// Their last byte in the first record.
    last: *const u8,
    stride: usize,
    rings: usize,
    two_lines: bool,
}

impl Task<'_> {
    /// Starts fetching these rings' next entries. Routes call it between products, so that the wait
    /// for memory hides behind arithmetic: the records are too many streams for hardware to follow.
    #[inline(always)]
    pub(super) fn approach(&self, rings: Range<usize>) {
        let ahead = self.lookahead;
        for ring in rings.start..rings.end.min(ahead.rings) {
            let last = ahead.last.wrapping_add(ring * ahead.stride);
            prefetch(last);
            if ahead.two_lines {
                prefetch(last.wrapping_sub(64));
            }
        }
    }
}

pub(super) struct Contraction<T> {
    level: Level,
    rings: usize,
    /// Samples in a ring.
    ring_size: usize,
    degrees: Degrees<T>,
    route: Box<dyn Route<T>>,
}

impl<T: Element> Contraction<T> {
    pub(super) fn new(grid: &Grid, level: Level, route: Box<dyn Route<T>>) -> Self {
        let [rings, alphas, gammas] = grid.shape();
        Self { level, rings, ring_size: alphas * gammas, degrees: Degrees::new(grid, level), route }
    }

    pub(super) fn prepare(&self, weighting: Weighting) -> Result<()> {
        self.route.prepare(weighting)
    }

    /// Rows for a group's degrees, and for one orbit's rings.
    fn row_counts(&self) -> [usize; 2] {
        [GROUP * self.degrees.stride(0), self.rings.next_multiple_of(PANEL)]
    }

    pub(super) fn scratch_bytes(&self) -> usize {
        self.row_counts().map(Arena::bytes::<Row<T>>).iter().sum::<usize>()
            + self.route.scratch_bytes()
    }

    /// Groups of orbits, each with the stride of its rows.
    fn groups<'a>(&self, orbits: &'a [Orbit]) -> impl Iterator<Item = (&'a [Orbit], usize)> {
        let stride = self.degrees.stride(orbits.iter().map(|orbit| orbit.m).min().unwrap_or(0));
        orbits.chunks(GROUP).map(move |group| (group, stride))
    }

    /// `upcoming` is the end of the part of the first record that is needed after this sum.
    fn task<'a>(
        &self,
        orbit: &'a Orbit,
        (weighting, field): (Weighting, Field),
        upcoming: *const T,
    ) -> Task<'a> {
        let stride = self.ring_size * field.floats() * size_of::<T>();
        // Small signals are in the cache already.
        let rings = if stride * self.rings > 1 << 20 { self.rings } else { 0 };
        let lookahead = Lookahead {
            last: upcoming.cast::<u8>().wrapping_sub(1),
            stride,
            rings,
            two_lines: orbit.floats * size_of::<T>() > 64,
        };
        Task {
            orbit,
            weighting,
            lanes: Lanes { level: self.level, floats: orbit.floats },
            lookahead,
        }
    }

    /// Writes these orbits' part of every record.
    ///
    /// # Safety
    /// No other thread may be working on any of these orbits in `records`.
    pub(super) unsafe fn synthesise(
        &self,
        kind @ (_, field): (Weighting, Field),
        orbits: &[Orbit],
        coefficients: &[Complex<T>],
        records: &Scattered<'_, T>,
        mut arena: Arena<'_>,
    ) {
        let [degrees, rings] = self.row_counts().map(|count| arena.take::<Row<T>>(count));
        let records = *records;
        for (group, stride) in self.groups(orbits) {
            self.degrees.gather(kind, (group, stride), coefficients, degrees);
            for (orbit, degrees) in group.iter().zip(degrees.chunks_mut(stride)) {
                let upcoming = records.address().wrapping_add(orbit.start + orbit.floats);
                self.route.synthesise(
                    self.task(orbit, kind, upcoming),
                    degrees,
                    rings,
                    arena.reborrow(),
                );
                let starts = (orbit.start..).step_by(self.ring_size * field.floats());
                // SAFETY: each place of a record belongs to one orbit.
                let parts = starts.map(|start| unsafe { records.part(start, orbit.floats) });
                self.copy_each(
                    rings[..self.rings].iter().map(|row| &row[..]).zip(parts),
                    orbit.floats,
                );
            }
        }
    }

    /// Writes these orbits' coefficients.
    ///
    /// # Safety
    /// No other thread may be working on any of these orbits in `coefficients`.
    pub(super) unsafe fn analyse(
        &self,
        kind @ (_, field): (Weighting, Field),
        orbits: &[Orbit],
        records: &[T],
        coefficients: &Scattered<'_, Complex<T>>,
        mut arena: Arena<'_>,
    ) {
        let [degrees, rings] = self.row_counts().map(|count| arena.take::<Row<T>>(count));
        for (group, stride) in self.groups(orbits) {
            for (orbit, degrees) in group.iter().zip(degrees.chunks_mut(stride)) {
                let parts = records[orbit.start..].chunks(self.ring_size * field.floats());
                self.copy_each(parts.zip(rings.iter_mut().map(|row| &mut row[..])), orbit.floats);
                if orbit.floats == 1 {
                    // A real signal's A_00 is stored without its imaginary part.
                    rings.iter_mut().for_each(|row| row[1] = T::zero());
                }
                degrees.fill([T::zero(); 16]);
                let upcoming = records.as_ptr().wrapping_add(orbit.start + 2 * orbit.floats);
                self.route.analyse(
                    self.task(orbit, kind, upcoming),
                    rings,
                    degrees,
                    arena.reborrow(),
                );
            }
            // SAFETY: the caller's promise.
            unsafe { self.degrees.scatter(kind, (group, stride), degrees, coefficients) };
        }
    }

    /// Copies `floats` from each source to its target. The usual lengths are spelt out, so that
    /// they need no call.
    #[inline(never)]
    fn copy_each<'a>(&self, pairs: impl Iterator<Item = (&'a [T], &'a mut [T])>, floats: usize) {
        macro_rules! copy {
            ($floats:expr) => {
                for (source, target) in pairs {
                    target[..$floats].copy_from_slice(&source[..$floats]);
                }
            };
        }
        vectorised!(self.level, _simd => match floats {
            16 => copy!(16),
            8 => copy!(8),
            4 => copy!(4),
            _ => copy!(floats),
        });
    }
}
