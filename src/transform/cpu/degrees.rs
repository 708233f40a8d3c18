//! Between packed coefficients and each orbit's rows [ℓ − m][member] of ± f^ℓ.
//!
//! An orbit's coefficients lie on hundreds of pages, so a group of neighbouring orbits is moved
//! together, a degree at a time. A real signal's row takes the mean of f_mn and σ conj(f_(−m,−n)).

use fearless_simd::Level;
use num_complex::Complex;

use super::orbit::Orbit;
use super::panel::{Row, SLACK};
use super::scratch::Scattered;
use super::simd::{Element, vectorised};
use crate::base::float::Field;
use crate::signal::grid::Grid;
use crate::transform::engine::Weighting;

/// The most orbits in a group.
pub(super) const GROUP: usize = 32;

#[derive(Clone, Copy)]
struct Degree<T> {
    /// Where f^ℓ_00 lies.
    centre: usize,
    /// The length of a row of f^ℓ.
    width: isize,
    /// (ℓ+½) / (AG).
    quadrature: T,
}

/// An orbit, ready for the inner loops.
#[derive(Clone, Copy)]
struct Pattern<T> {
    m: usize,
    members: usize,
    orders: [[i32; 2]; 8],
    /// Each float's sign, at even and odd ℓ.
    signs: [Row<T>; 2],
    sigma: T,
}

impl<T: Element> Pattern<T> {
    fn new(orbit: &Orbit) -> Self {
        let sign = |negated: bool| if negated { -T::one() } else { T::one() };
        let mut pattern = Self {
            m: orbit.m,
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
    pub(super) fn new(grid: &Grid, level: Level) -> Self {
        let band = grid.band();
        let [_, alphas, gammas] = grid.shape();
        let degree = |l| Degree {
            centre: band.offset(l, 0, 0),
            width: band.width(l) as isize,
            quadrature: T::rounded(
                Weighting::Quadrature.degree_factor(l) / (alphas * gammas) as f64,
            ),
        };
        Self { level, degrees: (0..band.band_limit()).map(degree).collect() }
    }

    /// Rows between one orbit's first and the next's, where no orbit has m below `least_m`. It is
    /// odd, so that orbits fall on different sets of the cache.
    pub(super) fn stride(&self, least_m: usize) -> usize {
        (self.degrees.len() - least_m + SLACK) | 1
    }

    /// Visits each degree of each orbit, with its signed factors and the index of its row.
    #[inline(always)]
    fn for_each_row(
        &self,
        weighting: Weighting,
        (orbits, stride): (&[Orbit], usize),
        mut visit: impl FnMut(&Pattern<T>, &Degree<T>, Row<T>, usize),
    ) {
        let mut patterns = [Pattern::new(&orbits[0]); GROUP];
        let patterns = &mut patterns[..orbits.len()];
        patterns.iter_mut().zip(orbits).for_each(|(slot, orbit)| *slot = Pattern::new(orbit));
        let first = orbits.iter().map(|orbit| orbit.m).min().unwrap_or(0);
        for (l, degree) in self.degrees.iter().enumerate().skip(first) {
            let factor = if weighting == Weighting::Plain { T::one() } else { degree.quadrature };
            for (index, pattern) in patterns.iter().enumerate() {
                if l >= pattern.m {
                    let mut factors = pattern.signs[l % 2];
                    factors.iter_mut().for_each(|sign| *sign *= factor);
                    visit(pattern, degree, factors, index * stride + l - pattern.m);
                }
            }
        }
    }

    /// Fills the rows of a group of orbits, which are `stride` apart.
    #[inline(never)]
    pub(super) fn gather(
        &self,
        (weighting, field): (Weighting, Field),
        group: (&[Orbit], usize),
        coefficients: &[Complex<T>],
        rows: &mut [Row<T>],
    ) {
        vectorised!(self.level, _simd => self.for_each_row(
            weighting,
            group,
            #[inline(always)]
            |pattern, degree, factors, row| {
                let row = &mut rows[row];
                unrolled!(
                    field,
                    pattern.members,
                    read(pattern, degree, &factors, coefficients, row)
                );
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
        group: (&[Orbit], usize),
        rows: &[Row<T>],
        coefficients: &Scattered<'_, Complex<T>>,
    ) {
        let coefficients = *coefficients;
        // SAFETY: each coefficient belongs to one orbit.
        let set = move |place, value| unsafe { coefficients.part(place, 1)[0] = value };
        vectorised!(self.level, _simd => self.for_each_row(
            weighting,
            group,
            #[inline(always)]
            |pattern, degree, factors, row| {
                unrolled!(
                    field,
                    pattern.members,
                    write(pattern, degree, &factors, &rows[row], &set)
                );
            },
        ));
    }
}

#[inline(always)]
fn read<T: Element, const MEMBERS: usize, const REAL: bool>(
    pattern: &Pattern<T>,
    degree: &Degree<T>,
    factors: &Row<T>,
    coefficients: &[Complex<T>],
    row: &mut Row<T>,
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
    for index in 0..2 * MEMBERS {
        let mean = own[index] * half + negative[index] * mirror[index % 2];
        row[index] = if REAL { mean } else { own[index] } * factors[index];
    }
}

#[inline(always)]
fn write<T: Element, const MEMBERS: usize, const REAL: bool>(
    pattern: &Pattern<T>,
    degree: &Degree<T>,
    factors: &Row<T>,
    row: &Row<T>,
    set: &impl Fn(usize, Complex<T>),
) {
    let mut values = *row;
    values.iter_mut().zip(factors).for_each(|(value, &factor)| *value *= factor);
    for (member, &[re, im]) in values.as_chunks().0[..MEMBERS].iter().enumerate() {
        let [own, negative] = pattern.places(degree, member);
        if REAL {
            set(negative, Complex::new(re * pattern.sigma, im * -pattern.sigma));
        }
        set(own, Complex::new(re, im));
    }
}
