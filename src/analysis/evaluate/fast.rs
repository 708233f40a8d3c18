//! The non-uniform FFT: O(L³N + w³ · points).
//!
//! A signal is a trigonometric polynomial in its three Euler angles. An inverse transform on the
//! `mwss` grid samples it at equal steps, FFTs carry it to a finer grid with the kernel's transform
//! divided out, and the kernel interpolates. The adjoint takes the same steps backwards. After the
//! transform all is real, so a complex signal takes two turns.

use bytemuck::{cast_slice, cast_slice_mut};
use rayon::prelude::*;

use super::C64;
use super::axis::Axis;
use super::design::{Design, Workload};
use super::fine_grid::{FineGrid, Part};
use super::gridding::Gridder;
use super::points::{self, Point};
use crate::base::error::Result;
use crate::base::float::{Sample, field_of};
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::signal::grid::{Grid, GridKind};
use crate::transform::engine::Weighting;
use crate::transform::options::EngineOptions;
use crate::transform::plan::Plan;

const VALUES: &str = "the array of values";

pub(super) struct Fast {
    plan: Plan<f64>,
    work: Workload,
    design: Design,
    gridder: Gridder,
    axes: [Axis; 2],
    points: Vec<Point>,
}

/// The bytes that the method needs, besides its input and its coefficients.
#[derive(Clone, Copy)]
pub(super) struct Footprint {
    /// The plan's lists of orders, and the sorted points.
    kept: u64,
    /// The most that a call has at once, or the sort before any.
    working: u64,
}

impl Footprint {
    pub(super) fn new(Workload { band, count, .. }: Workload, design: &Design) -> Self {
        let [l, n] = [band.band_limit(), band.directional_limit()].map(|limit| limit as u64);
        let ring = 2 * l * (2 * n - 1);
        // The samples, and the engine's planes for each thread.
        let complex_values = ring * (l + 1 + 3 * rayon::current_num_threads() as u64);
        let rows = design.bytes() / memory::bytes_of::<[f64; 8]>(design.row_lines());
        let points = memory::bytes_of::<Point>(count);
        Self {
            kept: 16 * ring + points,
            working: 16 * (complex_values + rows) + design.bytes() + points,
        }
    }

    pub(super) fn total(self) -> u64 {
        self.kept + self.working
    }
}

fn describe(work: Workload) -> String {
    format!("evaluation at {} rotations and {}", work.count, work.band)
}

impl Fast {
    pub(super) fn new(
        work: Workload,
        design: Design,
        rotations: &[Rotation],
        options: &EngineOptions,
    ) -> Result<Self> {
        memory::check(Footprint::new(work, &design).total(), || describe(work))?;
        let grid = Grid::new(GridKind::McEwenWiauxSymmetric, work.band);
        let plan = Plan::builder(&grid).engine_options(options).build()?;
        let [_, alphas, gammas] = grid.shape();
        let gridder = Gridder::new(&design);
        let axes = [
            Axis::new(alphas, 1, design.outer, &gridder.kernels[0]),
            Axis::new(gammas, design.fold, design.inner, &gridder.kernels[1]),
        ];
        Ok(Self { plan, work, design, gridder, axes, points: points::place(rotations, &design)? })
    }

    /// A real `S` takes the real part.
    pub(super) fn evaluate<S: Sample<Float = f64>>(&self, coefficients: &[C64]) -> Result<Vec<S>> {
        let (mut samples, mut grid, mut sorted) = self.work_space::<S>()?;
        self.plan.inverse_into(coefficients, &mut samples)?;
        let mut values: Vec<S> = memory::zeros(self.points.len(), VALUES)?;
        for part in parts::<S>() {
            grid.refine(cast_slice(&samples), part)?;
            self.gridder.interpolate(grid.values(), &self.points, &mut sorted)?;
            let floats: &mut [f64] = cast_slice_mut(&mut values);
            for (point, &value) in self.points.iter().zip(&sorted) {
                floats[point.index * part.parts + part.index] = value;
            }
        }
        Ok(values)
    }

    pub(super) fn adjoint<S: Sample<Float = f64>>(
        &self,
        values: &[S],
        coefficients: &mut [C64],
    ) -> Result<()> {
        let (mut samples, mut grid, mut sorted) = self.work_space::<S>()?;
        let floats: &[f64] = cast_slice(values);
        for part in parts::<S>() {
            if part.index > 0 {
                grid.clear();
            }
            let slots = sorted.par_iter_mut().zip(&self.points).with_min_len(4096);
            slots.for_each(|(slot, point)| *slot = floats[point.index * part.parts + part.index]);
            self.gridder.spread(grid.values(), &self.points, &sorted)?;
            grid.coarsen(cast_slice_mut(&mut samples), part)?;
        }
        drop((grid, sorted));
        self.plan.analyse_overwriting(Weighting::Plain, &mut samples, coefficients)
    }

    /// Zeros for the samples, the fine grid, and a real value at each sorted point.
    fn work_space<S: Sample>(&self) -> Result<(Vec<S>, FineGrid<'_>, Vec<f64>)> {
        memory::check(Footprint::new(self.work, &self.design).working, || describe(self.work))?;
        let grid = self.plan.grid();
        Ok((
            memory::zeros(grid.sample_count(), "the array of samples")?,
            FineGrid::new(self.design, &self.axes, grid.shape())?,
            memory::zeros(self.points.len(), VALUES)?,
        ))
    }
}

fn parts<S: Sample>() -> impl Iterator<Item = Part> {
    let parts = field_of::<S>().floats();
    (0..parts).map(move |index| Part { index, parts })
}
