//! Harmonics and maps, against the direct sum.

use so3fft::sphere::{self, MapGrid};

use crate::common::C64;
use crate::common::direct_sum;
use crate::common::geometry::*;
use so3fft::sphere::Harmonics;
use so3fft::{ErrorKind, Rotation};
use std::f64::consts::PI;

fn grids(shapes: &[(usize, usize)]) -> impl Iterator<Item = MapGrid> {
    let grids = shapes.iter().map(|&(rows, columns)| MapGrid::new(rows, columns).unwrap());
    grids.flat_map(|grid| [grid.with_poles(true), grid.with_poles(false)])
}

#[test]
fn rows_lie_where_the_conventions_say() {
    let heights =
        |rows| MapGrid::new(rows, 1).unwrap().directions().map(|[.., z]| z).collect::<Vec<_>>();
    assert_close(&heights(3), &[1.0, 0.0, -1.0], 1e-15, "poles");
    assert_close(&heights(2), &[0.5f64.sqrt(), -(0.5f64.sqrt())], 1e-15, "centres");
    let east = MapGrid::new(1, 4).unwrap().directions().nth(1).unwrap();
    assert_close(&east, &[0.0, 1.0, 0.0], 1e-15, "east");
    assert_eq!([181, 180].map(|rows| MapGrid::new(rows, 360).unwrap().band_limit()), [180; 2]);
}

#[test]
fn synthesis_is_the_direct_sum_on_any_grid() {
    let signal = random_harmonics(7, 0.0, 1);
    for grid in grids(&[(1, 1), (2, 3), (3, 2), (5, 8), (8, 13), (13, 30)]) {
        let want: Vec<_> = grid.directions().map(|point| sphere_sum(&signal, point)).collect();
        assert_close(&grid.synthesise(&signal).unwrap(), &want, 3e-14, grid);
        let real: Vec<_> = want.iter().map(|value| value.re).collect();
        assert_close(&grid.synthesise(&signal).unwrap(), &real, 3e-14, grid);
    }
}

#[test]
fn analysis_is_exact_for_all_that_a_grid_resolves() {
    for grid in grids(&[(1, 1), (2, 3), (3, 4), (4, 40), (7, 13), (8, 15), (9, 16), (31, 6)]) {
        let signal = random_harmonics(grid.band_limit(), 0.0, 2);
        let values: Vec<_> = grid.directions().map(|point| sphere_sum(&signal, point)).collect();
        for band_limit in 1..=grid.band_limit() {
            let got = grid.analyse(&values, band_limit).unwrap();
            let want = &signal.as_slice()[..band_limit * band_limit];
            assert_close(got.as_slice(), want, 3e-14, (grid, band_limit));
        }
    }
}

#[test]
fn large_maps_make_the_round_trip() {
    let signal = random_harmonics(180, 0.0, 3);
    for grid in grids(&[(181, 360), (721, 1440)]) {
        let values: Vec<C64> = grid.synthesise(&signal).unwrap();
        assert_close(
            grid.analyse(&values, 180).unwrap().as_slice(),
            signal.as_slice(),
            1e-13,
            grid,
        );
    }
}

#[test]
fn rotating_harmonics_moves_the_signal() {
    let signal = random_harmonics(8, 0.0, 4);
    for rotation in random_rotations(5, 5).into_iter().chain(awkward_rotations()) {
        let rotated = signal.rotated(rotation);
        for point in MapGrid::new(4, 5).unwrap().directions() {
            let got = sphere_sum(&rotated, rotation.apply(point));
            assert_close(&[got], &[sphere_sum(&signal, point)], 1e-13, rotation);
        }
    }
}

#[test]
fn harmonics_turn_by_wigners_matrices_at_every_degree() {
    let signal = random_harmonics(1300, 0.0, 8);
    let rotation = zyz(0.3, 1.1, 2.0);
    let turned = signal.rotated(rotation);
    for degree in (0..100).chain([700, 1299]) {
        let matrix = so3fft::wigner::big_d(degree, rotation).unwrap();
        let entry = |row: &[C64]| row.iter().zip(signal.degree(degree)).map(|(d, x)| d * x).sum();
        let want: Vec<C64> = matrix.chunks(2 * degree + 1).map(entry).collect();
        assert_close(turned.degree(degree), &want, 4e-16 * (degree + 2) as f64, degree);
    }
}

