//! Between Euler angles and rotations, a block at a time.
//!
//! The standard library's sines and arctangents cost more than interpolating at the point does. These
//! are series with no branch, which the compiler runs in SIMD lanes.

use std::array::from_fn;
use std::f64::consts::{FRAC_2_PI, TAU};

use fearless_simd::Level;
use rayon::prelude::*;

use super::rotation::Rotation;
use crate::base::error::Result;
use crate::base::interrupt::Interrupt;
use crate::base::memory;
use crate::base::simd::vectorised;

/// Rotations that are converted together.
pub(crate) const BLOCK: usize = 64;

/// Blocks that are worth a thread.
pub(crate) const TASK: usize = 64;

/// Up to this size, an angle's quarter turns come off exactly.
const LARGEST_ANGLE: f64 = 1e6;

/// Adding and subtracting this rounds to a whole number.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// [`Rotation::from_zyz`] of each row, but for the last bit. It is no part of the stable API.
pub fn rotations_from_zyz(rows: &[[f64; 3]]) -> Result<Vec<Rotation>> {
    let what = "the list of rotations";
    let interrupt = Interrupt::current();
    if rows.len() < BLOCK
        || !rows.as_flattened().iter().fold(true, |all, angle| all & (angle.abs() <= LARGEST_ANGLE))
    {
        let convert = |&[alpha, beta, gamma]: &[f64; 3]| {
            interrupt.check().and_then(|()| Rotation::from_zyz(alpha, beta, gamma))
        };
        return memory::try_collect(rows.iter().map(convert), what);
    }
    let mut units: Vec<[f64; 4]> = memory::zeros(rows.len(), what)?;
    let blocks = units.par_chunks_mut(BLOCK).zip(rows.par_chunks(BLOCK)).with_min_len(TASK);
    blocks.try_for_each(|(units, rows)| {
        vectorised!(Level::new(), _simd => fill_quaternions(rows, units));
        interrupt.check()
    })?;
    // The list is reused, as the two types are of one size.
    Ok(units.into_iter().map(Rotation::from_unit).collect())
}

#[inline(always)]
fn fill_quaternions(rows: &[[f64; 3]], units: &mut [[f64; 4]]) {
    let mut halves = [0.0; 3 * BLOCK];
    for (half, angle) in halves.iter_mut().zip(rows.as_flattened()) {
        *half = angle / 2.0;
    }
    let mut cosines = [0.0; 3 * BLOCK];
    for (half, cos) in halves.iter_mut().zip(&mut cosines) {
        (*half, *cos) = sin_cos(*half);
    }
    let each = halves.as_chunks().0.iter().zip(cosines.as_chunks().0);
    for (unit, (&[sin_a, sin_b, sin_c], &[cos_a, cos_b, cos_c])) in units.iter_mut().zip(each) {
        *unit = [
            (cos_a * cos_c - sin_a * sin_c) * cos_b,
            (cos_a * sin_c - sin_a * cos_c) * sin_b,
            (cos_a * cos_c + sin_a * sin_c) * sin_b,
            (sin_a * cos_c + cos_a * sin_c) * cos_b,
        ];
    }
}

#[inline(always)]
fn sin_cos(angle: f64) -> (f64, f64) {
    // π/2 in three parts, of which the first two have 33 bits.
    const QUARTER: [f64; 3] =
        [1.570_796_326_734_125_6, 6.077_100_506_303_966e-11, 2.022_266_248_795_950_6e-21];
    let shifted = angle * FRAC_2_PI + ROUNDER;
    let quarters = shifted - ROUNDER;
    let rest = angle - quarters * QUARTER[0] - quarters * QUARTER[1] - quarters * QUARTER[2];
    let square = rest * rest;
    let (mut sin, mut cos) = (1.0, 1.0);
    for step in [16.0, 14.0, 12.0, 10.0, 8.0, 6.0, 4.0, 2.0] {
        sin = 1.0 - sin * (square * (1.0 / (step * (step + 1.0))));
        cos = 1.0 - cos * (square * (1.0 / (step * (step - 1.0))));
    }
    let count = shifted.to_bits();
    let (sin, cos) = if count & 1 == 0 { (sin * rest, cos) } else { (cos, -sin * rest) };
    if count & 2 == 0 { (sin, cos) } else { (-sin, -cos) }
}

