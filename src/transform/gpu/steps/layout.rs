//! How a transform is cut into pieces that fit the device's bindings and the caller's budget.
//!
//! | stage | independent for each | piece |
//! |---|---|---|
//! | FFT | ring | a *slab* of rings |
//! | β and Δ contractions | order n | a *panel* of modes |
//! | Δ tables, coefficients | degree | a *chunk* of degrees |
//!
//! Small signals are not cut but joined: a *group* of them shares each dispatch.

use std::ops::Range;

use super::step::ArrayId;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::float::Field;
use crate::base::memory::describe;
use crate::signal::grid::Grid;
use crate::transform::gpu::kernels::beta::BetaProduct;
use crate::transform::gpu::kernels::delta;
use crate::transform::gpu::kernels::fft::FftAxis;
use crate::transform::gpu::kernels::fft::{AxisFft, Spectra};
use crate::transform::gpu::kernels::job::Direction;
use crate::transform::gpu::kernels::panel::Panel;
use crate::transform::gpu::kernels::tuning::Tuning;

/// How many staging buffers serve each direction: one is filled while the other is in use.
pub(crate) const STAGING_BUFFERS: usize = 2;

/// A large signal travels in at least this many slabs, so that its copies and its FFTs overlap.
const LEAST_SLABS: u64 = 4;

/// Where the samples and coefficients are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Home {
    Host,
    CallersBuffers,
}

pub(crate) struct DeviceLayout {
    pub(crate) grid: Grid,
    pub(crate) float_bytes: usize,
    pub(crate) tuning: Tuning,
    gamma: AxisFft,
    alpha: AxisFft,
    home: Home,
    /// The most signals in a group. Above 1, there is one slab, one panel and one chunk.
    pub(crate) group: usize,
    /// Complex rings of a slab.
    pub(crate) slab: usize,
    /// The most rings that go through both FFTs before the next ones do.
    pub(crate) cached_rings: usize,
    /// Those of a complex signal.
    pub(crate) panels: Vec<Panel>,
    /// Highest degrees first.
    pub(crate) chunks: Vec<Range<usize>>,
    /// Whether panels, chunks and Δ tables live on the host, and take turns in one buffer each.
    pub(crate) streams: bool,
}

impl DeviceLayout {
    pub(crate) fn new(
        grid: &Grid,
        float_bytes: usize,
        tuning: Tuning,
        home: Home,
        budget: Option<u64>,
    ) -> Result<Self> {
        let mut layout = Self {
            grid: grid.clone(),
            float_bytes,
            tuning,
            gamma: AxisFft::new(grid, FftAxis::Gamma, float_bytes, &tuning)?,
            alpha: AxisFft::new(grid, FftAxis::Alpha, float_bytes, &tuning)?,
            home,
            group: 1,
            slab: 1,
            cached_rings: 1,
            panels: Vec::new(),
            chunks: Vec::new(),
            streams: false,
        };
        layout.cut(0);
        let arrays = layout.scratch(1).into_iter().chain(layout.tables());
        let largest = arrays.map(|(_, bytes)| bytes).chain([layout.chunk_bytes(&layout.chunks[0])]);
        if let Some(bytes) = largest.max().filter(|&bytes| bytes > tuning.binding_bytes) {
            let (need, have) = (describe(bytes), describe(tuning.binding_bytes));
            let message = format!("{grid} needs bindings of {need}, but the device allows {have}");
            return Err(Error::new(ErrorKind::Unsupported, message));
        }

        // Smaller pieces need less scratch. Streaming is slow, so it is the last resort.
        let mut least = u64::MAX;
        for streams in [false, true].into_iter().take(if home == Home::Host { 2 } else { 1 }) {
            layout.streams = streams;
            let smallest = layout.ring_bytes().min(tuning.binding_bytes);
            let shrink = |&piece: &u64| (piece > smallest).then_some(piece * 3 / 4);
            for piece in std::iter::successors(Some(tuning.binding_bytes), shrink) {
                layout.cut(piece);
                least = least.min(layout.device_bytes());
                if budget.is_none_or(|budget| least <= budget) {
                    return Ok(layout);
                }
            }
        }
        let (need, have) = (describe(least), describe(budget.unwrap_or_default()));
        let message = format!(
            "{grid} needs at least {need} of device memory ({least} bytes), but the budget is {have}"
        );
        Err(Error::new(ErrorKind::OutOfMemory, message))
    }

