//! Between HEALPix maps and harmonics.
//!
//! The engine runs on HEALPix's latitudes with 2L points on every ring, and FFTs move each ring to
//! its own pixels. No quadrature is exact there, so analysis is a least-squares fit, by conjugate
//! gradients.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex;
use rayon::prelude::*;
use rustfft::{Fft, FftDirection, FftPlanner};

use super::grid_transform::TABLE_BYTES;
use super::healpix::{Healpix, PixelRing};
use super::orders::convert;
use crate::analysis::sphere::harmonics::{ARRAY, Harmonics, real_dot as dot};
use crate::base::error::{Error, Result};
use crate::base::float::Field;
use crate::base::interrupt::Interrupt;
use crate::base::memory;
use crate::group::tables::Nodes;
use crate::group::wigner::signed_phases;
use crate::signal::band::Band;
use crate::transform::cpu::{self, Lattice};
use crate::transform::engine::{Transforms, Weighting};

const MAP: &str = "the HEALPix map";

/// A fit ends when its residual is this share of the signal.
const TOLERANCE: f64 = 1e-12;

/// The most steps of a fit: below 2·nside, where about half as many are taken, and past it. There
/// the pixels hardly fix some harmonics, which further steps would fill with noise.
const STEPS: usize = 24;
const STEPS_PAST_RESOLUTION: usize = 4;

type Vector = Vec<Complex<f64>>;

impl Healpix {
    /// The harmonics of a real map below `band_limit`, which is at most 3·nside.
    ///
    /// They come from a least-squares fit of twice as many degrees, as far as the pixels
    /// [resolve](Healpix::band_limit) those. A signal within that fit is recovered to about 1e-11.
    /// Values that are not finite are refused.
    pub fn analyse(self, values: &[f64], band_limit: usize) -> Result<Harmonics> {
        self.check_count(values.len())?;
        Band::directional(band_limit, 1)?;
        if band_limit > self.detail() {
            return Err(Error::invalid(format!(
                "a HEALPix map of nside {} resolves band-limits up to {}, not {band_limit}",
                self.nside(),
                self.detail()
            )));
        }
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            return Err(Error::invalid(format!(
                "the map's value at pixel {index} is not finite: fill its gaps first"
            )));
        }
        let fitted = (2 * band_limit).min(self.band_limit());
        let fit = RingTransform::new(self, fitted)?.fit(values, &[], STEPS)?;
        if band_limit <= fitted {
            return Harmonics::from_vec(memory::copied(&fit[..band_limit.pow(2)], ARRAY)?);
        }
        Harmonics::from_vec(RingTransform::new(self, band_limit)?.fit(
            values,
            &fit,
            STEPS_PAST_RESOLUTION,
        )?)
    }

    /// The real part of the signal at the pixels' centres, whatever its band-limit.
    pub fn synthesise(self, harmonics: &Harmonics) -> Result<Vec<f64>> {
        let transform = RingTransform::new(self, harmonics.band_limit())?;
        let mut values = memory::zeros(self.count(), MAP)?;
        let rows = transform.to_rows(harmonics.as_slice())?;
        let mut rest = values.as_mut_slice();
        let rings = (0..self.ring_count()).map(|number| self.ring(number));
        let rings: Vec<_> =
            rings.map_while(|ring| Some((ring, rest.split_off_mut(..ring.count)?))).collect();
        let interrupt = Interrupt::current();
        (rings.into_par_iter().zip(rows.par_chunks(transform.width()))).try_for_each(
            |((ring, pixels), row)| {
                interrupt.check().map(|()| transform.resample(row, ring.first_longitude, pixels))
            },
        )?;
        if !self.is_nested() {
            return Ok(values);
        }
        memory::collect((0..self.count()).map(|index| values[self.in_ring_order(index)]), MAP)
    }

    /// The adjoint of [`Healpix::synthesise`].
    pub(super) fn synthesise_adjoint(self, values: &[f64], band_limit: usize) -> Result<Harmonics> {
        Harmonics::from_vec(RingTransform::new(self, band_limit)?.adjoint(values)?)
    }

    fn check_count(self, count: usize) -> Result<()> {
        if count != self.count() {
            return Err(Error::invalid(format!(
                "a HEALPix map of nside {} has {} values, not {count}",
                self.nside(),
                self.count()
            )));
        }
        Ok(())
    }
}

struct RingTransform {
    pixels: Healpix,
    band_limit: usize,
    engine: Box<dyn Transforms<f64>>,
    /// For the two lengths that most rings have. The others are planned as they come, as keeping
    /// them all would take more memory than the map.
    ffts: Vec<Arc<dyn Fft<f64>>>,
}

impl RingTransform {
    fn new(pixels: Healpix, band_limit: usize) -> Result<Self> {
        let lengths = [2 * band_limit, 4 * pixels.nside()];
        let tables = TABLE_BYTES * 4 * (lengths[0] + lengths[1]) as u64;
        memory::check_each_thread(tables, "the transform of the map")?;
        let engine = cpu::for_map(Lattice {
            band: Band::directional(band_limit, 1)?,
            nodes: Nodes::unweighted(band_limit, &pixels.northern_phases(), pixels.ring_count()),
            alphas: lengths[0],
            gammas: 1,
        })?;
        let mut planner = FftPlanner::new();
        let both = |length| [planner.plan_fft_forward(length), planner.plan_fft_inverse(length)];
        Ok(Self { pixels, band_limit, engine, ffts: lengths.into_iter().flat_map(both).collect() })
    }

