//! A generated planet and a turned, noisy copy of it, for demonstrations.

use num_complex::Complex;

use super::{Harmonics, MapGrid};
use crate::base::error::Result;
use crate::group::rotation::Rotation;

const BAND_LIMIT: usize = 48;

/// The heights of a planet, then the same turned by `turn` and with noise. They never vary.
pub fn planets(turn: Rotation) -> Result<[Harmonics; 2]> {
    let mut random = fastrand::Rng::with_seed(7);
    // Heights that fall off with the degree give continents, as on real planets.
    let planet = terrain(&mut random, |degree| 6000.0 / (degree + 2.0).powf(1.5))?;
    let noise = terrain(&mut random, |_| 25.0)?;
    let turned = planet.rotated(turn).into_vec().into_iter().zip(noise.as_slice());
    let observed = Harmonics::from_vec(turned.map(|(height, error)| height + error).collect())?;
    Ok([planet, observed])
}

/// A random real signal, with coefficients of about `size(ℓ)`.
fn terrain(random: &mut fastrand::Rng, size: impl Fn(f64) -> f64) -> Result<Harmonics> {
    let complex = Harmonics::from_fn(BAND_LIMIT, |degree, _| {
        let value = Complex::new(2.0 * random.f64() - 1.0, 2.0 * random.f64() - 1.0);
        if degree == 0 { Complex::ZERO } else { value * size(degree as f64) }
    })?;
    let grid = MapGrid::new(2 * BAND_LIMIT + 1, 4 * BAND_LIMIT)?;
    grid.analyse(&grid.synthesise::<f64>(&complex)?, BAND_LIMIT)
}