    /// Makes each piece as large as fits in `piece` bytes, but not empty.
    fn cut(&mut self, piece: u64) {
        let rings = self.grid.shape()[0];
        let band = self.grid.band();
        let fit = |room: u64, unit: u64| (room / unit).max(1) as usize;
        let mut slab_bytes = piece.min(self.tuning.slab_bytes);
        let sample_bytes = self.ring_bytes() * rings as u64;
        if self.home == Home::Host && sample_bytes > self.tuning.cache_bytes {
            slab_bytes = slab_bytes.min(sample_bytes / LEAST_SLABS);
        }
        self.slab = rings.div_ceil(rings.div_ceil(fit(slab_bytes, self.ring_bytes())));

        self.cached_rings = fit(slab_bytes.min(self.tuning.cache_bytes), self.spectra_bytes(1));

        let modes = Panel::whole(band);
        let signal = self.panel_bytes(&modes, rings);
        self.panels = Panel::cut(band, fit(piece, signal / modes.rows.len() as u64));

        self.chunks.clear();
        let mut high = band.band_limit();
        while high > 0 {
            // Even one degree takes the table of four.
            let room = piece.max(self.delta_bytes(&(high - 1..high)));
            let fits = |low: usize| {
                self.chunk_bytes(&(low..high)) <= piece && self.delta_bytes(&(low..high)) <= room
            };
            let low = (0..high - 1).rev().take_while(|&low| fits(low)).last().unwrap_or(high - 1);
            self.chunks.push(low..high);
            high = low;
        }

        let whole = self.slab == rings && self.panels.len() == 1 && self.chunks.len() == 1;
        let signal = signal.max(sample_bytes);
        self.group = if whole { fit(slab_bytes, signal) } else { 1 };
    }

    pub(crate) fn complex_bytes(&self) -> u64 {
        2 * self.float_bytes as u64
    }

    /// One complex ring.
    pub(crate) fn ring_bytes(&self) -> u64 {
        let [_, alphas, gammas] = self.grid.shape();
        (alphas * gammas) as u64 * self.complex_bytes()
    }

    pub(crate) fn fft(&self, axis: FftAxis) -> &AxisFft {
        match axis {
            FftAxis::Gamma => &self.gamma,
            FftAxis::Alpha => &self.alpha,
        }
    }

