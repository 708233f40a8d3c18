//! A signal's Taylor series about a rotation R, in the vector v of a further turn R exp(v).
//!
//! With T^ℓ_kn = Σ_m f^ℓ_mn D^ℓ_mk(R), the signal there is Re Σ T^ℓ_kn [exp(−i v·J)]_kn. The
//! angular momentum matrices J are tridiagonal, so second order needs five diagonals of T. These
//! coordinates have no poles.

use std::array::from_fn;
use std::iter::Sum;

use num_complex::Complex;

/// value + gradient·v − ½ vᵀ curvature v.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Quadratic {
    pub(super) value: f64,
    pub(super) gradient: [f64; 3],
    pub(super) curvature: [[f64; 3]; 3],
}

impl Quadratic {
    /// One degree's part, from T_kn at the indices (k+ℓ, n+ℓ).
    pub(crate) fn of_degree(degree: usize, entry: impl Fn(usize, usize) -> Complex<f64>) -> Self {
        // Each is Σ T_kn A_kn for an operator A: `up` is J₊, `up_z` is (J₊J_z + J_zJ₊)/2, and so on.
        let [mut one, mut z, mut z_z] = [Complex::<f64>::ZERO; 3];
        let [mut up, mut up_z, mut up_up, mut down, mut down_z, mut down_down] = [one; 6];
        let mut ladder_below = 0.0;
        for j in 0..=2 * degree {
            let n = j as f64 - degree as f64;
            let diagonal = entry(j, j);
            (one, z, z_z) = (one + diagonal, z + diagonal * n, z_z + diagonal * (n * n));
            let ladder = ((j * (2 * degree + 1 - j)) as f64).sqrt();
            if j >= 1 {
                let (raised, lowered) = (entry(j, j - 1) * ladder, entry(j - 1, j) * ladder);
                (up, up_z) = (up + raised, up_z + raised * (n - 0.5));
                (down, down_z) = (down + lowered, down_z + lowered * (n - 0.5));
            }
            if j >= 2 {
                up_up += entry(j, j - 2) * (ladder * ladder_below);
                down_down += entry(j - 2, j) * (ladder * ladder_below);
            }
            ladder_below = ladder;
        }
        let across = (one.re * (degree * (degree + 1)) as f64 - z_z.re) / 2.0;
        let skew = (up_up + down_down).re / 4.0;
        let xy = (up_up - down_down).im / 4.0;
        let (xz, yz) = ((up_z + down_z).re / 2.0, (up_z - down_z).im / 2.0);
        Self {
            value: one.re,
            gradient: [(up + down).im / 2.0, (down - up).re / 2.0, z.im],
            curvature: [[across + skew, xy, xz], [xy, across - skew, yz], [xz, yz, z_z.re]],
        }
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

impl Sum for Quadratic {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            value: sum.value + part.value,
            gradient: from_fn(|i| sum.gradient[i] + part.gradient[i]),
            curvature: from_fn(|i| from_fn(|j| sum.curvature[i][j] + part.curvature[i][j])),
        })
    }
}
