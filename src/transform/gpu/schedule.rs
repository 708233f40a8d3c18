//! The steps of a transform, in order: which kernel runs on which piece of which array.
//!
//! ```text
//!          FFT passes          regroup           β                Δ
//! Samples <----------> Rings <---------> Modes <---> Series <-----------> Coefficients
//!         \________ each slab ________/       \________ each panel ________/
//! ```
//!
//! Nothing here touches a device.

use std::ops::Range;

use super::job::{BatchJob, Direction};
use super::layout::{DeviceLayout, ranges};
use super::orbits::signs;
use super::shader::{NamedValues, Program, Shader, values};
use super::step::{ArrayId, KernelStep, Launch, Old, Region, Stage};
use super::tables::Matrix;
use crate::base::float::Field;
use crate::transform::backend::Weighting;

/// The steps of a job, made as they are asked for.
pub(super) fn steps(
    layout: &DeviceLayout,
    job: BatchJob,
) -> impl Iterator<Item = KernelStep> + Send {
    ranges(job.batch, layout.group).flat_map(move |signals| {
        let group = Group { layout, job, first: signals.start, signals: signals.len() };
        // Two real rings make one complex one.
        let slabs = ranges(layout.grid.shape()[0], layout.slab * 2 / job.field.floats());
        let slabs: Box<dyn Iterator<Item = KernelStep> + Send> =
            Box::new(slabs.flat_map(move |rings| group.slab(rings)));
        let panels = Box::new((0..layout.panels.len()).flat_map(move |panel| group.panel(panel)));
        let (first, second) = job.direction.order(slabs, panels);
        first.chain(second)
    })
}

/// Signals that share their dispatches.
#[derive(Clone, Copy)]
struct Group<'a> {
    layout: &'a DeviceLayout,
    job: BatchJob,
    first: usize,
    signals: usize,
}

