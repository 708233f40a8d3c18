//! Between packed coefficients and the rings' records, a group of orbits at a time:
//!
//! ```text
//! synthesis  A_vmn = Σ_ℓ d^ℓ_mn(β_v) f^ℓ_mn        analysis  f^ℓ_mn = Σ_v d^ℓ_mn(β_v) A_vmn
//! ```
//!
//! [`degrees`] moves the coefficients, and each [`family`] does its sums. On the direct route they go
//! straight to the records. Otherwise they pass through a *sheet*, which is the group's part of every
//! record, and where the [`resampler`] changes the rings if it must.

mod degrees;
mod descent;
mod family;
mod lookahead;
mod orbit;
mod order;
mod resampler;

use fearless_simd::Level;
use num_complex::Complex;

use self::degrees::{Degrees, Placed};
use self::family::{Common, Family, RingColumns};
use self::lookahead::Lookahead;
use self::orbit::Orbit;
use self::order::span;
pub(super) use self::order::{Orbits, Route};
use self::resampler::Resampler;
use super::lattice::Lattice;
use super::recurrence::RingBlocks;
use super::scratch::{Arena, Scattered};
use crate::base::error::Result;
use crate::base::float::Field;
use crate::base::simd::{Element, vector_length};
use crate::group::tables::{Nodes, Rule};
use crate::transform::engine::Weighting;

/// What resampling a ring costs, as the band-limit at which the recurrence costs as much there.
const RESAMPLING_COST: usize = 100;

/// The rings at which the recurrence runs for one weighting, and the way from them to the samples'.
pub(super) struct Stations<T> {
    weighting: Weighting,
    rings: usize,
    blocks: RingBlocks,
    resampler: Option<Resampler<T>>,
}

/// The orbits of one field, and the most floats that any group or family of them needs.
pub(super) struct Grouping {
    pub(super) orbits: Orbits,
    field: Field,
    row_floats: usize,
    sheet_stride: usize,
    node_stride: usize,
}

/// The records of one signal.
#[derive(Clone, Copy)]
pub(super) struct Records<Floats> {
    pub(super) values: Floats,
    /// Floats from one to the next.
    pub(super) stride: usize,
}

pub(super) struct Contraction<T> {
    common: Common,
    rings: usize,
    degrees: Degrees<T>,
}

impl<T: Element> Contraction<T> {
    pub(super) fn new(lattice: &Lattice, level: Level, route: Route, is_compensated: bool) -> Self {
        let common = Common {
            level,
            vector: vector_length::<T>(level),
            route,
            is_compensated,
            band_limit: lattice.band.band_limit(),
        };
        Self { common, rings: lattice.rings(), degrees: Degrees::new(lattice, level) }
    }

    pub(super) fn stations(&self, lattice: &Lattice, weighting: Weighting) -> Result<Stations<T>> {
        let Common { level, band_limit, route, is_compensated, .. } = self.common;
        let nodes = &lattice.nodes;
        let inner = Resampler::<T>::inner_circle(band_limit);
        let is_weighted = weighting == Weighting::Quadrature;
        let outer = nodes.circle().filter(|circle| {
            let saving = self.rings.saturating_sub(inner.rings()) * band_limit;
            !nodes.is_mirrored()
                || circle.points < 2 * band_limit
                || (is_weighted && nodes.rule() == Rule::Interpolant)
                || (!is_compensated && saving > RESAMPLING_COST * (self.rings + inner.rings()))
        });
        let resampler =
            outer.map(|outer| Resampler::new(level, band_limit, (nodes, outer), weighting));
        let inner = outer.map(|_| Nodes::equiangular(band_limit, inner, Rule::Interpolant));
        let phases = inner.as_ref().unwrap_or(nodes).phases();
        let count = if route == Route::Descent { phases.len().div_ceil(2) } else { phases.len() };
        let weights = (is_weighted && outer.is_none()).then(|| nodes.weights());
        let blocks = RingBlocks::new(lattice.band, &phases[..count], weights)?;
        Ok(Stations { weighting, rings: phases.len(), blocks, resampler })
    }

    pub(super) fn grouping(&self, lattice: &Lattice, field: Field) -> Result<Grouping> {
        let orbits = Orbits::new(lattice.band, field, self.common.route)?;
        let groups = || (0..orbits.tile_count()).flat_map(|tile| orbits.groups(tile));
        let rows = |group| self.families(group).map(|(family, _)| family.row_floats()).sum();
        let strides = groups().flat_map(|group| self.families(group));
        Ok(Grouping {
            field,
            row_floats: groups().map(rows).max().unwrap_or(0),
            sheet_stride: groups().map(sheet_stride).max().unwrap_or(0),
            node_stride: strides.map(|(family, _)| family.shape.stride()).max().unwrap_or(0),
            orbits,
        })
    }

