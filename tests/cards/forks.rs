//! A forked child leaves its parent's devices alone. The lab's card aborts one that does not.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pollster::block_on;
use so3fft::ErrorKind::Device;
use so3fft::gpu::{AsyncPlan, Context, Options, Recorder};
use so3fft::{Engine, EngineOptions};

use crate::lab::on;
use crate::signals::{Signals, assert_fails, gpu_plan, grid, on_gpu, plan};

/// How a forked process ends that exits with what `child` gives.
fn status_of_child(child: impl FnOnce() -> i32) -> i32 {
    // SAFETY: the other threads are idle, so they hold no lock that the child needs.
    let process = unsafe { libc::fork() };
    if process == 0 {
        std::process::exit(child());
    }
    let mut status = -1;
    // SAFETY: `status` outlives the call.
    assert_eq!(unsafe { libc::waitpid(process, &mut status, 0) }, process);
    status
}

/// Runs `child` on `inherited` in a forked process, which must succeed and exit.
fn fork<T: Send>(inherited: T, child: impl FnOnce(T) + Send) -> T {
    let mut inherited = Some(inherited);
    let status = status_of_child(|| {
        // Rayon's global pool has no threads here.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let run = || pool.install(|| child(inherited.take().unwrap()));
        catch_unwind(AssertUnwindSafe(run)).is_err().into()
    });
    assert_eq!(status, 0);
    inherited.unwrap()
}

#[test]
#[ignore = "needs the GPU lab"]
fn a_child_neither_uses_nor_frees_what_it_inherits() {
    on("discrete", &[], |_| {
        let grid = grid(4);
        let signals = Signals::new(&grid, 1, 1);
        let options = Options::new().context(&Context::new(&Options::new()).unwrap());
        let pinned = plan(&grid, &on_gpu(options.clone())).unwrap();
        let awaited = AsyncPlan::<f32>::new(&grid, &options).unwrap();
        let recorder = Recorder::<f32>::new(&grid, &options).unwrap();
        let shared = gpu_plan(&grid);
        signals.forward(&shared).unwrap();

        let inherited = fork((options, pinned, awaited, recorder, shared), drop);
        let (_, pinned, _, _, shared) = fork(inherited, |(options, pinned, awaited, _, shared)| {
            assert_fails(signals.forward(&pinned), Device, "forked");
            let mut coefficients = signals.coefficients.clone();
            let call = awaited.forward_into(&signals.samples, &mut coefficients);
            assert_fails(block_on(call), Device, "forked");
            assert_fails(Recorder::<f32>::new(&grid, &options), Device, "forked");
            // This one opens a device of its own.
            signals.forward(&shared).unwrap();
        });
        signals.forward(&pinned).unwrap();
        signals.forward(&shared).unwrap();
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn a_child_keeps_its_exit_status() {
    on("discrete", &[], |_| {
        let plan = gpu_plan(&grid(2));
        assert_eq!(libc::WEXITSTATUS(status_of_child(|| 7)), 7);
        drop(plan);
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn auto_in_a_child_stays_clear_of_its_parents_driver() {
    on("discrete", &[], |card| {
        let grid = grid(4);
        let signals = Signals::new(&grid, 1, 1);
        let vulkan = Options::new().backend("vulkan".parse().unwrap());
        let options = EngineOptions::new().gpu_options(vulkan);
        let automatic = plan(&grid, &options).unwrap();
        assert_eq!(automatic.engine(), Engine::Gpu);

        card.forget_events();
        let automatic = fork(automatic, |inherited| {
            for plan in [inherited, plan(&grid, &options).unwrap()] {
                signals.forward(&plan).unwrap();
                assert_eq!(plan.engine(), Engine::Cpu);
                assert!(plan.fallback().unwrap().to_string().contains("forked"));
            }
        });
        assert_eq!(card.count("loaded"), 0);
        signals.forward(&automatic).unwrap();
        assert_eq!(automatic.engine(), Engine::Gpu);
    });
}
