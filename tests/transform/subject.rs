//! The engine under test.

use so3fft::{Band, Engine, Float, Grid, GridKind, Plan, PlanBuilder};

use crate::common::GRID_KINDS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Reference,
    Cpu,
    /// The CPU engine, favouring accuracy.
    AccurateCpu,
    #[cfg(feature = "gpu")]
    Gpu,
}

impl Subject {
    pub fn builder<T: Float>(self, grid: &Grid) -> PlanBuilder<T> {
        let builder = Plan::builder(grid);
        match self {
            Self::Reference => builder.engine(Engine::Reference),
            Self::Cpu => builder.engine(Engine::Cpu),
            Self::AccurateCpu => builder.engine(Engine::Cpu).favour_accuracy(true),
            #[cfg(feature = "gpu")]
            Self::Gpu => builder.engine(Engine::Gpu).gpu_options(shared_device()),
        }
    }

    pub fn plan<T: Float>(self, grid: &Grid) -> Plan<T> {
        self.builder(grid).build().unwrap_or_else(|error| panic!("no plan for {grid}: {error}"))
    }

    /// A plan on each kind of grid at each (L, N).
    pub fn plans<T: Float>(self, limits: &[(usize, usize)]) -> impl Iterator<Item = Plan<T>> {
        limits.iter().flat_map(move |&(band_limit, directional_limit)| {
            GRID_KINDS.map(|kind| self.plan(&grid(kind, band_limit, directional_limit)))
        })
    }
}

/// One device for all plans, so that each shader compiles once. With no adapter, the test fails.
#[cfg(feature = "gpu")]
fn shared_device() -> so3fft::gpu::Options {
    use so3fft::gpu::{Context, Options};
    static CONTEXT: std::sync::OnceLock<Context> = std::sync::OnceLock::new();
    Options::new().context(CONTEXT.get_or_init(|| Context::new(&Options::new()).unwrap()))
}

pub fn grid(kind: GridKind, band_limit: usize, directional_limit: usize) -> Grid {
    Grid::new(kind, Band::directional(band_limit, directional_limit).unwrap())
}

/// The bound for the precision of `T`.
pub fn by_precision<T, B>(single: B, double: B) -> B {
    if size_of::<T>() == 4 { single } else { double }
}

/// The relative L2 error allowed to one transform up to L = 40.
pub fn tolerance<T>() -> f64 {
    by_precision::<T, _>(2e-6, 2e-14)
}

/// Fails, on NaN too, unless a relative error is within [`tolerance`].
#[track_caller]
pub fn assert_small<T>(error: f64, what: &str, plan: &Plan<T>) {
    assert!(error <= tolerance::<T>(), "{what} is off by {error:.1e} on {plan:?}");
}
