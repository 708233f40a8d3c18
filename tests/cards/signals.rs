//! Plans, and transforms whose answers are known.

use so3fft::{Complex, Engine, EngineOptions, ErrorKind, Grid, Plan, Result, gpu};

use crate::common::{random_values, relative_error};

pub fn grid(band_limit: usize) -> Grid {
    Grid::gauss_legendre(band_limit).unwrap()
}

pub fn plan(grid: &Grid, options: &EngineOptions) -> Result<Plan<f32>> {
    Plan::builder(grid).engine_options(options).build()
}

pub fn on_gpu(options: gpu::Options) -> EngineOptions {
    EngineOptions::new().engine(Engine::Gpu).gpu_options(options)
}

pub fn gpu_plan(grid: &Grid) -> Plan<f32> {
    plan(grid, &on_gpu(gpu::Options::new())).unwrap()
}

/// A batch of band-limited signals, in both forms.
pub struct Signals {
    pub samples: Vec<Complex<f32>>,
    pub coefficients: Vec<Complex<f32>>,
}

impl Signals {
    pub fn new(grid: &Grid, batch: usize, seed: u64) -> Self {
        let coefficients = random_values(batch * grid.band().coefficient_count(), seed);
        let mut samples = vec![Complex::ZERO; batch * grid.sample_count()];
        let cpu = plan(grid, &EngineOptions::new().engine(Engine::Cpu).threads(1)).unwrap();
        cpu.inverse_into(&coefficients, &mut samples).unwrap();
        Self { samples, coefficients }
    }

    /// The call may fail, but if it does not, it must be right.
    #[track_caller]
    pub fn forward(&self, plan: &Plan<f32>) -> Result<()> {
        let mut got = vec![Complex::ZERO; self.coefficients.len()];
        plan.forward_into(&self.samples, &mut got)?;
        assert_close(&got, &self.coefficients);
        Ok(())
    }

    /// As [`Signals::forward`].
    #[track_caller]
    pub fn inverse(&self, plan: &Plan<f32>) -> Result<()> {
        let mut got = vec![Complex::ZERO; self.samples.len()];
        plan.inverse_into(&self.coefficients, &mut got)?;
        assert_close(&got, &self.samples);
        Ok(())
    }
}

#[track_caller]
fn assert_close(got: &[Complex<f32>], want: &[Complex<f32>]) {
    let error = relative_error(got, want);
    assert!(error < 2e-6, "{error:e}");
}

#[track_caller]
pub fn assert_fails<V: std::fmt::Debug>(result: Result<V>, kind: ErrorKind, words: &str) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
}

/// Arms `fault` at its first chance in `call`, then at its second, and so on until the call ends
/// before it strikes. Each struck call must fail with `words`, and the call after it must succeed.
pub fn strike_at_each_chance(
    card: &crate::lab::Card,
    fault: &str,
    words: &str,
    mut call: impl FnMut() -> Result<()>,
) {
    for nth in 1.. {
        call().unwrap();
        card.arm(fault, nth);
        let outcome = call();
        if card.disarm(fault) {
            assert!(nth > 1, "{fault} had no chance");
            return outcome.unwrap();
        }
        assert_fails(outcome, ErrorKind::Device, words);
    }
}
