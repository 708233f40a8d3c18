//! `so3fft evaluate`.

use std::path::PathBuf;

use so3fft::evaluate::{DEFAULT_TOLERANCE, Evaluator, check_tolerance};
use so3fft::io::npy::{self, Array};
use so3fft::io::output::Output;
use so3fft::unstable::{Precision, memory};
use so3fft::{Band, Coefficients, Complex, Float, Sample};

use crate::Result;
use crate::console::{Progress, note, warn};
use crate::inverse::band_of;
use crate::options::Compute;
use crate::rotations::{Reading, describe};
use crate::summary::counted;

#[derive(clap::Args)]
pub struct Arguments {
    /// Packed coefficients. Leading axes are a batch
    coefficients: PathBuf,
    /// Rows of α, β, γ (.npy, CSV or text), or an EBSD scan (.ang, .ctf)
    rotations: PathBuf,
    /// Where the values go, one a rotation; - is standard output
    #[arg(short, long, value_name = "VALUES")]
    output: PathBuf,
    /// The coefficients have only the orders |n| < N [default: L]
    #[arg(long, value_name = "N")]
    directional_limit: Option<usize>,
    /// Keep only the real part
    #[arg(long)]
    real: bool,
    /// The relative error allowed [default: 1e-12 in f64, 1e-7 in f32]
    #[arg(long, allow_negative_numbers = true)]
    tolerance: Option<f64>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    compute: Compute,
}

pub fn run(arguments: Arguments) -> Result<()> {
    arguments.compute.start()?;
    let file = Array::open(&arguments.coefficients)?;
    let band = band_of(&file, arguments.directional_limit)?;
    match (arguments.compute.precision(file.is_single_precision()), arguments.real) {
        (Precision::F32, true) => evaluate(&arguments, file, band, Evaluator::evaluate_real::<f32>),
        (Precision::F64, true) => evaluate(&arguments, file, band, Evaluator::evaluate_real::<f64>),
        (Precision::F32, false) => evaluate(&arguments, file, band, Evaluator::evaluate::<f32>),
        (Precision::F64, false) => evaluate(&arguments, file, band, Evaluator::evaluate::<f64>),
    }
}

fn evaluate<T: Float, S: Sample>(
    arguments: &Arguments,
    file: Array,
    band: Band,
    sum: fn(&Evaluator, &Coefficients<T>) -> so3fft::Result<Vec<S>>,
) -> Result<()> {
    let output = Output::new(&arguments.output, &[&arguments.coefficients, &arguments.rotations])?;
    let usual = if size_of::<T>() == 4 { 1e-7 } else { DEFAULT_TOLERANCE };
    let tolerance = arguments.tolerance.unwrap_or(usual);
    check_tolerance(tolerance)?;
    let bytes = file.count() as u64 * size_of::<Complex<T>>() as u64;
    memory::check(bytes, || format!("the array in {}", arguments.coefficients.display()))?;
    let options = arguments.compute.off_grid_options()?;
    let table = arguments.reading.read(&arguments.rotations, Some("none"))?;
    let count = table.rotations().len();
    let each = band.coefficient_count();
    let signals = file.count() / each;
    let shape = [&file.shape()[..file.shape().len() - 1], &[count]].concat();
    let mut values = memory::zeros::<S>(signals.saturating_mul(count), "the result")?;

    let progress = Progress::new(3 + signals as u64);
    progress.step("reading");
    let mut batch = file.read::<Complex<T>>()?;
    progress.step("planning");
    let mut builder =
        Evaluator::builder(band, table.rotations()).tolerance(tolerance).engine_options(&options);
    if signals == 1 {
        let signal = Coefficients::from_vec(band, batch)?;
        builder = builder.only_for(&signal);
        batch = signal.into_vec();
    }
    let evaluator = builder.build()?;
    for signal in (0..signals).rev() {
        progress.step("evaluating");
        // The first signal takes over the array, so a lone one is never copied.
        let own = match signal {
            0 => std::mem::take(&mut batch),
            _ => memory::copied(&batch[signal * each..], "one signal of the batch")?,
        };
        batch.truncate(signal * each);
        values[signal * count..][..count]
            .copy_from_slice(&sum(&evaluator, &Coefficients::from_vec(band, own)?)?);
    }
    progress.step("writing");
    npy::stage(output, &shape, &values)?.commit()?;
    drop(progress);
    if !table.skipped_lines().is_empty() {
        warn("rows were skipped, so the values do not line up with the table's rows");
    }
    let signals = counted(signals, "signal");
    let rotations = counted(count, "rotation");
    let skipped = match table.skipped() {
        0 => String::new(),
        skipped => format!("; {skipped} skipped"),
    };
    note(format!("evaluate: {signals} at {band}, at {rotations} ({}{skipped})", describe(&table)));
    Ok(())
}
