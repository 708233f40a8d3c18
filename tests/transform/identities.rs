//! Identities that the transforms satisfy.

use std::f64::consts::PI;

use so3fft::{Complex, Float, Samples};

use crate::common::*;
use crate::subject::{Subject, assert_small, by_precision};

const SIZES: [(usize, usize); 4] = [(1, 1), (6, 3), (16, 16), (21, 8)];

/// ∫ |f|² dR = Σ 8π²/(2ℓ+1) |f^ℓ_mn|².
pub fn parseval_holds<T: Float>(subject: Subject) {
    let plans = subject.plans::<T>(&SIZES);
    for plan in plans.filter(|plan| !interpolates(plan.grid().kind())) {
        let signal = random_coefficients::<T>(plan.grid().band(), 3);
        let samples = widen(plan.inverse(&signal).unwrap().as_slice());
        let squares: Vec<f64> = samples.iter().map(C64::norm_sqr).collect();
        let energy =
            |degree| 8.0 * PI * PI / (2 * degree + 1) as f64 * norm(signal.degree(degree)).powi(2);
        let want: f64 = (0..signal.band().band_limit()).map(energy).sum();
        let got = plan.grid().integrate(&squares).unwrap();
        assert_small((got / want - 1.0).abs(), "the energy", &plan);
    }
}

pub fn forward_inverse_forward_is_forward<T: Float>(subject: Subject) {
    for plan in subject.plans::<T>(&SIZES) {
        let noise = random_samples::<T>(plan.grid(), 4);
        let once = plan.forward(&noise).unwrap();
        let twice = plan.forward(&plan.inverse(&once).unwrap()).unwrap();
        assert_small(relative_error(twice.as_slice(), once.as_slice()), "the projection", &plan);

        let noise = Samples::from_vec(plan.grid(), real_parts(noise.as_slice())).unwrap();
        let once = plan.forward(&noise).unwrap();
        let twice = plan.forward(&plan.inverse_real(&once).unwrap()).unwrap();
        assert_small(relative_error(twice.as_slice(), once.as_slice()), "the real one", &plan);
    }
}

/// ⟨Ax, y⟩ = ⟨x, A*y⟩ for forward and inverse, with the real part of both sides for real signals.
pub fn adjoints_are_adjoint<T: Float>(subject: Subject) {
    for plan in subject.plans::<T>(&SIZES) {
        let check = |what: &str, real: bool, [x, a_x, y, adjoint_y]: [&[Complex<T>]; 4]| {
            let gap = inner_product(a_x, y) - inner_product(x, adjoint_y);
            let error = if real { gap.re.abs() } else { gap.norm() } / (norm(a_x) * norm(y));
            let bound = by_precision::<T, _>(1e-5, 1e-13);
            assert!(error <= bound, "the adjoint of {what} is off by {error:.1e} on {plan:?}");
        };
        let signal = random_coefficients::<T>(plan.grid().band(), 5);
        let noise = random_samples::<T>(plan.grid(), 6);
        let real_noise = Samples::from_vec(plan.grid(), real_parts(noise.as_slice())).unwrap();
        let c = signal.as_slice();
        let f = noise.as_slice();
        let real_f = &complex(real_noise.as_slice());

        let image = plan.forward(&noise).unwrap();
        let adjoint = plan.forward_adjoint(&signal).unwrap();
        check("forward", false, [f, image.as_slice(), c, adjoint.as_slice()]);

        let image = plan.inverse(&signal).unwrap();
        let adjoint = plan.inverse_adjoint(&noise).unwrap();
        check("inverse", false, [c, image.as_slice(), f, adjoint.as_slice()]);

        let image = plan.forward(&real_noise).unwrap();
        let adjoint = complex(plan.forward_adjoint_real(&signal).unwrap().as_slice());
        check("real forward", true, [real_f, image.as_slice(), c, &adjoint]);

        let image = complex(plan.inverse_real(&signal).unwrap().as_slice());
        let adjoint = plan.inverse_adjoint(&real_noise).unwrap();
        check("real inverse", true, [c, &image, real_f, adjoint.as_slice()]);
    }
}
