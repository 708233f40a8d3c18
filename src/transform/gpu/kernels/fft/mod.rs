//! The FFTs over γ and α (`shaders/fft.wgsl`), and the spectra that lie between them.

mod factoring;
mod table;

use self::factoring::{Factoring, MOST_PASSES};
use self::table::FftTable;
use super::panel::Panel;
use super::{MOVE_WORK, power_of_two_within};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::float::Field;
use crate::signal::grid::Grid;
use crate::transform::gpu::kernels::job::Direction;
use crate::transform::gpu::kernels::launch::Launch;
use crate::transform::gpu::kernels::shader::{FftEnds, NamedValues, Program, Shader, values};
use crate::transform::gpu::kernels::tuning::{FftTuning, Tuning};

/// The complex numbers that the banks of workgroup memory serve at once, in f32.
const BANK_POINTS: usize = 16;
/// So many lines fill a sector of the spectra in f32.
const SECTOR_LINES: usize = 4;
/// With so many lines, a warp takes four butterflies of each, and so a whole sector of factors.
const FACTORED_LINES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FftAxis {
    Gamma,
    Alpha,
}

impl FftAxis {
    pub(crate) const BOTH: [Self; 2] = [Self::Gamma, Self::Alpha];
}

/// The modes n of some rings, for each α: what the FFT over γ makes, and that over α takes.
#[derive(Clone, Copy)]
pub(crate) struct Spectra<'a> {
    pub(crate) grid: &'a Grid,
    pub(crate) field: Field,
    pub(crate) rings: usize,
}

impl Spectra<'_> {
    /// A real signal's α come in pairs.
    fn ring_pitch(self) -> usize {
        self.grid.shape()[1].next_multiple_of(2 / self.field.floats())
    }

    fn row_pitch(self) -> usize {
        (self.rings * self.ring_pitch()).next_multiple_of(SECTOR_LINES)
    }

    fn rows(self) -> usize {
        Panel::whole(self.grid.band()).of(self.field).rows.len()
    }

    /// Its size in complex numbers.
    pub(crate) fn points(self) -> usize {
        self.rows() * self.row_pitch()
    }
}

/// The FFT along one axis of a grid.
pub(crate) struct AxisFft {
    pub(crate) factoring: Factoring,
    float_bytes: usize,
    tuning: FftTuning,
    /// The lines of a workgroup, a power of two, and the distance between them.
    lines: usize,
    pitch: usize,
    /// The points of workgroup memory. `None` if that cannot hold one line.
    capacity: Option<usize>,
}

impl AxisFft {
    pub(crate) fn new(
        grid: &Grid,
        axis: FftAxis,
        float_bytes: usize,
        tuning: &Tuning,
    ) -> Result<Self> {
        let length = match axis {
            FftAxis::Alpha => grid.shape()[1],
            FftAxis::Gamma => grid.shape()[2],
        };
        let factoring = Factoring::choose(length, &tuning.fft).ok_or_else(|| {
            Error::new(
                ErrorKind::Unsupported,
                format!("the GPU engine has no FFT of length {length}"),
            )
        })?;
        let points = factoring.points;
        let fit = |bytes: usize| bytes / (2 * float_bytes * points);
        let lines = match factoring.pass_count() {
            0 | 1 => fit(tuning.tile_bytes / 2).min(tuning.fft.lanes),
            _ => fit(tuning.tile_bytes).min(FACTORED_LINES),
        };
        let lines = power_of_two_within(lines.max(SECTOR_LINES).min(fit(tuning.workgroup_bytes)));

        // Neighbouring lanes take the same point of each line, and then the next point. This pitch
        // puts them all in different banks.
        let stagger = (BANK_POINTS / lines).max(1);
        let staggered = (points + stagger).next_multiple_of(2 * stagger) - stagger;
        let room = tuning.workgroup_bytes / (2 * float_bytes);
        let pitch = if lines > 1 && lines * staggered <= room { staggered } else { points };
        let granule = tuning.fft.granule_bytes / (2 * float_bytes);
        let capacity =
            (points <= room).then(|| (lines * pitch).next_multiple_of(granule).min(room));
        Ok(Self { factoring, float_bytes, tuning: tuning.fft, lines, pitch, capacity })
    }