impl Group<'_> {
    fn is_analysis(self) -> bool {
        self.job.direction == Direction::Analysis
    }

    fn is_real(self) -> bool {
        self.job.field == Field::Real
    }

    fn kernel(self, program: Program, constants: NamedValues) -> Shader {
        Shader { program, float_bytes: self.layout.float_bytes, constants }
    }

    /// The Quads in one plane of a panel.
    fn plane(self, panel: usize) -> usize {
        2 * signs(self.job.field) * self.layout.panels[panel].len()
    }

    /// Some planes of a panel, counted over the whole group.
    fn planes(self, array: ArrayId, panel: usize, planes: Range<usize>) -> Region {
        let (plane, quad) = (self.plane(panel), 2 * self.layout.complex_bytes());
        Region::new(array, planes.start * plane..planes.end * plane, quad)
    }

    fn complex_rings(self, rings: &Range<usize>) -> usize {
        self.signals * if self.is_real() { rings.len().div_ceil(2) } else { rings.len() }
    }

    /// Between samples and modes, for these rings of each signal.
    fn slab(self, rings: Range<usize>) -> Vec<KernelStep> {
        let layout = self.layout;
        let [all_rings, alphas, gammas] = layout.grid.shape();
        let start = (self.first * all_rings + rings.start) * alphas * gammas;
        let samples = Region::new(
            ArrayId::Samples,
            start..start + self.signals * rings.len() * alphas * gammas,
            (self.job.field.floats() * layout.float_bytes) as u64,
        );
        let points = self.complex_rings(&rings) * alphas * gammas;
        let scratch =
            |turn| Region::new(ArrayId::Rings(turn % 2), 0..points, layout.complex_bytes());

        // Pass i goes from place i to place i + 1.
        let count = layout.passes.len();
        let (samples_place, modes_place) = self.job.direction.order(0, count);
        let place = |index| if index == samples_place { samples.clone() } else { scratch(index) };
        let passes = (0..count).map(|pass| self.fft(pass, &rings, place(pass), place(pass + 1)));
        let moves =
            (0..layout.panels.len()).map(|panel| self.regroup(panel, &rings, place(modes_place)));
        let (mut first, second): (Vec<_>, _) =
            self.job.direction.order(passes.collect(), moves.collect());
        first.extend(second);
        first
    }

    fn fft(
        self,
        index: usize,
        rings: &Range<usize>,
        source: Region,
        destination: Region,
    ) -> KernelStep {
        let (pass, tuning) = (self.layout.passes[index], &self.layout.tuning);
        let [_, alphas, gammas] = self.layout.grid.shape();
        let columns = self.complex_rings(rings) * alphas * gammas / pass.radix;
        let mut constants = values![
            REAL_SOURCE = self.is_real() && source.array == ArrayId::Samples,
            REAL_DESTINATION = self.is_real() && destination.array == ArrayId::Samples,
        ];
        let mut parameters = values![
            radix = pass.radix,
            done = pass.done,
            source_stride = pass.length * pass.inner / pass.radix,
            destination_stride = pass.done * pass.inner,
            conjugated = !self.is_analysis(),
            rings = rings.len(),
            ring_size = alphas * gammas,
        ];
        let launch = if pass.dense {
            constants.extend(values![ROOTS = pass.uniform_roots(tuning)]);
            let matrix = Matrix::dense(pass.radix, tuning.dense);
            product(self.kernel(Program::FftDense, constants), parameters, matrix, columns, 2)
        } else {
            constants.extend(values![
                LANES = tuning.lanes,
                RADIX = pass.radix,
                PAIRS = (pass.radix - 1) / 2,
                EVEN = pass.radix.is_multiple_of(2),
                TWIDDLED = pass.is_twiddled(),
            ]);
            parameters.extend(values![columns = columns]);
            Launch {
                shader: self.kernel(Program::FftShort { radix: pass.radix }, constants),
                parameters,
                groups: columns.div_ceil(tuning.lanes),
                group_work: tuning.lanes * pass.radix * (pass.radix + MOVE_WORK),
            }
        };
        let table = ArrayId::Fft(index);
        KernelStep { stage: Stage::Fft, launch, source, destination, old: Old::Ignored, table }
    }

    /// What `shaders/orbit.wgsl` reads.
    fn orbit_parameters(self, panel: usize) -> NamedValues {
        values![
            first_couple = self.layout.panels[panel].start,
            couples = self.layout.panels[panel].len(),
            directional_limit = self.layout.grid.band().directional_limit(),
        ]
    }

    fn regroup(self, panel: usize, rings: &Range<usize>, transformed: Region) -> KernelStep {
        let ([_, alphas, gammas], lanes) = (self.layout.grid.shape(), self.layout.tuning.lanes);
        let planes = rings.start..rings.start + self.signals * rings.len();
        let modes = self.planes(ArrayId::Modes(panel), panel, planes);
        let (source, destination) = self.job.direction.order(transformed, modes);
        let constants = values![
            LANES = lanes,
            ANALYSIS = self.is_analysis(),
            REAL = self.is_real(),
            SIGNS = signs(self.job.field),
        ];
        let mut parameters = self.orbit_parameters(panel);
        parameters.extend(values![
            alphas = alphas,
            gammas = gammas,
            rings = rings.len(),
            complex_rings = self.complex_rings(rings),
        ]);
        let launch = Launch {
            shader: self.kernel(Program::Regroup, constants),
            parameters,
            groups: (2 * self.layout.panels[panel].len() * self.complex_rings(rings))
                .div_ceil(lanes),
            group_work: lanes * 8 * MOVE_WORK,
        };
        let old = match self.job.direction {
            Direction::Analysis => Old::Ignored,
            // An even length has a Nyquist bin, which belongs to no mode.
            Direction::Synthesis if panel == 0 && alphas.is_multiple_of(2) => Old::Cleared,
            Direction::Synthesis => Old::Kept,
        };
        KernelStep {
            stage: Stage::Regroup,
            launch,
            source,
            destination,
            old,
            table: ArrayId::Couples,
        }
    }

    /// Between modes and coefficients, for one panel.
    fn panel(self, panel: usize) -> Vec<KernelStep> {
        let chunks = (0..self.layout.chunks.len()).filter_map(|chunk| self.delta(panel, chunk));
        let (mut first, second) =
            self.job.direction.order(vec![self.beta(panel)], chunks.collect());
        first.extend(second);
        first
    }

    fn series(self, panel: usize) -> Region {
        self.planes(ArrayId::Series, panel, 0..self.signals * self.layout.grid.band().band_limit())
    }

    fn beta(self, panel: usize) -> KernelStep {
        let (grid, direction) = (&self.layout.grid, self.job.direction);
        let modes = self.planes(ArrayId::Modes(panel), panel, 0..self.signals * grid.shape()[0]);
        let (source, destination) = direction.order(modes, self.series(panel));
        let planes = direction.order(grid.shape()[0], grid.band().band_limit());
        let parameters = values![
            plane = self.plane(panel),
            source_planes = planes.0,
            destination_planes = planes.1,
            mirrored = grid.nodes().is_mirrored(),
        ];
        let kernel = self.kernel(Program::Beta, values![ANALYSIS = self.is_analysis(), ROOTS = 0]);
        let matrix = Matrix::beta(grid, direction, self.layout.tuning.beta);
        let launch = product(kernel, parameters, matrix, self.signals * self.plane(panel) / 2, 4);
        let table = ArrayId::Beta(direction, self.job.weighting);
        KernelStep { stage: Stage::Beta, launch, source, destination, old: Old::Ignored, table }
    }

    /// `None` if the panel has no mode in these degrees.
    fn delta(self, panel: usize, chunk: usize) -> Option<KernelStep> {
        let (layout, direction) = (self.layout, self.job.direction);
        let (band, tile) = (layout.grid.band(), layout.tuning.delta);
        let (degrees, couples) = (&layout.chunks[chunk], &layout.panels[panel]);
        let end = layout.couples.count_below(degrees.end).min(couples.end);
        let slots = 2 * end.checked_sub(couples.start).filter(|&count| count > 0)?;

        let (skipped, count) = (band.degree_start(degrees.start), band.coefficient_count());
        let last = self.first + self.signals - 1;
        let packed = self.first * count + skipped..last * count + band.degree_start(degrees.end);
        let packed = Region::new(ArrayId::Coefficients(chunk), packed, layout.complex_bytes());
        let (source, destination) = direction.order(self.series(panel), packed);

        let (program, outputs, terms, adds) = match direction {
            Direction::Analysis => (Program::DeltaAnalysis, degrees.len(), degrees.end, panel > 0),
            Direction::Synthesis => {
                (Program::DeltaSynthesis, degrees.end, degrees.len(), chunk > 0)
            }
        };
        let constants = values![
            TILE = tile.size,
            LANES = tile.lanes,
            BLOCK_LANES = tile.block_lanes,
            REAL = self.is_real(),
            SIGNS = signs(self.job.field),
            ADD = adds && !self.is_analysis(),
        ];
        let block_groups = outputs.div_ceil(tile.size * tile.block_lanes);
        let slot_groups = slots.div_ceil(tile.lanes);
        let mut parameters = self.orbit_parameters(panel);
        parameters.extend(values![
            slots = slots,
            block_groups = block_groups,
            slot_groups = slot_groups,
            shuffle = shuffle(slot_groups),
            low = degrees.start,
            high = degrees.end,
            skipped = skipped,
            band_limit = band.band_limit(),
            coefficient_count = count,
            weighted = self.job.weighting == Weighting::Quadrature,
        ]);
        let launch = Launch {
            shader: self.kernel(program, constants),
            parameters,
            groups: block_groups * slot_groups * self.signals,
            group_work: tile.lanes * tile.block_lanes * tile.size * 16 * (terms + MOVE_WORK),
        };
        let old = if adds { Old::Kept } else { Old::Ignored };
        let table = ArrayId::Delta(direction, chunk);
        Some(KernelStep { stage: Stage::Delta, launch, source, destination, old, table })
    }
}

