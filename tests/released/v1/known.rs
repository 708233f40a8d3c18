//! Signals whose answers are known in closed form. Nothing here calls the crate.

use std::f64::consts::{PI, SQRT_2, TAU};

use so3fft::Complex;

pub type C64 = Complex<f64>;

/// ∫ dR.
pub const VOLUME: f64 = 8.0 * PI * PI;

/// The ZYZ angles of a rotation with nothing special about it.
pub const TURN: [f64; 3] = [0.3, 1.1, 2.0];

/// [`TURN`] after a half turn about z: as far from it as a rotation can be.
pub const OPPOSITE: [f64; 3] = [0.3, 1.1, 2.0 + PI];

/// The coefficients of [`signal`] that are not zero. It needs L = 3 and N = 2.
pub const TERMS: [((usize, isize, isize), C64); 4] = [
    ((0, 0, 0), C64::new(2.0, 0.0)),
    ((1, 1, 0), C64::new(1.0, 0.5)),
    ((1, -1, 1), C64::new(0.0, -0.75)),
    ((2, 2, 1), C64::new(0.25, -1.0)),
];

/// D^ℓ_mn, for the indices in [`TERMS`].
pub fn big_d(index: (usize, isize, isize), [alpha, beta, gamma]: [f64; 3]) -> C64 {
    let small_d = match index {
        (0, 0, 0) => 1.0,
        (1, 1, 0) => -beta.sin() / SQRT_2,
        (1, -1, 1) => (1.0 - beta.cos()) / 2.0,
        (2, 2, 1) => -beta.sin() * (1.0 + beta.cos()) / 2.0,
        _ => panic!("no closed form for {index:?}"),
    };
    small_d * C64::cis(-(index.1 as f64) * alpha - index.2 as f64 * gamma)
}

pub fn signal(angles: [f64; 3]) -> C64 {
    TERMS.iter().map(|&(index, value)| value * big_d(index, angles)).sum()
}

pub fn coefficient(l: usize, m: isize, n: isize) -> C64 {
    TERMS.iter().find(|term| term.0 == (l, m, n)).map_or(C64::ZERO, |term| term.1)
}

/// Every (ℓ, m, n), in packed order.
pub fn indices(band_limit: usize, directional_limit: usize) -> Vec<(usize, isize, isize)> {
    let mut all = Vec::new();
    for l in 0..band_limit as isize {
        let max_n = l.min(directional_limit as isize - 1);
        for m in -l..=l {
            all.extend((-max_n..=max_n).map(|n| (l as usize, m, n)));
        }
    }
    all
}

/// The packed coefficients of [`signal`] at L = 3.
pub fn packed(directional_limit: usize) -> Vec<C64> {
    indices(3, directional_limit).into_iter().map(|(l, m, n)| coefficient(l, m, n)).collect()
}

/// The packed coefficients of the real part of [`signal`] at L = 3.
pub fn packed_real(directional_limit: usize) -> Vec<C64> {
    let value = |(l, m, n): (usize, isize, isize)| {
        let sign = if (m - n) % 2 == 0 { 1.0 } else { -1.0 };
        (coefficient(l, m, n) + sign * coefficient(l, -m, -n).conj()) / 2.0
    };
    indices(3, directional_limit).into_iter().map(value).collect()
}

/// The angles β, α and γ of a grid at L = 3.
pub fn axes(grid: &str, directional_limit: usize) -> [Vec<f64>; 3] {
    let circle = |count: usize| (0..count).map(|j| TAU * j as f64 / count as f64).collect();
    let odd = |count: usize, step: f64| (0..count).map(|t| (2 * t + 1) as f64 * step).collect();
    let root = 0.6f64.sqrt();
    match grid {
        "gl" => {
            [[root, 0.0, -root].map(f64::acos).into(), circle(5), circle(2 * directional_limit - 1)]
        }
        "mw" => [odd(3, PI / 5.0), circle(5), circle(2 * directional_limit - 1)],
        "kr" => [odd(6, PI / 12.0), circle(6), circle(2 * directional_limit)],
        _ => panic!("no grid {grid}"),
    }
}

pub fn shape(grid: &str, directional_limit: usize) -> [usize; 3] {
    axes(grid, directional_limit).map(|axis| axis.len())
}

/// The angles (α, β, γ) of each sample of a grid at L = 3.
pub fn nodes(grid: &str, directional_limit: usize) -> Vec<[f64; 3]> {
    let [betas, alphas, gammas] = axes(grid, directional_limit);
    let mut all = Vec::new();
    for &beta in &betas {
        for &alpha in &alphas {
            all.extend(gammas.iter().map(|&gamma| [alpha, beta, gamma]));
        }
    }
    all
}

pub fn samples(grid: &str, directional_limit: usize) -> Vec<C64> {
    nodes(grid, directional_limit).into_iter().map(signal).collect()
}

pub fn real_parts(values: &[C64]) -> Vec<f64> {
    values.iter().map(|value| value.re).collect()
}