#[test]
fn a_map_makes_the_round_trip_at_the_highest_band_limit() {
    let size = so3fft::MAX_BAND_LIMIT;
    let signal = random_harmonics(size, 0.0, 9);
    let grid = MapGrid::new(size + 1, 2 * size).unwrap();
    let recovered = grid.analyse(&grid.synthesise::<C64>(&signal).unwrap(), size).unwrap();
    assert_close(recovered.as_slice(), signal.as_slice(), 1e-11, size);
}

#[test]
fn the_identity_changes_nothing_and_the_inverse_undoes() {
    let signal = random_harmonics(200, 0.0, 6);
    assert_eq!(signal.rotated(Rotation::IDENTITY), signal);
    let rotation = zyz(0.3, 1.1, 2.0);
    let rotated = signal.rotated(rotation);
    assert_close(
        rotated.rotated(rotation.inverse()).as_slice(),
        signal.as_slice(),
        5e-13,
        "undone",
    );
    assert_close(&rotated.power_by_degree(), &signal.power_by_degree(), 1e-12, "power");
}

#[test]
fn correlation_is_the_integral() {
    let (f, g) = (random_harmonics(4, 0.0, 7), random_harmonics(6, 0.0, 8));
    let correlation = sphere::correlate::<f64>(&f, &g).unwrap();
    // The rotations of a grid carry the north pole over a quadrature of the sphere, 2π times.
    let grid = so3fft::Grid::gauss_legendre(6).unwrap();
    for rotation in random_rotations(3, 9) {
        let product = |carrier: Rotation| {
            let point = carrier.apply([0.0, 0.0, 1.0]);
            sphere_sum(&f, rotation.inverse().apply(point)) * sphere_sum(&g, point).conj()
        };
        let want = so3fft::Samples::from_fn(&grid, product).unwrap().integrate() / (2.0 * PI);
        assert_close(&[direct_sum(&correlation, rotation.zyz())], &[want], 1e-13, rotation);
    }
}

#[test]
fn a_directional_correlation_is_part_of_the_whole_and_has_its_adjoint() {
    use so3fft::{Band, Coefficients, Grid, GridKind, Plan};
    let (f, g) = (random_harmonics(7, 0.0, 1), random_harmonics(9, 0.0, 2));
    let whole: Coefficients<f64> = sphere::correlate(&f, &g).unwrap();
    for (band_limit, directional_limit) in [(1, 1), (5, 2), (7, 7), (9, 3)] {
        let band = Band::directional(band_limit, directional_limit).unwrap();
        assert_eq!(sphere::correlate_in(band, &f, &g).unwrap(), whole.resized(band).unwrap());

        let plan = Plan::<f64>::new(&Grid::new(GridKind::McEwenWiaux, band)).unwrap();
        let samples = sphere::correlate_on(&plan, &f, &g).unwrap();
        let noise = crate::common::random_samples::<f64>(plan.grid(), 3);
        let back = sphere::correlate_adjoint(&f, &plan.inverse_adjoint(&noise).unwrap()).unwrap();
        let inner = |x: &[C64], y: &[C64]| x.iter().zip(y).map(|(x, y)| x * y.conj()).sum::<C64>();
        let sides =
            [inner(samples.as_slice(), noise.as_slice()), inner(back.as_slice(), g.as_slice())];
        assert_close(&sides[..1], &sides[1..], 1e-11, band);
    }
}

#[test]
fn bad_maps_and_harmonics_are_refused() {
    assert_refused(MapGrid::new(0, 4), "0 × 4");
    assert_refused(MapGrid::new(usize::MAX, 2), "rows and columns");
    let grid = MapGrid::new(5, 8).unwrap();
    let mut values = [1.0f32; 40];
    assert_refused(grid.analyse(&values[1..], 2), "40 values, not 39");
    assert_refused(grid.analyse(&values, 5), "up to 4");
    assert_refused(grid.analyse(&values, 0), "at least 1");
    values[19] = f32::NAN;
    assert_refused(grid.analyse(&values, 2), "row 2, column 3");
    let huge =
        MapGrid::new(1 << 20, 1 << 20).unwrap().synthesise::<f64>(&random_harmonics(2, 0.0, 1));
    assert_eq!(huge.unwrap_err().kind(), ErrorKind::OutOfMemory);

    assert_refused(Harmonics::from_vec(vec![C64::ONE; 10]), "9 or 16");
    assert_refused(Harmonics::from_vec(Vec::new()), "from 1");
    assert_refused(Harmonics::from_fn(usize::MAX, |_, _| C64::ONE), "limit");
    assert_refused(Harmonics::from_fn(3, |_, m| (1.0 / (m + 2) as f64).into()), "(2, -2)");
}
