//! What plans share, and calls from many threads.

use rayon::prelude::*;
use so3fft::gpu::Options;

use crate::lab::on;
use crate::signals::{Signals, gpu_plan, grid, on_gpu, plan};

#[test]
#[ignore = "needs the GPU lab"]
fn a_second_plan_opens_compiles_and_checks_nothing() {
    on("discrete", &[], |card| {
        let signals = Signals::new(&grid(4), 1, 1);
        let checked = || plan(&grid(4), &on_gpu(Options::new().check(true))).unwrap();
        signals.forward(&checked()).unwrap();
        assert!(card.count("compiled") > 0 && card.count("opened") == 1);

        card.forget_events();
        let second = checked();
        assert_eq!(card.count("submitted"), 0);
        signals.forward(&second).unwrap();
        assert_eq!(["loaded", "opened", "compiled"].map(|event| card.count(event)), [0; 3]);

        // Tables as large as these are submitted as they are uploaded.
        let _kept = gpu_plan(&grid(128));
        card.forget_events();
        gpu_plan(&grid(128));
        assert_eq!(card.count("submitted"), 0);
        drop(_kept);
        gpu_plan(&grid(128));
        assert!(card.count("submitted") > 0);
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn calls_from_a_parallel_loop_survive_a_loss() {
    on("discrete", &[("RAYON_NUM_THREADS", "4")], |card| {
        let grid = grid(4);
        let plan = plan(&grid, &on_gpu(Options::new()).threads(3)).unwrap();
        // Some batches are large enough to be copied on several threads.
        let batches = [Signals::new(&grid, 1500, 1), Signals::new(&grid, 1, 2)];
        card.arm("LOSE_SUBMISSION", 20);
        let call = |index: usize| batches[usize::from(!index.is_multiple_of(50))].forward(&plan);
        let failures = (0..200).into_par_iter().filter(|&index| call(index).is_err()).count();
        assert!((1..=4).contains(&failures), "{failures}");
        assert_eq!(card.count("opened"), 2);
    });
}