    pub(crate) fn table(&self) -> FftTable<'_> {
        FftTable {
            factoring: &self.factoring,
            roots: self.tuning.roots,
            float_bytes: self.float_bytes,
        }
    }

    /// The scratch that a workgroup needs in place of its own memory, if any.
    pub(crate) fn overflow_bytes(&self) -> Option<u64> {
        self.capacity.is_none().then_some((self.lines * self.pitch * 2 * self.float_bytes) as u64)
    }

    /// Between samples, from `first_ring` of their region, and spectra.
    pub(crate) fn over_gamma(
        &self,
        direction: Direction,
        spectra: Spectra,
        first_ring: usize,
    ) -> Launch {
        let [_, alphas, gammas] = spectra.grid.shape();
        let ends = match (spectra.field, direction) {
            (Field::Complex, _) => FftEnds::Gamma,
            (Field::Real, Direction::Analysis) => FftEnds::RealGammaAnalysis,
            (Field::Real, Direction::Synthesis) => FftEnds::RealGammaSynthesis,
        };
        let (_, outputs) = direction.order(gammas, spectra.rows());
        let parameters = values![
            outputs = outputs,
            orders = 2 * spectra.grid.band().directional_limit() - 1,
            first_sample = first_ring * alphas * gammas,
            alphas = alphas,
            row_pitch = spectra.row_pitch(),
        ];
        let lines = spectra.rings * spectra.ring_pitch() * spectra.field.floats() / 2;
        self.launch(ends, direction, lines, parameters)
    }

    /// Between spectra and the modes of one panel.
    pub(crate) fn over_alpha(
        &self,
        direction: Direction,
        spectra: Spectra,
        panel: &Panel,
    ) -> Launch {
        let orders = 2 * spectra.grid.band().band_limit() - 1;
        let (_, outputs) = direction.order(self.factoring.length, orders);
        let mut parameters = panel.parameters();
        parameters.extend(values![
            outputs = outputs,
            orders = orders,
            real = spectra.field == Field::Real,
            rings = spectra.rings,
            ring_pitch = spectra.ring_pitch(),
            row_pitch = spectra.row_pitch(),
        ]);
        self.launch(FftEnds::Alpha, direction, panel.rows.len() * spectra.rings, parameters)
    }

    fn launch(
        &self,
        ends: FftEnds,
        direction: Direction,
        line_count: usize,
        mut parameters: NamedValues,
    ) -> Launch {
        let factoring = &self.factoring;
        let program = Program::Fft {
            ends,
            overflows: self.capacity.is_none(),
            header_bytes: self.table().header_bytes() as u64,
        };
        let constants = values![
            ANALYSIS = direction == Direction::Analysis,
            LANES = self.tuning.lanes,
            FETCHES = self.tuning.fetches,
            PAIRS = factoring.share.pairs,
            BUNCH = factoring.share.pairs.min(self.tuning.bunch),
            SPLITS = factoring.share.splits,
            CAPACITY = self.capacity.unwrap_or(0),
            MOST_PASSES = MOST_PASSES,
            ROOTS = self.tuning.roots,
        ];
        // The last digit of a bin needs no reversing, and a convolution ends in order.
        let digits = if factoring.is_convolution() { 0 } else { factoring.radices.len() };
        parameters.extend(values![
            length = factoring.length,
            points = factoring.points,
            pass_count = factoring.pass_count(),
            reversed_digits = digits.saturating_sub(1),
            chirp = self.table().chirp_start().unwrap_or(0),
            line_count = line_count,
            lines = self.lines,
            pitch = self.pitch,
        ]);
        let pass_work: usize = factoring.radices.iter().map(|radix| radix + MOVE_WORK).sum();
        Launch::new(
            Shader { program, float_bytes: self.float_bytes, constants },
            parameters,
            line_count.div_ceil(self.lines),
            self.lines * factoring.points * (factoring.transforms() * pass_work + MOVE_WORK),
        )
    }
}
