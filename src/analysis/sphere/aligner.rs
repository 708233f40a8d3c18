//! Alignment: one inverse transform scores a grid of rotations, and Newton's method refines the best.

use std::slice;
use std::sync::OnceLock;

use super::contest::Contest;
use super::correlation::Correlation;
use super::{Alignment, Harmonics, Signal};
use crate::analysis::peaks;
use crate::base::error::{Error, Result};
use crate::base::float::Float;
use crate::base::limits::MAX_BAND_LIMIT;
use crate::base::threads;
use crate::signal::band::Band;
use crate::signal::grid::Grid;
use crate::signal::samples::Samples;
use crate::transform::options::{Engine, EngineOptions};
use crate::transform::plan::{Plan, PlanBuilder};

/// The most detail that [`align`] uses. The answer is refined off the grid, so more seldom helps.
pub const DEFAULT_BAND_LIMIT: usize = 128;

const MOST_PEAKS: usize = 1000;

/// Above this ratio of a correlation's typical degree to the grid's band-limit, a peak can fall
/// between the samples. White noise has 0.71.
const SHARPEST: f64 = 0.75;

/// The rotation that best turns `f` onto `g`, at the lowest of their band-limits and
/// [`DEFAULT_BAND_LIMIT`].
///
/// A constant signal is an error. [`Alignment::warning`] says if the result is in doubt.
pub fn align(f: &Harmonics, g: &Harmonics) -> Result<Alignment> {
    let band_limit = f.band_limit().min(g.band_limit()).min(DEFAULT_BAND_LIMIT);
    Aligner::<f32>::new(band_limit)?.align(f, g)
}

/// Aligns signals at one band-limit. Build it once for many alignments; threads can share it.
///
/// `T` is the precision of the search on the grid. Peaks are always refined in `f64`, so `f32`
/// gives as accurate an answer, sooner, and on every GPU.
///
/// ```
/// use so3fft::sphere::{Aligner, Harmonics};
/// use so3fft::{Complex, Engine, Rotation};
///
/// let shell = |radius: f64| {
///     Harmonics::from_fn(8, |l, m| Complex::cis(radius * (l as isize * m * m + m) as f64))
/// };
/// let f = [shell(1.0)?, shell(2.0)?];
/// let turn = Rotation::from_axis_angle([1.0, 2.0, 3.0], 0.5)?;
/// let g = f.each_ref().map(|shell| shell.rotated(turn));
///
/// let aligner = Aligner::<f32>::builder(8).engine(Engine::Cpu).peaks(3).build()?;
/// let alignment = aligner.align_channels(&f, &g)?;
/// assert!(alignment.rotation().distance(turn) < 1e-12);
/// assert_eq!(alignment.peaks().len(), 3);
/// # Ok::<(), so3fft::Error>(())
/// ```
#[derive(Debug)]
pub struct Aligner<T> {
    choices: AlignerBuilder<T>,
    plan: Plan<T>,
    /// For signals with most of their power near the band-limit.
    finer_plan: OnceLock<Plan<T>>,
    pool: Option<rayon::ThreadPool>,
}

impl<T: Float> Aligner<T> {
    /// An aligner on [`Engine::Auto`] that compares the degrees below `band_limit`.
    pub fn new(band_limit: usize) -> Result<Self> {
        Self::builder(band_limit).build()
    }

    /// Starts an aligner with a choice of engine, threads or peaks.
    pub fn builder(band_limit: usize) -> AlignerBuilder<T> {
        AlignerBuilder {
            band_limit,
            options: EngineOptions::new(),
            peaks: 1,
            tolerance: 1e-6,
            least_overlap: None,
            precision: std::marker::PhantomData,
        }
    }

    /// L: the degrees below it are compared. Signals are truncated or padded to it.
    pub fn band_limit(&self) -> usize {
        self.choices.band_limit
    }

    /// The engine in use. It is never [`Engine::Auto`].
    pub fn engine(&self) -> Engine {
        self.finest_plan().engine()
    }

    /// As [`Plan::fallback`].
    pub fn fallback(&self) -> Option<&Error> {
        self.plan.fallback().or(self.finest_plan().fallback())
    }

    fn finest_plan(&self) -> &Plan<T> {
        self.finer_plan.get().unwrap_or(&self.plan)
    }

    /// What the engine runs on, for people.
    pub fn device(&self) -> String {
        self.finest_plan().device()
    }

    /// The rotation that best turns `f` onto `g`. A constant signal is an error.
    pub fn align(&self, f: &Harmonics, g: &Harmonics) -> Result<Alignment> {
        self.align_channels(slice::from_ref(f), slice::from_ref(g))
    }

    /// The one rotation that best turns each channel or shell of `f` onto its fellow in `g`.
    ///
    /// Their correlations are summed, so a channel weighs as much as its power.
    pub fn align_channels(&self, f: &[Harmonics], g: &[Harmonics]) -> Result<Alignment> {
        self.search(|| Correlation::normalised(f, g, self.band_limit()).map(Contest::Whole))
    }

    /// [`Aligner::align`] for signals in any form. Two colour images are compared in each colour.
    ///
    /// Where there are gaps, only what both have seen counts, and too little overlap is an error.
    pub fn align_signals(&self, f: &Signal, g: &Signal) -> Result<Alignment> {
        self.align_signal_channels(&[f], &[g])
    }

    /// [`Aligner::align_channels`] for signals in any form. A gap in one channel is one in all.
    pub fn align_signal_channels(&self, f: &[&Signal], g: &[&Signal]) -> Result<Alignment> {
        self.search(|| Contest::of_signals(f, g, self.band_limit(), self.choices.least_overlap))
    }

