//! The Δ contractions (`shaders/delta.wgsl`).

mod table;

use std::ops::Range;

pub(crate) use self::table::{pieces, table, table_bytes};
use super::MOVE_WORK;
use super::panel::Panel;
use crate::base::float::Field;
use crate::transform::engine::Weighting;
use crate::transform::gpu::kernels::job::{BatchJob, Direction};
use crate::transform::gpu::kernels::launch::Launch;
use crate::transform::gpu::kernels::shader::{Program, Shader, values};
use crate::transform::gpu::kernels::tuning::Tuning;

/// The terms that the shader stages at a time.
const STEP: usize = 4;

/// What a workgroup owns.
#[derive(Clone, Copy, Debug)]
struct DeltaTile {
    field: Field,
    /// Values of |m| and of |n|.
    height: usize,
    width: usize,
    /// Blocks of degrees or frequencies, and the size of one.
    blocks: usize,
    outputs: usize,
}

impl DeltaTile {
    /// Of the tiles that fit a workgroup, the one that reads least for each product.
    fn choose(panel: &Panel, float_bytes: usize, tuning: &Tuning) -> Self {
        let field = panel.field;
        let outputs = tuning.delta.outputs[usize::from(field == Field::Real)];
        let narrower = tuning.delta.widths.partition_point(|&width| width < panel.n_sizes().len());
        let width = tuning.delta.widths[narrower.min(tuning.delta.widths.len() - 1)];
        let needed = panel.band.band_limit().div_ceil(outputs).next_power_of_two();

        let smallest = Self { field, height: 4, width, blocks: 1, outputs };
        let block_counts = tuning.delta.blocks.iter().filter(|&&blocks| blocks <= needed);
        let tallest = panel.band.band_limit().next_power_of_two().clamp(4, 64);
        // Four values of |m| are a whole sector of each parity in a panel.
        let tiles = block_counts.flat_map(|&blocks| {
            (4..=tallest).step_by(4).map(move |height| Self { height, blocks, ..smallest })
        });
        let fits = |tile: &Self| {
            tile.invocations() <= tuning.delta.most_invocations
                && STEP * tile.term_floats() * float_bytes <= tuning.tile_bytes
        };
        let reads = |tile: &Self| tile.term_floats() as f64 / tile.invocations() as f64;
        tiles
            .filter(fits)
            .min_by(|one, other| reads(one).total_cmp(&reads(other)))
            .unwrap_or(smallest)
    }

    fn invocations(self) -> usize {
        self.height * self.width * self.blocks
    }

    /// The degrees or frequencies of a workgroup.
    fn depth(self) -> usize {
        self.blocks * self.outputs
    }

    /// The floats of the modes that share one product: two complex numbers, or four.
    fn orbit_floats(self) -> usize {
        4 * self.field.floats()
    }

    /// What is staged for one term.
    fn term_floats(self) -> usize {
        self.height * self.width * self.orbit_floats() + (self.height + self.width) * self.depth()
    }
}

/// The contraction of a panel with some degrees, for `job.batch` signals.
pub(crate) fn launch(
    job: BatchJob,
    panel: &Panel,
    degrees: &Range<usize>,
    float_bytes: usize,
    tuning: &Tuning,
) -> Launch {
    let band = panel.band;
    let tile = DeltaTile::choose(panel, float_bytes, tuning);
    let constants = values![
        REAL = panel.field == Field::Real,
        TILE_A = tile.height,
        TILE_B = tile.width,
        BLOCKS = tile.blocks,
        OUTPUTS = tile.outputs,
    ];
    let program = match job.direction {
        Direction::Analysis => Program::DeltaAnalysis,
        Direction::Synthesis => Program::DeltaSynthesis,
    };
    // Frequencies and orders go no higher than degrees.
    let (terms, outputs) = job.direction.order(degrees.end, table::fours(degrees).len());
    let n_sizes = panel.n_sizes().start..panel.n_sizes().end.min(degrees.end);
    let a_tiles = degrees.end.div_ceil(tile.height);
    let tiles = a_tiles * n_sizes.len().div_ceil(tile.width);
    let output_groups = outputs.div_ceil(tile.depth());

    let mut parameters = panel.parameters();
    parameters.extend(values![
        band_limit = band.band_limit(),
        directional_limit = band.directional_limit(),
        coefficient_count = band.coefficient_count(),
        weighted = job.weighting == Weighting::Quadrature,
        low = degrees.start,
        high = degrees.end,
        skipped_coefficients = band.degree_start(degrees.start),
        skipped_quads = table::quads_below(degrees.start),
        first_b = n_sizes.start,
        a_tiles = a_tiles,
        tiles = tiles,
        shuffle = shuffle(tiles),
        output_groups = output_groups,
    ]);
    Launch::new(
        Shader { program, float_bytes, constants },
        parameters,
        job.batch * tiles * output_groups,
        tile.invocations() * tile.outputs * tile.orbit_floats() * (terms + MOVE_WORK),
    )
}

/// A small factor that permutes `0..count` by multiplication.
fn shuffle(count: usize) -> usize {
    // Their product is far past any count, so one of them does not divide it.
    [31, 37, 41, 43, 47, 53].into_iter().find(|&prime| !count.is_multiple_of(prime)).unwrap_or(1)
}
