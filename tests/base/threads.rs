//! Whose threads the work runs on, and calls from the caller's own parallel loops.

use std::cell::Cell;

use rayon::prelude::*;
use so3fft::evaluate::Evaluator;
use so3fft::sphere::Aligner;
use so3fft::texture::Density;
use so3fft::{Band, Engine, Grid, Plan};

use crate::common::geometry::{random_harmonics, random_rotations};
use crate::common::*;
use crate::{alone, cpu_plan};

#[test]
fn work_stays_in_the_callers_pool() {
    alone(3, || {
        let grid = Grid::gauss_legendre(40).unwrap();
        let plan = cpu_plan::<f64>(&grid);
        assert!(plan.device().contains("3 threads"), "{}", plan.device());
        plan.forward(&plan.inverse(&random_coefficients(grid.band(), 3)).unwrap()).unwrap();
        // This fails if anything has used the global pool.
        rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    });
}

/// Makes calls from a parallel loop, and fails if one starts on a thread that is inside another.
fn expect_no_nesting(calls: usize, call: impl Fn() + Sync) {
    thread_local!(static IS_INSIDE: Cell<bool> = const { Cell::new(false) });
    (0..calls).into_par_iter().for_each(|_| {
        assert!(!IS_INSIDE.replace(true), "a waiting thread took the caller's next job");
        call();
        IS_INSIDE.set(false);
    });
}

#[test]
fn a_plan_with_threads_serves_the_callers_parallel_loop() {
    alone(4, || {
        let grid = Grid::gauss_legendre(14).unwrap();
        let plan = Plan::<f32>::builder(&grid).engine(Engine::Cpu).threads(2).build().unwrap();
        let signal = random_coefficients(grid.band(), 1);
        let want = plan.inverse_real(&signal).unwrap();
        expect_no_nesting(30_000, || assert!(plan.inverse_real(&signal).unwrap() == want));
    });
}

#[test]
fn so_does_every_job_with_threads() {
    alone(4, || {
        let band = Band::new(4).unwrap();
        let rotations = random_rotations(3, 2);
        let signal = random_coefficients::<f64>(band, 3);
        let f = random_harmonics(4, 1.0, 4);
        for threads in [1, 2] {
            let evaluator = Evaluator::builder(band, &rotations).threads(threads).build().unwrap();
            expect_no_nesting(100, || drop(evaluator.evaluate(&signal).unwrap()));
            let aligner =
                || Aligner::<f32>::builder(4).engine(Engine::Cpu).threads(threads).build();
            expect_no_nesting(50, || drop(aligner().unwrap().align(&f, &f).unwrap()));
            let density = || Density::builder(band, &rotations).threads(threads).build();
            expect_no_nesting(50, || drop(density().unwrap().strongest(1).unwrap()));
        }
    });
}
