//! Lowering both orders of an expansion by one, from p^ℓ_mn = √(2ℓ+1) d^ℓ_mn to p^ℓ_(m−1,n−1).
//!
//! Both sets are orthonormal, and the first lies in the span of the second, with no higher degree.
//! So the change is one plane rotation for each degree (Slevinsky, 2017), and loses no accuracy:
//!
//! ```text
//! p^ℓ_mn = s p^ℓ_(m−1,n−1) + c r_ℓ,    r_(ℓ+1) = c p^ℓ_(m−1,n−1) − s r_ℓ,    r_m = p^(m−1)_(m−1,n−1)
//! s² = (ℓ−m+1)(ℓ−n+1) / ((ℓ+m)(ℓ+n)),    c² = (m+n−1)(2ℓ+1) / ((ℓ+m)(ℓ+n))
//! ```
//!
//! After n such steps, all orbits with the same m − n share one recurrence, whose functions are even
//! or odd about the equator. For small N that is under half the arithmetic of the direct route.

use fearless_simd::Level;

use super::orbit::Orbit;
use crate::base::simd::{Element, vectorised};
use crate::transform::cpu::scratch::Arena;

/// A family's rows [ℓ − (m−n)][orbit][member], in which n descends from one orbit to the next.
pub(super) struct Descent<'a> {
    pub(super) level: Level,
    pub(super) family: &'a [Orbit],
    pub(super) band_limit: usize,
    /// Floats from one row to the next.
    pub(super) width: usize,
}

impl Descent<'_> {
    pub(super) fn scratch_bytes(band_limit: usize) -> usize {
        2 * Arena::bytes::<f64>(band_limit)
    }

    /// Lowers every orbit to n = 0. Rows below an orbit's m must be zero.
    pub(super) fn lower<T: Element>(&self, rows: &mut [T], mut arena: Arena<'_>) {
        for orbit in self.family.iter().filter(|orbit| orbit.n > 0) {
            self.step(orbit, true, rows, arena.reborrow());
        }
    }

    /// The transpose of [`Self::lower`].
    pub(super) fn raise<T: Element>(&self, rows: &mut [T], mut arena: Arena<'_>) {
        for orbit in self.family.iter().rev().filter(|orbit| orbit.n > 0) {
            self.step(orbit, false, rows, arena.reborrow());
        }
    }

    /// The step from this orbit's orders, which the orbits before it have reached too.
    #[inline(never)]
    fn step<T: Element>(&self, orbit: &Orbit, lowers: bool, rows: &mut [T], mut arena: Arena<'_>) {
        let count = self.band_limit - orbit.m;
        let [sines, cosines] = [(); 2].map(|()| arena.take::<T>(count));
        let floats = orbit.start + orbit.floats - self.family[0].start;
        let rows = &mut rows[(orbit.n - 1) * self.width..][..(count + 1) * self.width];
        let [m, n] = [orbit.m as f64, orbit.n as f64];
        vectorised!(self.level, _simd => {
            for (index, (sine, cosine)) in sines.iter_mut().zip(cosines.iter_mut()).enumerate() {
                let l = m + f64::from(index as i32);
                let whole = (l + m) * (l + n);
                *sine = T::rounded(((l - m + 1.0) * (l - n + 1.0) / whole).sqrt());
                *cosine = T::rounded(((m + n - 1.0) * (2.0 * l + 1.0) / whole).sqrt());
            }
            let mut first = 0;
            while first < floats {
                let angles = [&*sines, &*cosines];
                first += match floats - first {
                    16.. => rotate::<T, 16>(angles, lowers, rows, [first, self.width]),
                    8.. => rotate::<T, 8>(angles, lowers, rows, [first, self.width]),
                    _ => rotate::<T, 4>(angles, lowers, rows, [first, self.width]),
                };
            }
        });
    }
}

/// Rotates `FLOATS` columns of each row with those of the first row, and returns that number.
#[inline(always)]
fn rotate<T: Element, const FLOATS: usize>(
    [sines, cosines]: [&[T]; 2],
    backwards: bool,
    rows: &mut [T],
    [first, width]: [usize; 2],
) -> usize {
    let (top, rows) = rows[first..].split_first_chunk_mut::<FLOATS>().expect("there is a row");
    let mut carry = *top;
    for turn in 0..sines.len() {
        let index = if backwards { sines.len() - 1 - turn } else { turn };
        let (sine, cosine) = (sines[index], cosines[index]);
        let row = &mut rows[(index + 1) * width - FLOATS..][..FLOATS];
        for (value, carry) in row.iter_mut().zip(&mut carry) {
            (*value, *carry) = (sine * *value + cosine * *carry, cosine * *value - sine * *carry);
        }
    }
    *top = carry;
    FLOATS
}
