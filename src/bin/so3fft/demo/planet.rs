//! Aligning a generated planet with a turned and noisy copy of it.

use std::time::Instant;

use so3fft::plot::{self, Picture};
use so3fft::{Rotation, sphere};

use crate::Result;
use crate::console::{Progress, say};

/// Prints how well the turn is recovered, and draws the maps before and after.
pub fn align() -> Result<Picture> {
    let progress = Progress::new(2);
    progress.step("aligning");
    let turn = Rotation::from_zyz(0.8, 1.2, 2.5)?;
    let [planet, observed] = sphere::planets(turn)?;

    let start = Instant::now();
    let alignment = sphere::align(&planet, &observed)?;
    let milliseconds = start.elapsed().as_secs_f64() * 1e3;
    progress.step("drawing");
    let names = ["a generated planet", "a turned, noisy copy"];
    let picture = plot::alignment(names, [&planet.into(), &observed.into()], &alignment)?;
    drop(progress);

    let angles = |rotation: Rotation| rotation.zyz().map(|angle| format!("{angle:9.5}")).concat();
    let found = alignment.rotation();
    let score = alignment.score();
    let band_limit = alignment.band_limit();
    say(format!("Aligning a generated planet with a turned, noisy copy, at L = {band_limit}"))?;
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