    /// The points in each of the engine's rows.
    fn width(&self) -> usize {
        2 * self.band_limit
    }

    fn fft(&self, values: &mut [Complex<f64>], direction: FftDirection) {
        let fits = |fft: &&Arc<dyn Fft<f64>>| {
            fft.len() == values.len() && fft.fft_direction() == direction
        };
        match self.ffts.iter().find(fits) {
            Some(fft) => fft.process(values),
            None => FftPlanner::new().plan_fft(values.len(), direction).process(values),
        }
    }

    /// From a row to a ring that starts `shift` further east. With the opposite shift, from a ring
    /// to a row, it is the adjoint.
    fn resample(&self, from: &[f64], shift: f64, to: &mut [f64]) {
        let mut modes: Vector = from.iter().map(Complex::from).collect();
        self.fft(&mut modes, FftDirection::Forward);
        let mut moved = vec![Complex::ZERO; to.len()];
        let highest = self.band_limit - 1;
        for (m, phase) in (-(highest as isize)..).zip(signed_phases(highest, -shift)) {
            let bin = |length: usize| m.rem_euclid(length as isize) as usize;
            moved[bin(to.len())] += modes[bin(from.len())] * phase;
        }
        self.fft(&mut moved, FftDirection::Inverse);
        to.iter_mut().zip(moved).for_each(|(slot, value)| *slot = value.re / self.width() as f64);
    }

    fn empty_rows(&self) -> Result<Vec<f64>> {
        memory::zeros(self.pixels.ring_count() * self.width(), MAP)
    }

    fn to_rows(&self, harmonics: &[Complex<f64>]) -> Result<Vec<f64>> {
        let mut coefficients = memory::copied(harmonics, ARRAY)?;
        convert(Weighting::Plain, 0.0, &mut coefficients);
        let mut rows = self.empty_rows()?;
        self.engine.synthesise(Weighting::Plain, Field::Real, &coefficients, &mut rows)?;
        Ok(rows)
    }

    /// Has `change` rewrite each row, and then applies the adjoint of [`Self::to_rows`].
    fn collect(
        &self,
        mut rows: Vec<f64>,
        change: impl Fn(PixelRing, &mut [f64]) + Sync,
    ) -> Result<Vector> {
        let interrupt = Interrupt::current();
        (rows.par_chunks_mut(self.width()).enumerate()).try_for_each(|(number, row)| {
            interrupt.check().map(|()| change(self.pixels.ring(number), row))
        })?;
        let mut coefficients = memory::zeros(self.band_limit.pow(2), ARRAY)?;
        self.engine.analyse_overwriting(
            Weighting::Plain,
            Field::Real,
            &mut rows,
            &mut coefficients,
        )?;
        convert(Weighting::Plain, 0.0, &mut coefficients);
        Ok(coefficients)
    }

    /// Σ_p values_p conj(Y_ℓm(p)).
    fn adjoint(&self, values: &[f64]) -> Result<Vector> {
        self.collect(self.empty_rows()?, |ring, row| {
            let places = ring.first..ring.first + ring.count;
            let pixels: Vec<_> = places.map(|place| values[self.pixels.stored_at(place)]).collect();
            self.resample(&pixels, -ring.first_longitude, row);
        })
    }

    /// Synthesis, then its adjoint. Only a ring that is too short for the band mixes its orders.
    fn there_and_back(&self, harmonics: &[Complex<f64>]) -> Result<Vector> {
        self.collect(self.to_rows(harmonics)?, |ring, row| {
            if ring.count >= self.width() {
                let factor = ring.count as f64 / self.width() as f64;
                return row.iter_mut().for_each(|value| *value *= factor);
            }
            let mut pixels = vec![0.0; ring.count];
            self.resample(row, ring.first_longitude, &mut pixels);
            self.resample(&pixels, -ring.first_longitude, row);
        })
    }

    /// The harmonics whose synthesis is nearest to `values`, from a first guess at the lowest.
    fn fit(&self, values: &[f64], guess: &[Complex<f64>], steps: usize) -> Result<Vector> {
        let mut residual = self.adjoint(values)?;
        let mut solution = memory::zeros(residual.len(), ARRAY)?;
        // Dividing by the largest part keeps the squares in range.
        let area = 4.0 * PI / values.len() as f64;
        let parts = residual.iter().map(|value| value.l1_norm());
        let scale = parts.fold(f64::MIN_POSITIVE / area, f64::max);
        residual.iter_mut().for_each(|value| *value /= scale);
        let enough = TOLERANCE.powi(2) * dot(&residual, &residual);
        if !guess.is_empty() {
            add_multiple(&mut solution, 1.0 / scale, guess);
            add_multiple(&mut residual, -1.0, &self.there_and_back(&solution)?);
        }
        let mut heading = memory::copied(&residual, ARRAY)?;
        let mut left = dot(&residual, &residual);
        for _ in 0..steps {
            if left <= enough {
                break;
            }
            let image = self.there_and_back(&heading)?;
            let length = left / dot(&heading, &image);
            add_multiple(&mut solution, length, &heading);
            add_multiple(&mut residual, -length, &image);
            let before = std::mem::replace(&mut left, dot(&residual, &residual));
            for (heading, residual) in heading.iter_mut().zip(&residual) {
                *heading = residual + *heading * (left / before);
            }
        }
        solution.iter_mut().for_each(|value| *value *= scale);
        Ok(solution)
    }
}

fn add_multiple(sum: &mut [Complex<f64>], factor: f64, terms: &[Complex<f64>]) {
    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * factor);
}
