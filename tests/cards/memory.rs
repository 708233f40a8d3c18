//! A budget bounds what the card must hold.

use so3fft::gpu::{AsyncPlan, Options, Recorder};
use so3fft::{Band, ErrorKind, Grid, GridKind};

use crate::lab::on;
use crate::signals::{Signals, assert_fails, gpu_plan, grid, on_gpu, plan};

const MIB: u64 = 1 << 20;

#[test]
#[ignore = "needs the GPU lab"]
fn a_budget_of_40_mib_runs_on_a_card_of_60() {
    on("discrete", &[("HEAP_MIB", "60")], |_| {
        let grid = grid(88);
        let signals = Signals::new(&grid, 1, 1);
        let unbounded = plan(&grid, &on_gpu(Options::new()));
        assert_fails(unbounded, ErrorKind::OutOfMemory, "set a budget");

        let bounded = plan(&grid, &on_gpu(Options::new().memory_budget(40 * MIB))).unwrap();
        signals.forward(&bounded).unwrap();
        signals.inverse(&bounded).unwrap();
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn the_card_holds_little_more_than_any_budget() {
    on("discrete", &[], |card| {
        let directional = |band_limit, directional_limit| {
            let band = Band::directional(band_limit, directional_limit).unwrap();
            Grid::new(GridKind::GaussLegendre, band)
        };
        let cases = [grid(40), grid(56), grid(72), grid(100), grid(128), directional(256, 2)];
        let peak = || card.events("holds").iter().map(|event| event.1).max().unwrap_or(0);
        let mut built = 0;
        let mut fullest = 0;
        for grid in &cases {
            for budget in [4, 12, 24, 40, 70, 120].map(|size| size * MIB) {
                let options = Options::new().memory_budget(budget);
                card.forget_events();
                built += usize::from(AsyncPlan::<f32>::new(grid, &options).is_ok());
                // A recorder submits, and so lets wgpu free what the last plan uploaded.
                drop(Recorder::<f32>::new(&self::grid(1), &options).unwrap());
                built += usize::from(Recorder::<f32>::new(grid, &options).is_ok());
                println!("{grid}: {} MiB held for a budget of {}", peak() / MIB, budget / MIB);
                assert!(peak() <= budget + 16 * MIB);
                fullest = fullest.max(peak());
            }
        }
        assert!(built > 6 * cases.len() && fullest > 100 * MIB);
    });
}

#[test]
#[ignore = "needs the GPU lab"]
fn a_batch_that_outgrows_the_card_fails_and_the_plan_goes_on() {
    on("discrete", &[("HEAP_MIB", "24")], |_| {
        let grid = grid(8);
        let plan = gpu_plan(&grid);
        assert_fails(Signals::new(&grid, 400, 1).forward(&plan), ErrorKind::OutOfMemory, "budget");
        Signals::new(&grid, 2, 2).forward(&plan).unwrap();

        // Buffers grow with the batch, and the old ones must go before the new ones come.
        let bounded = self::plan(&grid, &on_gpu(Options::new().memory_budget(10 * MIB))).unwrap();
        for batch in [1, 50, 120] {
            Signals::new(&grid, batch, 3).inverse(&bounded).unwrap();
        }
    });
}
