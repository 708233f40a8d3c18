//! A lost device costs one call.

use pollster::block_on;
use so3fft::ErrorKind::Device;
use so3fft::gpu::{AsyncPlan, Context, Options};

use crate::lab::on;
use crate::signals::{Signals, assert_fails, gpu_plan, grid, on_gpu, plan, strike_at_each_chance};

#[test]
#[ignore = "needs the GPU lab"]
fn a_plan_outlives_a_loss_at_any_wait_or_submission() {
    on("discrete", &[], |card| {
        let grid = grid(4);
        let signals = Signals::new(&grid, 1, 1);
        let plan = gpu_plan(&grid);
        for fault in ["LOSE_AFTER", "LOSE_SUBMISSION"] {
            strike_at_each_chance(card, fault, "was lost", || signals.forward(&plan));
        }
        assert_eq!(card.count("opened"), card.count("lost") + 1);
        assert_eq!(card.count("closed"), card.count("lost"));
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn other_plans_move_to_the_new_device_without_failing() {
    on("discrete", &[], |card| {
        let grid = grid(4);
        let mut signals = Signals::new(&grid, 1, 1);
        let [struck, other] = [(); 2].map(|()| gpu_plan(&grid));
        card.arm("LOSE_AFTER", 1);
        assert_fails(signals.inverse(&struck), Device, "was lost");
        for plan in [&other, &struck, &gpu_plan(&grid)] {
            signals.inverse(plan).unwrap();
        }
        assert_eq!(card.count("opened"), 2);

        // An awaited plan waits on another thread, and stays with its device.
        let awaited = || AsyncPlan::<f32>::new(&grid, &Options::new()).unwrap();
        let mut call = |plan: &AsyncPlan<f32>| {
            block_on(plan.inverse_into(&signals.coefficients, &mut signals.samples))
        };
        let first = awaited();
        card.arm("LOSE_AFTER", 1);
        assert_fails(call(&first), Device, "was lost");
        assert_fails(call(&first), Device, "was lost");
        call(&awaited()).unwrap();
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn a_device_that_the_options_name_is_not_replaced() {
    on("discrete", &[], |card| {
        let grid = grid(4);
        let signals = Signals::new(&grid, 1, 1);
        let context = Context::new(&Options::new()).unwrap();
        let plan = plan(&grid, &on_gpu(Options::new().context(&context))).unwrap();
        card.arm("LOSE_AFTER", 1);
        for _ in 0..2 {
            assert_fails(signals.forward(&plan), Device, "was lost");
        }
        assert_eq!(card.count("opened"), 1);
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn other_panics_still_reach_the_programs_hook() {
    on("discrete", &[], |card| {
        let (sender, heard) = std::sync::mpsc::channel();
        let default = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| match panic.payload().is::<u8>() {
            true => sender.send(()).unwrap(),
            false => default(panic),
        }));
        let plan = gpu_plan(&grid(4));
        card.arm("LOSE_AFTER", 1);
        assert_fails(Signals::new(plan.grid(), 1, 1).forward(&plan), Device, "was lost");
        assert!(std::panic::catch_unwind(|| std::panic::panic_any(0u8)).is_err());
        assert_eq!(heard.try_iter().count(), 1);
    });
}
