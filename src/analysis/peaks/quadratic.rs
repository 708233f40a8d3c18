//! A signal's Taylor series about a rotation R, in the vector v of a further turn R exp(v).
//!
//! With T^ℓ_kn = Σ_m f^ℓ_mn D^ℓ_mk(R), the signal there is Re Σ T^ℓ_kn [exp(−i v·J)]_kn. The
//! angular momentum matrices J are tridiagonal, so second order needs five diagonals of T. These
//! coordinates have no poles.

use std::array::from_fn;
use std::iter::Sum;
use std::ops::{Add, Mul};

use num_complex::Complex;

use crate::group::rotation::Rotation;

/// value + gradient·v − ½ vᵀ curvature v.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Quadratic {
    pub(super) value: f64,
    pub(super) gradient: [f64; 3],
    pub(super) curvature: [[f64; 3]; 3],
}

/// Σ T_kn A_kn over some rows k, for each operator A that second order needs: 1, J², J_z and J_z²,
/// then J₊, (J₊J_z + J_zJ₊)/2 and J₊², then the same for J₋.
#[derive(Clone, Copy, Default)]
pub(crate) struct Traces([Complex<f64>; 10]);

impl Traces {
    /// Adds each row of one degree's T_kn, at the indices (k+ℓ, n+ℓ), to what `target` makes of k+ℓ.
    #[inline]
    pub(crate) fn add_rows(
        traces: &mut [Self],
        target: impl Fn(usize) -> usize,
        degree: usize,
        entry: impl Fn(usize, usize) -> Complex<f64>,
    ) {
        let side = 2 * degree + 1;
        // The entries of J₊ that lead to the rows j − 1, j, j + 1 and j + 2.
        let ladder = |j: usize| ((j * side.saturating_sub(j)) as f64).sqrt();
        let mut ladders = [0.0, 0.0, 0.0, ladder(1)];
        for j in 0..side {
            ladders = [ladders[1], ladders[2], ladders[3], ladder(j + 2)];
            let k = j as f64 - degree as f64;
            let term = |n: usize, factor: f64| match n < side {
                true => entry(j, n) * factor,
                false => Complex::ZERO,
            };
            let [one, up, down] =
                [term(j, 1.0), term(j.wrapping_sub(1), ladders[1]), term(j + 1, ladders[2])];
            let terms = [
                one,
                one * (degree * (degree + 1)) as f64,
                one * k,
                one * (k * k),
                up,
                up * (k - 0.5),
                term(j.wrapping_sub(2), ladders[1] * ladders[0]),
                down,
                down * (k + 0.5),
                term(j + 2, ladders[2] * ladders[3]),
            ];
            traces[target(j)].0.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        }
    }

    pub(crate) fn add_multiple(&mut self, other: &Self, factor: Complex<f64>) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, term)| *sum += term * factor);
    }

    pub(crate) fn quadratic(&self) -> Quadratic {
        let [one, square, z, z_z, up, up_z, up_up, down, down_z, down_down] = self.0;
        let across = (square.re - z_z.re) / 2.0;
        let skew = (up_up + down_down).re / 4.0;
        let xy = (up_up - down_down).im / 4.0;
        let (xz, yz) = ((up_z + down_z).re / 2.0, (up_z - down_z).im / 2.0);
        Quadratic {
            value: one.re,
            gradient: [(up + down).im / 2.0, (down - up).re / 2.0, z.im],
            curvature: [[across + skew, xy, xz], [xy, across - skew, yz], [xz, yz, z_z.re]],
        }
    }
}

impl Quadratic {
    /// One degree's part, from T_kn at the indices (k+ℓ, n+ℓ).
    pub(crate) fn of_degree(degree: usize, entry: impl Fn(usize, usize) -> Complex<f64>) -> Self {
        let mut traces = [Traces::default()];
        Traces::add_rows(&mut traces, |_| 0, degree, entry);
        traces[0].quadratic()
    }

    /// The same series, with each v in place of `frame`⁻¹ v.
    pub(crate) fn turned(self, frame: Rotation) -> Self {
        let half = self.curvature.map(|row| frame.apply(row));
        let curvature = from_fn(|i| frame.apply(half.map(|row| row[i])));
        Self { value: self.value, gradient: frame.apply(self.gradient), curvature }
    }

    pub(crate) fn value(&self) -> f64 {
        self.value
    }

    /// The series of φ(f), given φ and its first two derivatives at f's value.
    pub(crate) fn through(self, [value, slope, bend]: [f64; 3]) -> Self {
        let Self { gradient, curvature, .. } = self;
        Self {
            value,
            gradient: gradient.map(|part| slope * part),
            curvature: from_fn(|i| {
                from_fn(|j| slope * curvature[i][j] - bend * gradient[i] * gradient[j])
            }),
        }
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        self.through([factor * self.value, factor, 0.0])
    }

    pub(crate) fn power(self, exponent: f64) -> Self {
        let value = self.value.powf(exponent);
        let slope = exponent * value / self.value;
        self.through([value, slope, (exponent - 1.0) * slope / self.value])
    }

    /// The largest difference of any term.
    #[cfg(test)]
    pub(crate) fn distance(&self, other: &Self) -> f64 {
        let terms =
            |it: &Self| [&[it.value], &it.gradient[..], it.curvature.as_flattened()].concat();
        terms(self).iter().zip(terms(other)).fold(0.0, |most, (a, b)| (a - b).abs().max(most))
    }

    /// The eigenvalues of the curvature, ascending.
    pub(crate) fn curvatures(&self) -> [f64; 3] {
        self.principal_axes().map(|(curvature, _)| curvature)
    }

    /// The eigenvalues of the curvature, ascending, with their unit axes. By Jacobi's method.
    pub(super) fn principal_axes(&self) -> [(f64, [f64; 3]); 3] {
        let mut matrix = self.curvature;
        let mut axes: [[f64; 3]; 3] = from_fn(|i| from_fn(|j| f64::from(i == j)));
        for (p, q) in [(0, 1), (0, 2), (1, 2)].into_iter().cycle().take(24) {
            if matrix[p][q] == 0.0 {
                continue;
            }
            let angle = (2.0 * matrix[p][q] / (matrix[p][p] - matrix[q][q])).atan() / 2.0;
            let (sin, cos) = angle.sin_cos();
            let turn = |a: f64, b: f64| (cos * a + sin * b, cos * b - sin * a);
            for rows in [&mut matrix, &mut axes] {
                let turned: [_; 3] = from_fn(|j| turn(rows[p][j], rows[q][j]));
                (rows[p], rows[q]) = (turned.map(|pair| pair.0), turned.map(|pair| pair.1));
            }
            for row in &mut matrix {
                (row[p], row[q]) = turn(row[p], row[q]);
            }
            (matrix[p][q], matrix[q][p]) = (0.0, 0.0);
        }
        let mut pairs = from_fn(|i| (matrix[i][i], axes[i]));
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        pairs
    }
}

impl Add for Quadratic {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            gradient: from_fn(|i| self.gradient[i] + other.gradient[i]),
            curvature: from_fn(|i| from_fn(|j| self.curvature[i][j] + other.curvature[i][j])),
        }
    }
}

impl Mul for Quadratic {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let Self { gradient, curvature, .. } = self.scaled(other.value) + other.scaled(self.value);
        let cross = |i: usize, j: usize| self.gradient[i] * other.gradient[j];
        Self {
            value: self.value * other.value,
            gradient,
            curvature: from_fn(|i| from_fn(|j| curvature[i][j] - cross(i, j) - cross(j, i))),
        }
    }
}

impl Sum for Quadratic {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}
