//! What `Engine::Auto` chooses on a machine with a card.

use std::sync::mpsc::{self, Receiver};

use rayon::prelude::*;
use so3fft::gpu::{self, Context, Options};
use so3fft::sphere::{Aligner, Harmonics};
use so3fft::{Band, Complex, Engine, EngineOptions, ErrorKind, Grid, GridKind, Plan, Rotation};

use crate::lab::on;
use crate::signals::{Signals, assert_fails, gpu_plan, grid, on_gpu, plan};

/// The choice depends on the threads, which must not be this machine's.
fn one_thread() -> EngineOptions {
    EngineOptions::new().threads(1)
}

fn listening() -> (EngineOptions, Receiver<String>) {
    let (sender, heard) = mpsc::channel();
    (one_thread().on_fallback(move |cause| sender.send(cause.to_string()).unwrap()), heard)
}

#[test]
#[ignore = "needs the GPU lab"]
fn small_work_does_not_even_load_a_driver() {
    on("discrete", &[], |card| {
        for band_limit in [1, 12, 64] {
            let plan = plan(&grid(band_limit), &one_thread()).unwrap();
            Signals::new(plan.grid(), 2, 1).forward(&plan).unwrap();
            assert!(plan.engine() == Engine::Cpu && plan.fallback().is_none());
        }
        assert_eq!(card.count("loaded"), 0);
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn a_large_plan_starts_on_the_gpu_unless_it_is_in_f64() {
    on("discrete", &[], |card| {
        let grid = Grid::new(GridKind::GaussLegendre, Band::directional(380, 360).unwrap());
        let double = Plan::<f64>::builder(&grid).threads(2).build().unwrap();
        assert!(double.engine() == Engine::Cpu && card.count("loaded") == 0);
        let options = one_thread().gpu_options(Options::new().memory_budget(200 << 20));
        let single = plan(&grid, &options).unwrap();
        assert_eq!(
            (single.engine(), single.device()),
            (Engine::Gpu, gpu::adapters()[0].to_string())
        );
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn many_calls_pay_for_opening_the_gpu() {
    on("discrete", &[], |card| {
        let signals = Signals::new(&grid(24), 4, 1);
        let plan = plan(&grid(24), &one_thread()).unwrap();
        let calls = (1..2000).find(|_| {
            signals.inverse(&plan).unwrap();
            plan.engine() == Engine::Gpu
        });
        assert!(calls.unwrap() > 100 && card.count("opened") == 1);
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn with_its_tables_on_the_gpu_each_batch_goes_where_it_is_faster() {
    on("discrete", &[], |_| {
        let grid = grid(12);
        let [single, batch] = [1, 60].map(|count| Signals::new(&grid, count, 1));
        let automatic = plan(&grid, &one_thread()).unwrap();
        batch.forward(&automatic).unwrap();
        assert_eq!(automatic.engine(), Engine::Cpu);

        let named = gpu_plan(&grid);
        batch.forward(&automatic).unwrap();
        assert_eq!((automatic.engine(), automatic.device()), (Engine::Gpu, named.device()));
        single.forward(&automatic).unwrap();
        assert!(automatic.engine() == Engine::Cpu && automatic.device() != named.device());
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn a_gpu_that_fails_in_a_call_hands_it_to_the_cpu_and_says_so_once() {
    on("discrete", &[("RAYON_NUM_THREADS", "4")], |card| {
        let grid = grid(12);
        let batch = Signals::new(&grid, 60, 1);
        for (fault, words) in [("LOSE_AFTER", "was lost"), ("SKIP_PASS", "did not run")] {
            let _tables = gpu_plan(&grid);
            let (options, heard) = listening();
            let automatic = plan(&grid, &options).unwrap();
            batch.forward(&automatic).unwrap();
            assert!(automatic.engine() == Engine::Gpu && automatic.fallback().is_none());

            card.arm(fault, 1);
            (0..40).into_par_iter().for_each(|_| batch.forward(&automatic).unwrap());
            assert_eq!(automatic.engine(), Engine::Cpu);
            let cause = automatic.fallback().unwrap().to_string();
            assert!(cause.contains(words), "{cause}");
            assert_eq!(heard.try_iter().collect::<Vec<_>>(), [cause]);
        }
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn a_gpu_that_fails_its_check_is_passed_over() {
    on("discrete", &[("WRONG", "1")], |_| {
        let grid = grid(12);
        let _tables = gpu_plan(&grid);
        let (options, heard) = listening();
        let automatic = plan(&grid, &options).unwrap();
        Signals::new(&grid, 60, 1).inverse(&automatic).unwrap();
        assert_eq!(automatic.engine(), Engine::Cpu);
        assert!(heard.try_recv().unwrap().contains("differs from the reference"));
        let checked = plan(&grid, &on_gpu(Options::new().check(true)));
        assert_fails(checked, ErrorKind::Device, "differs from the reference");
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn an_aligner_goes_on_with_the_cpu_too() {
    on("discrete", &[], |card| {
        let vulkan = Options::new().backend("vulkan".parse().unwrap());
        let aligner = Aligner::<f32>::builder(6).gpu_options(vulkan).build().unwrap();
        let f =
            Harmonics::from_fn(6, |l, m| Complex::cis((l as isize * m * m + m) as f64)).unwrap();
        let turn = Rotation::from_zyz(0.3, 1.1, 2.0).unwrap();
        for engine in [Engine::Gpu, Engine::Cpu] {
            let found = aligner.align(&f, &f.rotated(turn)).unwrap().rotation();
            assert!(found.distance(turn) < 1e-9 && aligner.engine() == engine);
            card.arm("LOSE_SUBMISSION", 1);
        }
        assert_eq!(aligner.fallback().unwrap().kind(), ErrorKind::Device);
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn a_gpu_that_is_named_is_used_or_the_call_fails() {
    on("discrete", &[], |card| {
        let grid = grid(4);
        let signals = Signals::new(&grid, 1, 1);
        let automatic = |options| plan(&grid, &EngineOptions::new().gpu_options(options));
        let context = Context::new(&Options::new()).unwrap();
        let name = context.adapter().name();
        let new = Options::new;
        for options in [new().adapter(name), new().adapter_index(0), new().context(&context)] {
            let plan = automatic(options).unwrap();
            signals.forward(&plan).unwrap();
            card.arm("LOSE_AFTER", 1);
            assert_fails(signals.forward(&plan), ErrorKind::Device, "was lost");
            assert!(plan.engine() == Engine::Gpu && plan.fallback().is_none());
        }
        assert_fails(automatic(new().adapter("no such")), ErrorKind::NoAdapter, "no such");
        assert_fails(
            automatic(new().adapter(name).memory_budget(9)),
            ErrorKind::OutOfMemory,
            "budget",
        );
    });
}
