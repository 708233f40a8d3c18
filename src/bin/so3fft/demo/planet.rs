//! Aligning a generated planet with a turned and noisy copy of it.

use std::time::Instant;

use so3fft::plot::Picture;
use so3fft::sphere::{self, Harmonics, MapGrid};
use so3fft::{Complex, Rotation};

use crate::console::{Progress, say};
use crate::{Result, pictures};

const BAND_LIMIT: usize = 48;

/// Prints how well the turn is recovered, and draws the maps before and after.
pub fn align() -> Result<Picture> {
    let progress = Progress::new(2);
    progress.step("aligning");
    let mut random = fastrand::Rng::with_seed(7);
    // Heights that fall off with the degree give continents, as on real planets.
    let planet = terrain(&mut random, |degree| 6000.0 / (degree + 2.0).powf(1.5))?;
    let noise = terrain(&mut random, |_| 25.0)?;
    let turn = Rotation::from_zyz(0.8, 1.2, 2.5)?;
    let turned = planet.rotated(turn).into_vec().into_iter().zip(noise.as_slice());
    let observed = Harmonics::from_vec(turned.map(|(height, error)| height + error).collect())?;

    let start = Instant::now();
    let alignment = sphere::align(&planet, &observed)?;
    let milliseconds = start.elapsed().as_secs_f64() * 1e3;
    progress.step("drawing");
    let names = ["a generated planet", "a turned, noisy copy"].map(String::from);
    let picture = pictures::alignment(&names, [&planet, &observed], &alignment)?;
    drop(progress);

    let angles = |rotation: Rotation| rotation.zyz().map(|angle| format!("{angle:9.5}")).concat();
    let (found, score) = (alignment.rotation(), alignment.score());
    say(format!("Aligning a generated planet with a turned, noisy copy, at L = {BAND_LIMIT}"))?;
    say("")?;
    say("            alpha     beta    gamma")?;
    say(format!("applied {}", angles(turn)))?;
    let error = found.distance(turn).to_degrees();
    say(format!(
        "found   {}  off by {error:.3}°, score {score:.3}, in {milliseconds:.0} ms",
        angles(found)
    ))?;
    Ok(picture)
}

/// A random real signal, with coefficients of about `size(ℓ)`.
fn terrain(random: &mut fastrand::Rng, size: impl Fn(f64) -> f64) -> so3fft::Result<Harmonics> {
    let complex = Harmonics::from_fn(BAND_LIMIT, |degree, _| {
        let value = Complex::new(2.0 * random.f64() - 1.0, 2.0 * random.f64() - 1.0);
        if degree == 0 { Complex::ZERO } else { value * size(degree as f64) }
    })?;
    let grid = MapGrid::new(2 * BAND_LIMIT + 1, 4 * BAND_LIMIT)?;
    grid.analyse(&grid.synthesise::<f64>(&complex)?, BAND_LIMIT)
}
