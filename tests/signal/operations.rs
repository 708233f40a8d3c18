//! Each operation on coefficients, against its definition by quadrature or the direct sum.

use so3fft::{Band, Coefficients, Complex, Grid, Samples};

use crate::common::C64;
use crate::common::geometry::*;
use crate::common::{
    GRID_KINDS, closed_form_big_d, direct_sum, random_coefficients, relative_error,
};
use so3fft::Rotation;
use std::f64::consts::PI;

fn signal(band_limit: usize, directional_limit: usize, seed: u64) -> Coefficients<f64> {
    random_coefficients(Band::directional(band_limit, directional_limit).unwrap(), seed)
}

fn pairs() -> impl Iterator<Item = (Coefficients<f64>, Coefficients<f64>)> {
    let limits =
        [[1, 1, 1, 1], [4, 4, 4, 4], [4, 2, 4, 4], [4, 4, 3, 1], [2, 2, 4, 3], [4, 3, 4, 2]];
    limits.into_iter().map(|[a, b, c, d]| (signal(a, b, 1), signal(c, d, 2)))
}

fn at(signal: &Coefficients<f64>, rotation: Rotation) -> C64 {
    direct_sum(signal, rotation.zyz())
}

/// Exact for a product of two signals with L ≤ 4.
fn integral(integrand: impl Fn(Rotation) -> C64) -> C64 {
    Samples::from_fn(&Grid::gauss_legendre(4).unwrap(), integrand).unwrap().integrate()
}

#[test]
fn inner_product_and_power_are_integrals() {
    for (f, g) in pairs() {
        let want = integral(|q| at(&f, q) * at(&g, q).conj());
        assert_close(&[f.inner_product(&g)], &[want], 1e-12, (f.band(), g.band()));
        assert_eq!(f.power_by_degree().len(), f.band().band_limit());
        for (degree, power) in f.power_by_degree().into_iter().enumerate() {
            let part = |l, m, n| f[(l, m, n)] * f64::from(l == degree);
            let part = Coefficients::from_fn(f.band(), part).unwrap();
            assert_close(
                &[power.into()],
                &[integral(|q| at(&part, q).norm_sqr().into())],
                1e-12,
                degree,
            );
        }
    }
}

#[test]
fn convolution_is_the_integral() {
    for (f, g) in pairs() {
        let convolution = f.convolve(&g).unwrap();
        for r in random_rotations(2, 3) {
            let want = integral(|q| at(&f, q) * at(&g, q.inverse() * r));
            assert_close(&[at(&convolution, r)], &[want], 2e-12, (f.band(), g.band()));
        }
    }
}

#[test]
fn rotations_move_the_signal_from_either_side() {
    for f in [signal(1, 1, 4), signal(7, 7, 4), signal(7, 3, 4), signal(5, 1, 4)] {
        for r in random_rotations(3, 5).into_iter().chain(awkward_rotations()) {
            let (left, right) = (f.rotated_left(r).unwrap(), f.rotated_right(r).unwrap());
            for p in random_rotations(2, 6) {
                assert_close(&[at(&left, r * p), at(&right, p * r)], &[at(&f, p); 2], 2e-13, r);
            }
        }
    }
}

#[test]
fn convolving_with_a_point_mass_rotates_in_both_precisions() {
    let band = Band::new(24).unwrap();
    let r = zyz(0.3, 1.1, 2.0);
    let entries = (0..24).flat_map(|degree| {
        let factor = (2 * degree + 1) as f64 / (8.0 * PI * PI);
        so3fft::wigner::big_d(degree, r).unwrap().into_iter().map(move |d| d.conj() * factor)
    });
    let mass = Coefficients::from_vec(band, entries.collect()).unwrap();
    let f = signal(24, 24, 7);
    let single = random_coefficients::<f32>(band, 7);
    let (left, right) = (mass.convolve(&f).unwrap(), f.convolve(&mass).unwrap());
    assert!(relative_error(f.rotated_left(r).unwrap().as_slice(), left.as_slice()) < 2e-15);
    assert!(relative_error(f.rotated_right(r).unwrap().as_slice(), right.as_slice()) < 2e-15);
    assert!(relative_error(single.rotated_left(r).unwrap().as_slice(), left.as_slice()) < 1e-7);
    assert!(relative_error(single.rotated_right(r).unwrap().as_slice(), right.as_slice()) < 1e-7);
}

