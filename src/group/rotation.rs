//! Elements of SO(3), and their usual descriptions.

use std::f64::consts::{PI, TAU};
use std::fmt;
use std::ops::Mul;

use num_complex::Complex;

use crate::base::error::{Error, Result};

/// Angles this near a pole, or a whole turn, are there but for rounding.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// How far an entry of MᵀM may be from the identity's. Matrices printed to six decimals pass.
const MATRIX_TOLERANCE: f64 = 1e-5;

/// An active rotation of space. Angles are in radians.
///
/// `a * b` is `b` first, then `a`, as with matrices. A rotation is held as a unit quaternion, so it
/// is as accurate at β = 0 and π as anywhere. Compare two by [`Rotation::distance`].
///
/// ```
/// use so3fft::Rotation;
///
/// let rotation = Rotation::from_zyz(0.3, 1.1, 0.0)?;
/// let about_z = Rotation::from_axis_angle([0.0, 0.0, 1.0], 0.3)?;
/// let about_y = Rotation::from_axis_angle([0.0, 1.0, 0.0], 1.1)?;
/// assert!(rotation.distance(about_z * about_y) < 1e-15);
/// # Ok::<(), so3fft::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Rotation {
    /// [w, x, y, z], of either sign.
    unit: [f64; 4],
}

impl Rotation {
    /// The rotation that moves nothing.
    pub const IDENTITY: Self = Self { unit: [1.0, 0.0, 0.0, 0.0] };

    /// Rz(α) Ry(β) Rz(γ). The angles may be any finite numbers.
    pub fn from_zyz(alpha: f64, beta: f64, gamma: f64) -> Result<Self> {
        expect_finite(&[alpha, beta, gamma], "the ZYZ angles")?;
        Ok(Self::from_finite_zyz(alpha, beta, gamma))
    }

    /// [`Rotation::from_zyz`], for angles known to be finite.
    pub(crate) fn from_finite_zyz(alpha: f64, beta: f64, gamma: f64) -> Self {
        let (first, last) = (Complex::cis(alpha / 2.0), Complex::cis(gamma / 2.0));
        let (sin, cos) = (beta / 2.0).sin_cos();
        Self::from_halves(first * last * cos, first * last.conj() * sin)
    }

    /// Bunge's angles (φ1, Φ, φ2): Rz(φ1) Rx(Φ) Rz(φ2), which is ZYZ (φ1 − π/2, Φ, φ2 + π/2).
    pub fn from_bunge(phi1: f64, phi: f64, phi2: f64) -> Result<Self> {
        expect_finite(&[phi1, phi, phi2], "the Bunge angles")?;
        let [w, x, y, z] = Self::from_finite_zyz(phi1, phi, phi2).unit;
        Ok(Self { unit: [w, y, -x, z] })
    }

    /// The rotation of a quaternion [w, x, y, z], scalar first. Any length but zero will do.
    pub fn from_quaternion(quaternion: [f64; 4]) -> Result<Self> {
        expect_finite(&quaternion, "the quaternion's parts")?;
        let unit = direction(quaternion)
            .ok_or_else(|| Error::invalid("the zero quaternion is no rotation"))?;
        Ok(Self { unit })
    }

    /// The rotation x ↦ Mx, from the rows of M.
    ///
    /// A reflection is refused, as is a matrix whose MᵀM is more than 1e-5 from the identity.
    pub fn from_matrix(matrix: [[f64; 3]; 3]) -> Result<Self> {
        expect_finite(matrix.as_flattened(), "the matrix's entries")?;
        for (i, j) in [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)] {
            let product: f64 = matrix.iter().map(|row| row[i] * row[j]).sum();
            let want = f64::from(i == j);
            if (product - want).abs() > MATRIX_TOLERANCE {
                return Err(Error::invalid(format!(
                    "the matrix is no rotation: the dot product of columns {i} and {j} is {product:?}, not {want}"
                )));
            }
        }
        let [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] = matrix;
        if xx * (yy * zz - yz * zy) - xy * (yx * zz - yz * zx) + xz * (yx * zy - yy * zx) < 0.0 {
            return Err(Error::invalid(
                "the matrix is no rotation: its determinant is −1, so it reflects",
            ));
        }
        // This is 4qqᵀ. The row with the largest diagonal is the best conditioned multiple of q,
        // and one step of power iteration makes it that of the rotation nearest an inexact matrix.
        let outer = [
            [1.0 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
            [zy - yz, 1.0 + xx - yy - zz, xy + yx, xz + zx],
            [xz - zx, xy + yx, 1.0 - xx + yy - zz, yz + zy],
            [yx - xy, xz + zx, yz + zy, 1.0 - xx - yy + zz],
        ];
        let best = (1..4).fold(0, |best, i| if outer[i][i] > outer[best][best] { i } else { best });
        Self::from_quaternion(outer.map(|row| dot(row, outer[best])))
    }

    /// A right-handed turn by `angle` about `axis`, which may have any length but zero.
    pub fn from_axis_angle(axis: [f64; 3], angle: f64) -> Result<Self> {
        expect_finite(&[axis[0], axis[1], axis[2], angle], "the axis and angle")?;
        let axis = direction(axis).ok_or_else(|| Error::invalid("the axis has zero length"))?;
        Ok(Self::about(axis, angle))
    }

    /// A turn about a unit vector, by a finite angle.
    pub(crate) fn about([x, y, z]: [f64; 3], angle: f64) -> Self {
        let (sin, cos) = (angle / 2.0).sin_cos();
        Self { unit: [cos, x * sin, y * sin, z * sin] }
    }

