//! Bands, grids, coefficients, samples, and the operations on them.

use so3fft::{
    Band, Coefficients, Complex, ErrorKind, Float, Grid, GridKind, MAX_BAND_LIMIT, Result, Sample,
    Samples,
};

use super::rotations::rotation;
use crate::known::{self, C64, DOUBLE, OPPOSITE, TERMS, TURN, VOLUME, assert_close, assert_near};

pub const GRIDS: [(GridKind, &str); 3] = [
    (GridKind::GaussLegendre, "gl"),
    (GridKind::McEwenWiaux, "mw"),
    (GridKind::KostelecRockmore, "kr"),
];

/// The coefficients of `known::signal`.
pub fn signal(directional_limit: usize) -> Coefficients<f64> {
    Coefficients::from_fn(Band::directional(3, directional_limit).unwrap(), known::coefficient)
        .unwrap()
}

#[test]
fn bands_pack_by_degree_then_m_then_n() -> Result<()> {
    let band = Band::directional(3, 2)?;
    assert_eq!((band.band_limit(), band.directional_limit(), band.coefficient_count()), (3, 2, 25));
    assert_eq!(band.indices().collect::<Vec<_>>(), known::indices(3, 2));
    for (at, (l, m, n)) in known::indices(3, 2).into_iter().enumerate() {
        assert_eq!(band.index(l, m, n), Some(at));
    }
    assert_eq!(band.index(2, 0, 2), None);
    assert_eq!(Band::from_coefficient_count(25, Some(2))?, band);
    assert_eq!(Band::from_coefficient_count(35, None)?, Band::new(3)?);
    assert_ne!(Band::new(3)?, band);
    assert!(!band.to_string().is_empty());

    assert!(MAX_BAND_LIMIT >= 1024);
    assert_eq!(Band::new(1024)?.coefficient_count(), 1_431_655_424);
    Ok(())
}

#[test]
fn grids_have_their_nodes() -> Result<()> {
    let band = Band::directional(3, 2)?;
    for (kind, name) in GRIDS {
        assert_eq!(kind.to_string(), name);
        assert_eq!(name.parse::<GridKind>()?, kind);
        assert_eq!(name.to_uppercase().parse::<GridKind>()?, kind);

        let grid = Grid::new(kind, band);
        assert_eq!((grid.kind(), grid.band(), grid.shape()), (kind, band, known::shape(name, 2)));
        assert_eq!(Grid::from_shape(kind, grid.shape())?, grid.clone());
        assert!(!grid.to_string().is_empty());
        let [betas, alphas, gammas] = known::axes(name, 2);
        assert_close(&grid.betas(), &betas, DOUBLE);
        assert_close(&grid.alphas(), &alphas, DOUBLE);
        assert_close(&grid.gammas(), &gammas, DOUBLE);
        assert_near(grid.weights().iter().sum::<f64>(), 2.0, DOUBLE);

        let nodes = known::nodes(name, 2);
        assert_eq!((grid.sample_count(), grid.rotations().count()), (nodes.len(), nodes.len()));
        assert!(
            grid.rotations().zip(nodes).all(|(got, want)| got.distance(rotation(want)) < DOUBLE)
        );
        assert_near(grid.integrate(&known::samples(name, 2))?, 2.0 * VOLUME, DOUBLE);
    }
    let grid = Grid::gauss_legendre(3)?;
    assert_eq!(grid, Grid::new(GridKind::default(), Band::new(3)?));
    assert_close(&grid.weights(), &[5.0 / 9.0, 8.0 / 9.0, 5.0 / 9.0], DOUBLE);
    Ok(())
}

#[test]
fn coefficients_are_read_and_written() -> Result<()> {
    let band = Band::directional(3, 2)?;
    let want = Coefficients::from_vec(band, known::packed(2))?;
    assert_eq!((want.band(), want.as_slice()), (band, &known::packed(2)[..]));
    assert_eq!((want[(1, 1, 0)], want.get(1, 1, 0)), (TERMS[1].1, Some(TERMS[1].1)));
    assert_eq!(want.get(3, 0, 0), None);
    assert_eq!(want.degree(2), &known::packed(2)[10..]);
    assert!(want.degree(3).is_empty());
    assert_eq!(signal(2), want);

    let mut built = Coefficients::zeros(band)?;
    built.as_mut_slice()[0] = TERMS[0].1;
    built[(1, 1, 0)] = TERMS[1].1;
    built[(1, -1, 1)] = TERMS[2].1;
    built.degree_mut(2)[14] = TERMS[3].1;
    assert_eq!(built.into_vec(), known::packed(2));
    Ok(())
}

