//! Times evaluation at uniformly random rotations, and its adjoint. It prints one line of JSON,
//! which `scripts/compare_nufft.py` sets beside ducc0.
//!
//! ```text
//! cargo run --release --example time_evaluate -- BAND_LIMIT ROTATIONS TOLERANCE THREADS RUNS
//! ```

use std::error::Error;
use std::f64::consts::TAU;
use std::time::Instant;

use so3fft::evaluate::{Evaluator, Method};
use so3fft::{Band, Coefficients, Complex, Rotation};

/// How many of the values are checked against the direct sum.
const CHECKED: usize = 50;

fn main() -> Result<(), Box<dyn Error>> {
    let argument = |place, default: &str| std::env::args().nth(place).unwrap_or(default.into());
    let band = Band::new(argument(1, "16").parse()?)?;
    let count: usize = argument(2, "10000").parse()?;
    let tolerance: f64 = argument(3, "1e-9").parse()?;
    let threads: usize = argument(4, "1").parse()?;
    let runs: usize = argument(5, "3").parse()?;

    let mut rng = fastrand::Rng::with_seed(0);
    let mut uniform = || 2.0 * rng.f64() - 1.0;
    let signal = Coefficients::from_fn(band, |_, _, _| Complex::new(uniform(), uniform()))?;
    let rotations = (0..count)
        .map(|_| Rotation::from_zyz(TAU * uniform(), uniform().acos(), TAU * uniform()))
        .collect::<Result<Vec<_>, _>>()?;

    // Each time includes building the evaluator, as a single call must.
    let build =
        || Evaluator::builder(band, &rotations).tolerance(tolerance).threads(threads).build();
    let mut evaluate_s = f64::INFINITY;
    let mut adjoint_s = f64::INFINITY;
    let mut values = Vec::new();
    for _ in 0..runs.max(1) {
        let start = Instant::now();
        values = build()?.evaluate(&signal)?;
        evaluate_s = evaluate_s.min(start.elapsed().as_secs_f64());
        let start = Instant::now();
        std::hint::black_box(build()?.adjoint(&values)?);
        adjoint_s = adjoint_s.min(start.elapsed().as_secs_f64());
    }

    let checked = &rotations[..count.min(CHECKED)];
    let start = Instant::now();
    let direct =
        Evaluator::builder(band, checked).method(Method::Direct).threads(threads).build()?;
    let exact = direct.evaluate(&signal)?;
    let direct_s = start.elapsed().as_secs_f64() / checked.len() as f64;
    let difference: f64 = values.iter().zip(&exact).map(|(a, b)| (a - b).norm_sqr()).sum();
    let error = (difference / exact.iter().map(|value| value.norm_sqr()).sum::<f64>()).sqrt();
    let report = serde_json::json!({
        "evaluate_s": evaluate_s,
        "adjoint_s": adjoint_s,
        "direct_s_per_rotation": direct_s,
        "error": error,
    });
    println!("{report}");
    Ok(())
}
