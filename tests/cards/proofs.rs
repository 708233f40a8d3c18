//! No success is reported for work that did not run.

use pollster::block_on;
use so3fft::gpu::profile::Profiler;
use so3fft::gpu::{AsyncPlan, Options, Receipt, Recorder, wgpu};
use so3fft::{Complex, Engine, EngineOptions, ErrorKind::Device};

use crate::lab::on;
use crate::signals::{Signals, assert_fails, gpu_plan, grid, on_gpu, plan, strike_at_each_chance};

#[test]
#[ignore = "needs the GPU lab"]
fn a_real_driver_that_executes_nothing_fails_every_call() {
    on("amd", &[], |_| {
        let grid = grid(4);
        let mut signals = Signals::new(&grid, 1, 1);
        let blocking = gpu_plan(&grid);
        assert!(blocking.device().contains("Radeon"));
        assert_fails(signals.forward(&blocking), Device, "did not run");
        assert_fails(signals.inverse(&blocking), Device, "did not run");

        let awaited = AsyncPlan::<f32>::new(&grid, &Options::new()).unwrap();
        for _ in 0..2 {
            let call = awaited.forward_into(&signals.samples, &mut signals.coefficients);
            assert_fails(block_on(call), Device, "did not run");
        }
        assert_fails(Recorder::<f32>::new(&grid, &Options::new()), Device, "did not run");
        assert_fails(
            Profiler::new(&Options::new(), 4, 1)
                .and_then(|profiler| profiler.times(&grid, false, 1)),
            Device,
            "did not run",
        );

        let vulkan = Options::new().backend("vulkan".parse().unwrap());
        let automatic = plan(&grid, &EngineOptions::new().gpu_options(vulkan)).unwrap();
        Signals::new(&grid, 1, 1).forward(&automatic).unwrap();
        assert!(automatic.engine() == Engine::Cpu && automatic.fallback().is_some());
    });
}

/// Each call has signals of its own, so what an earlier one left in a buffer is wrong for it.
fn fails_wherever_work_is_skipped(card: &crate::lab::Card, fault: &str) {
    let grid = grid(4);
    let plan = gpu_plan(&grid);
    let mut seeds = 0..;
    let mut fresh = || Signals::new(&grid, 1, seeds.next().unwrap());
    strike_at_each_chance(card, fault, "did not run", || fresh().forward(&plan));
    strike_at_each_chance(card, fault, "did not run", || fresh().inverse(&plan));
}

#[test]
#[ignore = "needs the GPU lab"]
fn one_skipped_submission_fails_its_call() {
    on("discrete", &[], |card| fails_wherever_work_is_skipped(card, "SKIP_SUBMISSION"));
}

#[test]
#[ignore = "needs the GPU lab"]
fn one_skipped_pass_fails_its_call_in_unified_memory_too() {
    on("discrete", &[("INTEGRATED", "1")], |card| {
        fails_wherever_work_is_skipped(card, "SKIP_PASS")
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn a_skip_in_the_middle_of_a_streamed_call_is_found() {
    on("discrete", &[], |card| {
        let grid = grid(9);
        let signals = Signals::new(&grid, 2, 1);
        let plan = plan(&grid, &on_gpu(Options::new().memory_budget(70_000))).unwrap();
        signals.forward(&plan).unwrap();
        let submissions = card.count("submitted");
        assert!(submissions > 8);
        card.arm("SKIP_SUBMISSION", submissions / 2);
        assert_fails(signals.forward(&plan), Device, "did not run");
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn tables_that_were_skipped_with_another_plans_work_are_not_used() {
    on("discrete", &[], |card| {
        let context = so3fft::gpu::Context::new(&Options::new()).unwrap();
        let options = on_gpu(Options::new().context(&context));
        let [first, second] = [3, 4].map(|band_limit| plan(&grid(band_limit), &options).unwrap());
        card.arm("SKIP_SUBMISSION", 1);
        for plan in [first, second] {
            assert_fails(Signals::new(plan.grid(), 1, 1).forward(&plan), Device, "did not run");
        }
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn a_receipt_is_good_only_if_all_of_its_work_ran() {
    on("discrete", &[], |card| {
        let grid = grid(4);
        let recorder = Recorder::<f32>::new(&grid, &Options::new()).unwrap();
        let context = recorder.context();
        let [samples, coefficients] =
            [grid.sample_count(), grid.band().coefficient_count()].map(|count| {
                context.device().create_buffer(&wgpu::BufferDescriptor {
                    label: None,
                    size: 8 * count as u64,
                    usage: wgpu::BufferUsages::STORAGE,
                    mapped_at_creation: false,
                })
            });
        let record = || -> (wgpu::CommandBuffer, Receipt) {
            let mut encoder = context.device().create_command_encoder(&Default::default());
            let receipt = recorder.with_receipt(&mut encoder, |recorder, encoder| {
                recorder.inverse::<Complex<f32>>(
                    encoder,
                    coefficients.slice(..),
                    samples.slice(..),
                )?;
                recorder.forward::<Complex<f32>>(encoder, samples.slice(..), coefficients.slice(..))
            });
            (encoder.finish(), receipt.unwrap())
        };
        let round_trip = || {
            let (commands, receipt) = record();
            context.queue().submit([commands]);
            receipt.check()
        };
        strike_at_each_chance(card, "SKIP_SUBMISSION", "did not run", round_trip);
        strike_at_each_chance(card, "SKIP_PASS", "did not run", round_trip);

        let [early, dropped, late] = [(); 3].map(|()| record());
        context.queue().submit([late.0, early.0]);
        assert_fails(dropped.1.check(), Device, "never submitted");
        block_on(early.1.check_async()).unwrap();
        late.1.check().unwrap();

        card.arm("LOSE_AFTER", 1);
        assert_fails(round_trip(), Device, "lost");
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn stage_times_refuse_timestamps_of_zero() {
    on("discrete", &[("ZERO_TIMESTAMPS", "1")], |_| {
        let profiler = Profiler::new(&Options::new(), 4, 1).unwrap();
        assert_fails(profiler.times(&grid(4), false, 1), Device, "timestamps are zero");
    });
}