#[test]
fn samples_are_read_written_and_resampled() -> Result<()> {
    let grid = Grid::gauss_legendre(3)?;
    let want = known::samples("gl", 3);
    let samples = Samples::from_fn(&grid, |rotation| known::signal(rotation.zyz()))?;
    assert_eq!(samples.grid(), &grid);
    assert_close(samples.as_slice(), &want, DOUBLE);
    assert_near(samples.get(2, 1, 3).unwrap(), want[58], DOUBLE);
    assert_eq!(samples.get(3, 0, 0), None);
    assert_near(samples.integrate(), 2.0 * VOLUME, DOUBLE);

    let target = Grid::new(GridKind::KostelecRockmore, Band::directional(3, 2)?);
    assert_close(samples.resampled(&target)?.as_slice(), &known::samples("kr", 2), DOUBLE);

    let mut ones = Samples::<f32>::zeros(&grid)?;
    ones.as_mut_slice().iter_mut().for_each(|value| *value += 1.0);
    assert_eq!(ones, Samples::from_vec(&grid, vec![1.0; 75])?);
    assert_eq!(ones.into_vec(), [1.0; 75]);
    Ok(())
}

#[test]
fn operations_follow_their_definitions() -> Result<()> {
    let f = signal(2);
    let power = [4.0, (1.25 + 0.5625) / 3.0, 1.0625 / 5.0].map(|share| VOLUME * share);
    assert_close(&f.power_by_degree(), &power, DOUBLE);
    assert_eq!(f.resized(Band::new(3)?)?, signal(3));

    let filtered = f.filtered(&[0.5, 2.0])?;
    assert_eq!(filtered.band(), Band::new(2)?);
    assert_close(
        &[filtered[(0, 0, 0)], filtered[(1, 1, 0)]],
        &[C64::ONE, 2.0 * TERMS[1].1],
        DOUBLE,
    );

    let mut g = Coefficients::zeros(Band::new(2)?)?;
    g[(1, 1, 0)] = C64::I;
    assert_near(f.inner_product(&g), VOLUME / 3.0 * TERMS[1].1 * -C64::I, DOUBLE);
    let mut convolution = Coefficients::zeros(Band::new(2)?)?;
    convolution[(1, -1, 0)] = VOLUME / 3.0 * TERMS[2].1 * C64::I;
    assert_close(f.convolve(&g)?.as_slice(), convolution.as_slice(), DOUBLE);

    let turn = rotation([1.0, 0.4, 5.0]);
    let point = rotation(TURN);
    let want = [known::signal(TURN)];
    assert_close(&f.rotated_left(turn)?.evaluate(&[turn * point])?, &want, DOUBLE);
    assert_close(&f.rotated_right(turn)?.evaluate(&[point * turn])?, &want, DOUBLE);
    assert_eq!(f.rotated_right(turn)?.band(), Band::new(3)?);
    assert_close(&f.evaluate(&[rotation(OPPOSITE)])?, &[known::signal(OPPOSITE)], DOUBLE);
    Ok(())
}

#[test]
fn coefficients_convert_to_and_from_s2fft() -> Result<()> {
    let f = signal(2);
    assert_eq!(f.band().s2fft_shape(), [3, 3, 5]);
    let mut flmn = [C64::ZERO; 45];
    for ((l, m, n), value) in TERMS {
        let sign = if (m - n) % 2 == 0 { 1.0 } else { -1.0 };
        let at = (1 - n) as usize * 15 + l * 5 + (2 - m) as usize;
        flmn[at] = VOLUME / (2 * l + 1) as f64 * sign * value;
    }
    assert_close(&f.to_s2fft()?, &flmn, DOUBLE);
    let back = Coefficients::from_s2fft(Band::from_s2fft_shape([3, 3, 5])?, &flmn)?;
    assert_close(back.as_slice(), f.as_slice(), DOUBLE);
    Ok(())
}

#[test]
fn generic_code_can_compute_with_floats() {
    fn compute<T: Float>() -> String {
        let mut value: T = [T::one(), T::from(2.0).unwrap()].into_iter().sum();
        value *= -T::PI().cos();
        value += Complex::new(value, T::from(16).unwrap().sqrt()).norm();
        assert!(value > T::epsilon() && value.to_f64() == Some(8.0));
        format!("{value} {value:e} {value:?}")
    }
    fn zero<S: Sample>() -> S {
        assert_eq!(S::zeroed(), S::default());
        S::zeroed()
    }
    assert_eq!([compute::<f32>(), compute::<f64>()], ["8 8e0 8.0"; 2]);
    assert_eq!((zero::<f32>(), zero::<C64>()), (0.0, C64::ZERO));
}

#[test]
fn an_error_has_a_kind_and_a_message() {
    let error =
        Coefficients::<f64>::from_vec(Band::new(2).unwrap(), vec![C64::ONE; 3]).unwrap_err();
    assert_eq!(error.clone().kind(), ErrorKind::InvalidInput);
    let boxed: Box<dyn std::error::Error + Send + Sync> = error.into();
    assert!(!boxed.to_string().is_empty());
}