    fn search(&self, contest: impl FnOnce() -> Result<Contest> + Send) -> Result<Alignment> {
        threads::within(self.pool.as_ref(), || {
            let contest = contest()?;
            let plan = self.plan_for(&contest)?;
            let mut samples = Vec::new();
            for term in contest.terms() {
                contest
                    .add(&mut samples, plan.inverse_real(&term.coefficients(plan.grid().band())?)?);
            }
            self.choices.finish(&contest, samples)
        })
    }

    fn plan_for(&self, contest: &Contest) -> Result<&Plan<T>> {
        let Some(grid) = self.choices.finer_grid(contest, self.plan.grid())? else {
            return Ok(&self.plan);
        };
        if let Some(plan) = self.finer_plan.get() {
            return Ok(plan);
        }
        let plan = self.choices.plan(&grid).build()?;
        Ok(self.finer_plan.get_or_init(|| plan))
    }
}

/// The choices for an [`Aligner`], from [`Aligner::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct AlignerBuilder<T> {
    band_limit: usize,
    options: EngineOptions,
    peaks: usize,
    tolerance: f64,
    least_overlap: Option<f64>,
    precision: std::marker::PhantomData<T>,
}

impl<T: Float> AlignerBuilder<T> {
    /// Sets where and how the inverse transform runs, in place of any such choice made before.
    pub fn engine_options(mut self, options: &EngineOptions) -> Self {
        self.options = options.clone();
        self
    }

    /// As [`EngineOptions::engine`].
    pub fn engine(mut self, engine: Engine) -> Self {
        self.options.engine = Some(engine);
        self
    }

    /// As [`EngineOptions::threads`].
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = Some(threads);
        self
    }

    /// Reports up to this many distinct peaks, from 1 (the default) to 1000.
    pub fn peaks(mut self, count: usize) -> Self {
        self.peaks = count;
        self
    }

    /// Sets when the best rotation is not [unique](Alignment::uniqueness): if another peak's score
    /// is within this of its own, or the score's second derivative along some turn is no larger.
    /// The default is 1e-6. Raise it for noisy signals.
    pub fn tie_tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// For signals with gaps, ignores the rotations at which they overlap on less than this share of
    /// the sphere, from 0.0001 to 1. By default that is 0.05, or a quarter of the smaller signal if
    /// that is more.
    pub fn min_overlap(mut self, share: f64) -> Self {
        self.least_overlap = Some(share);
        self
    }

    /// As [`EngineOptions::gpu_options`].
    #[cfg(feature = "gpu")]
    pub fn gpu_options(mut self, options: crate::transform::gpu::Options) -> Self {
        self.options.gpu = options;
        self
    }

    /// Sets up the transform.
    pub fn build(self) -> Result<Aligner<T>> {
        let plan = self.plan(&self.usual_grid()?);
        let pool = threads::pool(self.options.threads)?;
        let plan = threads::within(pool.as_ref(), || plan.build())?;
        Ok(Aligner { choices: self, plan, finer_plan: OnceLock::new(), pool })
    }

    /// One alignment on the GPU, awaited, as a browser needs. It is no part of the stable API.
    #[cfg(feature = "gpu")]
    #[doc(hidden)]
    pub async fn align_on_gpu(&self, f: &Signal, g: &Signal) -> Result<Alignment> {
        let usual = self.usual_grid()?;
        let contest = Contest::of_signals(&[f], &[g], self.band_limit, self.least_overlap)?;
        let grid = self.finer_grid(&contest, &usual)?.unwrap_or(usual);
        let plan = crate::transform::gpu::AsyncPlan::new_async(&grid, &self.options.gpu).await?;
        let mut samples = Vec::new();
        for term in contest.terms() {
            let mut values = Samples::<T>::zeros(&grid)?;
            let coefficients = term.coefficients::<T>(grid.band())?;
            plan.inverse_into(coefficients.as_slice(), values.as_mut_slice()).await?;
            contest.add(&mut samples, values);
        }
        self.finish(&contest, samples)
    }

    /// Checks the choices, and gives the grid to search.
    fn usual_grid(&self) -> Result<Grid> {
        let band = Band::new(self.band_limit)?;
        let Self { peaks, tolerance, .. } = *self;
        if !(1..=MOST_PEAKS).contains(&peaks) {
            return Err(Error::invalid(format!(
                "the number of peaks must be from 1 to {MOST_PEAKS}, not {peaks}"
            )));
        }
        if !(0.0..=1e-1).contains(&tolerance) {
            return Err(Error::invalid(format!(
                "the tie tolerance must be from 0 to 0.1, not {tolerance}"
            )));
        }
        if let Some(share) = self.least_overlap.filter(|share| !(1e-4..=1.0).contains(share)) {
            return Err(Error::invalid(format!(
                "the least overlap is a share of the sphere from 0.0001 to 1, not {share}"
            )));
        }
        peaks::search_grid(band)
    }

    /// The grid to search instead, if peaks could fall between the samples of the usual one.
    fn finer_grid(&self, contest: &Contest, usual: &Grid) -> Result<Option<Grid>> {
        let is_sharp = contest.typical_degree() > SHARPEST * usual.band().band_limit() as f64;
        let finer = || Grid::gauss_legendre((3 * self.band_limit / 2).min(MAX_BAND_LIMIT));
        is_sharp.then(finer).transpose()
    }

    fn finish(&self, contest: &Contest, samples: Vec<Samples<T>>) -> Result<Alignment> {
        let finding = contest.finish(samples, self.peaks)?;
        Ok(Alignment::new(&finding, self.peaks, self.tolerance, self.band_limit))
    }

    fn plan(&self, grid: &Grid) -> PlanBuilder<T> {
        Plan::builder(grid).engine_options(&self.options.inside_job())
    }
}