    /// Each family of a group, and where its rows start.
    fn families<'a>(
        &self,
        group: &'a [Orbit],
    ) -> impl Iterator<Item = (Family<'a>, usize)> + use<'a, T> {
        let common = self.common;
        common.route.families(group).scan(0, move |next, orbits| {
            let family = Family::new(common, orbits);
            Some((family, std::mem::replace(next, *next + family.row_floats())))
        })
    }

    fn placed<'a>(&self, group: &'a [Orbit]) -> impl Iterator<Item = Placed<'a>> + use<'a, T> {
        self.families(group).flat_map(|(family, start)| {
            let place = move |orbit| (orbit, start + family.first_row(orbit), family.shape.width);
            family.orbits.iter().map(place)
        })
    }

    /// The floats of the sheet, if there is one.
    fn sheet_floats(&self, (stations, grouping): Setting<'_, T>) -> usize {
        let is_needed = stations.resampler.is_some() || self.common.route == Route::Descent;
        usize::from(is_needed) * self.rings.max(stations.rings) * grouping.sheet_stride
    }

    pub(super) fn scratch_bytes(&self, setting @ (stations, grouping): Setting<'_, T>) -> usize {
        let blocks = stations.blocks.nodes.len();
        let family =
            Family::scratch_bytes::<T>(self.common.band_limit, blocks, 2 * grouping.node_stride);
        let resampler =
            stations.resampler.as_ref().map(|it| it.scratch_bytes(grouping.sheet_stride));
        Arena::bytes::<T>(grouping.row_floats)
            + Arena::bytes::<T>(self.sheet_floats(setting))
            + family.max(resampler.unwrap_or(0))
    }

    /// Writes one tile's part of every record.
    ///
    /// # Safety
    /// No other thread may be working on this tile in `records`.
    pub(super) unsafe fn synthesise(
        &self,
        setting @ (stations, grouping): Setting<'_, T>,
        tile: usize,
        coefficients: &[Complex<T>],
        records: Records<Scattered<'_, T>>,
        mut arena: Arena<'_>,
    ) {
        let rows = arena.take(grouping.row_floats);
        let sheet = arena.take(self.sheet_floats(setting));
        let lookahead = Lookahead::new(self.rings, records.values.address(), records.stride);
        for group in grouping.orbits.groups(tile) {
            let whole = span(group);
            let stride = sheet_stride(group);
            self.families(group)
                .for_each(|(family, start)| family.clear_low_degrees(&mut rows[start..]));
            let kind = (stations.weighting, grouping.field);
            self.degrees.gather(kind, &mut self.placed(group), coefficients, rows);
            if whole.len() < stride {
                // A real signal's A_00 has no imaginary part, but the resampler will read one.
                sheet.fill(T::zero());
            }
            let (values, stride_of_target, origin) = match sheet.is_empty() {
                true => (records.values, records.stride, 0),
                false => (Scattered::new(sheet), stride, whole.start),
            };
            for (family, start) in self.families(group) {
                let own = span(family.orbits);
                let target = RingColumns {
                    values,
                    rings: stations.rings,
                    stride: stride_of_target,
                    first: own.start - origin,
                };
                let errand = lookahead.errand(own.clone());
                // SAFETY: each place of a record belongs to one orbit.
                unsafe {
                    family.synthesise(
                        (&stations.blocks, &errand),
                        &mut rows[start..],
                        target,
                        arena.reborrow(),
                    );
                }
            }
            if let Some(resampler) = &stations.resampler {
                resampler.resample(group, true, (sheet, stride), arena.reborrow());
            }
            for (ring, row) in sheet.chunks(stride).take(self.rings).enumerate() {
                // SAFETY: as above.
                let part = unsafe {
                    records.values.part(ring * records.stride + whole.start, whole.len())
                };
                part.copy_from_slice(&row[..whole.len()]);
            }
        }
    }

    /// Writes one tile's coefficients.
    ///
    /// # Safety
    /// No other thread may be working on this tile in `coefficients`.
    pub(super) unsafe fn analyse(
        &self,
        setting @ (stations, grouping): Setting<'_, T>,
        tile: usize,
        records: Records<&[T]>,
        coefficients: &Scattered<'_, Complex<T>>,
        mut arena: Arena<'_>,
    ) {
        let rows = arena.take(grouping.row_floats);
        let sheet: &mut [T] = arena.take(self.sheet_floats(setting));
        let lookahead = Lookahead::new(self.rings, records.values.as_ptr(), records.stride);
        for group in grouping.orbits.groups(tile) {
            let whole = span(group);
            let stride = sheet_stride(group);
            for (ring, row) in sheet.chunks_mut(stride).take(self.rings).enumerate() {
                row[stride - 1] = T::zero();
                row[..whole.len()]
                    .copy_from_slice(&records.values[ring * records.stride..][whole.clone()]);
            }
            if let Some(resampler) = &stations.resampler {
                resampler.resample(group, false, (sheet, stride), arena.reborrow());
            }
            let (values, stride, origin) = match sheet.is_empty() {
                true => (records.values, records.stride, 0),
                false => (&*sheet, stride, whole.start),
            };
            for (family, start) in self.families(group) {
                let own = span(family.orbits);
                let source = RingColumns {
                    values,
                    rings: stations.rings,
                    stride,
                    first: own.start - origin,
                };
                let lead = if sheet.is_empty() { own.len() } else { whole.len() };
                let errand = lookahead.errand(own.start + lead..own.end + lead);
                family.analyse(
                    (&stations.blocks, &errand),
                    source,
                    &mut rows[start..],
                    arena.reborrow(),
                );
            }
            let kind = (stations.weighting, grouping.field);
            // SAFETY: the caller's promise.
            unsafe { self.degrees.scatter(kind, &mut self.placed(group), rows, coefficients) };
        }
    }
}

/// What a call's weighting and field need.
pub(super) type Setting<'a, T> = (&'a Stations<T>, &'a Grouping);

fn sheet_stride(group: &[Orbit]) -> usize {
    span(group).len().next_multiple_of(2)
}
