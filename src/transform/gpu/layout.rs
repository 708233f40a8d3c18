//! How a transform is cut into pieces that fit the device's bindings and the caller's budget.
//!
//! | stage | independent for each | piece |
//! |---|---|---|
//! | FFT | ring | a *slab* of rings |
//! | β and Δ contractions | orbit of modes | a *panel* of orbits |
//! | Δ tables, coefficients | degree | a *chunk* of degrees |
//!
//! Small signals are not cut but joined: a *group* of them shares each dispatch.

use std::ops::Range;

use super::job::Direction;
use super::orbits::Couples;
use super::passes::{Pass, passes};
use super::step::ArrayId;
use super::tables::{self, Matrix};
use super::tuning::Tuning;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::memory::describe;
use crate::signal::grid::Grid;

/// How many staging buffers serve each direction: one is filled while the other is in use.
pub(super) const STAGING_BUFFERS: usize = 2;

/// Where the samples and coefficients are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Home {
    Host,
    CallersBuffers,
}

pub(super) struct DeviceLayout {
    pub(super) grid: Grid,
    pub(super) float_bytes: usize,
    pub(super) tuning: Tuning,
    pub(super) passes: Vec<Pass>,
    pub(super) couples: Couples,
    home: Home,
    /// The most signals in a group. Above 1, there is one slab, one panel and one chunk.
    pub(super) group: usize,
    /// Complex rings of a slab.
    pub(super) slab: usize,
    pub(super) panels: Vec<Range<usize>>,
    /// Highest degrees first.
    pub(super) chunks: Vec<Range<usize>>,
    /// Whether panels, chunks and Δ tables live on the host, and take turns in one buffer each.
    pub(super) streams: bool,
}

