//! The steps of a transform, in order: which kernel runs on which piece of which array.
//!
//! ```text
//!          FFT over γ          FFT over α           β                Δ
//! Samples <----------> Spectra <----------> Modes <---> Series <-----------> Coefficients
//!         \__________ each slab __________/       \________ each panel ________/
//! ```

use std::collections::HashMap;
use std::ops::Range;

use super::layout::{DeviceLayout, ranges};
use super::step::{ArrayId, ByteRegion, KernelStep, Old, Stage};
use crate::transform::gpu::kernels::delta;
use crate::transform::gpu::kernels::fft::FftAxis;
use crate::transform::gpu::kernels::fft::Spectra;
use crate::transform::gpu::kernels::job::{BatchJob, Direction};
use crate::transform::gpu::kernels::launch::Launch;
use crate::transform::gpu::kernels::panel::Panel;
use crate::transform::gpu::kernels::shader::{NamedValues, Shader};

/// The steps of a job, made as they are asked for.
pub(crate) fn steps(
    layout: &DeviceLayout,
    job: BatchJob,
) -> impl Iterator<Item = KernelStep> + Send {
    ranges(job.batch, layout.group).flat_map(move |signals| {
        let job = BatchJob { batch: signals.len(), ..job };
        let group = SignalGroup { layout, job, first: signals.start };
        // Two real rings take the room of one complex one.
        let slabs = ranges(layout.grid.shape()[0], layout.slab * 2 / job.field.floats());
        let slabs: Box<dyn Iterator<Item = KernelStep> + Send> =
            Box::new(slabs.flat_map(move |rings| group.slab(rings)));
        let panels =
            group.panels().flat_map(move |(index, panel)| group.contractions(index, &panel));
        let (first, second) = job.direction.order(slabs, Box::new(panels));
        first.chain(second)
    })
}

/// Signals that share their dispatches.
#[derive(Clone, Copy)]
struct SignalGroup<'a> {
    layout: &'a DeviceLayout,
    /// For these signals alone.
    job: BatchJob,
    first: usize,
}

