//! The strongest orientations of densities whose peaks are known by construction.

use so3fft::texture::{Density, Symmetry};
use so3fft::{Band, Rotation};

use crate::common::geometry::{random_rotations, zyz};
use crate::common::relative_error;

fn distance(a: Rotation, b: Rotation, symmetry: Symmetry) -> f64 {
    symmetry.rotations().into_iter().map(|member| a.distance(b * member)).fold(f64::MAX, f64::min)
}

/// Checks that the peaks are the `grains`, in order and to within `bound`, and that there is no other.
#[track_caller]
fn expect_only(density: &Density, grains: &[Rotation], bound: f64) {
    let found = density.strongest(grains.len() + 3).unwrap();
    let case = format!(
        "{}, {:?}, {}",
        density.coefficients().band(),
        density.kernel(),
        density.symmetry()
    );
    assert_eq!(found.len(), grains.len(), "{case}: {found:?}");
    for (component, &grain) in found.iter().zip(grains) {
        let error = distance(component.orientation(), grain, density.symmetry());
        assert!(error < bound, "{case}: {component:?} is {error} from {grain:?}");
    }
}

#[test]
fn one_orientation_has_one_peak_however_its_kernel_is_cut() {
    let cases = [
        (77, 77, 3.0, Symmetry::C1),
        (46, 46, 5.0, Symmetry::C1),
        (46, 46, 5.0, Symmetry::O),
        (24, 24, 5.0, Symmetry::D6),
        (32, 32, 2.0, Symmetry::D2),
        (8, 8, 0.0, Symmetry::C1),
        (20, 20, 0.0, Symmetry::C1),
        (32, 32, 0.0, Symmetry::O),
        (24, 2, 10.0, Symmetry::C1),
        (24, 3, 10.0, Symmetry::C1),
        (40, 6, 4.0, Symmetry::C1),
        (200, 2, 10.0, Symmetry::C1),
    ];
    for (seed, (l, n, halfwidth, symmetry)) in (0..).zip(cases) {
        let grain = random_rotations(1, seed);
        let builder = Density::builder(Band::directional(l, n).unwrap(), &grain);
        let density = builder.halfwidth(f64::to_radians(halfwidth)).symmetry(symmetry).build();
        expect_only(&density.unwrap(), &grain, 1e-6);
    }
}

#[test]
fn a_weak_peak_is_found_below_the_ripples_of_a_strong_one() {
    let grains = [zyz(0.3, 1.1, 2.0), zyz(1.5, 1.9, 2.4), zyz(5.0, 0.4, 4.1)];
    for (l, halfwidth, weights) in [(46, 5.0, [1.0, 0.2, 0.002]), (24, 0.0, [1.0, 0.2, 0.03])] {
        let builder = Density::builder(Band::new(l).unwrap(), &grains).weights(&weights);
        let density = builder.halfwidth(f64::to_radians(halfwidth)).build().unwrap();
        expect_only(&density, &grains, 0.1);
    }
}

#[test]
fn a_fibre_is_one_peak() {
    let fibre: Vec<_> = (0..360).map(|step| zyz(0.7, 1.2, f64::from(step).to_radians())).collect();
    let density = Density::builder(Band::new(24).unwrap(), &fibre).halfwidth(0.0).build().unwrap();
    let [found] = density.strongest(3).unwrap()[..] else { panic!("{:?}", density.strongest(3)) };
    assert!((found.orientation().zyz()[1] - 1.2).abs() < 1e-6);
}

/// At L = 8 every order is summed, and at L = 100 the threefold axis's copies are listed.
#[test]
fn a_directional_limit_only_drops_orders() {
    for (l, n, count) in [(8, 6, 3000), (100, 5, 2)] {
        let grains = random_rotations(count, 5);
        for symmetry in [Symmetry::T, Symmetry::O, Symmetry::D3] {
            let density = |band| {
                let builder = Density::builder(band, &grains).halfwidth(0.0).symmetry(symmetry);
                builder.build().unwrap().into_coefficients()
            };
            let band = Band::directional(l, n).unwrap();
            let want = density(Band::new(l).unwrap()).resized(band).unwrap();
            assert!(
                relative_error(density(band).as_slice(), want.as_slice()) < 1e-12,
                "{symmetry} at {band}"
            );
        }
    }
}
