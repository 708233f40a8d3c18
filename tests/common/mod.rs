//! What the integration tests share: random signals, error measures and closed forms.
#![allow(dead_code, reason = "each test binary uses its own part")]

use std::path::{Path, PathBuf};

use so3fft::{Band, Coefficients, Complex, Float, GridKind};

pub type C64 = Complex<f64>;

pub const GRID_KINDS: [GridKind; 3] =
    [GridKind::GaussLegendre, GridKind::McEwenWiaux, GridKind::KostelecRockmore];

/// A file of the `shared` folder beside the project, or `None`, with a note, where there is none.
pub fn shared(name: &str) -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    if !folder.is_dir() {
        // Straight to the stream: the test harness hides what `eprintln!` writes.
        let note = format!("skipped: no ../shared folder, so no {name}\n");
        std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
        return None;
    }
    Some(folder.join(name))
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

pub fn widen<T: Float>(values: &[Complex<T>]) -> Vec<C64> {
    values
        .iter()
        .map(|value| C64::new(value.re.to_f64().unwrap(), value.im.to_f64().unwrap()))
        .collect()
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