impl<'a> SignalGroup<'a> {
    /// Those that have rows in this field, with their numbers.
    fn panels(self) -> impl Iterator<Item = (usize, Panel)> + Send + use<'a> {
        let panels = self.layout.panels.iter().map(move |panel| panel.of(self.job.field));
        panels.enumerate().filter(|(_, panel)| !panel.rows.is_empty())
    }

    /// Some planes of a panel, counted over the whole group.
    fn planes(self, array: ArrayId, panel: &Panel, planes: Range<usize>) -> ByteRegion {
        let quads = planes.start * panel.plane()..planes.end * panel.plane();
        ByteRegion::new(array, quads, 2 * self.layout.complex_bytes())
    }

    /// Steps in the job's order, from those nearer the samples and those nearer the coefficients.
    fn in_order(self, near: Vec<KernelStep>, far: Vec<KernelStep>) -> Vec<KernelStep> {
        let (mut first, second) = self.job.direction.order(near, far);
        first.extend(second);
        first
    }

    /// Between samples and modes, for these rings of each signal.
    fn slab(self, rings: Range<usize>) -> Vec<KernelStep> {
        let [all_rings, alphas, gammas] = self.layout.grid.shape();
        let count = self.job.batch * rings.len();
        let start = (self.first * all_rings + rings.start) * alphas * gammas;
        let element = (self.job.field.floats() * self.layout.float_bytes) as u64;
        let samples =
            ByteRegion::new(ArrayId::Samples, start..start + count * alphas * gammas, element);
        let runs = ranges(count, self.layout.cached_rings);
        runs.flat_map(|run| self.ffts(&samples, rings.start, run)).collect()
    }

    /// Both FFTs of a run of the rings of a slab, which starts at `first_ring`.
    fn ffts(self, samples: &ByteRegion, first_ring: usize, run: Range<usize>) -> Vec<KernelStep> {
        let BatchJob { direction, field, .. } = self.job;
        let layout = self.layout;
        let spectra = Spectra { grid: &layout.grid, field, rings: run.len() };
        let between =
            ByteRegion::new(ArrayId::Spectra, 0..spectra.points(), layout.complex_bytes());

        let launch = layout.fft(FftAxis::Gamma).over_gamma(direction, spectra, run.start);
        let mut gamma = self.fft(FftAxis::Gamma, launch, samples.clone(), between.clone());
        if direction == Direction::Synthesis && run.start > 0 {
            gamma.old = Old::Kept;
        }
        let alphas = self.panels().map(|(index, panel)| {
            let planes = first_ring + run.start..first_ring + run.end;
            let modes = self.planes(ArrayId::Modes(index), &panel, planes);
            let modes = ByteRegion { element: layout.complex_bytes(), ..modes };
            let launch = layout.fft(FftAxis::Alpha).over_alpha(direction, spectra, &panel);
            self.fft(FftAxis::Alpha, launch, between.clone(), modes)
        });
        self.in_order(vec![gamma], alphas.collect())
    }

    fn fft(
        self,
        axis: FftAxis,
        mut launch: Launch,
        near: ByteRegion,
        far: ByteRegion,
    ) -> KernelStep {
        launch.most_groups = self.layout.overflow_groups(axis).unwrap_or(launch.most_groups);
        let (source, destination) = self.job.direction.order(near, far);
        let table = ArrayId::Fft(axis);
        KernelStep { stage: Stage::Fft, launch, source, destination, old: Old::Ignored, table }
    }

    /// Between modes and coefficients, for one panel.
    fn contractions(self, index: usize, panel: &Panel) -> Vec<KernelStep> {
        let chunks = (0..self.layout.chunks.len())
            .filter(|&chunk| panel.n_sizes().start < self.layout.chunks[chunk].end);
        let deltas = chunks.map(|chunk| self.delta(panel, chunk));
        self.in_order(vec![self.beta(index, panel)], deltas.collect())
    }

    fn series(self, panel: &Panel) -> ByteRegion {
        self.planes(ArrayId::Series, panel, 0..self.job.batch * panel.band.band_limit())
    }

    fn beta(self, index: usize, panel: &Panel) -> KernelStep {
        let BatchJob { direction, weighting, batch, .. } = self.job;
        let modes =
            self.planes(ArrayId::Modes(index), panel, 0..batch * self.layout.grid.shape()[0]);
        let (source, destination) = direction.order(modes, self.series(panel));
        let launch = self.layout.beta(direction).launch(panel, batch);
        let table = ArrayId::Beta(direction, weighting);
        KernelStep { stage: Stage::Beta, launch, source, destination, old: Old::Ignored, table }
    }

    fn delta(self, panel: &Panel, chunk: usize) -> KernelStep {
        let layout = self.layout;
        let degrees = &layout.chunks[chunk];
        let count = panel.band.coefficient_count();
        let start = self.first * count + panel.band.degree_start(degrees.start);
        let end = (self.first + self.job.batch - 1) * count + panel.band.degree_start(degrees.end);
        let packed =
            ByteRegion::new(ArrayId::Coefficients(chunk), start..end, layout.complex_bytes());
        let (source, destination) = self.job.direction.order(self.series(panel), packed);

        let launch = delta::launch(self.job, panel, degrees, layout.float_bytes, &layout.tuning);
        let is_first = match self.job.direction {
            Direction::Analysis => panel.rows.start == 0,
            Direction::Synthesis => chunk == 0,
        };
        let old = if is_first { Old::Ignored } else { Old::Kept };
        let table = ArrayId::Delta(chunk);
        KernelStep { stage: Stage::Delta, launch, source, destination, old, table }
    }
}

/// The shaders of a job, each with some parameters. They all serve one signal's first ring, or its
/// highest degrees.
pub(crate) fn shaders(layout: &DeviceLayout, job: BatchJob) -> HashMap<Shader, NamedValues> {
    let group = SignalGroup { layout, job: BatchJob { batch: 1, ..job }, first: 0 };
    let contractions = group
        .panels()
        .flat_map(|(index, panel)| [group.beta(index, &panel), group.delta(&panel, 0)]);
    let launches = group.slab(0..1).into_iter().chain(contractions).map(|step| step.launch);
    launches.map(|launch| (launch.shader.clone(), launch.all_parameters(0, [0, 0]))).collect()
}