    pub(crate) fn beta(&self, direction: Direction) -> BetaProduct<'_> {
        BetaProduct::new(&self.grid, direction, self.float_bytes, &self.tuning)
    }

    /// Room for the spectra of some rings, real or complex.
    fn spectra_bytes(&self, rings: usize) -> u64 {
        let points = |field| Spectra { grid: &self.grid, field, rings }.points();
        points(Field::Complex).max(points(Field::Real)) as u64 * self.complex_bytes()
    }

    /// How many workgroups of an FFT have scratch at once, if its lines need any.
    pub(crate) fn overflow_groups(&self, axis: FftAxis) -> Option<usize> {
        let room = self.spectra_bytes(self.cached_rings.min(self.slab));
        self.fft(axis).overflow_bytes().map(|group| (room / group).max(1) as usize)
    }

    fn panel_bytes(&self, panel: &Panel, planes: usize) -> u64 {
        panel.plane() as u64 * planes as u64 * 2 * self.complex_bytes()
    }

    fn chunk_bytes(&self, degrees: &Range<usize>) -> u64 {
        let band = self.grid.band();
        (band.degree_start(degrees.end) - band.degree_start(degrees.start)) as u64
            * self.complex_bytes()
    }

    pub(crate) fn delta_bytes(&self, degrees: &Range<usize>) -> u64 {
        delta::table_bytes(degrees, self.float_bytes)
    }

    /// The buffer that holds an array, or its piece in use.
    pub(crate) fn buffer_of(&self, array: ArrayId) -> ArrayId {
        match array {
            ArrayId::Modes(_) if self.streams => ArrayId::Modes(0),
            ArrayId::Coefficients(_) if self.streams => ArrayId::Coefficients(0),
            ArrayId::Delta(..) if self.streams => ArrayId::Delta(0),
            _ => array,
        }
    }

    /// The buffers that change during a transform of this many signals, with their sizes.
    pub(crate) fn scratch(&self, signals: usize) -> Vec<(ArrayId, u64)> {
        // A slab of a real signal has twice the rings.
        let rings =
            self.cached_rings.min(2 * self.slab * signals).min(self.grid.shape()[0] * signals);
        let mut sizes = vec![(ArrayId::Spectra, self.spectra_bytes(rings))];
        let overflow =
            |axis| Some(self.overflow_groups(axis)? as u64 * self.fft(axis).overflow_bytes()?);
        sizes.extend(
            FftAxis::BOTH
                .into_iter()
                .filter_map(overflow)
                .max()
                .map(|bytes| (ArrayId::Overflow, bytes)),
        );
        let frequencies = self.grid.band().band_limit() * signals;
        let series = self.panels.iter().map(|panel| self.panel_bytes(panel, frequencies));
        sizes.extend(series.max().map(|bytes| (ArrayId::Series, bytes)));

        let panels = (0..self.panels.len()).map(|panel| self.modes_bytes(panel, signals));
        let chunks = self.chunks.iter().map(|chunk| self.chunk_bytes(chunk) * signals as u64);
        if self.streams {
            sizes.extend(panels.max().map(|bytes| (ArrayId::Modes(0), bytes)));
            sizes.extend(chunks.max().map(|bytes| (ArrayId::Coefficients(0), bytes)));
            let delta = self.delta_tables().map(|(_, bytes)| bytes).max();
            sizes.extend(delta.map(|bytes| (ArrayId::Delta(0), bytes)));
        } else {
            sizes.extend((0..).map(ArrayId::Modes).zip(panels));
            if self.home == Home::Host {
                sizes.extend((0..).map(ArrayId::Coefficients).zip(chunks));
            }
        }
        sizes.extend(
            (self.home == Home::Host).then_some((ArrayId::Samples, self.slab_bytes(signals))),
        );
        sizes
    }

    /// The size of a slab, and of a staging buffer.
    pub(crate) fn slab_bytes(&self, signals: usize) -> u64 {
        (self.slab * signals) as u64 * self.ring_bytes()
    }

    fn delta_tables(&self) -> impl Iterator<Item = (ArrayId, u64)> {
        (0..).map(ArrayId::Delta).zip(self.chunks.iter().map(|chunk| self.delta_bytes(chunk)))
    }

    /// The tables that stay on the device, with their sizes.
    pub(crate) fn tables(&self) -> Vec<(ArrayId, u64)> {
        let mut sizes =
            FftAxis::BOTH.map(|axis| (ArrayId::Fft(axis), self.fft(axis).table().bytes())).to_vec();
        for direction in Direction::BOTH {
            let size = self.beta(direction).table_bytes();
            sizes.extend(ArrayId::WEIGHTINGS.map(|kind| (ArrayId::Beta(direction, kind), size)));
        }
        sizes.extend(self.delta_tables().filter(|_| !self.streams));
        sizes
    }

    /// All the buffers, at their largest.
    pub(crate) fn buffer_sizes(&self) -> impl Iterator<Item = u64> {
        let staging = if self.home == Home::Host { 2 * STAGING_BUFFERS } else { 0 };
        let arrays = self.scratch(self.group).into_iter().chain(self.tables());
        arrays.map(|(_, bytes)| bytes).chain(vec![self.slab_bytes(self.group); staging])
    }

    pub(crate) fn device_bytes(&self) -> u64 {
        self.buffer_sizes().sum()
    }

    /// What streaming keeps on the host.
    pub(crate) fn host_bytes(&self) -> u64 {
        let planes = self.grid.shape()[0] * self.group;
        let modes = self.panel_bytes(&Panel::whole(self.grid.band()), planes);
        if self.streams {
            modes + self.delta_tables().map(|(_, bytes)| bytes).sum::<u64>()
        } else {
            0
        }
    }

    /// The size of one panel of modes.
    pub(crate) fn modes_bytes(&self, panel: usize, signals: usize) -> u64 {
        self.panel_bytes(&self.panels[panel], self.grid.shape()[0] * signals)
    }
}

/// `0..count` in runs of `size`.
pub(crate) fn ranges(count: usize, size: usize) -> impl DoubleEndedIterator<Item = Range<usize>> {
    (0..count).step_by(size).map(move |start| start..count.min(start + size))
}

/// The memory that a plan takes, at its largest batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Memory {
    device: u64,
    host: u64,
}

impl Memory {
    pub(crate) fn of(layout: &DeviceLayout) -> Self {
        Self { device: layout.device_bytes(), host: layout.host_bytes() }
    }

    /// The bytes of its tables, scratch and staging buffers. This is what a budget bounds. Each
    /// dispatch in flight has 256 bytes of parameters besides.
    pub fn device_bytes(self) -> u64 {
        self.device
    }

    /// The bytes that it keeps on the host in order to stream; else 0.
    pub fn host_bytes(self) -> u64 {
        self.host
    }

    /// Whether data returns to the host between stages, to stay within the budget.
    pub fn streams(self) -> bool {
        self.host > 0
    }
}
