//! The memory and the threads that the CPU engine takes. These tests have a process of their own,
//! as they count all of its allocations, and need rayon's global pool to stay unstarted.

#[path = "../common/mod.rs"]
mod common;

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};

use common::*;
use so3fft::{Band, Complex, Engine, Grid, GridKind, Plan, Sample};

/// Bytes ever allocated, bytes now in use, and the most in use at once.
static TOTAL: AtomicUsize = AtomicUsize::new(0);
static LIVE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        TOTAL.fetch_add(layout.size(), SeqCst);
        PEAK.fetch_max(LIVE.fetch_add(layout.size(), SeqCst) + layout.size(), SeqCst);
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), SeqCst);
        // SAFETY: `pointer` came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Runs `test` in a pool of its own, while no other test runs.
fn alone(threads: usize, test: impl FnOnce() + Send) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(test);
}

fn cpu_plan<S: Sample>(grid: &Grid) -> Plan<S::Float> {
    Plan::builder(grid).engine(Engine::Cpu).build().unwrap()
}

/// The bytes that one round of every call on slices allocates, for several rounds.
fn bytes_by_round<S: Sample>(grid: &Grid, batch: usize) -> [usize; 7] {
    let plan = cpu_plan::<S>(grid);
    let mut samples = random_of::<S>(batch * grid.sample_count(), 1);
    let mut coefficients = vec![Complex::default(); batch * grid.band().coefficient_count()];
    std::array::from_fn(|_| {
        let before = TOTAL.load(SeqCst);
        plan.forward_into(&samples, &mut coefficients).unwrap();
        plan.forward_adjoint_into(&coefficients, &mut samples).unwrap();
        plan.inverse_adjoint_into(&samples, &mut coefficients).unwrap();
        plan.forward_overwriting_into(&mut samples, &mut coefficients).unwrap();
        plan.inverse_into(&coefficients, &mut samples).unwrap();
        TOTAL.load(SeqCst) - before
    })
}

#[test]
fn warm_calls_allocate_nothing_large() {
    for threads in [1, 2] {
        alone(threads, || {
            for (kind, band_limit, directional_limit, batch) in [
                (GridKind::GaussLegendre, 48, 48, 1),
                (GridKind::GaussLegendre, 16, 16, 9),
                (GridKind::McEwenWiaux, 64, 6, 1),
                (GridKind::KostelecRockmore, 24, 24, 2),
            ] {
                let band = Band::directional(band_limit, directional_limit).unwrap();
                let grid = Grid::new(kind, band);
                for [first, mut later @ ..] in
                    [bytes_by_round::<C64>(&grid, batch), bytes_by_round::<f32>(&grid, batch)]
                {
                    // A second thread gets its scratch whenever it first finds work, so with two
                    // threads some later rounds may still be cold.
                    later.sort_unstable();
                    let warm = later[if threads == 1 { later.len() - 1 } else { 1 }];
                    let small = 64 << 10;
                    assert!(first > small && warm < small, "{first}, then {later:?} on {grid}");
                }
            }
        });
    }
}

#[test]
fn peak_memory_is_little_more_than_input_and_output() {
    alone(2, || {
        let grid = Grid::gauss_legendre(256).unwrap();
        let mut coefficients = random_values::<f32>(grid.band().coefficient_count(), 2);
        let mut samples = vec![Complex::<f32>::default(); grid.sample_count()];
        let sample_bytes = size_of_val(&samples[..]);
        let allowance = (sample_bytes + size_of_val(&coefficients[..])) / 5;
        let before = LIVE.load(SeqCst);
        PEAK.store(before, SeqCst);
        let extra = || PEAK.load(SeqCst) - before;

        let plan = cpu_plan::<f32>(&grid);
        plan.inverse_into(&coefficients, &mut samples).unwrap();
        plan.forward_overwriting_into(&mut samples, &mut coefficients).unwrap();
        assert!(extra() <= allowance, "{} bytes, for {allowance} allowed", extra());

        plan.forward_into(&samples, &mut coefficients).unwrap();
        assert!(extra() <= allowance + sample_bytes, "{} bytes", extra());
    });
}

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