/// Reading and writing a number, counted as multiply-adds.
const MOVE_WORK: usize = 32;

/// A tiled product whose columns are `floats` wide.
fn product(
    mut kernel: Shader,
    mut parameters: NamedValues,
    matrix: Matrix,
    columns: usize,
    floats: usize,
) -> Launch {
    let tile = matrix.tile;
    kernel.constants.extend(values![
        ROWS = tile.rows,
        COLUMNS = tile.columns,
        LANES = tile.lanes,
        ROW_LANES = tile.row_lanes,
        STAGED = tile.share > 0,
        SHARE = tile.share,
    ]);
    parameters.extend(values![
        layers = matrix.layers,
        rows = matrix.rows,
        row_groups = matrix.row_groups(),
        columns = columns,
        depth = matrix.depth,
        padded_depth = matrix.padded_depth(),
    ]);
    let groups = matrix.layers * matrix.row_groups() * columns.div_ceil(tile.span());
    let group_work = 2 * floats * tile.height() * tile.span() * (matrix.depth + MOVE_WORK);
    Launch { shader: kernel, parameters, groups, group_work }
}

/// A small factor that permutes `0..count` by multiplication.
fn shuffle(count: usize) -> usize {
    // Their product is far past any count, so one of them does not divide it.
    [31, 37, 41, 43, 47, 53].into_iter().find(|&prime| !count.is_multiple_of(prime)).unwrap_or(1)
}
