//! Power against degree.

use super::Picture;
use super::axes::{Tick, multiples, round_step};
use super::canvas::{Canvas, Colour, FAINT, Frame, Position};
use super::text::TITLE_HEIGHT;
use crate::base::error::{Error, Result};

const CURVE: Colour = [33, 102, 172];

/// Each degree's power, from ℓ = 0, on a logarithmic axis. A degree with none is a ring on the
/// bottom edge.
pub fn power(title: &str, power_by_degree: &[f64]) -> Result<Picture> {
    if power_by_degree.is_empty() {
        return Err(Error::invalid("cannot draw the power of no degrees"));
    }
    if let Some(degree) = power_by_degree.iter().position(|power| !(0.0..=f64::MAX).contains(power))
    {
        let power = power_by_degree[degree];
        return Err(Error::invalid(format!(
            "cannot draw a power of {power:e}, at degree {degree}"
        )));
    }
    let decades =
        || power_by_degree.iter().filter(|&&power| power > 0.0).map(|power| power.log10());
    let low = (decades().reduce(f64::min).unwrap_or(0.0) - 0.1).floor();
    let high = (decades().reduce(f64::max).unwrap_or(0.0) + 0.1).ceil();
    let last = (power_by_degree.len() - 1) as f64;
    let margin = (0.02 * last).max(0.5);

    let frame = Frame { left: 84, top: TITLE_HEIGHT, width: 780, height: 440 };
    let mut canvas = Canvas::new(frame.left + frame.width + 36, frame.top + frame.height + 58);
    let zeros = if power_by_degree.contains(&0.0) { "; rings mark degrees with none" } else { "" };
    canvas.title(title, &format!("power by degree, at L = {}{zeros}", power_by_degree.len()));

    let degrees: Vec<_> = multiples(-margin, last + margin, round_step((last / 12.0).max(1.0)))
        .map(|(degree, fraction)| Tick { fraction, label: format!("{degree:.0}") })
        .collect();
    let powers: Vec<_> = multiples(low, high, round_step(((high - low) / 10.0).max(1.0)))
        .map(|(decade, fraction)| Tick { fraction, label: power_of_ten(decade.round() as i32) })
        .collect();
    for tick in &degrees {
        canvas.rule(frame.at(tick.fraction, 0.0), frame.at(tick.fraction, 1.0), FAINT);
    }
    for tick in &powers {
        canvas.rule(frame.at(0.0, tick.fraction), frame.at(1.0, tick.fraction), FAINT);
    }
    canvas.outline(frame);
    canvas.bottom_axis(frame, &degrees, Some("degree ℓ"));
    canvas.left_axis(frame, &powers, Some("power"));

    let dot = if power_by_degree.len() <= 130 { 6.0 } else { 2.5 };
    let mut previous: Option<Position> = None;
    for (degree, &power) in power_by_degree.iter().enumerate() {
        let across = (degree as f64 + margin) / (last + 2.0 * margin);
        if power == 0.0 {
            canvas.circle(frame.at(across, 0.0), 3.0, 1.2, CURVE);
            previous = None;
            continue;
        }
        let point = frame.at(across, (power.log10() - low) / (high - low));
        canvas.line(previous.unwrap_or(point), point, 1.6, CURVE);
        canvas.line(point, point, dot, CURVE);
        previous = Some(point);
    }
    Ok(canvas.finish())
}

pub(super) fn power_of_ten(exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised = |letter: char| letter.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raised)).collect()
}
