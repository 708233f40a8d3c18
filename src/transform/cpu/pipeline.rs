//! One signal through the two stages, with the work of each shared among threads or not.

use std::sync::OnceLock;

use fearless_simd::Level;
use num_complex::Complex;
use rayon::prelude::*;

use super::contraction::{Contraction, Grouping, Records, Route, Setting, Stations};
use super::lattice::Lattice;
use super::rings::{Arrangement, Places, RingFft, RingRun};
use super::scratch::{Arena, Pool, Scattered};
use crate::base::error::Result;
use crate::base::float::Field;
use crate::base::interrupt::Interrupt;
use crate::base::simd::Element;
use crate::transform::engine::Weighting;

/// The ways in which an engine can do the same transform.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strategy {
    pub(super) level: Level,
    pub(super) route: Route,
    pub(super) is_compensated: bool,
    pub(super) arrangement: Arrangement,
}

/// What a call asks for.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) weighting: Weighting,
    pub(super) field: Field,
    /// Whether one signal is shared among threads.
    pub(super) parallel: bool,
    pub(super) interrupt: &'a Interrupt,
}

impl Job<'_> {
    fn for_each(self, count: usize, work: impl Fn(usize) -> Result<()> + Sync) -> Result<()> {
        let work: &(dyn Fn(usize) -> Result<()> + Sync) = &|index| {
            self.interrupt.check()?;
            work(index)
        };
        match self.parallel {
            true => (0..count).into_par_iter().with_max_len(1).try_for_each(work),
            false => (0..count).try_for_each(work),
        }
    }
}

/// The value in `slot`, which is built first if it must be.
fn built<V>(slot: &OnceLock<V>, build: impl FnOnce() -> Result<V>) -> Result<&V> {
    match slot.get() {
        Some(value) => Ok(value),
        None => build().map(|value| slot.get_or_init(|| value)),
    }
}

pub(super) struct Pipeline<T> {
    pub(super) lattice: Lattice,
    contraction: Contraction<T>,
    fft: RingFft<T>,
    /// For plain and for quadrature weighting, built on first use.
    stations: [OnceLock<Stations<T>>; 2],
    /// Likewise for real and for complex signals.
    layouts: [OnceLock<(Grouping, Places)>; 2],
    scratch: Pool,
}

impl<T: Element> Pipeline<T> {
    pub(super) fn new(lattice: Lattice, strategy: Strategy) -> Self {
        let Strategy { level, route, is_compensated, arrangement } = strategy;
        Self {
            contraction: Contraction::new(&lattice, level, route, is_compensated),
            fft: RingFft::new(&lattice, level, arrangement),
            lattice,
            stations: Default::default(),
            layouts: Default::default(),
            scratch: Pool::default(),
        }
    }

    pub(super) fn stations(&self, weighting: Weighting) -> Result<&Stations<T>> {
        let slot = &self.stations[usize::from(weighting == Weighting::Quadrature)];
        built(slot, || self.contraction.stations(&self.lattice, weighting))
    }

    fn layout(&self, field: Field) -> Result<&(Grouping, Places)> {
        built(&self.layouts[field.floats() - 1], || {
            let grouping = self.contraction.grouping(&self.lattice, field)?;
            let places = self.fft.places(&self.lattice, &grouping.orbits, field)?;
            Ok((grouping, places))
        })
    }

    fn setting(&self, job: Job<'_>) -> Result<Setting<'_, T>> {
        Ok((self.stations(job.weighting)?, &self.layout(job.field)?.0))
    }

    /// Runs `work` for each index, with a buffer that serves either stage, so that a thread needs
    /// only one.
    fn for_each(
        &self,
        job: Job<'_>,
        count: usize,
        work: impl Fn(usize, Arena<'_>) + Sync,
    ) -> Result<()> {
        let bytes =
            self.contraction.scratch_bytes(self.setting(job)?).max(self.fft.scratch_bytes());
        job.for_each(count, |index| self.scratch.with(bytes, |arena| work(index, arena)))
    }

    /// Coefficients to records, which lie where their rings' samples will.
    pub(super) fn contraction_synthesis(
        &self,
        job: Job<'_>,
        coefficients: &[Complex<T>],
        signal: &mut [T],
    ) -> Result<()> {
        let setting = self.setting(job)?;
        let records =
            Records { values: Scattered::new(signal), stride: self.lattice.ring_floats(job.field) };
        let tiles = setting.1.orbits.tile_count();
        // SAFETY: tiles share no orbit, and each is run once. The last are the longest.
        self.for_each(job, tiles, |index, arena| unsafe {
            self.contraction.synthesise(setting, tiles - 1 - index, coefficients, records, arena);
        })
    }

    /// Records to coefficients.
    pub(super) fn contraction_analysis(
        &self,
        job: Job<'_>,
        records: &[T],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        let setting = self.setting(job)?;
        let records = Records { values: records, stride: records.len() / self.lattice.rings() };
        let coefficients = Scattered::new(coefficients);
        let tiles = setting.1.orbits.tile_count();
        // SAFETY: as in synthesis.
        self.for_each(job, tiles, |index, arena| unsafe {
            self.contraction.analyse(setting, tiles - 1 - index, records, &coefficients, arena);
        })
    }

    /// Records to samples, in place.
    pub(super) fn fft_synthesis(&self, job: Job<'_>, signal: &mut [T]) -> Result<()> {
        let places = &self.layout(job.field)?.1;
        self.for_each_run(job, signal, |_, rings, arena| self.fft.synthesise(places, rings, arena))
    }

    /// Samples to records, in place unless the samples are in `source`.
    pub(super) fn fft_analysis(
        &self,
        job: Job<'_>,
        source: Option<&[T]>,
        records: &mut [T],
    ) -> Result<()> {
        let places = &self.layout(job.field)?.1;
        let stride = self.lattice.ring_floats(job.field);
        self.for_each_run(job, records, |first, records, arena| {
            let source =
                source.map(|source| (RingRun { stride, ..records.0 }, &source[first * stride..]));
            self.fft.analyse(places, source, records, arena);
        })
    }

    /// The floats of records that lie apart from the samples. Each takes an odd number of cache
    /// lines, so that they fall on different sets.
    pub(super) fn floats_of_records(&self, field: Field) -> usize {
        let line = 2 * T::LANES;
        (self.lattice.record_floats(field).div_ceil(line) | 1) * line * self.lattice.rings()
    }

    /// Visits each run of rings, with the index of its first.
    fn for_each_run(
        &self,
        job: Job<'_>,
        signal: &mut [T],
        work: impl Fn(usize, (RingRun, &mut [T]), Arena<'_>) + Sync,
    ) -> Result<()> {
        let rings = self.lattice.rings();
        let stride = signal.len() / rings;
        let most = self.fft.rings_at_once(job.field);
        let signal = Scattered::new(signal);
        self.for_each(job, rings.div_ceil(most), |index, arena| {
            let first = index * most;
            let run = RingRun { field: job.field, count: most.min(rings - first), stride };
            // SAFETY: each ring is in one run, and each run is taken once.
            work(first, (run, unsafe { signal.part(first * stride, run.count * stride) }), arena);
        })
    }
}
