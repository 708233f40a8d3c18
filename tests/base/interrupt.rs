//! Every long call stops when its front end interrupts it.

use so3fft::evaluate::{Evaluator, Method};
use so3fft::sphere::{Aligner, MapGrid};
use so3fft::texture::Density;
use so3fft::unstable::Interrupt;
use so3fft::{Engine, EngineOptions, ErrorKind, Grid, Plan, Result};

use crate::alone;
use crate::common::geometry::{random_harmonics, random_rotations};
use crate::common::*;

/// The call fails under a raised flag, and works again after.
#[track_caller]
fn expect_stop<R>(call: impl Fn() -> Result<R>) {
    let interrupt = Interrupt::lowered();
    interrupt.raise();
    assert_eq!(
        interrupt.scope(&call).err().map(|error| error.kind()),
        Some(ErrorKind::Interrupted)
    );
    assert!(call().is_ok());
}

#[test]
fn transforms_and_jobs_stop_on_any_threads() {
    alone(2, || {
        let grid = Grid::gauss_legendre(16).unwrap();
        let signal = random_coefficients::<f64>(grid.band(), 1);
        let samples = random_samples::<f64>(&grid, 2);
        let rotations = random_rotations(4, 3);
        let f = random_harmonics(16, 1.0, 4);
        let cpu = EngineOptions::new().engine(Engine::Cpu);
        let reference = EngineOptions::new().engine(Engine::Reference);
        for options in [cpu.clone().threads(1), cpu.clone().threads(3), cpu, reference] {
            let plan = Plan::builder(&grid).engine_options(&options).build().unwrap();
            expect_stop(|| plan.inverse(&signal));
            expect_stop(|| plan.forward(&samples));
            for method in [Method::Direct, Method::Fast] {
                let builder = Evaluator::builder(grid.band(), &rotations).engine_options(&options);
                let evaluator = builder.method(method).build().unwrap();
                expect_stop(|| evaluator.evaluate(&signal));
                expect_stop(|| evaluator.adjoint(&[1.0f64; 4]));
            }
            let aligner = Aligner::<f32>::builder(16).engine_options(&options).build().unwrap();
            expect_stop(|| aligner.align(&f, &f));
            let density =
                || Density::builder(grid.band(), &rotations).engine_options(&options).build();
            expect_stop(density);
            let density = density().unwrap();
            expect_stop(|| density.strongest(1));
        }
        let map = MapGrid::new(17, 32).unwrap();
        expect_stop(|| map.analyse(&[1.0; 17 * 32], 16));
        expect_stop(|| map.synthesise::<f64>(&f));
        expect_stop(|| signal.convolve(&signal));
        expect_stop(|| signal.rotated_left(rotations[0]));
    });
}
