//! Signs that an array is not what it was read as. Each message names the likely cause.

use num_complex::Complex;

use super::Signal;
use crate::analysis::sphere::convention::Convention;
use crate::analysis::sphere::harmonics::band_limit_of;
use crate::analysis::sphere::pixels::{Healpix, MapGrid};

/// What GMT, GDAL, netCDF and their users commonly put where there is no value.
const FILL_VALUES: [f64; 10] = [
    -999.0,
    -9999.0,
    -99999.0,
    -32767.0,
    -32768.0,
    1e20,
    1e30,
    9.969_209_968_386_869e36,
    f32::MAX as f64,
    f32::MIN as f64,
];

/// The most pairs of pixels that are compared to tell RING from NESTED.
const PAIRS: usize = 20_000;

/// Why an array of this shape is no signal.
pub(super) fn refusal(shape: &[usize], is_complex: bool) -> String {
    let fits = |convention: Convention| convention.band_limit_of(shape).is_some();
    let cause = match *shape {
        [_] if is_complex && fits(Convention::Healpy) => {
            ". If it is healpy's alm, give --harmonics healpy"
        }
        _ if fits(Convention::Pyshtools) => {
            ". If it is pyshtools' cilm, give --harmonics pyshtools"
        }
        [_, _, 1 | 3 | 4] => ". If it is an image, give one of its channels, or the image's file",
        _ => "",
    };
    if let [count] = *shape
        && let Err(error) = band_limit_of(count)
    {
        return format!("{error}; and a HEALPix map has 12·nside² real values{cause}");
    }
    format!(
        "a signal on the sphere is L² coefficients, 12·nside² HEALPix values or a map of [rows, columns], not shape {shape:?}{cause}"
    )
}

/// Of a map, whose rows its owner may have placed.
pub(super) fn of_map(
    grid: MapGrid,
    has_placed_rows: bool,
    value: impl Fn(usize) -> Complex<f64>,
) -> Option<String> {
    let [rows, columns] = grid.shape();
    of_padding(grid, &value)
        .or_else(|| of_proportions(rows, columns))
        .or_else(|| of_end_rows(grid, |index| value(index).re, false).filter(|_| !has_placed_rows))
}

pub(super) fn of_harmonics(
    band_limit: usize,
    is_real: bool,
    value: impl Fn(usize) -> Complex<f64>,
) -> Option<String> {
    let count = band_limit * band_limit;
    let has_sign_of_real_signal = |degree: usize, m: usize| {
        let centre = degree * degree + degree;
        value(centre - m) == value(centre + m) * if m.is_multiple_of(2) { 1.0 } else { -1.0 }
    };
    if is_real
        && !(1..band_limit).all(|degree| (1..=degree).all(|m| has_sign_of_real_signal(degree, m)))
    {
        return Some(
            "these real numbers were read as coefficients of the complex harmonics: for the real harmonics, give --harmonics real".into(),
        );
    }
    // healpy's array starts with the orders m = 0, which are real.
    let theirs = Convention::Healpy.band_limit_of(&[count]).filter(|&size| size > 1)?;
    ((0..theirs).all(|index| value(index).im == 0.0) && value(theirs).im != 0.0).then(|| {
        "this was read as L² coefficients, but looks like healpy's alm: if so, give --harmonics healpy".into()
    })
}

fn of_padding(grid: MapGrid, value: impl Fn(usize) -> Complex<f64>) -> Option<String> {
    let [rows, columns] = grid.shape();
    let is_zero = |index| value(index) == Complex::ZERO;
    if rows < 3 || (0..rows * columns).all(is_zero) {
        return None;
    }
    if columns == 2 * rows - 1 && Convention::S2fft.is_padded(rows, &value) {
        return Some("this was read as a map, but has the zeros of s2fft's flm: if it is that, give --harmonics s2fft".into());
    }
    let is_triangle = rows == columns
        && (0..rows).all(|row| (row + 1..columns).all(|column| is_zero(row * columns + column)));
    is_triangle.then(|| {
        "this was read as a map, but is a triangle, like half of pyshtools' cilm: give both halves, and --harmonics pyshtools".into()
    })
}

/// A whole sphere is about twice as wide as it is high, and some grids are square.
pub(super) fn of_proportions(rows: usize, columns: usize) -> Option<String> {
    let cause = if rows <= 4 && Healpix::nside_of(columns).is_some_and(|nside| nside > 1) {
        "like several HEALPix maps: give one of them"
    } else if rows.min(columns) <= 4 && rows.max(columns) > 4 * rows.min(columns) {
        "like a list of points: put their values on a grid first"
    } else if 2 * rows > 3 * columns {
        "transposed: rows must run from north to south"
    } else if columns > 6 * rows {
        "like a strip, or a stack of signals: a map must cover the whole sphere, with NaN in its gaps"
    } else {
        return None;
    };
    Some(format!(
        "this was read as a map of {rows} latitudes and {columns} longitudes, but looks {cause}"
    ))
}

