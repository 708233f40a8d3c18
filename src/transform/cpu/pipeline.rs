//! One signal through the two stages, with the work of each shared among threads or not.

use std::sync::OnceLock;

use fearless_simd::Level;
use num_complex::Complex;
use rayon::prelude::*;

use super::contraction::{Contraction, Route};
use super::orbit::Orbits;
use super::plane::PlaneFft;
use super::rings::{Places, RingPairs};
use super::scratch::{Arena, Pool, Scattered};
use super::simd::Element;
use crate::base::error::Result;
use crate::base::float::Field;
use crate::base::interrupt::Interrupt;
use crate::signal::grid::Grid;
use crate::transform::engine::Weighting;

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

pub(super) struct Pipeline<T> {
    grid: Grid,
    contraction: Contraction<T>,
    fft: PlaneFft<T>,
    /// For real and for complex signals, built on first use.
    layouts: [OnceLock<(Orbits, Places)>; 2],
    scratch: Pool,
}

impl<T: Element> Pipeline<T> {
    pub(super) fn new(grid: &Grid, level: Level, route: Box<dyn Route<T>>) -> Self {
        Self {
            grid: grid.clone(),
            contraction: Contraction::new(grid, level, route),
            fft: PlaneFft::new(grid, level),
            layouts: Default::default(),
            scratch: Pool::default(),
        }
    }

    fn layout(&self, field: Field) -> Result<&(Orbits, Places)> {
        let slot = &self.layouts[field.floats() - 1];
        if let Some(layout) = slot.get() {
            return Ok(layout);
        }
        let orbits = Orbits::new(self.grid.band(), field)?;
        let places = Places::new(&self.fft, &orbits, field)?;
        Ok(slot.get_or_init(|| (orbits, places)))
    }

    /// Builds what the first call of this kind needs, before any thread waits for it.
    fn prepare(&self, job: Job<'_>) -> Result<&Orbits> {
        self.contraction.prepare(job.weighting)?;
        Ok(&self.layout(job.field)?.0)
    }

    fn ring_floats(&self, field: Field) -> usize {
        self.grid.sample_count() / self.grid.shape()[0] * field.floats()
    }

    /// Lends `work` a buffer that serves either stage, so that a thread needs only one.
    fn with_scratch(&self, field: Field, work: impl FnOnce(Arena<'_>)) -> Result<()> {
        let pairs = RingPairs { fft: &self.fft, places: &self.layout(field)?.1 };
        let twin = Arena::bytes::<T>(self.ring_floats(field) * (self.grid.shape()[0] % 2));
        self.scratch.with(self.contraction.scratch_bytes().max(pairs.scratch_bytes() + twin), work)
    }

    /// Coefficients to records.
    pub(super) fn contraction_synthesis(
        &self,
        job: Job<'_>,
        coefficients: &[Complex<T>],
        records: &mut [T],
    ) -> Result<()> {
        let orbits = self.prepare(job)?;
        let records = Scattered::new(records);
        let kind = (job.weighting, job.field);
        job.for_each(orbits.tiles.len(), |tile| {
            let orbits = &orbits.all[orbits.tiles[tile].clone()];
            // SAFETY: tiles share no orbit, and each is run once.
            self.with_scratch(job.field, |arena| unsafe {
                self.contraction.synthesise(kind, orbits, coefficients, &records, arena);
            })
        })
    }

    /// Records to coefficients.
    pub(super) fn contraction_analysis(
        &self,
        job: Job<'_>,
        records: &[T],
        coefficients: &mut [Complex<T>],
    ) -> Result<()> {
        let orbits = self.prepare(job)?;
        let coefficients = Scattered::new(coefficients);
        let kind = (job.weighting, job.field);
        job.for_each(orbits.tiles.len(), |tile| {
            let orbits = &orbits.all[orbits.tiles[tile].clone()];
            // SAFETY: tiles share no orbit, and each is run once.
            self.with_scratch(job.field, |arena| unsafe {
                self.contraction.analyse(kind, orbits, records, &coefficients, arena);
            })
        })
    }

    /// Records to samples, in place.
    pub(super) fn fft_synthesis(&self, job: Job<'_>, signal: &mut [T]) -> Result<()> {
        self.for_each_pair(job, signal, true, |stage, _, pair, arena| stage.synthesise(pair, arena))
    }

    /// Samples to records, in place unless the samples are in `source`.
    pub(super) fn fft_analysis(
        &self,
        job: Job<'_>,
        source: Option<&[T]>,
        signal: &mut [T],
    ) -> Result<()> {
        let size = self.ring_floats(job.field);
        self.for_each_pair(job, signal, source.is_none(), |stage, rings, pair, arena| {
            let source = source.map(|source| rings.map(|ring| &source[ring * size..][..size]));
            stage.analyse(source, pair, arena);
        })
    }

    /// Visits each ring with its mirror image. The ring on the equator is paired with a spare one,
    /// which is a copy of it if `work` reads the signal.
    fn for_each_pair(
        &self,
        job: Job<'_>,
        signal: &mut [T],
        reads_signal: bool,
        work: impl Fn(&RingPairs<'_, T>, [usize; 2], [&mut [T]; 2], Arena<'_>) + Sync,
    ) -> Result<()> {
        let stage = RingPairs { fft: &self.fft, places: &self.layout(job.field)?.1 };
        let rings = self.grid.shape()[0];
        let size = self.ring_floats(job.field);
        let signal = Scattered::new(signal);
        // SAFETY: each ring is in one pair, and is taken once.
        let take = |ring: usize| unsafe { signal.part(ring * size, size) };
        job.for_each(rings.div_ceil(2), |ring| {
            self.with_scratch(job.field, |mut arena| {
                let north = take(ring);
                let mirror = rings - 1 - ring;
                let south = if mirror == ring { arena.take(size) } else { take(mirror) };
                if mirror == ring && reads_signal {
                    south.copy_from_slice(north);
                }
                work(&stage, [ring, mirror], [north, south], arena);
            })
        })
    }
}