impl DeviceLayout {
    pub(super) fn new(
        grid: &Grid,
        float_bytes: usize,
        mut tuning: Tuning,
        home: Home,
        budget: Option<u64>,
    ) -> Result<Self> {
        // The Δ table of one block of degrees cannot be cut, so the block must fit a binding.
        let degree_bytes = (grid.band().band_limit().pow(2) * float_bytes) as u64;
        let room = (tuning.binding_bytes / degree_bytes) as usize;
        tuning.delta.size = tuning.delta.size.min(room / 4 * 4).max(4);
        let mut layout = Self {
            grid: grid.clone(),
            float_bytes,
            tuning,
            passes: passes(grid, &tuning),
            couples: Couples::new(grid.band()),
            home,
            group: 1,
            slab: 1,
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
        let (rings, band_limit) = (self.grid.shape()[0], self.grid.band().band_limit());
        let fit = |room: u64, unit: u64| (room / unit).max(1) as usize;
        let slab_bytes = piece.min(self.tuning.slab_bytes);
        self.slab = rings.div_ceil(rings.div_ceil(fit(slab_bytes, self.ring_bytes())));

        let couples = self.couples.as_slice().len();
        let width = fit(piece, self.panel_bytes(1, rings));
        self.panels = ranges(couples, couples.div_ceil(couples.div_ceil(width))).collect();

        self.chunks.clear();
        let mut high = band_limit;
        while high > 0 {
            let fits = |low: usize| {
                let tables = Direction::BOTH.map(|way| self.delta_bytes(way, &(low..high)));
                self.chunk_bytes(&(low..high)).max(tables[0]).max(tables[1]) <= piece
            };
            let low = (0..high - 1).rev().take_while(|&low| fits(low)).last().unwrap_or(high - 1);
            self.chunks.push(low..high);
            high = low;
        }

        let whole = self.slab == rings && self.panels.len() == 1 && self.chunks.len() == 1;
        let signal = self.panel_bytes(couples, rings).max(self.ring_bytes() * rings as u64);
        self.group = if whole { fit(slab_bytes, signal) } else { 1 };
    }

    pub(super) fn complex_bytes(&self) -> u64 {
        2 * self.float_bytes as u64
    }

    /// One complex ring.
    pub(super) fn ring_bytes(&self) -> u64 {
        let [_, alphas, gammas] = self.grid.shape();
        (alphas * gammas) as u64 * self.complex_bytes()
    }

    /// A panel of a complex signal: a couple is two orbits of eight modes.
    fn panel_bytes(&self, couples: usize, planes: usize) -> u64 {
        16 * couples as u64 * planes as u64 * self.complex_bytes()
    }

    fn chunk_bytes(&self, degrees: &Range<usize>) -> u64 {
        let band = self.grid.band();
        (band.degree_start(degrees.end) - band.degree_start(degrees.start)) as u64
            * self.complex_bytes()
    }

    pub(super) fn delta_bytes(&self, direction: Direction, degrees: &Range<usize>) -> u64 {
        tables::delta_floats(direction, degrees, self.tuning.delta.size) as u64
            * self.float_bytes as u64
    }

    /// The buffer that holds an array, or its piece in use.
    pub(super) fn buffer_of(&self, array: ArrayId) -> ArrayId {
        match array {
            ArrayId::Modes(_) if self.streams => ArrayId::Modes(0),
            ArrayId::Coefficients(_) if self.streams => ArrayId::Coefficients(0),
            ArrayId::Delta(..) if self.streams => ArrayId::Delta(Direction::Analysis, 0),
            _ => array,
        }
    }

    /// The buffers that change during a transform of this many signals, with their sizes.
    pub(super) fn scratch(&self, signals: usize) -> Vec<(ArrayId, u64)> {
        let (rings, band_limit) = (self.grid.shape()[0], self.grid.band().band_limit());
        let (slab, each) = (self.slab_bytes(signals), |bytes: u64| bytes * signals as u64);
        let series = each(self.panel_bytes(self.panels[0].len(), band_limit));
        let mut sizes = vec![(ArrayId::Rings(0), slab), (ArrayId::Rings(1), slab)];
        sizes.push((ArrayId::Series, series));
        let panels = self.panels.iter().map(|panel| each(self.panel_bytes(panel.len(), rings)));
        let chunks = self.chunks.iter().map(|chunk| each(self.chunk_bytes(chunk)));
        if self.streams {
            sizes.extend(panels.max().map(|bytes| (ArrayId::Modes(0), bytes)));
            sizes.extend(chunks.max().map(|bytes| (ArrayId::Coefficients(0), bytes)));
            let delta = self.delta_tables().map(|(_, bytes)| bytes).max();
            sizes.extend(delta.map(|bytes| (ArrayId::Delta(Direction::Analysis, 0), bytes)));
        } else {
            sizes.extend((0..).map(ArrayId::Modes).zip(panels));
            if self.home == Home::Host {
                sizes.extend((0..).map(ArrayId::Coefficients).zip(chunks));
            }
        }
        sizes.extend((self.home == Home::Host).then_some((ArrayId::Samples, slab)));
        sizes
    }

    /// The size of a slab, and of a staging buffer.
    pub(super) fn slab_bytes(&self, signals: usize) -> u64 {
        (self.slab * signals) as u64 * self.ring_bytes()
    }

    fn delta_tables(&self) -> impl Iterator<Item = (ArrayId, u64)> {
        self.chunks.iter().enumerate().flat_map(|(index, chunk)| {
            Direction::BOTH.map(|way| (ArrayId::Delta(way, index), self.delta_bytes(way, chunk)))
        })
    }

    /// The tables that stay on the device, with their sizes.
    fn tables(&self) -> Vec<(ArrayId, u64)> {
        let bytes = |floats: usize| (floats * self.float_bytes) as u64;
        let mut sizes = vec![(ArrayId::Couples, size_of_val(self.couples.as_slice()) as u64)];
        for (index, &pass) in self.passes.iter().enumerate() {
            sizes.push((ArrayId::Fft(index), bytes(tables::fft_floats(pass, &self.tuning))));
        }
        for direction in Direction::BOTH {
            let size = bytes(Matrix::beta(&self.grid, direction, self.tuning.beta).floats());
            sizes.extend(ArrayId::WEIGHTINGS.map(|kind| (ArrayId::Beta(direction, kind), size)));
        }
        sizes.extend(self.delta_tables().filter(|_| !self.streams));
        sizes
    }

    /// All the buffers, at their largest.
    pub(super) fn buffer_sizes(&self) -> impl Iterator<Item = u64> {
        let staging = if self.home == Home::Host { 2 * STAGING_BUFFERS } else { 0 };
        let arrays = self.scratch(self.group).into_iter().chain(self.tables());
        arrays.map(|(_, bytes)| bytes).chain(vec![self.slab_bytes(self.group); staging])
    }

    pub(super) fn device_bytes(&self) -> u64 {
        self.buffer_sizes().sum()
    }

    /// What streaming keeps on the host.
    pub(super) fn host_bytes(&self) -> u64 {
        let planes = self.grid.shape()[0] * self.group;
        let modes = self.panel_bytes(self.couples.as_slice().len(), planes);
        if self.streams {
            modes + self.delta_tables().map(|(_, bytes)| bytes).sum::<u64>()
        } else {
            0
        }
    }

    /// The size of one panel of modes.
    pub(super) fn modes_bytes(&self, panel: usize, signals: usize) -> u64 {
        self.panel_bytes(self.panels[panel].len(), self.grid.shape()[0] * signals)
    }
}

/// `0..count` in runs of `size`.
pub(super) fn ranges(count: usize, size: usize) -> impl DoubleEndedIterator<Item = Range<usize>> {
    (0..count).step_by(size).map(move |start| start..count.min(start + size))
}

/// The memory that a plan takes, at its largest batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Memory {
    device: u64,
    host: u64,
}

impl Memory {
    pub(super) fn of(layout: &DeviceLayout) -> Self {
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
