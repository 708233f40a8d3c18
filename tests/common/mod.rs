//! What the integration tests share: random signals, error measures and closed forms.
#![allow(dead_code, reason = "each test binary uses its own part")]

pub mod geometry;

use std::path::{Path, PathBuf};

use so3fft::{Band, Coefficients, Complex, Float, Grid, GridKind, Sample, Samples};

pub type C64 = Complex<f64>;

pub const GRID_KINDS: [GridKind; 5] = [
    GridKind::GaussLegendre,
    GridKind::McEwenWiaux,
    GridKind::KostelecRockmore,
    GridKind::McEwenWiauxSymmetric,
    GridKind::DriscollHealy,
];

/// Whether the grid's forward transform integrates an interpolant, and not a product by weights.
pub fn interpolates(kind: GridKind) -> bool {
    matches!(kind, GridKind::McEwenWiaux | GridKind::McEwenWiauxSymmetric)
}

/// Writes a line straight to standard error: the test harness hides what `eprintln!` writes.
pub fn note(line: &str) {
    std::io::Write::write_all(&mut std::io::stderr(), format!("{line}\n").as_bytes()).unwrap();
}

/// A file of the `shared` folder beside the project, which few checkouts have. So a test that calls
/// this is marked `#[ignore]` and named `measured_…`, and `scripts/test` runs it where it can.
pub fn shared(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(name);
    assert!(path.exists(), "this test needs ../shared/{name}");
    path
}

/// Values with real and imaginary parts uniform in [−1, 1].
pub fn random_values<T: Float>(count: usize, seed: u64) -> Vec<Complex<T>> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut part = || T::from(2.0 * rng.f64() - 1.0).unwrap();
    (0..count).map(|_| Complex::new(part(), part())).collect()
}

/// The paper's test signal.
pub fn random_coefficients<T: Float>(band: Band, seed: u64) -> Coefficients<T> {
    Coefficients::from_vec(band, random_values(band.coefficient_count(), seed)).unwrap()
}

/// Noise on a grid, which is not band-limited.
pub fn random_samples<T: Float>(grid: &Grid, seed: u64) -> Samples<Complex<T>> {
    Samples::from_vec(grid, random_values(grid.sample_count(), seed)).unwrap()
}

/// [`random_values`], real or complex.
pub fn random_of<S: Sample>(count: usize, seed: u64) -> Vec<S> {
    bytemuck::cast_slice(&random_values::<S::Float>(count, seed))[..count].to_vec()
}

/// Real values as they are, and complex ones as pairs.
pub fn floats<S: Sample>(values: &[S]) -> &[S::Float] {
    bytemuck::cast_slice(values)
}

pub fn real_parts<T: Float>(values: &[Complex<T>]) -> Vec<T> {
    values.iter().map(|value| value.re).collect()
}

pub fn complex<T: Float>(values: &[T]) -> Vec<Complex<T>> {
    values.iter().map(Complex::from).collect()
}

/// The coefficients of Re f, from conj(D^ℓ_mn) = (−1)^(m−n) D^ℓ_(−m,−n).
pub fn coefficients_of_real_part(signal: &Coefficients<f64>) -> Coefficients<f64> {
    let value = |degree, m: isize, n: isize| {
        let mirrored = signal[(degree, -m, -n)].conj() * (-1f64).powi((m - n) as i32);
        (signal[(degree, m, n)] + mirrored) / 2.0
    };
    Coefficients::from_fn(signal.band(), value).unwrap()
}

pub fn narrow<T: Float>(values: &[C64]) -> Vec<Complex<T>> {
    let part = |part: f64| T::from(part).unwrap();
    values.iter().map(|value| Complex::new(part(value.re), part(value.im))).collect()
}

pub fn widen<T: Float>(values: &[Complex<T>]) -> Vec<C64> {
    values
        .iter()
        .map(|value| C64::new(value.re.to_f64().unwrap(), value.im.to_f64().unwrap()))
        .collect()
}

/// Σ x conj(y), in f64.
pub fn inner_product<T: Float>(x: &[Complex<T>], y: &[Complex<T>]) -> C64 {
    assert_eq!(x.len(), y.len());
    widen(x).iter().zip(widen(y)).map(|(x, y)| x * y.conj()).sum()
}

pub fn norm<T: Float>(values: &[Complex<T>]) -> f64 {
    inner_product(values, values).re.sqrt()
}

/// ‖got − want‖ / ‖want‖.
pub fn relative_error<T: Float, U: Float>(got: &[Complex<T>], want: &[Complex<U>]) -> f64 {
    assert_eq!(got.len(), want.len());
    let (got, want) = (widen(got), widen(want));
    let difference: f64 = got.iter().zip(&want).map(|(got, want)| (got - want).norm_sqr()).sum();
    (difference / want.iter().map(|value| value.norm_sqr()).sum::<f64>()).sqrt()
}

/// d^ℓ_mn(β) by Wigner's explicit sum. Cancellation limits it to about ℓ = 10.
pub fn closed_form_d(degree: usize, m: isize, n: isize, beta: f64) -> f64 {
    let l = degree as isize;
    let factorial = |value: isize| (1..=value).map(|factor| factor as f64).product::<f64>();
    let (sin, cos) = (beta / 2.0).sin_cos();
    let term = |k: isize| {
        (-1f64).powi((m - n + k) as i32)
            * cos.powi((2 * l + n - m - 2 * k) as i32)
            * sin.powi((m - n + 2 * k) as i32)
            / [l + n - k, k, m - n + k, l - m - k].map(factorial).iter().product::<f64>()
    };
    let norm = [l + m, l - m, l + n, l - n].map(factorial).iter().product::<f64>().sqrt();
    norm * (0.max(n - m)..=(l + n).min(l - m)).map(term).sum::<f64>()
}

/// D^ℓ_mn(α, β, γ) from [`closed_form_d`].
pub fn closed_form_big_d(degree: usize, m: isize, n: isize, [alpha, beta, gamma]: [f64; 3]) -> C64 {
    C64::from_polar(closed_form_d(degree, m, n, beta), -(m as f64 * alpha + n as f64 * gamma))
}

/// Σ f^ℓ_mn D^ℓ_mn at ZYZ angles, term by term.
pub fn direct_sum(coefficients: &Coefficients<f64>, angles: [f64; 3]) -> C64 {
    let terms = coefficients.band().indices().zip(coefficients.as_slice());
    terms.map(|((degree, m, n), value)| value * closed_form_big_d(degree, m, n, angles)).sum()
}
