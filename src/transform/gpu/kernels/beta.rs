//! The β contraction (`shaders/beta.wgsl`).

use super::job::Direction;
use super::launch::Launch;
use super::panel::Panel;
use super::shader::{Program, Shader, values};
use super::tables;
use super::tuning::{BetaTuning, Tuning};
use super::{MOVE_WORK, power_of_two_within};
use crate::base::error::Result;
use crate::group::tables::BetaMatrices;
use crate::signal::grid::Grid;

/// One direction of the contraction on one grid, folded about the equator where the nodes mirror.
pub(crate) struct BetaProduct<'a> {
    grid: &'a Grid,
    direction: Direction,
    float_bytes: usize,
    tuning: BetaTuning,
    tile_bytes: usize,
    /// The size of the matrix.
    terms: usize,
    rows: usize,
    /// Invocations of a workgroup, across the columns and across the rows.
    lanes: usize,
    row_lanes: usize,
}

impl<'a> BetaProduct<'a> {
    pub(crate) fn new(
        grid: &'a Grid,
        direction: Direction,
        float_bytes: usize,
        tuning: &Tuning,
    ) -> Self {
        let Tuning { beta: tuning, tile_bytes, .. } = *tuning;
        let rings = grid.shape()[0].div_ceil(if grid.nodes().is_mirrored() { 2 } else { 1 });
        let (terms, rows) = direction.order(rings, grid.band().band_limit().div_ceil(2));
        // The lowest workgroup that covers the rows, or else the tallest.
        let too_low = |&[_, row_lanes]: &[usize; 2]| row_lanes * tuning.rows < rows;
        let choice = tuning.workgroups.partition_point(too_low).min(tuning.workgroups.len() - 1);
        let [lanes, row_lanes] = tuning.workgroups[choice];
        Self { grid, direction, float_bytes, tuning, tile_bytes, terms, rows, lanes, row_lanes }
    }

    /// Columns of a workgroup.
    fn span(&self) -> usize {
        self.lanes * self.tuning.columns
    }

    /// Rows of a workgroup.
    fn height(&self) -> usize {
        self.tuning.rows * self.row_lanes
    }

    fn row_groups(&self) -> usize {
        self.rows.div_ceil(self.height())
    }

    /// The terms that are staged at a time.
    fn step(&self) -> usize {
        let term_bytes = (8 * self.span() + 2 * self.height()) * self.float_bytes;
        power_of_two_within(self.tile_bytes / term_bytes)
    }

    /// The bytes of the table for one parity and term.
    fn term_bytes(&self) -> usize {
        self.row_groups() * self.height() * 2 * self.float_bytes
    }

    pub(crate) fn table_bytes(&self) -> u64 {
        (2 * self.terms * self.term_bytes()) as u64
    }

    pub(crate) fn table(&self, matrices: &BetaMatrices) -> Result<Vec<u8>> {
        let mut table = tables::zeros(self.table_bytes())?;
        for (index, bytes) in table.chunks_mut(self.term_bytes()).enumerate() {
            let (parity, term) = (index / self.terms, index % self.terms);
            let entries = (0..self.rows).flat_map(|row| {
                let (ring, half_k) = self.direction.order(term, row);
                [2 * half_k, 2 * half_k + 1].map(|k| self.entry(&matrices[parity], ring, k))
            });
            tables::write(bytes, self.float_bytes, entries);
        }
        Ok(table)
    }

    fn entry(&self, matrix: &[f64], ring: usize, k: usize) -> f64 {
        let band_limit = self.grid.band().band_limit();
        let entry = if k < band_limit { matrix[ring * band_limit + k] } else { 0.0 };
        // A ring on the equator is its own mirror image, so analysis counts it twice.
        let is_equator = self.grid.nodes().is_mirrored() && 2 * ring + 1 == self.grid.shape()[0];
        if is_equator && self.direction == Direction::Analysis { entry / 2.0 } else { entry }
    }

    pub(crate) fn launch(&self, panel: &Panel, signals: usize) -> Launch {
        let constants = values![
            ANALYSIS = self.direction == Direction::Analysis,
            ROWS = self.tuning.rows,
            COLUMNS = self.tuning.columns,
            LANES = self.lanes,
            ROW_LANES = self.row_lanes,
            STEP = self.step(),
        ];
        let (source_planes, destination_planes) =
            self.direction.order(self.grid.shape()[0], self.grid.band().band_limit());
        let columns = signals * panel.plane() / 2;
        let parameters = values![
            plane = panel.plane(),
            source_planes = source_planes,
            destination_planes = destination_planes,
            mirrored = self.grid.nodes().is_mirrored(),
            terms = self.terms,
            rows = self.rows,
            row_groups = self.row_groups(),
            columns = columns,
        ];
        Launch::new(
            Shader { program: Program::Beta, float_bytes: self.float_bytes, constants },
            parameters,
            2 * self.row_groups() * columns.div_ceil(self.span()),
            8 * self.height() * self.span() * (self.terms + MOVE_WORK),
        )
    }
}