    /// A turn about a finite vector, by its length.
    pub(crate) fn from_vector(vector: [f64; 3]) -> Self {
        direction(vector).map_or(Self::IDENTITY, |axis| Self::about(axis, dot(axis, vector)))
    }

    /// The ZYZ Euler angles [α, β, γ]: α and γ in [0, 2π), β in [0, π], and γ = 0 at the poles.
    pub fn zyz(self) -> [f64; 3] {
        let (sum, difference) = self.halves();
        let beta = 2.0 * difference.norm().atan2(sum.norm());
        if beta <= ROUNDING {
            [within_turn((sum * sum).arg()), 0.0, 0.0]
        } else if beta >= PI - ROUNDING {
            [within_turn((difference * difference).arg()), PI, 0.0]
        } else {
            let (alpha, gamma) = ((sum * difference).arg(), (sum * difference.conj()).arg());
            [within_turn(alpha), beta, within_turn(gamma)]
        }
    }

    /// Bunge's angles [φ1, Φ, φ2]: φ1 and φ2 in [0, 2π), Φ in [0, π], and φ2 = 0 at the poles.
    pub fn bunge(self) -> [f64; 3] {
        let [w, x, y, z] = self.unit;
        Self { unit: [w, -y, x, z] }.zyz()
    }

    /// The unit quaternion [w, x, y, z], with w ≥ 0.
    pub fn quaternion(self) -> [f64; 4] {
        // Adding zero turns −0 into 0.
        self.unit.map(|part| part * self.unit[0].signum() + 0.0)
    }

    /// The rows of the matrix M that takes x to Mx.
    pub fn matrix(self) -> [[f64; 3]; 3] {
        let [w, x, y, z] = self.unit;
        [
            [w * w + x * x - y * y - z * z, 2.0 * (x * y - w * z), 2.0 * (x * z + w * y)],
            [2.0 * (x * y + w * z), w * w - x * x + y * y - z * z, 2.0 * (y * z - w * x)],
            [2.0 * (x * z - w * y), 2.0 * (y * z + w * x), w * w - x * x - y * y + z * z],
        ]
    }

    /// The unit axis, and the angle about it in [0, π]. The identity's axis is z.
    pub fn axis_angle(self) -> ([f64; 3], f64) {
        let [w, x, y, z] = self.quaternion();
        let axis = direction([x, y, z]).unwrap_or([0.0, 0.0, 1.0]);
        (axis, 2.0 * dot(axis, [x, y, z]).atan2(w))
    }

    /// Where this rotation takes a vector.
    pub fn apply(self, vector: [f64; 3]) -> [f64; 3] {
        self.matrix().map(|row| dot(row, vector))
    }

    /// The rotation that undoes this one.
    #[must_use]
    pub fn inverse(self) -> Self {
        let [w, x, y, z] = self.unit;
        Self { unit: [w, -x, -y, -z] }
    }

    /// The angle, in [0, π], of the rotation that takes this one to `other`.
    pub fn distance(self, other: Self) -> f64 {
        let [w, x, y, z] = (self.inverse() * other).unit;
        2.0 * (x * x + y * y + z * z).sqrt().atan2(w.abs())
    }

    /// cos(β/2) e^(i(α+γ)/2) and sin(β/2) e^(i(α−γ)/2).
    pub(crate) fn halves(self) -> (Complex<f64>, Complex<f64>) {
        let [w, x, y, z] = self.unit;
        (Complex::new(w, z), Complex::new(y, -x))
    }

    /// [w, x, y, z], which must be of length 1.
    pub(crate) fn from_unit(unit: [f64; 4]) -> Self {
        Self { unit }
    }

    fn from_halves(sum: Complex<f64>, difference: Complex<f64>) -> Self {
        Self { unit: [sum.re, -difference.im, difference.re, sum.im] }
    }
}

impl Default for Rotation {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl Mul for Rotation {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let [a, b, c, d] = self.unit;
        let [w, x, y, z] = other.unit;
        let product = [
            a * w - b * x - c * y - d * z,
            (a * x + b * w) + (c * z - d * y),
            (a * y + c * w) + (d * x - b * z),
            (a * z + d * w) + (b * y - c * x),
        ];
        // One Newton step towards unit length keeps long chains of products from drifting.
        let correction = 1.5 - 0.5 * dot(product, product);
        Self { unit: product.map(|part| part * correction) }
    }
}

impl fmt::Debug for Rotation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Rotation").field("zyz", &self.zyz()).finish()
    }
}

fn expect_finite(values: &[f64], what: &str) -> Result<()> {
    if values.iter().all(|value| value.is_finite()) {
        return Ok(());
    }
    Err(Error::invalid(format!("{what} must be finite, not {values:?}")))
}

/// Σ a_i b_i.
pub(crate) fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// a × b.
pub(crate) fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [1, 2, 0].map(|i| a[i] * b[(i + 1) % 3] - a[(i + 1) % 3] * b[i])
}

/// The unit vector along a finite one, even if its squares overflow or underflow.
pub(crate) fn direction<const N: usize>(vector: [f64; N]) -> Option<[f64; N]> {
    let largest = vector.iter().fold(0.0, |largest, part| part.abs().max(largest));
    (largest > 0.0).then(|| {
        let scaled = vector.map(|part| part / largest);
        let length = dot(scaled, scaled).sqrt();
        scaled.map(|part| part / length)
    })
}

/// An angle of [−π, π], moved to [0, 2π). Rounding must not turn 0 into 6.28.
fn within_turn(angle: f64) -> f64 {
    if angle < -ROUNDING { angle + TAU } else { angle.max(0.0) + 0.0 }
}
