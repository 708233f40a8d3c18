//! Pictures put each value where their labels say, and refuse what they cannot draw.

use std::f64::consts::{PI, TAU};

use num_complex::Complex;

use super::axes::{multiples, number, round_step};
use super::power::power_of_ten;
use super::sections::choose_rings;
use super::text::{NORMAL, shortened};
use super::*;
use crate::{Band, Grid, GridKind, Samples};

/// The middle of the pixels left of `right` that have the top colours of viridis.
fn bright_spot(picture: &Picture, right: u32) -> [f64; 2] {
    let bright = |pixel: &image::Rgb<u8>| pixel[0] > 200 && pixel[1] > 200 && pixel[2] < 60;
    let pixels = picture.pixels.enumerate_pixels();
    let spot: Vec<_> = pixels.filter(|(x, _, pixel)| *x < right && bright(pixel)).collect();
    assert!(!spot.is_empty());
    let sum = spot.iter().fold([0.0; 2], |sum, &(x, y, _)| [sum[0] + x as f64, sum[1] + y as f64]);
    sum.map(|sum| sum / spot.len() as f64 + 0.5)
}

#[track_caller]
fn assert_near(got: [f64; 2], want: [f64; 2]) {
    assert!((got[0] - want[0]).hypot(got[1] - want[1]) < 2.0, "{got:?} is not {want:?}");
}

/// A map with one peak, 60° from the north pole at 120° east.
fn peaked_map(rows: usize, columns: usize) -> Vec<f64> {
    let value = |index: usize| {
        let row = (index / columns) as f64;
        let polar =
            PI * if rows % 2 == 1 { row / (rows - 1) as f64 } else { (row + 0.5) / rows as f64 };
        let east = TAU * (index % columns) as f64 / columns as f64;
        let (sin, cos) = (PI / 3.0).sin_cos();
        (20.0 * (polar.cos() * cos + polar.sin() * sin * (east - TAU / 3.0).cos())).exp()
    };
    (0..rows * columns).map(value).collect()
}

#[test]
fn maps_and_pole_figures_put_a_peak_where_it_is() {
    for shape in [[91, 180], [90, 180]] {
        let values = peaked_map(shape[0], shape[1]);
        let map = Map::new("peak", shape, &values).unwrap();
        let picture = maps("title", "", &[map]).unwrap();
        assert_near(bright_spot(&picture, 616), [76.0 + 540.0 / 3.0, 98.0 + 270.0 / 3.0]);

        // Equal areas put 60° at √2 sin 30° of the radius.
        let radius = 160.0 / 2f64.sqrt();
        let turn = TAU / 3.0;
        let picture = pole_figures("title", &[map]).unwrap();
        let want = [192.0 + radius * turn.cos(), 280.0 - radius * turn.sin()];
        assert_near(bright_spot(&picture, 352), want);
    }
}

#[test]
fn sections_put_a_peak_where_it_is() {
    let grid = Grid::new(GridKind::KostelecRockmore, Band::new(6).unwrap());
    let mut samples = Samples::<Complex<f32>>::zeros(&grid).unwrap();
    // Ring 5 is the second section of the second row; α = 90° and γ = 240°.
    samples.as_mut_slice()[(5 * 12 + 3) * 12 + 8] = Complex::new(0.0, -2.0);
    let picture = sections("title", &samples).unwrap();
    assert_near(bright_spot(&picture, 1160), [360.0 + 60.0, 376.0 + 80.0]);
    let decoded = image::load_from_memory(&picture.to_png().unwrap()).unwrap();
    assert_eq!(decoded.to_rgb8(), picture.pixels);
}

#[test]
fn sections_ascend_and_include_the_peak() {
    for rings in 1..70 {
        for wanted in 0..rings {
            let chosen = choose_rings(rings, wanted);
            assert!(chosen.contains(&wanted) && chosen.is_sorted_by(|a, b| a < b));
            assert!(chosen.len() == rings.min(12) && chosen[chosen.len() - 1] < rings);
        }
    }
}

#[test]
fn power_is_drawn_on_a_logarithmic_axis() {
    // The axes run from −½ to 2½, and from 10⁻¹ to 10⁵.
    let picture = power("title", &[1.0, 1e4, 10.0]).unwrap();
    for (degree, decade) in [(0.0, 0.0), (1.0, 4.0), (2.0, 1.0)] {
        let [x, y] = [84.0 + 780.0 * (degree + 0.5) / 3.0, 512.0 - 440.0 * (decade + 1.0) / 6.0];
        assert_eq!(picture.pixels[(x as u32, y as u32)].0, [33, 102, 172]);
    }
}

#[test]
fn labels_are_round_numbers() {
    let labels = |low: f64, high: f64| {
        let step = round_step((high - low) / 5.0);
        multiples(low, high, step).map(|(value, _)| number(value, step)).collect::<Vec<_>>()
    };
    assert_eq!(labels(-0.31, 0.6), ["−0.2", "0", "0.2", "0.4", "0.6"]);
    assert_eq!(labels(-7e3, 7e3), ["−5000", "0", "5000"]);
    assert_eq!(labels(0.0, 1.7e-9), ["0", "5e−10", "1.0e−9", "1.5e−9"]);
    assert_eq!(power_of_ten(-12), "10⁻¹²");
    let title = shortened(&format!("/{}/scan.ang", "folder".repeat(500)), NORMAL, 300.0);
    assert!(title.starts_with("/folder") && title.ends_with("/scan.ang") && title.len() < 60);
}

#[test]
fn constant_and_extreme_values_are_drawn() {
    let grid = Grid::gauss_legendre(1).unwrap();
    for value in [0.0, 1.0, -3.0, 5e-324, 1e-299, 1e300] {
        let values = [value];
        let map = Map::new("", [1, 1], &values).unwrap();
        let samples = Samples::from_vec(&grid, vec![value]).unwrap();
        for picture in [maps("", "", &[map]), pole_figures("", &[map]), sections("\0\n", &samples)]
        {
            // This pixel is inside the first panel of each. A constant is mid-scale.
            let scale = if value.abs() < 1e-300 { colorous::RED_BLUE } else { colorous::VIRIDIS };
            let (got, want) = (picture.unwrap().pixels[(200, 250)].0, scale.eval_continuous(0.5));
            assert!(got.iter().zip(want.as_array()).all(|(got, want)| got.abs_diff(want) <= 2));
        }
        power("", &[value.abs(), 0.0]).unwrap();
    }
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    let refusal = |picture: Result<Picture>| picture.unwrap_err().to_string();
    let values = [0.0, f64::NAN];
    let map = Map::new("", [1, 2], &values).unwrap();
    let endless = Map::new("", [1, 2], &[0.0, f64::INFINITY]).unwrap();
    assert!(refusal(maps("", "", &[endless])).contains("inf, at index 1"));
    assert!(refusal(pole_figures("", &[map])).contains("NaN"));
    assert!(refusal(pole_figures("", &[])).contains("not 0"));
    assert!(refusal(pole_figures("", &[map; 25])).contains("not 25"));
    assert!(refusal(power("", &[1.0, -1.0])).contains("degree 1"));
    assert!(refusal(power("", &[])).contains("no degrees"));
    let grid = Grid::gauss_legendre(1).unwrap();
    let samples = Samples::from_vec(&grid, vec![Complex::new(1.0, f64::NAN)]).unwrap();
    assert!(refusal(sections("", &samples)).contains("NaN"));
    assert!(Map::new("", [2, 2], &values).is_err() && Map::new("", [0, 0], &[]).is_err());
}
