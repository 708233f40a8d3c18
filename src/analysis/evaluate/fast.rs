//! The non-uniform FFT: O(L⁴ + w³ · points).
//!
//! A signal is a trigonometric polynomial in its three Euler angles. An inverse transform on the
//! `mw` grid samples it at equal steps, FFTs carry it to a grid twice as fine with the kernel's
//! transform divided out, and the kernel interpolates. The adjoint takes the same steps backwards.

use std::f64::consts::PI;

use rustfft::FftPlanner;

use super::axis::Axis;
use super::kernel::Kernel;
use super::points::{self, Point, SLAB};
use super::window::{Layout, Window};
use super::{C64, gridding, rings};
use crate::base::error::Result;
use crate::base::memory;
use crate::group::rotation::Rotation;
use crate::signal::band::Band;
use crate::signal::grid::{Grid, GridKind};
use crate::transform::plan::{Engine, Plan};

/// Below this tolerance the rounding of the CPU engine's fastest method could show.
const FINE_TOLERANCE: f64 = 1e-11;

pub(super) struct Fast {
    plan: Plan<f64>,
    kernel: Kernel,
    /// β, α, γ.
    axes: [Axis; 3],
    layout: Layout,
    points: Vec<Point>,
}

impl Fast {
    pub(super) fn new(
        band: Band,
        rotations: &[Rotation],
        tolerance: f64,
        engine: Engine,
    ) -> Result<Self> {
        let (band_limit, kernel) = (band.band_limit(), Kernel::for_tolerance(tolerance));
        let limits = [band_limit, band_limit, band.directional_limit()];
        let nodes = limits.map(Axis::nodes_for);
        let layout = Layout::new(nodes[1], nodes[2], &kernel);
        let grid = Grid::new(GridKind::McEwenWiaux, band);

        // The samples, the fine modes, and the window, then three short lists of the points.
        let ring = (grid.sample_count() / band_limit) as u64;
        let values = ring * (band_limit + nodes[0] / 2 + kernel.width() + 2 * SLAB) as u64
            + layout.alphas as u64 * layout.sheet() as u64;
        let bytes = 16 * values + rotations.len() as u64 * (2 * size_of::<Point>() as u64 + 8);
        memory::check(bytes, || format!("evaluation at {} rotations and {band}", rotations.len()))?;

        let plan = Plan::builder(&grid)
            .engine(engine)
            .favour_accuracy(tolerance < FINE_TOLERANCE)
            .build()?;
        let mut planner = FftPlanner::new();
        let origins = [PI / (2 * band_limit - 1) as f64, 0.0, 0.0];
        let axes = [0, 1, 2].map(|i| Axis::new(limits[i], origins[i], &kernel, &mut planner));
        Ok(Self { plan, kernel, axes, layout, points: points::place(rotations, nodes)? })
    }

    pub(super) fn evaluate(&self, coefficients: &[C64]) -> Result<Vec<C64>> {
        let (mut samples, mut modes) = (self.samples()?, self.modes()?);
        self.plan.inverse_into(coefficients, &mut samples)?;
        rings::refine(&self.axes, &mut samples, &mut modes);
        drop(samples);

        let (mut window, mut sorted) = (Window::new(&self.axes, self.layout)?, self.values()?);
        let mut loaded = 0;
        for (first, range) in points::slabs(&self.points) {
            window.load(&modes, loaded.max(first)..self.reach(first));
            loaded = self.reach(first);
            let (points, values) = (&self.points[range.clone()], &mut sorted[range]);
            gridding::interpolate(&self.kernel, self.layout, window.values(), points, values);
        }
        drop((window, modes));

        let mut values = self.values()?;
        self.points.iter().zip(sorted).for_each(|(point, value)| values[point.index] = value);
        Ok(values)
    }

    pub(super) fn adjoint(&self, values: &[C64], coefficients: &mut [C64]) -> Result<()> {
        let mut sorted = self.values()?;
        self.points.iter().zip(&mut sorted).for_each(|(point, slot)| *slot = values[point.index]);

        let (mut window, mut modes) = (Window::new(&self.axes, self.layout)?, self.modes()?);
        let mut open = 0..0;
        for (first, range) in points::slabs(&self.points) {
            window.unload(&mut modes, open.start..open.end.min(first));
            open = first..self.reach(first);
            let (points, values) = (&self.points[range.clone()], &sorted[range]);
            gridding::spread(&self.kernel, self.layout, window.values_mut(), points, values);
        }
        window.unload(&mut modes, open);
        drop((window, sorted));

        let mut samples = self.samples()?;
        rings::refine_adjoint(&self.axes, &modes, &mut samples);
        drop(modes);
        self.plan.inverse_adjoint_into(&samples, coefficients)
    }

    /// How many fine rings some β in [0, π] touches.
    fn ring_count(&self) -> usize {
        self.axes[0].nodes() / 2 + self.kernel.width() - 1
    }

    /// The end of the rings that the slab from cell `first` touches.
    fn reach(&self, first: usize) -> usize {
        (first + SLAB + self.kernel.width() - 1).min(self.ring_count())
    }

    fn samples(&self) -> Result<Vec<C64>> {
        memory::zeros(self.plan.grid().sample_count(), "the array of samples")
    }

    fn modes(&self) -> Result<Vec<C64>> {
        let ring = self.axes[1].modes() * self.axes[2].modes();
        memory::zeros(self.ring_count().saturating_mul(ring), "the Fourier series")
    }

    fn values(&self) -> Result<Vec<C64>> {
        memory::zeros(self.points.len(), "the array of values")
    }
}
