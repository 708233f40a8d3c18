//! The arrays between stages: A_vmn, C_kmn and G_kmn.

use std::ops::{Index, IndexMut};

use num_complex::Complex;

use crate::signal::band::Band;

/// A complex array indexed by (plane, m, n), with |m| < L and |n| < N, stored in that order.
/// A plane is a ring v, or a frequency k in β.
#[derive(Clone, Debug)]
pub(crate) struct Modes {
    band: Band,
    pub(crate) values: Vec<Complex<f64>>,
}

impl Modes {
    pub(crate) fn zeros(planes: usize, band: Band) -> Self {
        let plane = (2 * band.band_limit() - 1) * (2 * band.directional_limit() - 1);
        Self { band, values: vec![Complex::ZERO; planes * plane] }
    }

    /// Every (m, n) of a plane, in the order of storage.
    pub(crate) fn orders(band: Band) -> impl Iterator<Item = (isize, isize)> + Clone {
        let (max_m, max_n) =
            (band.band_limit() as isize - 1, band.directional_limit() as isize - 1);
        (-max_m..=max_m).flat_map(move |m| (-max_n..=max_n).map(move |n| (m, n)))
    }

    #[inline]
    fn position(&self, (plane, m, n): (usize, isize, isize)) -> usize {
        let (max_m, max_n) = (self.band.band_limit() - 1, self.band.directional_limit() - 1);
        (plane * (2 * max_m + 1) + max_m.wrapping_add_signed(m)) * (2 * max_n + 1)
            + max_n.wrapping_add_signed(n)
    }
}

impl Index<(usize, isize, isize)> for Modes {
    type Output = Complex<f64>;

    #[inline]
    fn index(&self, index: (usize, isize, isize)) -> &Complex<f64> {
        &self.values[self.position(index)]
    }
}

impl IndexMut<(usize, isize, isize)> for Modes {
    #[inline]
    fn index_mut(&mut self, index: (usize, isize, isize)) -> &mut Complex<f64> {
        let position = self.position(index);
        &mut self.values[position]
    }
}
