//! `Plan` and `evaluate`.

use so3fft::evaluate::{DEFAULT_TOLERANCE, Evaluator, MIN_TOLERANCE, Method};
use so3fft::{Band, Coefficients, Complex, Engine, Float, Grid, GridKind, Plan, Result, Samples};

use super::rotations::rotation;
use super::signals::{GRIDS, signal};
use crate::known::{
    self, C64, DOUBLE, Number, OPPOSITE, SINGLE, TERMS, TURN, assert_close, assert_near, cast, dot,
};

/// Checks every transform of a plan at L = 3.
pub fn check_plan<T: Float + Number>(plan: &Plan<T>, tolerance: f64) -> Result<()>
where
    Complex<T>: Number,
{
    let grid = plan.grid();
    let name = grid.kind().to_string();
    let limit = grid.band().directional_limit();
    let complex = Samples::<Complex<T>>::from_vec(grid, cast(&known::samples(&name, limit)))?;
    let real = Samples::<T>::from_vec(grid, cast(complex.as_slice()))?;
    let packed = Coefficients::<T>::from_vec(grid.band(), cast(&known::packed(limit)))?;
    assert_ne!(plan.engine(), Engine::Auto);
    assert!(!plan.device().is_empty());

    assert_close(plan.forward(&complex)?.as_slice(), packed.as_slice(), tolerance);
    assert_close(plan.forward(&real)?.as_slice(), &known::packed_real(limit), tolerance);
    assert_close(plan.inverse(&packed)?.as_slice(), complex.as_slice(), tolerance);
    assert_close(plan.inverse_real(&packed)?.as_slice(), real.as_slice(), tolerance);

    let spread = plan.forward_adjoint(&packed)?;
    let power = dot(packed.as_slice(), packed.as_slice());
    assert_near(dot(complex.as_slice(), spread.as_slice()), power, tolerance);
    let spread_real = plan.forward_adjoint_real(&packed)?;
    assert_close(spread_real.as_slice(), &cast::<f64>(spread.as_slice()), tolerance);
    let sums = plan.inverse_adjoint(&complex)?;
    let real_sums = plan.inverse_adjoint(&real)?;
    for (index, _) in TERMS {
        let basis: Vec<_> =
            known::nodes(&name, limit).into_iter().map(|at| known::big_d(index, at)).collect();
        assert_near(sums[index], dot(complex.as_slice(), &basis), tolerance);
        assert_near(real_sums[index], dot(real.as_slice(), &basis), tolerance);
    }

    // The calls on slices take a batch.
    let samples = complex.as_slice().repeat(2);
    let coefficients = packed.as_slice().repeat(2);
    let blank = |count| vec![Complex::<T>::default(); count];
    let mut output = blank(coefficients.len());
    plan.forward_into(&samples, &mut output)?;
    assert_close(&output, &coefficients, tolerance);
    plan.inverse_adjoint_into(&samples, &mut output)?;
    assert_close(&output, &sums.as_slice().repeat(2), 10.0 * tolerance);
    plan.forward_overwriting_into(&mut samples.clone(), &mut output)?;
    assert_close(&output, &coefficients, tolerance);
    let mut output = blank(samples.len());
    plan.inverse_into(&coefficients, &mut output)?;
    assert_close(&output, &samples, tolerance);
    plan.forward_adjoint_into(&coefficients, &mut output)?;
    assert_close(&output, &spread.as_slice().repeat(2), tolerance);
    let mut output = vec![T::zero(); samples.len()];
    plan.inverse_into(&coefficients, &mut output)?;
    assert_close(&output, &real.as_slice().repeat(2), tolerance);
    Ok(())
}

#[test]
fn engines_parse_and_print() -> Result<()> {
    let engines = [Engine::Auto, Engine::Gpu, Engine::Cpu, Engine::Reference];
    for (engine, name) in engines.into_iter().zip(["auto", "gpu", "cpu", "reference"]) {
        assert_eq!(engine.to_string(), name);
        assert_eq!(name.parse::<Engine>()?, engine);
        assert_eq!(name.to_uppercase().parse::<Engine>()?, engine);
    }
    assert_eq!(Engine::default(), Engine::Auto);
    Ok(())
}

