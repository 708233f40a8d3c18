//! Counting a whole transform, from a sample of each kernel's workgroups.

use std::fmt;

use super::counter::{Counter, Tally};
use crate::base::float::Field;
use crate::signal::grid::Grid;
use crate::transform::engine::Weighting;
use crate::transform::gpu::kernels::job::{BatchJob, Direction};
use crate::transform::gpu::kernels::tuning::Tuning;
use crate::transform::gpu::steps::layout::{DeviceLayout, Home};
use crate::transform::gpu::steps::schedule;
use crate::transform::gpu::steps::step::{ArrayId, ByteRegion, KernelStep};
use crate::transform::gpu::tests::shaders::kernel_name;

/// Where a binding may start, on the adapters that are strictest.
const ALIGNMENT: u64 = 256;

/// Transforms in f32, on buffers that stay on the device.
pub(super) struct Workload {
    pub(super) grid: Grid,
    pub(super) field: Field,
    pub(super) batch: usize,
    pub(super) tuning: Tuning,
}

/// What each kernel of a transform does, in units of L²N a signal.
pub(super) struct Survey(Vec<(String, Tally)>);

impl Workload {
    /// Runs at most `sample` workgroups of each kernel.
    pub(super) fn survey(
        &self,
        counter: &mut Counter,
        direction: Direction,
        sample: usize,
    ) -> Survey {
        let layout =
            DeviceLayout::new(&self.grid, 4, self.tuning, Home::CallersBuffers, None).unwrap();
        let job = BatchJob {
            direction,
            weighting: Weighting::Plain,
            field: self.field,
            batch: self.batch,
        };
        let mut kernels: Vec<Vec<KernelStep>> = Vec::new();
        for step in schedule::steps(&layout, job) {
            match kernels.iter_mut().find(|steps| steps[0].launch.shader == step.launch.shader) {
                Some(steps) => steps.push(step),
                None => kernels.push(vec![step]),
            }
        }
        let band = self.grid.band();
        let unit = (band.band_limit().pow(2) * band.directional_limit() * self.batch) as f64;
        let count = |steps: &Vec<KernelStep>| {
            let mut tally = Tally::default();
            tally.add(&count_kernel(counter, &layout, steps, sample), 1.0 / unit);
            (kernel_name(steps[0].launch.shader.program), tally)
        };
        Survey(kernels.iter().map(count).collect())
    }
}

/// The sum over steps that have one shader.
fn count_kernel(
    counter: &mut Counter,
    layout: &DeviceLayout,
    steps: &[KernelStep],
    sample: usize,
) -> Tally {
    let groups =
        steps.iter().flat_map(|step| (0..step.launch.groups).map(move |group| (step, group)));
    let groups: Vec<_> = groups.collect();
    let chosen: Vec<_> = spread(groups.len(), sample).map(|index| groups[index]).collect();
    let start = |region: &ByteRegion| (region.bytes.start % ALIGNMENT / region.element) as usize;
    let parameters = |&(step, group): &(&KernelStep, usize)| {
        step.launch.all_parameters(group, [start(&step.source), start(&step.destination)])
    };
    let source = steps[0].launch.shader.source(&parameters(&chosen[0]));
    let words = |choice| parameters(choice).iter().map(|(_, word)| word.bits()).collect();
    let words: Vec<_> = chosen.iter().map(words).collect();
    let header = match steps[0].table {
        ArrayId::Fft(axis) => layout.fft(axis).table().contents().unwrap(),
        _ => Vec::new(),
    };

    let mut sum = Tally::default();
    for (tally, (step, _)) in counter.count(&source, &header, &words).iter().zip(&chosen) {
        assert_within_bindings(layout, step, tally);
        sum.add(tally, groups.len() as f64 / chosen.len() as f64);
    }
    sum
}

/// One index from each of `sample` equal parts of `0..count`. Its place in the part moves by the
/// golden ratio, so that it keeps step with no pattern of tiles.
fn spread(count: usize, sample: usize) -> impl Iterator<Item = usize> {
    let parts = sample.min(count);
    (0..parts).map(move |part| {
        let (start, end) = (part * count / parts, (part + 1) * count / parts);
        start + ((part as f64 * 0.618_033_988_75).fract() * (end - start) as f64) as usize
    })
}

/// Release builds compile their shaders without bounds checks, so the log stands in for those, at
/// sizes that are too large to run whole.
fn assert_within_bindings(layout: &DeviceLayout, step: &KernelStep, tally: &Tally) {
    let bound = |region: &ByteRegion| region.bytes.start % ALIGNMENT + region.size();
    let size =
        |arrays: Vec<(ArrayId, u64)>, id| arrays.iter().find(|array| array.0 == id).unwrap().1;
    for (name, requests) in &tally.arrays {
        let bytes = match name.as_str() {
            "source" => bound(&step.source),
            "destination" => bound(&step.destination),
            "table" => size(layout.tables(), step.table),
            _ => size(layout.scratch(1), ArrayId::Overflow),
        };
        assert!(requests.reach <= bytes, "{:?} reaches past its {name}", step.launch.shader);
    }
}

impl Survey {
    pub(super) fn total(&self) -> Tally {
        let mut total = Tally::default();
        self.0.iter().for_each(|(_, tally)| total.add(tally, 1.0));
        total
    }

    /// Over every array of every kernel.
    pub(super) fn worst_use(&self) -> f64 {
        let arrays = self.0.iter().flat_map(|(_, tally)| tally.arrays.values());
        arrays.map(|requests| requests.wanted / requests.fetched).fold(1.0, f64::min)
    }
}

impl fmt::Display for Workload {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { grid, field, batch, tuning } = self;
        let memory = tuning.workgroup_bytes >> 10;
        write!(formatter, "{grid}, {field:?}, batch {batch}, up to {memory} KiB a workgroup")
    }
}

impl fmt::Display for Survey {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            formatter,
            "  {:24}{:>7}{:>7}   bytes and use of each array",
            "in L²N", "flops", "bytes"
        )?;
        for (name, tally) in &self.0 {
            write!(formatter, "  {name:24}{:7.0}{:7.0}", tally.flops, tally.fetched())?;
            for (array, requests) in &tally.arrays {
                let used = 100.0 * requests.wanted / requests.fetched;
                write!(formatter, "   {array} {:.0} ({used:.0}%)", requests.fetched)?;
            }
            writeln!(formatter)?;
        }
        let total = self.total();
        write!(formatter, "  {:24}{:7.0}{:7.0}", "all", total.flops, total.fetched())?;
        write!(formatter, "   worst use {:.0}%", 100.0 * self.worst_use())
    }
}
