//! Two identical cards.

use so3fft::ErrorKind::NoAdapter;
use so3fft::gpu::{self, Context, Options};
use so3fft::{Engine, EngineOptions};

use crate::lab::on;
use crate::signals::{Signals, assert_fails, grid, on_gpu, plan};

#[test]
#[ignore = "needs the GPU lab"]
fn an_index_tells_identical_cards_apart() {
    on("pair", &[], |card| {
        let adapters = gpu::adapters();
        assert!(adapters.len() == 2 && adapters[0] == adapters[1]);
        let grid = grid(4);
        let signals = Signals::new(&grid, 1, 1);
        let card_that_runs = |options: EngineOptions| {
            let plan = plan(&grid, &options).unwrap();
            signals.forward(&plan).unwrap();
            assert_eq!(plan.engine(), Engine::Gpu);
            card.events("submitted").last().unwrap().0
        };
        let at = |index| Options::new().adapter_index(index);
        let [first, second] = [0, 1].map(|index| card_that_runs(on_gpu(at(index))));
        assert_ne!(first, second);

        let listed = adapters[1].to_string();
        assert_eq!(card_that_runs(on_gpu(Options::new())), first);
        assert_eq!(card_that_runs(on_gpu(Options::new().adapter(&listed))), first);
        assert_eq!(card_that_runs(on_gpu(at(1).adapter(&listed))), second);
        assert_eq!(card_that_runs(EngineOptions::new().gpu_options(at(1))), second);
        assert_eq!(card.count("opened"), 2);

        assert_fails(Context::new(&at(2)), NoAdapter, "index 2");
        assert_fails(Context::new(&at(usize::MAX)), NoAdapter, "the last is 1");
        assert_fails(Context::new(&at(0).adapter("no such")), NoAdapter, "no such");

        // A new device is on the card of the old one.
        let plan = plan(&grid, &on_gpu(at(1))).unwrap();
        card.arm("LOSE_AFTER", 1);
        signals.forward(&plan).unwrap_err();
        signals.forward(&plan).unwrap();
        assert_eq!(card.events("opened").last().unwrap().0, second);
    });
}
