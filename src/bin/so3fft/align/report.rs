//! An alignment, for people and for programs.

use serde_json::{Value, json};
use so3fft::sphere::{Alignment, Peak};

use crate::Result;
use crate::console::say;

pub fn text(alignment: &Alignment) -> Result<()> {
    let rotation = alignment.rotation();
    let row =
        |values: &[f64]| values.iter().map(|value| format!("{value:14.10}")).collect::<String>();
    for (name, angle) in ["alpha", "beta", "gamma"].into_iter().zip(rotation.zyz()) {
        say(format!("{name:<11}{angle:14.10} rad {:12.6}°", angle.to_degrees()))?;
    }
    say(format!("score      {}", row(&[alignment.score()])))?;
    say(format!("quaternion {}  (w, x, y, z)", row(&rotation.quaternion())))?;
    for (name, values) in ["matrix", "", ""].into_iter().zip(rotation.matrix()) {
        say(format!("{name:<11}{}", row(&values)))?;
    }
    let (significance, margin) = (alignment.significance(), alignment.margin());
    say(format!(
        "standing     {significance:.1}σ above chance, {margin:.1}σ above the nearest rival"
    ))?;
    if alignment.overlap() < 1.0 {
        say(format!("overlap      {:.1}% of the sphere", 100.0 * alignment.overlap()))?;
    }
    if alignment.peaks().len() > 1 {
        say(format!(" peak      {:>14}{:>14}{:>14}{:>14}", "alpha", "beta", "gamma", "score"))?;
        for (rank, peak) in (1..).zip(alignment.peaks()) {
            say(format!("{rank:>5}      {}{}", row(&peak.rotation().zyz()), row(&[peak.score()])))?;
        }
    }
    Ok(())
}

pub fn json(alignment: &Alignment) -> Result<()> {
    let mut object = peak_object(&alignment.peaks()[0]);
    object["unique"] = alignment.is_unique().into();
    object["weak"] = alignment.is_weak().into();
    object["significance"] = alignment.significance().into();
    object["margin"] = alignment.margin().into();
    object["overlap"] = alignment.overlap().into();
    object["band_limit"] = alignment.band_limit().into();
    object["peaks"] = alignment.peaks().iter().map(peak_object).collect();
    say(object)
}

fn peak_object(peak: &Peak) -> Value {
    let rotation = peak.rotation();
    let [alpha, beta, gamma] = rotation.zyz();
    json!({
        "alpha": alpha,
        "beta": beta,
        "gamma": gamma,
        "score": peak.score(),
        "quaternion": rotation.quaternion(),
        "matrix": rotation.matrix(),
    })
}
