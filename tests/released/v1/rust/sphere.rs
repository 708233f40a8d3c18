//! `sphere`.

use std::f64::consts::PI;

use so3fft::sphere::{
    Aligner, Alignment, DEFAULT_BAND_LIMIT, Harmonics, MapGrid, Uniqueness, align, correlate,
};
use so3fft::{Engine, Result};

use super::rotations::rotation;
use crate::known::{self, C64, DOUBLE, PEAK, SINGLE, TURN, assert_close, assert_near, dot};

/// The harmonics of `known::terrain`, turned by `angles`.
pub fn terrain(angles: [f64; 3]) -> Harmonics {
    MapGrid::new(9, 16).unwrap().analyse(&known::terrain([9, 16], true, angles), 4).unwrap()
}

#[track_caller]
pub fn assert_finds_the_turn(alignment: &Alignment) {
    assert_close(&alignment.rotation().zyz(), &TURN, PEAK);
    assert_near(alignment.score(), 1.0, PEAK);
    assert_eq!((alignment.uniqueness(), alignment.is_unique()), (Uniqueness::Unique, true));
    let best = alignment.peaks()[0];
    assert_close(&best.rotation().zyz(), &TURN, PEAK);
    assert_eq!(best.score(), alignment.score());
}

#[test]
fn harmonics_are_stored_by_degree_then_order() -> Result<()> {
    let f = Harmonics::from_fn(2, |l, m| C64::new(l as f64, m as f64))?;
    let values = [C64::ZERO, C64::new(1.0, -1.0), C64::ONE, C64::new(1.0, 1.0)];
    assert_eq!(f, Harmonics::from_vec(values.to_vec())?);
    assert_eq!((f.band_limit(), f.as_slice(), f.degree(1)), (2, &values[..], &values[1..]));
    assert_eq!((f.get(1, -1), f.get(2, 0)), (Some(values[1]), None));
    assert!(f.degree(2).is_empty());
    assert_close(&f.power_by_degree(), &[0.0, 5.0], DOUBLE);
    assert_eq!(f.resized(3)?.into_vec(), [&values[..], &[C64::ZERO; 5]].concat());
    assert_eq!(f.resized(1)?.as_slice(), [C64::ZERO]);
    Ok(())
}

#[test]
fn maps_are_analysed_and_synthesised() -> Result<()> {
    for (rows, has_poles) in [(9, true), (8, false), (9, false), (8, true)] {
        let usual = MapGrid::new(rows, 16)?;
        assert_eq!((usual.has_poles(), usual.band_limit()), (rows == 9, 8));
        let grid = usual.with_poles(has_poles);
        assert_eq!((grid.shape(), grid.has_poles()), ([rows, 16], has_poles));
        let points = known::directions([rows, 16], has_poles);
        assert_close(
            grid.directions().collect::<Vec<_>>().as_flattened(),
            points.as_flattened(),
            DOUBLE,
        );

        // z = √(4π/3) Y_10, and x + iy = −√(8π/3) Y_11.
        let values: Vec<_> = points.iter().map(|[x, y, z]| C64::new(x + z, *y)).collect();
        let want = [0.0, 0.0, (4.0 * PI / 3.0).sqrt(), -(8.0 * PI / 3.0).sqrt()];
        let harmonics = grid.analyse(&values, 2)?;
        assert_close(harmonics.as_slice(), &want, DOUBLE);
        assert_close(&grid.synthesise::<C64>(&harmonics)?, &values, DOUBLE);
        assert_close(&grid.synthesise::<f32>(&harmonics)?, &known::real_parts(&values), SINGLE);

        let turned = grid.synthesise::<f64>(&terrain([0.0; 3]).rotated(rotation(TURN)))?;
        assert_close(&turned, &known::terrain([rows, 16], has_poles, TURN), DOUBLE);
    }
    Ok(())
}

#[test]
fn the_correlation_is_an_outer_product() -> Result<()> {
    let f = terrain([0.0; 3]);
    let g = terrain(TURN);
    let product = |(l, m, n)| g.get(l, m).unwrap().conj() * f.get(l, n).unwrap();
    let want: Vec<_> = known::indices(4, 4).into_iter().map(product).collect();
    assert_close(correlate::<f32>(&f, &g)?.as_slice(), &want, SINGLE);
    let at_the_turn = correlate::<f64>(&f, &g)?.evaluate(&[rotation(TURN)])?;
    assert_close(&at_the_turn, &[dot(f.as_slice(), f.as_slice())], DOUBLE);
    Ok(())
}

#[test]
fn aligning_finds_the_turn() -> Result<()> {
    let f = terrain([0.0; 3]);
    let g = terrain(TURN);
    assert!(DEFAULT_BAND_LIMIT >= 128);
    let alignment = align(&f, &g)?;
    assert_finds_the_turn(&alignment);
    assert_eq!((alignment.band_limit(), alignment.peaks().len()), (4, 1));
    assert_finds_the_turn(&Aligner::<f64>::new(4)?.align(&f, &g)?);

    for engine in [Engine::Cpu, Engine::Reference] {
        let builder = Aligner::<f32>::builder(6).engine(engine).threads(2);
        let aligner = builder.peaks(2).tie_tolerance(1e-4).build()?;
        assert_eq!((aligner.band_limit(), aligner.engine()), (6, engine));
        assert!(!aligner.device().is_empty());
        let alignment =
            aligner.align_channels(&[f.clone(), f.resized(2)?], &[g.clone(), g.resized(2)?])?;
        assert_finds_the_turn(&alignment);
        assert_eq!(alignment.peaks().len(), 2);
        assert!(alignment.peaks()[1].score() < 0.99);
    }
    Ok(())
}

#[test]
fn symmetric_signals_have_no_unique_turn() -> Result<()> {
    let twofold = Harmonics::from_fn(4, |l, m| C64::from(f64::from(l == 2 && m.abs() == 2)))?;
    let axial = Harmonics::from_fn(4, |_, m| C64::from(f64::from(m == 0)))?;
    for (f, want) in [(twofold, Uniqueness::Tied), (axial, Uniqueness::Continuum)] {
        let alignment = align(&f, &f.rotated(rotation(TURN)))?;
        assert_near(alignment.score(), 1.0, PEAK);
        assert_eq!((alignment.uniqueness(), alignment.is_unique()), (want, false));
        assert!(!want.to_string().is_empty());
    }
    Ok(())
}