/// α, β and γ of up to [`BLOCK`] rotations, as fractions of a turn from 0 to 1. Unlike
/// [`Rotation::zyz`], it makes no choice of γ at the poles.
#[inline(always)]
pub(crate) fn turns(rotations: &[Rotation]) -> [[f64; BLOCK]; 3] {
    let mut parts = [[1.0; BLOCK]; 4];
    for (index, rotation) in rotations.iter().enumerate().take(BLOCK) {
        let (sum, difference) = rotation.halves();
        [parts[0][index], parts[1][index], parts[2][index], parts[3][index]] =
            [sum.re, sum.im, difference.re, difference.im];
    }
    let mut angles: [_; 3] = from_fn(|_| [0.0; BLOCK]);
    for index in 0..BLOCK {
        let [a, b, c, d] = [parts[0][index], parts[1][index], parts[2][index], parts[3][index]];
        let (sum, difference) = (arctangent(b, a), arctangent(d, c));
        angles[0][index] = within_turn(sum + difference);
        angles[1][index] = 2.0 * arctangent((c * c + d * d).sqrt(), (a * a + b * b).sqrt());
        angles[2][index] = within_turn(sum - difference);
    }
    angles
}

#[inline(always)]
fn within_turn(angle: f64) -> f64 {
    if angle < 0.0 { angle + 1.0 } else { angle }
}

/// atan2(y, x), in turns.
#[inline(always)]
fn arctangent(y: f64, x: f64) -> f64 {
    /// tan(π/8).
    const KNOWN: f64 = std::f64::consts::SQRT_2 - 1.0;
    let (across, along) = (y.abs(), x.abs());
    let (less, more) = if across > along { (along, across) } else { (across, along) };
    // The angle is taken from the nearest of 0, π/8 and π/4.
    let (tangent, base) = if less > 0.668 * more {
        (1.0, 1.0 / 8.0)
    } else if less > 0.199 * more {
        (KNOWN, 1.0 / 16.0)
    } else {
        (0.0, 0.0)
    };
    let rest = (less - tangent * more) / (more + tangent * less + f64::MIN_POSITIVE);
    // That is below 0.2, so the series' next term is below 1e-17.
    let mut series = 0.0;
    for power in [21.0, -19.0, 17.0, -15.0, 13.0, -11.0, 9.0, -7.0, 5.0, -3.0, 1.0] {
        series = series * (rest * rest) + 1.0 / (power * TAU);
    }
    let octant = base + rest * series;
    let quadrant = if across > along { 0.25 - octant } else { octant };
    if x < 0.0 { 0.5 - quadrant } else { quadrant }.copysign(y)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_angles_are_in_range_and_name_the_same_rotation() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            // Zeros, ties and tiny parts put the rotation on the poles and the octants' edges.
            let mut part = || (rng.f64() - 0.5, rng.usize(..8));
            let parts = [part(), part(), part(), part()]
                .map(|(any, kind)| [0.0, 1e-170 * any, 0.5f64.copysign(any), any][kind.min(3)]);
            let Ok(rotation) = Rotation::from_quaternion(parts) else { continue };
            let [alpha, beta, gamma] = turns(&[rotation]).map(|block| block[0]);
            assert!([2.0 * beta, alpha, gamma].iter().all(|turn| (0.0..=1.0).contains(turn)));
            let named = Rotation::from_finite_zyz(alpha * TAU, beta * TAU, gamma * TAU);
            assert!(named.distance(rotation) < 4e-15, "{parts:?}");
        }
    }

    #[test]
    fn a_list_gives_the_rotations_of_its_rows() {
        let mut rng = fastrand::Rng::with_seed(2);
        for size in [1e-9, 7.0, 1e3, LARGEST_ANGLE, 1e200] {
            let mut angle = |_| {
                if rng.u8(..4) == 0 {
                    f64::from(rng.i8(..)) * TAU / 8.0
                } else {
                    size * (2.0 * rng.f64() - 1.0)
                }
            };
            let mut rows: Vec<[f64; 3]> = (0..5000).map(|_| from_fn(&mut angle)).collect();
            for (got, &[alpha, beta, gamma]) in
                rotations_from_zyz(&rows).unwrap().into_iter().zip(&rows)
            {
                let want = Rotation::from_finite_zyz(alpha, beta, gamma);
                assert!(got.distance(want) < 1e-15, "{alpha}, {beta}, {gamma}");
            }
            rows[4000][1] = f64::NAN;
            assert!(rotations_from_zyz(&rows).is_err());
        }
    }
}
