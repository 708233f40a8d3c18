//! The transforms against their definitions.
mod common;
use common::*;
use so3fft::*;

#[test]
fn reference_matches_the_direct_sum() {
    for kind in GRID_KINDS {
        for (band_limit, directional_limit) in [(1, 1), (2, 2), (5, 5), (6, 3)] {
            let grid = Grid::new(kind, Band::directional(band_limit, directional_limit).unwrap());
            let plan = Plan::<f64>::builder(&grid).engine(Engine::Reference).build().unwrap();
            let signal = random_coefficients(grid.band(), 1);
            let samples =
                Samples::from_fn(&grid, |rotation| direct_sum(&signal, rotation.zyz())).unwrap();
            assert!(
                relative_error(plan.inverse(&signal).unwrap().as_slice(), samples.as_slice())
                    < 1e-14,
                "{grid}"
            );
            assert!(
                relative_error(plan.forward(&samples).unwrap().as_slice(), signal.as_slice())
                    < 1e-14,
                "{grid}"
            );
        }
    }
}