/// A row on a pole has one value.
pub(super) fn of_end_rows(
    grid: MapGrid,
    value: impl Fn(usize) -> f64,
    is_image: bool,
) -> Option<String> {
    let [rows, columns] = grid.shape();
    if rows < 4 {
        return None;
    }
    let spread_of = |row: usize| spread((row * columns..(row + 1) * columns).map(&value));
    let is_pole = |row: usize, next| {
        !value(row * columns).is_nan() && spread_of(row) < 1e-4 * spread_of(next)
    };
    let (reading, sign, flag) = match (is_pole(0, 1), is_pole(rows - 1, rows - 2)) {
        _ if grid.has_poles()
            && (columns != 2 * rows || spread_of(0) + spread_of(rows - 1) == 0.0) =>
        {
            return None;
        }
        (false, false) if grid.has_poles() => (
            "running from pole to pole",
            "the end rows vary, as the cells of a 2:1 image do",
            "centres",
        ),
        // An image may well be plain there.
        _ if grid.has_poles() || is_image => return None,
        (true, true) => {
            ("the centres of cells", "the end rows are constant, as on the poles", "poles")
        }
        (true, false) => ("the centres of cells", "the first is constant, as on a pole", "dh"),
        _ => return None,
    };
    Some(format!("the rows were read as {reading}, but {sign}: if so, give --rows {flag}"))
}

/// In the right order, pixels on neighbouring rings have similar values.
pub(super) fn of_order(pixels: Healpix, value: impl Fn(usize) -> f64) -> Option<String> {
    let ring = Healpix::new(pixels.nside()).ok().filter(|ring| ring.nside() >= 4)?;
    let nested = ring.nested().ok()?;
    let (count, stride) = (ring.count(), 4 * ring.nside());
    let roughness = |order: Healpix| {
        let belt = (count / 4..3 * count / 4).step_by((count / (2 * PAIRS)) | 1);
        let steps = belt.map(|place| {
            (value(order.stored_at(place)) - value(order.stored_at(place + stride))).abs()
        });
        // Steps to and from a gap say nothing.
        let (sum, count) = steps
            .filter(|&step| step < 1e29)
            .fold((0.0, 0.0), |(sum, count), step| (sum + step, count + 1.0));
        sum / count
    };
    let (other, advice) = match pixels.is_nested() {
        true => (
            ring,
            "in NESTED order, but is far smoother in RING order: if that is its order, leave out --nested",
        ),
        false => (
            nested,
            "in RING order, but is far smoother in NESTED order: if that is its order, give --nested",
        ),
    };
    (roughness(other) < 0.7 * roughness(pixels)).then(|| format!("the map was read {advice}"))
}

/// A fill value lies far from every true one.
pub(super) fn of_values(plane: &[f64]) -> Option<String> {
    let extremes = [f64::min, f64::max].map(|pick| plane.iter().copied().fold(f64::NAN, pick));
    let is_fill = |value: &f64| FILL_VALUES.iter().any(|fill| (value / fill - 1.0).abs() < 1e-7);
    let fill = extremes.into_iter().find(is_fill)?;
    let count = plane.iter().filter(|&&value| value == fill).count();
    let text = if fill.abs() < 1e6 { fill.to_string() } else { format!("{fill:e}") };
    (count > 1).then(|| {
        format!("{count} pixels have the value {text}: if that marks a gap, give --gap {text}")
    })
}

pub(super) fn of_pair(f: &Signal, g: &Signal) -> Option<String> {
    let width = |signal: &Signal| {
        (signal.style.is_image && !signal.style.knows_longitudes).then(|| signal.shape()[1])
    };
    let (first, second) = (width(f)?, width(g)?);
    let shift = (180.0 / first as f64 - 180.0 / second as f64).abs();
    (first != second).then(|| {
        format!(
            "the images are {first} and {second} pixels wide, and each column was placed at its left edge: most images need --longitudes centres, and are up to {shift:.3}° off without it"
        )
    })
}

/// How far the values range, leaving out NaN. It is 0 if they differ only by rounding.
pub(super) fn spread(values: impl Iterator<Item = f64>) -> f64 {
    let (low, high) =
        values.fold((f64::NAN, f64::NAN), |(low, high), value| (low.min(value), high.max(value)));
    if high - low > 1e-12 * high.abs().max(low.abs()) { high - low } else { 0.0 }
}
