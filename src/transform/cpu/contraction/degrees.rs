//! Between packed coefficients and the rows [ℓ][orbit][member] of ± f^ℓ, scaled for the orthonormal
//! functions √(2ℓ+1) d^ℓ_mn.
//!
//! An orbit's coefficients lie on hundreds of pages, so a group of neighbouring orbits is moved
//! together, a degree at a time. A real signal's row takes the mean of f_mn and σ conj(f_(−m,−n)).

use fearless_simd::Level;
use num_complex::Complex;

use super::orbit::Orbit;
use crate::base::float::Field;
use crate::base::simd::{Element, prefetch, vectorised};
use crate::transform::cpu::lattice::Lattice;
use crate::transform::cpu::scratch::Scattered;
use crate::transform::engine::Weighting;

/// The most orbits that are moved together.
const AT_ONCE: usize = 32;

/// How many degrees ahead coefficients are prefetched.
const AHEAD: usize = 3;

/// A float for each part of each member.
type Members<T> = [T; 16];

/// An orbit, where its row ℓ = m starts, and the floats from one row to the next.
pub(super) type Placed<'a> = (&'a Orbit, usize, usize);

#[derive(Clone, Copy)]
struct Degree<T> {
    /// Where f^ℓ_00 lies.
    centre: usize,
    /// The length of a row of f^ℓ.
    width: isize,
    /// 1 / √(2ℓ+1), and for quadrature √(2ℓ+1) / (2AG).
    factors: [T; 2],
}

/// An orbit, ready for the inner loops.
#[derive(Clone, Copy)]
struct Pattern<T> {
    m: usize,
    first: usize,
    stride: usize,
    members: usize,
    orders: [[i32; 2]; 8],
    /// Each float's sign, at even and odd ℓ.
    signs: [Members<T>; 2],
    sigma: T,
}

impl<T: Element> Pattern<T> {
    fn new((orbit, first, stride): Placed<'_>) -> Self {
        let sign = |negated: bool| if negated { -T::one() } else { T::one() };
        let mut pattern = Self {
            m: orbit.m,
            first,
            stride,
            members: orbit.members().len(),
            orders: [[0; 2]; 8],
            signs: [[T::zero(); 16]; 2],
            sigma: sign(orbit.is_odd()),
        };
        for (index, member) in orbit.members().enumerate() {
            pattern.orders[index] = [member.m as i32, member.n as i32];
            for (signs, negated) in pattern.signs.iter_mut().zip(member.negated) {
                signs[2 * index..][..2].fill(sign(negated));
            }
        }
        pattern
    }

    /// Where a member lies, and where its negative does.
    #[inline(always)]
    fn places(&self, degree: &Degree<T>, member: usize) -> [usize; 2] {
        let [m, n] = self.orders[member];
        let offset = m as isize * degree.width + n as isize;
        [degree.centre.wrapping_add_signed(offset), degree.centre.wrapping_add_signed(-offset)]
    }
}

/// Calls `$move::<MEMBERS, REAL>`, so that its loop is unrolled.
macro_rules! unrolled {
    ($field:expr, $members:expr, $move:ident($($argument:expr),*)) => {
        match ($field, $members) {
            (Field::Complex, 8) => $move::<T, 8, false>($($argument),*),
            (Field::Complex, 4) => $move::<T, 4, false>($($argument),*),
            (Field::Complex, 2) => $move::<T, 2, false>($($argument),*),
            (Field::Complex, _) => $move::<T, 1, false>($($argument),*),
            (Field::Real, 4) => $move::<T, 4, true>($($argument),*),
            (Field::Real, 2) => $move::<T, 2, true>($($argument),*),
            (Field::Real, _) => $move::<T, 1, true>($($argument),*),
        }
    };
}

pub(super) struct Degrees<T> {
    level: Level,
    degrees: Vec<Degree<T>>,
}

impl<T: Element> Degrees<T> {
    pub(super) fn new(lattice: &Lattice, level: Level) -> Self {
        let band = lattice.band;
        let degree = |l| {
            let root = ((2 * l + 1) as f64).sqrt();
            let factors = [1.0 / root, root / (2 * lattice.alphas * lattice.gammas) as f64];
            Degree {
                centre: band.offset(l, 0, 0),
                width: band.width(l) as isize,
                factors: factors.map(T::rounded),
            }
        };
        Self { level, degrees: (0..band.band_limit()).map(degree).collect() }
    }