#[test]
fn plans_transform_on_every_grid() -> Result<()> {
    for (kind, _) in GRIDS {
        for limit in [2, 3] {
            let grid = Grid::new(kind, Band::directional(3, limit)?);
            for engine in [Engine::Cpu, Engine::Reference] {
                let plan = Plan::<f64>::builder(&grid).engine(engine).build()?;
                assert_eq!((plan.engine(), plan.grid()), (engine, &grid));
                check_plan(&plan, DOUBLE)?;
                check_plan(&Plan::<f32>::builder(&grid).engine(engine).build()?, SINGLE)?;
            }
        }
    }
    Ok(())
}

#[test]
fn plans_take_their_options_and_are_shared_by_threads() -> Result<()> {
    let grid = Grid::gauss_legendre(3)?;
    check_plan(&Plan::<f64>::new(&grid)?, DOUBLE)?;
    let builder = Plan::<f64>::builder(&grid).engine(Engine::Cpu).threads(2);
    check_plan(&builder.clone().favour_accuracy(true).build()?, DOUBLE)?;
    let plan = builder.favour_accuracy(false).build()?;
    std::thread::scope(|scope| {
        let other = scope.spawn(|| check_plan(&plan, DOUBLE));
        check_plan(&plan, DOUBLE).and(other.join().unwrap())
    })?;

    let target = Plan::new(&Grid::new(GridKind::McEwenWiaux, Band::directional(3, 2)?))?;
    let moved = plan.resample(&Samples::from_vec(&grid, known::samples("gl", 3))?, &target)?;
    assert_close(moved.as_slice(), &known::samples("mw", 2), DOUBLE);
    Ok(())
}

/// The rotations that [`check_evaluator`] expects.
pub const POINTS: [[f64; 3]; 3] = [TURN, OPPOSITE, [4.0, 0.0, 1.0]];

/// Checks an evaluator at L = 3 and N = 2.
pub fn check_evaluator(evaluator: &Evaluator, tolerance: f64) -> Result<()> {
    let band = Band::directional(3, 2)?;
    assert_eq!((evaluator.band(), evaluator.rotation_count()), (band, 3));
    assert_ne!(evaluator.method(), Method::Auto);
    let want = POINTS.map(known::signal);
    assert_close(&evaluator.evaluate(&signal(2))?, &want, tolerance);
    assert_close(&evaluator.evaluate_real(&signal(2))?, &known::real_parts(&want), tolerance);
    let single = Coefficients::<f32>::from_vec(band, cast(&known::packed(2)))?;
    assert_close(&evaluator.evaluate(&single)?, &want, SINGLE);

    let values = [C64::new(1.0, 2.0), C64::new(-0.5, 0.0), C64::I];
    let real = [1.0f32, -0.5, 2.0];
    for (index, _) in TERMS {
        let basis = POINTS.map(|at| known::big_d(index, at));
        assert_near(evaluator.adjoint(&values)?[index], dot(&values, &basis), tolerance);
        assert_near(evaluator.adjoint(&real)?[index], dot(&real, &basis), SINGLE);
    }
    Ok(())
}

#[test]
fn evaluators_sum_at_any_rotations() -> Result<()> {
    let band = Band::directional(3, 2)?;
    assert_eq!(Method::default(), Method::Auto);
    assert!(MIN_TOLERANCE <= 1e-13 && DEFAULT_TOLERANCE <= 1e-12);
    // An evaluator outlives the rotations that it was built from.
    let evaluator = Evaluator::new(band, &POINTS.map(rotation))?;
    check_evaluator(&evaluator, DOUBLE)?;

    let rotations = POINTS.map(rotation);
    let builder = Evaluator::builder(band, &rotations);
    for method in [Method::Direct, Method::Fast] {
        let evaluator =
            builder.clone().method(method).tolerance(MIN_TOLERANCE).threads(2).build()?;
        assert_eq!(evaluator.method(), method);
        check_evaluator(&evaluator, DOUBLE)?;
    }
    for engine in [Engine::Auto, Engine::Cpu, Engine::Reference] {
        check_evaluator(&builder.clone().engine(engine).tolerance(1e-8).build()?, 1e-6)?;
    }
    Ok(())
}
