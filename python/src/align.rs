//! Aligning signals on the sphere.

use numpy::PyReadonlyArrayDyn;
use numpy::prelude::*;
use pyo3::prelude::*;
use so3fft::sphere::{self, Form, Harmonics, Signal, Uniqueness};
use so3fft::unstable::{Precision, memory};
use so3fft::{Complex, Float};

use crate::array::{Array, holds, read};
use crate::call::{compute_on, exception};
use crate::settings::EngineSettings;

/// The highest band-limit that a signal of this shape resolves.
#[pyfunction]
pub fn signal_band_limit(shape: Vec<usize>) -> PyResult<usize> {
    Form::of_shape(&shape, None).map(Form::band_limit).map_err(exception)
}

/// A signal's array, which is read in place.
enum Borrowed<'py> {
    Real(PyReadonlyArrayDyn<'py, f64>),
    Complex(PyReadonlyArrayDyn<'py, Complex<f64>>),
}

impl<'py> Borrowed<'py> {
    fn new(array: &Array<'py>) -> PyResult<Self> {
        Ok(if holds::<f64>(array) { Self::Real(read(array)?) } else { Self::Complex(read(array)?) })
    }

    fn signal(&self) -> PyResult<Signal<'_>> {
        let form = |shape| Form::of_shape(shape, None).map_err(exception);
        let harmonics = |values: so3fft::Result<_>| {
            values.and_then(Harmonics::from_vec).map(Signal::Harmonics).map_err(exception)
        };
        let what = "the array of harmonics";
        match self {
            Self::Real(array) => match (form(array.shape())?, array.as_slice()?) {
                (Form::Map(grid), values) => Ok(Signal::RealMap(grid, values.into())),
                (_, values) => harmonics(memory::collect(values.iter().map(Complex::from), what)),
            },
            Self::Complex(array) => match (form(array.shape())?, array.as_slice()?) {
                (Form::Map(grid), values) => Ok(Signal::ComplexMap(grid, values.into())),
                (_, values) => harmonics(memory::copied(values, what)),
            },
        }
    }
}

enum AnyAligner {
    Single(sphere::Aligner<f32>),
    Double(sphere::Aligner<f64>),
}

/// Each peak's angles and score, the name of the uniqueness, and the sentence for it.
type Alignment = (Vec<([f64; 3], f64)>, &'static str, String);

#[pyclass(frozen, module = "so3fft._native")]
pub struct Aligner {
    aligner: AnyAligner,
    band_limit: usize,
    /// About how many numbers a search works on.
    size: usize,
}

#[pymethods]
impl Aligner {
    #[new]
    fn new(
        py: Python<'_>,
        band_limit: usize,
        precision: &str,
        settings: EngineSettings,
        peaks: usize,
        tie_tolerance: f64,
    ) -> PyResult<Self> {
        fn build<T: Float>(
            band_limit: usize,
            settings: &EngineSettings,
            peaks: usize,
            tie_tolerance: f64,
        ) -> so3fft::Result<sphere::Aligner<T>> {
            let builder = sphere::Aligner::builder(band_limit).engine_options(&settings.options()?);
            builder.peaks(peaks).tie_tolerance(tie_tolerance).build()
        }
        let size = band_limit.saturating_pow(3).saturating_mul(peaks.saturating_add(4));
        let aligner = compute_on(py, size, || match precision.parse()? {
            Precision::F32 => {
                build(band_limit, &settings, peaks, tie_tolerance).map(AnyAligner::Single)
            }
            Precision::F64 => {
                build(band_limit, &settings, peaks, tie_tolerance).map(AnyAligner::Double)
            }
        })?;
        Ok(Self { aligner, band_limit, size })
    }

    fn align<'py>(
        &self,
        py: Python<'py>,
        f: Vec<Array<'py>>,
        g: Vec<Array<'py>>,
    ) -> PyResult<Alignment> {
        let arrays = f.iter().chain(&g).map(Borrowed::new).collect::<PyResult<Vec<_>>>()?;
        let signals = arrays.iter().map(Borrowed::signal).collect::<PyResult<Vec<_>>>()?;
        let size_of = |signal: &Signal| self.size.saturating_add(signal.form().band_limit().pow(2));
        let size = signals.iter().map(size_of).fold(0, usize::saturating_add);
        let first_count = f.len();
        let alignment = compute_on(py, size, || {
            let harmonics = signals.into_iter().map(|signal| signal.harmonics(self.band_limit));
            let harmonics = harmonics.collect::<so3fft::Result<Vec<_>>>()?;
            let (f, g) = harmonics.split_at(first_count);
            match &self.aligner {
                AnyAligner::Single(aligner) => aligner.align_channels(f, g),
                AnyAligner::Double(aligner) => aligner.align_channels(f, g),
            }
        })?;
        let peaks = alignment.peaks().iter().map(|peak| (peak.rotation().zyz(), peak.score()));
        let name = match alignment.uniqueness() {
            Uniqueness::Unique => "unique",
            Uniqueness::Continuum => "continuum",
            _ => "tied",
        };
        Ok((peaks.collect(), name, alignment.uniqueness().to_string()))
    }
}
