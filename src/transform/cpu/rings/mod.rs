//! The FFTs over α and γ, between the rings' records and their samples.
//!
//! A large ring is a [`plane`], whose SIMD lanes run across its rows. Small or thin rings make a
//! [`stack`], with a ring in each lane. Two real rings x and y share a transform as x + iy, whose
//! modes are Z_mn = X_mn + i Y_mn, and Z_(−m,−n) = conj(X_mn − i Y_mn).

mod plane;
mod samples;
mod stack;
mod transpose;

use fearless_simd::Level;

use self::plane::PlaneFft;
pub(super) use self::samples::RingRun;
use self::stack::StackFft;
use super::contraction::Orbits;
use super::lattice::Lattice;
use super::scratch::Arena;
use crate::base::error::Result;
use crate::base::float::Field;
use crate::base::memory;
use crate::base::simd::Element;

/// How rings are laid across the lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arrangement {
    Plane,
    Stack,
}

impl Arrangement {
    pub(super) fn best(lattice: &Lattice) -> Self {
        // A plane needs rows that fill its lanes, and a stack has several rings in the cache at once.
        let Lattice { alphas, gammas, .. } = *lattice;
        let is_thin = gammas < 32 || (gammas < 64 && alphas > 8 * gammas);
        if is_thin { Self::Stack } else { Self::Plane }
    }
}

/// Where each complex number of a record lies among an FFT's modes. A real signal's come in pairs,
/// for (m, n) and for (−m, −n), and its A_00, which is the last float of a record, is not listed.
pub(super) struct Places(Vec<u32>);

pub(super) enum RingFft<T> {
    Plane(PlaneFft<T>),
    Stack(StackFft<T>),
}

impl<T: Element> RingFft<T> {
    pub(super) fn new(lattice: &Lattice, level: Level, arrangement: Arrangement) -> Self {
        match arrangement {
            Arrangement::Plane => Self::Plane(PlaneFft::new(lattice, level)),
            Arrangement::Stack => Self::Stack(StackFft::new(lattice, level)),
        }
    }

    pub(super) fn places(
        &self,
        lattice: &Lattice,
        orbits: &Orbits,
        field: Field,
    ) -> Result<Places> {
        let count = lattice.record_floats(Field::Real);
        let mut list = memory::with_capacity(count, "the CPU engine's list of orders")?;
        let place = |m, n| match self {
            Self::Plane(fft) => fft.place(m, n) as u32,
            Self::Stack(fft) => fft.place(m, n) as u32,
        };
        for member in orbits.all.iter().flat_map(|orbit| orbit.members()) {
            match (field, member.m, member.n) {
                (Field::Complex, m, n) => list.push(place(m, n)),
                (Field::Real, 0, 0) => {}
                (Field::Real, m, n) => list.extend([place(m, n), place(-m, -n)]),
            }
        }
        Ok(Places(list))
    }

    /// The most rings that one call transforms.
    pub(super) fn rings_at_once(&self, field: Field) -> usize {
        2 / field.floats() * if matches!(self, Self::Stack(_)) { T::LANES } else { 1 }
    }

    pub(super) fn scratch_bytes(&self) -> usize {
        let counts = match self {
            Self::Plane(fft) => fft.line_counts(),
            Self::Stack(fft) => fft.line_counts(),
        };
        Arena::bytes::<T::Line>(counts.iter().sum())
    }

    /// f(α, γ) = Σ A_mn e^(−i(mα+nγ)), in place.
    pub(super) fn synthesise(&self, places: &Places, rings: (RingRun, &mut [T]), arena: Arena<'_>) {
        match self {
            Self::Plane(fft) => fft.synthesise(&places.0, rings, arena),
            Self::Stack(fft) => fft.synthesise(&places.0, rings, arena),
        }
    }

    /// A_mn = Σ f(α, γ) e^(i(mα+nγ)). The samples are `source`, or else in place of the records.
    pub(super) fn analyse(
        &self,
        places: &Places,
        source: Option<(RingRun, &[T])>,
        records: (RingRun, &mut [T]),
        arena: Arena<'_>,
    ) {
        match self {
            Self::Plane(fft) => fft.analyse(&places.0, source, records, arena),
            Self::Stack(fft) => fft.analyse(&places.0, source, records, arena),
        }
    }
}
