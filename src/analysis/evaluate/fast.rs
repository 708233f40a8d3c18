//! The non-uniform FFT: O(L⁴ + w³ · points).
//!
//! A signal is a trigonometric polynomial in its three Euler angles. An inverse transform on the
//! `mw` grid samples it at equal steps, FFTs carry it to a grid twice as fine with the kernel's
//! transform divided out, and the kernel interpolates. The adjoint takes the same steps backwards.

use std::f64::consts::PI;

use rustfft::FftPlanner;

use super::axis::Axis;
use super::kaiser_bessel::KaiserBessel;
use super::points::{self, Point, SLAB};
use super::window::{Window, WindowShape};
use super::{C64, gridding, rings};
use crate::base::error::Result;
use crate::base::{interrupt, memory};
use crate::group::rotation::Rotation;
use crate::signal::band::Band;
use crate::signal::grid::{Grid, GridKind};
use crate::transform::engine::Weighting;
use crate::transform::options::EngineOptions;
use crate::transform::plan::Plan;

pub(super) struct Fast {
    plan: Plan<f64>,
    kernel: KaiserBessel,
    /// β, α, γ.
    axes: [Axis; 3],
    layout: WindowShape,
    points: Vec<Point>,
    footprint: Footprint,
}

/// The bytes that the method needs, besides its input and its coefficients.
#[derive(Clone, Copy)]
pub(super) struct Footprint {
    /// The plan's lists of orders, and the sorted points.
    kept: u64,
    /// The most that a call has at once.
    working: u64,
}

impl Footprint {
    pub(super) fn new(band: Band, count: usize, width: usize) -> Self {
        let [l, n] = [band.band_limit(), band.directional_limit()].map(|limit| limit as u64);
        let nodes = [band.band_limit(), band.directional_limit()].map(Axis::nodes_for);
        let shape = WindowShape::new(nodes[0], nodes[1], width);
        let ring = (2 * l - 1) * (2 * n - 1);
        let modes = ring * (nodes[0] / 2 + width) as u64;
        let window = shape.alphas as u64 * shape.sheet() as u64 + 2 * n * (SLAB * nodes[0]) as u64;
        // Each thread's columns while it refines, and the engine's planes.
        let scratch = rayon::current_num_threads() as u64 * (4 * l * l + 3 * ring);
        let complex_values = modes + (ring * l).max(window) + scratch + 2 * count as u64;
        // Sorting takes a second list of points, and their keys, but only before any call.
        let points = memory::bytes_of::<Point>(count);
        let sorting = points + memory::bytes_of::<u64>(count);
        Self { kept: 16 * ring + points, working: (16 * complex_values).max(sorting) }
    }

    pub(super) fn total(self) -> u64 {
        self.kept + self.working
    }
}

fn describe(band: Band, count: usize) -> String {
    format!("evaluation at {count} rotations and {band}")
}

impl Fast {
    pub(super) fn new(
        band: Band,
        rotations: &[Rotation],
        tolerance: f64,
        options: &EngineOptions,
    ) -> Result<Self> {
        let band_limit = band.band_limit();
        let kernel = KaiserBessel::new(KaiserBessel::width_for(tolerance));
        let limits = [band_limit, band_limit, band.directional_limit()];
        let nodes = limits.map(Axis::nodes_for);
        let layout = WindowShape::new(nodes[1], nodes[2], kernel.width());
        let grid = Grid::new(GridKind::McEwenWiaux, band);
        let footprint = Footprint::new(band, rotations.len(), kernel.width());
        memory::check(footprint.total(), || describe(band, rotations.len()))?;

        let plan = Plan::builder(&grid).engine_options(options).build()?;
        let mut planner = FftPlanner::new();
        let origins = [PI / (2 * band_limit - 1) as f64, 0.0, 0.0];
        let axes = [0, 1, 2].map(|i| Axis::new(limits[i], origins[i], &kernel, &mut planner));
        Ok(Self { plan, kernel, axes, layout, points: points::place(rotations, nodes)?, footprint })
    }

    pub(super) fn evaluate(&self, coefficients: &[C64]) -> Result<Vec<C64>> {
        self.expect_room()?;
        let mut samples = self.samples()?;
        self.plan.inverse_into(coefficients, &mut samples)?;
        let mut modes = self.modes()?;
        rings::refine(&self.axes, &mut samples, &mut modes)?;
        drop(samples);

        let mut window = Window::new(&self.axes, self.layout)?;
        let mut sorted = self.values()?;
        let mut loaded = 0;
        for (first, range) in points::slabs(&self.points) {
            interrupt::check()?;
            window.load(&modes, loaded.max(first)..self.reach(first));
            loaded = self.reach(first);
            let points = &self.points[range.clone()];
            let values = &mut sorted[range];
            gridding::interpolate(&self.kernel, self.layout, window.values(), points, values)?;
        }
        drop((window, modes));

        let mut values = self.values()?;
        self.points.iter().zip(sorted).for_each(|(point, value)| values[point.index] = value);
        Ok(values)
    }

    pub(super) fn adjoint(&self, values: &[C64], coefficients: &mut [C64]) -> Result<()> {
        self.expect_room()?;
        let mut sorted = self.values()?;
        self.points.iter().zip(&mut sorted).for_each(|(point, slot)| *slot = values[point.index]);

        let mut window = Window::new(&self.axes, self.layout)?;
        let mut modes = self.modes()?;
        let mut open = 0..0;
        for (first, range) in points::slabs(&self.points) {
            interrupt::check()?;
            window.unload(&mut modes, open.start..open.end.min(first));
            open = first..self.reach(first);
            let points = &self.points[range.clone()];
            let values = &sorted[range];
            gridding::spread(&self.kernel, self.layout, window.values_mut(), points, values)?;
        }
        window.unload(&mut modes, open);
        drop((window, sorted));

        let mut samples = self.samples()?;
        rings::refine_adjoint(&self.axes, &modes, &mut samples)?;
        drop(modes);
        self.plan.analyse_overwriting(Weighting::Plain, &mut samples, coefficients)
    }

    fn expect_room(&self) -> Result<()> {
        memory::check(self.footprint.working, || {
            describe(self.plan.grid().band(), self.points.len())
        })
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
