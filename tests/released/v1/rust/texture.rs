//! `texture`.

use std::f64::consts::PI;

use so3fft::texture::{Density, Kernel, PoleFigure, Symmetry};
use so3fft::{Band, Engine, Result, Rotation};

use super::rotations::rotation;
use crate::files::GROUPS;
use crate::known::{
    self, DOUBLE, OPPOSITE, PEAK, TERMS, TURN, assert_close, assert_near, kernel_factors,
    kernel_sum,
};

/// Checks the density of `TURN` alone, at L = 12 with a halfwidth of 30°.
pub fn check_density(density: &Density) {
    let factors = kernel_factors(30.0, 12);
    for (index, _) in TERMS {
        let want = (2 * index.0 + 1) as f64 * factors[index.0] * known::big_d(index, TURN).conj();
        assert_near(density.coefficients()[index], want, 1e-8);
    }
    assert_near(density.texture_index(), kernel_sum(&factors, 2), 1e-8);
}

#[test]
fn kernels_are_de_la_vallee_poussins() -> Result<()> {
    let kernel = Kernel::new(PI / 2.0)?;
    assert_eq!(kernel.halfwidth(), PI / 2.0);
    assert_near(kernel.kappa(), 1.0, DOUBLE);

    let usual = Kernel::default();
    assert_near(usual.halfwidth(), 10f64.to_radians(), DOUBLE);
    assert_close(&usual.factors().take(30).collect::<Vec<_>>(), &kernel_factors(10.0, 30), DOUBLE);
    let limit = usual.sufficient_band_limit().unwrap();
    assert!(kernel_factors(10.0, limit + 1)[limit] < 0.003);

    let none = Kernel::new(0.0)?;
    assert_eq!((none.kappa(), none.sufficient_band_limit()), (f64::INFINITY, None));
    assert_eq!(none.factors().nth(5), Some(1.0));
    Ok(())
}

#[test]
fn symmetries_have_their_names_and_axes() -> Result<()> {
    use Symmetry::{C1, C2, C3, C4, C6, D2, D3, D4, D6, O, T};
    assert_eq!(Symmetry::default(), C1);
    // Each group, with the order of its axis along z and whether x is a twofold axis.
    let groups = [
        (C1, 1, false),
        (C2, 2, false),
        (D2, 2, true),
        (C3, 3, false),
        (D3, 3, true),
        (C4, 4, false),
        (D4, 4, true),
        (C6, 6, false),
        (D6, 6, true),
        (T, 2, true),
        (O, 4, true),
    ];
    for ((group, fold, has_x), (symbols, order)) in groups.into_iter().zip(GROUPS) {
        assert!(Symmetry::ALL.contains(&group));
        assert_eq!(group.to_string(), symbols[0]);
        for symbol in symbols {
            assert_eq!(symbol.parse::<Symmetry>()?, group);
            assert_eq!(symbol.to_lowercase().parse::<Symmetry>()?, group);
        }
        let members = group.rotations();
        let has = |turn: Rotation| members.iter().any(|member| member.distance(turn) < DOUBLE);
        assert_eq!((group.order(), members.len()), (order, order));
        assert!(members[0].distance(Rotation::IDENTITY) < DOUBLE);
        assert!(has(rotation([2.0 * PI / f64::from(fold), 0.0, 0.0])));
        assert_eq!(has(Rotation::from_axis_angle([1.0, 0.0, 0.0], PI)?), has_x);
        assert_eq!(
            has(Rotation::from_axis_angle([1.0; 3], 2.0 * PI / 3.0)?),
            matches!(group, T | O)
        );
    }
    Ok(())
}

#[test]
fn one_orientation_gives_the_kernel() -> Result<()> {
    let grains = [rotation(TURN)];
    let builder = Density::builder(Band::new(12)?, &grains).halfwidth(30f64.to_radians());
    for engine in [Engine::Auto, Engine::Cpu, Engine::Reference] {
        check_density(&builder.clone().engine(engine).tolerance(1e-11).threads(2).build()?);
    }
    let density = builder.build()?;
    assert_eq!(density.kernel(), Kernel::new(30f64.to_radians())?);
    assert_eq!((density.symmetry(), density.count(), density.warning()), (Symmetry::C1, 1, None));
    assert_eq!(&density.clone().into_coefficients(), density.coefficients());

    // At R·h the degrees sum to Σ (2ℓ+1) k_ℓ. Counting −h too leaves the even ones.
    let terms = || (0..).zip(kernel_factors(30.0, 12)).map(|(l, k)| f64::from(2 * l + 1) * k);
    let pole = [2.0, 0.0, 0.0];
    let along = [known::matrix(TURN).map(|row| 3.0 * row[0])];
    let directed = PoleFigure::directed(density.coefficients(), pole)?;
    assert_close(&directed.values(&along)?, &[terms().sum::<f64>()], 1e-8);
    for figure in [density.pole_figure(pole)?, PoleFigure::new(density.coefficients(), pole)?] {
        assert_close(&figure.values(&along)?, &[terms().step_by(2).sum::<f64>()], 1e-8);
    }

    let coarse = Density::builder(Band::new(3)?, &grains).build()?;
    assert_eq!(coarse.kernel(), Kernel::default());
    assert!(coarse.warning().is_some());
    Ok(())
}

#[test]
fn weights_order_the_components() -> Result<()> {
    // A density outlives the orientations and weights that it was built from.
    let density = Density::builder(Band::new(12)?, &[OPPOSITE, TURN, [0.0; 3]].map(rotation))
        .weights(&Vec::from([1.0, 3.0, 0.0]))
        .halfwidth(30f64.to_radians())
        .build()?;
    assert_eq!(density.count(), 2);
    let components = density.strongest(2)?;
    assert_eq!(components.len(), 2);
    let peak = kernel_sum(&kernel_factors(30.0, 12), 1);
    for (component, (angles, share)) in components.iter().zip([(TURN, 0.75), (OPPOSITE, 0.25)]) {
        assert_close(&component.orientation().zyz(), &angles, PEAK);
        assert_near(component.value(), share * peak, PEAK);
    }
    Ok(())
}

#[test]
fn symmetry_acts_on_the_right() -> Result<()> {
    let grains = [rotation(OPPOSITE)];
    let builder = Density::builder(Band::new(12)?, &grains).halfwidth(30f64.to_radians());
    let density = builder.symmetry(Symmetry::C2).build()?;
    assert_eq!(density.symmetry(), Symmetry::C2);
    let peak = kernel_sum(&kernel_factors(30.0, 12), 1) / 2.0;
    let values = density.coefficients().evaluate(&[TURN, OPPOSITE].map(rotation))?;
    assert_close(&values, &[peak; 2], PEAK);
    // Of the two copies, this is the nearer to the identity.
    assert_close(&density.strongest(1)?[0].orientation().zyz(), &OPPOSITE, PEAK);
    Ok(())
}