#[test]
fn resizing_and_filtering_keep_each_coefficient_in_its_place() {
    for (f, g) in pairs() {
        let want = Coefficients::from_fn(g.band(), |l, m, n| f.get(l, m, n).unwrap_or_default());
        assert_eq!(f.resized(g.band()).unwrap(), want.unwrap());
    }
    let f = signal(5, 3, 8);
    let gains = [0.5, -2.0, 0.0, 3.0, 1.0, 9.0];
    for (count, band) in [(2, Band::new(2)), (4, Band::directional(4, 3)), (6, Ok(f.band()))] {
        let want = Coefficients::from_fn(band.unwrap(), |l, m, n| f[(l, m, n)] * gains[l]);
        assert_eq!(f.filtered(&gains[..count]).unwrap(), want.unwrap());
    }
    assert_refused(f.filtered(&[]), "degree 0");
    assert_refused(f.filtered(&[1.0, f64::NAN]), "degree 1 is NaN");
}

#[test]
fn resampling_gives_the_signal_on_the_other_grid() {
    let f = signal(4, 3, 9);
    let sampled =
        |f: &Coefficients<f64>, grid: &Grid| Samples::from_fn(grid, |q| at(f, q)).unwrap();
    let real = |samples: &Samples<C64>| {
        let parts = samples.as_slice().iter().map(|value| value.re);
        Samples::from_vec(samples.grid(), parts.collect()).unwrap()
    };
    for from in GRID_KINDS {
        let source = sampled(&f, &Grid::new(from, f.band()));
        for to in GRID_KINDS {
            for band in [f.band(), Band::new(5).unwrap(), Band::directional(3, 2).unwrap()] {
                let grid = Grid::new(to, band);
                let want = sampled(&f.resized(band).unwrap(), &grid);
                let got = source.resampled(&grid);
                let got_real = real(&source).resampled(&grid);
                assert_close(got.unwrap().as_slice(), want.as_slice(), 1e-13, (from, &grid));
                assert_close(
                    got_real.unwrap().as_slice(),
                    real(&want).as_slice(),
                    1e-13,
                    (from, &grid),
                );
            }
        }
    }
}

#[test]
fn s2fft_coefficients_describe_the_same_signal() {
    let f = signal(5, 3, 10);
    let angles = [0.3, 1.1, 2.0];
    let array = f.to_s2fft().unwrap();
    assert_eq!((f.band().s2fft_shape(), array.len()), ([5, 5, 9], 225));
    let term = |(l, m, n): (usize, isize, isize)| {
        let value = array[((2 + n) as usize * 5 + l) * 9 + (4 + m) as usize];
        value * closed_form_big_d(l, m, n, angles).conj() * (2 * l + 1) as f64 / (8.0 * PI * PI)
    };
    let sum: C64 = f.band().indices().map(term).sum();
    assert_close(&[sum], &[direct_sum(&f, angles)], 1e-14, "s2fft's sum");
    let band = Band::from_s2fft_shape([5, 5, 9]).unwrap();
    assert_close(
        Coefficients::from_s2fft(band, &array).unwrap().as_slice(),
        f.as_slice(),
        3e-16,
        "back",
    );

    assert_refused(Coefficients::<f32>::from_s2fft(band, &[Complex::ZERO; 224]), "[5, 5, 9]");
    for shape in [[4, 5, 9], [5, 5, 10], [5, 4, 9], [0, 0, 0]] {
        assert_refused(Band::from_s2fft_shape(shape), "[2N−1, L, 2L−1]");
    }
    assert_refused(Band::from_s2fft_shape([11, 5, 9]), "directional limit");
}