    /// Visits each degree of each orbit, with its factor, its signs and where its row starts.
    #[inline(always)]
    fn for_each_row<'a>(
        &self,
        (weighting, field): (Weighting, Field),
        orbits: &mut dyn Iterator<Item = Placed<'a>>,
        coefficients: *const Complex<T>,
        mut visit: impl FnMut(&Pattern<T>, &Degree<T>, (T, &Members<T>), usize),
    ) {
        while let Some(first) = orbits.next() {
            let mut patterns = [Pattern::new(first); AT_ONCE];
            let others = patterns[1..].iter_mut().zip(&mut *orbits);
            let count = 1 + others.map(|(slot, orbit)| *slot = Pattern::new(orbit)).count();
            let patterns = &patterns[..count];
            let lowest = patterns.iter().map(|pattern| pattern.m).min().unwrap_or(0);
            for (l, degree) in self.degrees.iter().enumerate().skip(lowest) {
                let factor = degree.factors[usize::from(weighting == Weighting::Quadrature)];
                let later = self.degrees.get(l + AHEAD);
                for pattern in patterns {
                    if let Some(later) = later {
                        for member in 0..pattern.members {
                            let [own, negative] = pattern.places(later, member);
                            prefetch(coefficients.wrapping_add(own));
                            if field == Field::Real {
                                prefetch(coefficients.wrapping_add(negative));
                            }
                        }
                    }
                    if l >= pattern.m {
                        let row = pattern.first + (l - pattern.m) * pattern.stride;
                        visit(pattern, degree, (factor, &pattern.signs[l % 2]), row);
                    }
                }
            }
        }
    }

    /// Fills the rows of a group of orbits.
    #[inline(never)]
    pub(super) fn gather(
        &self,
        (weighting, field): (Weighting, Field),
        orbits: &mut dyn Iterator<Item = Placed<'_>>,
        coefficients: &[Complex<T>],
        rows: &mut [T],
    ) {
        vectorised!(self.level, _simd => self.for_each_row(
            (weighting, field),
            orbits,
            coefficients.as_ptr(),
            #[inline(always)]
            |pattern, degree, factors, row| {
                let row = &mut rows[row..];
                unrolled!(field, pattern.members, read(pattern, degree, factors, coefficients, row));
            },
        ));
    }

    /// The reverse of [`Self::gather`].
    ///
    /// # Safety
    /// No other thread may be working on any of these orbits in `coefficients`.
    #[inline(never)]
    pub(super) unsafe fn scatter(
        &self,
        (weighting, field): (Weighting, Field),
        orbits: &mut dyn Iterator<Item = Placed<'_>>,
        rows: &[T],
        coefficients: &Scattered<'_, Complex<T>>,
    ) {
        let coefficients = *coefficients;
        // SAFETY: each coefficient belongs to one orbit.
        let set = move |place, value| unsafe { coefficients.part(place, 1)[0] = value };
        vectorised!(self.level, _simd => self.for_each_row(
            (weighting, field),
            orbits,
            coefficients.address(),
            #[inline(always)]
            |pattern, degree, factors, row| {
                unrolled!(field, pattern.members, write(pattern, degree, factors, &rows[row..], &set));
            },
        ));
    }
}

#[inline(always)]
fn read<T: Element, const MEMBERS: usize, const REAL: bool>(
    pattern: &Pattern<T>,
    degree: &Degree<T>,
    (factor, signs): (T, &Members<T>),
    coefficients: &[Complex<T>],
    row: &mut [T],
) {
    let mut own = [[T::zero(); 2]; MEMBERS];
    let mut negative = [[T::zero(); 2]; MEMBERS];
    let coefficients: &[[T; 2]] = bytemuck::cast_slice(coefficients);
    for member in 0..MEMBERS {
        let places = pattern.places(degree, member);
        own[member] = coefficients[places[0]];
        if REAL {
            negative[member] = coefficients[places[1]];
        }
    }
    let own = own.as_flattened();
    let negative = negative.as_flattened();
    let half = T::rounded(0.5);
    let mirror = [pattern.sigma * half, -pattern.sigma * half];
    let mut values = *signs;
    for (index, value) in values[..2 * MEMBERS].iter_mut().enumerate() {
        let mean = own[index] * half + negative[index] * mirror[index % 2];
        *value *= if REAL { mean } else { own[index] } * factor;
    }
    row[..2 * MEMBERS].copy_from_slice(&values[..2 * MEMBERS]);
}

#[inline(always)]
fn write<T: Element, const MEMBERS: usize, const REAL: bool>(
    pattern: &Pattern<T>,
    degree: &Degree<T>,
    (factor, signs): (T, &Members<T>),
    row: &[T],
    set: &impl Fn(usize, Complex<T>),
) {
    let mut values = *signs;
    values.iter_mut().zip(&row[..2 * MEMBERS]).for_each(|(value, &sum)| *value *= sum * factor);
    for (member, &[re, im]) in values.as_chunks().0[..MEMBERS].iter().enumerate() {
        let [own, negative] = pattern.places(degree, member);
        if REAL {
            set(negative, Complex::new(re * pattern.sigma, im * -pattern.sigma));
        }
        set(own, Complex::new(re, im));
    }
}