/// Rz(α) Ry(β) Rz(γ), by rows.
pub fn matrix([alpha, beta, gamma]: [f64; 3]) -> [[f64; 3]; 3] {
    let (sa, ca) = alpha.sin_cos();
    let (sb, cb) = beta.sin_cos();
    let (sg, cg) = gamma.sin_cos();
    [
        [ca * cb * cg - sa * sg, -ca * cb * sg - sa * cg, ca * sb],
        [sa * cb * cg + ca * sg, -sa * cb * sg + ca * cg, sa * sb],
        [-sb * cg, sb * sg, cb],
    ]
}

/// [w, x, y, z], for angles at which w is positive.
pub fn quaternion([alpha, beta, gamma]: [f64; 3]) -> [f64; 4] {
    let (sin, cos) = (beta / 2.0).sin_cos();
    let sum = (alpha + gamma) / 2.0;
    let difference = (gamma - alpha) / 2.0;
    [cos * sum.cos(), sin * difference.sin(), sin * difference.cos(), cos * sum.sin()]
}

/// Bunge's angles of the rotation with these ZYZ angles.
pub fn bunge([alpha, beta, gamma]: [f64; 3]) -> [f64; 3] {
    [alpha + PI / 2.0, beta, gamma - PI / 2.0]
}

/// The points of a map, row by row.
pub fn directions([rows, columns]: [usize; 2], has_poles: bool) -> Vec<[f64; 3]> {
    let point = |at: usize| {
        let row = (at / columns) as f64;
        let share = if has_poles { row / (rows - 1) as f64 } else { (row + 0.5) / rows as f64 };
        let (sin, cos) = (PI * share).sin_cos();
        let longitude = TAU * (at % columns) as f64 / columns as f64;
        [sin * longitude.cos(), sin * longitude.sin(), cos]
    };
    (0..rows * columns).map(point).collect()
}

/// A map of a cubic polynomial with no symmetry, turned by `angles`.
pub fn terrain(shape: [usize; 2], has_poles: bool, angles: [f64; 3]) -> Vec<f64> {
    let rows = matrix(angles);
    let height = |point: [f64; 3]| {
        let [x, y, z] = [0, 1, 2].map(|j| (0..3).map(|i| rows[i][j] * point[i]).sum::<f64>());
        x + 0.5 * z + 2.0 * y * z + 0.7 * x * z + 3.0 * x * x * y
    };
    directions(shape, has_poles).into_iter().map(height).collect()
}

/// The factors k_ℓ of de la Vallée Poussin's kernel.
pub fn kernel_factors(halfwidth_in_degrees: f64, band_limit: usize) -> Vec<f64> {
    let kappa = 0.5f64.ln() / (2.0 * (halfwidth_in_degrees.to_radians() / 2.0).cos().ln());
    let mut factors = vec![1.0];
    for degree in 1..band_limit {
        let l = degree as f64;
        factors.push(factors[degree - 1] * (kappa - l + 1.0) / (kappa + l + 1.0));
    }
    factors
}

/// Σ (2ℓ+1)² k_ℓ^power: for one orientation, its peak at power 1 and its texture index at power 2.
pub fn kernel_sum(factors: &[f64], power: i32) -> f64 {
    (0..).zip(factors).map(|(l, k)| f64::from(2 * l + 1).powi(2) * k.powi(power)).sum()
}

/// A real or complex value of either precision.
pub trait Number: Copy {
    fn wide(self) -> C64;
    fn nearest(value: C64) -> Self;
}

macro_rules! numbers {
    ($($float:ty),*) => {$(
        impl Number for $float {
            fn wide(self) -> C64 {
                C64::new(self.into(), 0.0)
            }
            fn nearest(value: C64) -> Self {
                value.re as $float
            }
        }
        impl Number for Complex<$float> {
            fn wide(self) -> C64 {
                C64::new(self.re.into(), self.im.into())
            }
            fn nearest(value: C64) -> Self {
                Self::new(value.re as $float, value.im as $float)
            }
        }
    )*};
}
numbers!(f32, f64);

pub fn cast<S: Number>(values: &[impl Number]) -> Vec<S> {
    values.iter().map(|value| S::nearest(value.wide())).collect()
}

/// Σ x conj(y).
pub fn dot(x: &[impl Number], y: &[impl Number]) -> C64 {
    x.iter().zip(y).map(|(x, y)| x.wide() * y.wide().conj()).sum()
}

/// Tolerances, far above rounding and far below any change of meaning.
pub const SINGLE: f64 = 1e-4;
pub const DOUBLE: f64 = 1e-10;
/// For the place of a peak, which is found by iteration.
pub const PEAK: f64 = 1e-5;

/// Asserts that each error is within `tolerance`, times the wanted value where that is above 1.
#[track_caller]
pub fn assert_close(got: &[impl Number], want: &[impl Number], tolerance: f64) {
    assert_eq!(got.len(), want.len(), "the lengths differ");
    for (at, (got, want)) in got.iter().zip(want).enumerate() {
        let (got, want) = (got.wide(), want.wide());
        let bound = tolerance * want.norm().max(1.0);
        assert!((got - want).norm() <= bound, "entry {at} is {got}, not {want}");
    }
}

#[track_caller]
pub fn assert_near(got: impl Number, want: impl Number, tolerance: f64) {
    assert_close(&[got], &[want], tolerance);
}
