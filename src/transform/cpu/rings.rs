//! Between the records of a ring and its mirror image, and their samples, in the same memory.
//!
//! A complex pair of rings takes two planes. A real pair takes one, Z = A_north + i A_south.

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex;

use super::orbit::Orbits;
use super::plane::PlaneFft;
use super::ring_samples::Ring;
use super::scratch::Arena;
use super::simd::Element;
use crate::base::error::Result;
use crate::base::float::Field;
use crate::base::memory;

/// Marks a member whose value belongs to the mirror ring.
const MIRRORED: u32 = 1 << 31;

/// Where each complex number of a record lies in the planes.
pub(super) enum Places {
    /// For the northern record and for the southern.
    Complex(Vec<[u32; 2]>),
    /// For (m, n), perhaps marked [`MIRRORED`], and for (−m, −n). A_00 follows the last.
    Real(Vec<[u32; 2]>),
}

impl Places {
    pub(super) fn new<T: Element>(
        fft: &PlaneFft<T>,
        orbits: &Orbits,
        field: Field,
    ) -> Result<Self> {
        let count = orbits.all.iter().map(|orbit| orbit.members().len()).sum();
        let mut list = memory::with_capacity(count, "the CPU engine's list of orders")?;
        let members =
            orbits.all.iter().flat_map(|orbit| orbit.members().zip([0, 1].into_iter().cycle()));
        let place = |m, n| fft.place(m, n) as u32;
        match field {
            Field::Complex => {
                let second = (fft.plane_lines() * T::LANES) as u32;
                let places = members.map(|(one, mirrored)| {
                    [mirrored, 1 - mirrored].map(|plane| place(one.m, one.n) + plane * second)
                });
                list.extend(places);
                Ok(Self::Complex(list))
            }
            Field::Real => {
                let places =
                    members.filter(|(one, _)| (one.m, one.n) != (0, 0)).map(|(one, mirrored)| {
                        [place(one.m, one.n) + mirrored * MIRRORED, place(-one.m, -one.n)]
                    });
                list.extend(places);
                Ok(Self::Real(list))
            }
        }
    }

    fn planes(&self) -> usize {
        if matches!(self, Self::Complex(_)) { 2 } else { 1 }
    }
}

/// Visits each entry of two records with its places. Loads go four entries ahead of the stores,
/// as they would otherwise wait for the stores' addresses.
#[inline(always)]
fn for_each_entry<V: Copy>(
    places: &[[u32; 2]],
    records: [&[V]; 2],
    mut visit: impl FnMut([u32; 2], [V; 2]),
) {
    // On `kr` a record does not fill its ring.
    let records = records.map(|record| &record[..places.len()]);
    let (places, last_places) = places.as_chunks::<4>();
    let [(north, last_north), (south, last_south)] = records.map(<[V]>::as_chunks::<4>);
    for ((&places, &north), &south) in places.iter().zip(north).zip(south) {
        for index in 0..4 {
            visit(places[index], [north[index], south[index]]);
        }
    }
    for ((&places, &north), &south) in last_places.iter().zip(last_north).zip(last_south) {
        visit(places, [north, south]);
    }
}

/// The FFT stage, for one field.
pub(super) struct RingPairs<'a, T> {
    pub(super) fft: &'a PlaneFft<T>,
    pub(super) places: &'a Places,
}

impl<T: Element> RingPairs<'_, T> {
    pub(super) fn scratch_bytes(&self) -> usize {
        Arena::bytes::<T::Line>(
            self.places.planes() * self.fft.plane_lines() + self.fft.work_lines(),
        )
    }

    fn buffers<'a>(&self, mut arena: Arena<'a>) -> (&'a mut [T::Line], &'a mut [T::Line]) {
        (
            arena.take(self.places.planes() * self.fft.plane_lines()),
            arena.take(self.fft.work_lines()),
        )
    }

    /// Turns two records into their rings' samples.
    pub(super) fn synthesise(&self, [north, south]: [&mut [T]; 2], arena: Arena<'_>) {
        let (planes, work) = self.buffers(arena);
        let modes: &mut [Complex<T>] = cast_slice_mut(planes);
        match self.places {
            Places::Complex(places) => {
                let values: [&[Complex<T>]; 2] = [cast_slice(north), cast_slice(south)];
                for_each_entry(places, values, |[first, second], [north, south]| {
                    (modes[first as usize], modes[second as usize]) = (north, south);
                });
                for (plane, ring) in
                    planes.chunks_exact_mut(self.fft.plane_lines()).zip([north, south])
                {
                    self.fft.synthesise(plane, Ring::Complex(ring), work);
                }
            }
            Places::Real(places) => {
                let end = 2 * places.len();
                let values: [&[Complex<T>]; 2] =
                    [cast_slice(&north[..end]), cast_slice(&south[..end])];
                for_each_entry(places, values, |[own, negative], [first, second]| {
                    let (x, y) =
                        if own & MIRRORED == 0 { (first, second) } else { (second, first) };
                    modes[(own & !MIRRORED) as usize] = Complex::new(x.re - y.im, x.im + y.re);
                    modes[negative as usize] = Complex::new(x.re + y.im, y.re - x.im);
                });
                modes[self.fft.place(0, 0)] = Complex::new(north[end], south[end]);
                self.fft.synthesise(planes, Ring::Real([north, south]), work);
            }
        }
    }

    /// Turns two rings' samples into their records. The samples are `source`, or else in `records`.
    pub(super) fn analyse(
        &self,
        source: Option<[&[T]; 2]>,
        records: [&mut [T]; 2],
        arena: Arena<'_>,
    ) {
        let (planes, work) = self.buffers(arena);
        let [north, south] = records;
        let samples = source.unwrap_or([north, south]);
        match self.places {
            Places::Complex(places) => {
                for (plane, ring) in planes.chunks_exact_mut(self.fft.plane_lines()).zip(samples) {
                    self.fft.analyse(Ring::Complex(ring), plane, work);
                }
                let modes: &[Complex<T>] = cast_slice(planes);
                let slots = cast_slice_mut(north).iter_mut().zip(cast_slice_mut(south));
                for (&[first, second], (north, south)) in places.iter().zip(slots) {
                    (*north, *south) = (modes[first as usize], modes[second as usize]);
                }
            }
            Places::Real(places) => {
                self.fft.analyse(Ring::Real(samples), planes, work);
                let (modes, end): (&[Complex<T>], _) = (cast_slice(planes), 2 * places.len());
                let origin = modes[self.fft.place(0, 0)];
                (north[end], south[end]) = (origin.re, origin.im);
                let slots = cast_slice_mut(&mut north[..end])
                    .iter_mut()
                    .zip(cast_slice_mut(&mut south[..end]));
                for (&[own, negative], (first, second)) in places.iter().zip(slots) {
                    let (x, y) =
                        if own & MIRRORED == 0 { (first, second) } else { (second, first) };
                    let (up, down) = (modes[(own & !MIRRORED) as usize], modes[negative as usize]);
                    *x = Complex::new(up.re + down.re, up.im - down.im) * T::rounded(0.5);
                    *y = Complex::new(up.im + down.im, down.re - up.re) * T::rounded(0.5);
                }
            }
        }
    }
}
