//! Aligning signals on the sphere.

use std::path::PathBuf;

use pyo3::prelude::*;
use so3fft::sphere::{self, AlignerBuilder, Uniqueness};
use so3fft::unstable::Precision;
use so3fft::{Float, plot};

use crate::call::compute_on;
use crate::picture;
use crate::settings::EngineSettings;
use crate::signal::Signal;

enum AnyAligner {
    Single(sphere::Aligner<f32>),
    Double(sphere::Aligner<f64>),
}

/// The attributes of the Python layer's `_Recipe`.
#[derive(FromPyObject)]
pub struct Recipe {
    settings: EngineSettings,
    peaks: usize,
    tie_tolerance: f64,
    min_overlap: Option<f64>,
}

impl Recipe {
    fn build<T: Float>(&self, band_limit: usize) -> so3fft::Result<sphere::Aligner<T>> {
        let builder =
            sphere::Aligner::builder(band_limit).engine_options(&self.settings.options()?);
        let builder = builder.peaks(self.peaks).tie_tolerance(self.tie_tolerance);
        self.min_overlap.into_iter().fold(builder, AlignerBuilder::min_overlap).build()
    }
}

#[derive(IntoPyObject)]
pub struct Found {
    /// Each one's angles and score.
    peaks: Vec<([f64; 3], f64)>,
    uniqueness: &'static str,
    overlap: f64,
    significance: f64,
    margin: f64,
    is_weak: bool,
    warning: Option<String>,
}

#[pyclass(frozen, module = "so3fft._native")]
pub struct Aligner {
    aligner: AnyAligner,
    /// About how many numbers a search works on.
    size: usize,
}

#[pymethods]
impl Aligner {
    #[new]
    fn new(py: Python<'_>, band_limit: usize, precision: &str, recipe: Recipe) -> PyResult<Self> {
        let size = band_limit.saturating_pow(3).saturating_mul(recipe.peaks.saturating_add(4));
        let aligner = compute_on(py, size, || match precision.parse()? {
            Precision::F32 => recipe.build(band_limit).map(AnyAligner::Single),
            Precision::F64 => recipe.build(band_limit).map(AnyAligner::Double),
        })?;
        Ok(Self { aligner, size })
    }

    /// `plot` is a place for a picture of the first channels.
    fn align(
        &self,
        py: Python<'_>,
        f: Vec<PyRef<'_, Signal>>,
        g: Vec<PyRef<'_, Signal>>,
        plot: Option<PathBuf>,
    ) -> PyResult<Found> {
        let size_of = |one: &PyRef<'_, Signal>| {
            let searches = if one.signal.has_gaps() { 16 } else { 1 };
            self.size.saturating_add(one.size()).saturating_mul(searches)
        };
        let size = f.iter().chain(&g).map(size_of).fold(0, usize::saturating_add);
        let [f, g] = [&f, &g].map(|side| side.iter().map(|one| &one.signal).collect::<Vec<_>>());
        let found = compute_on(py, size, || match &self.aligner {
            AnyAligner::Single(aligner) => aligner.align_signal_channels(&f, &g),
            AnyAligner::Double(aligner) => aligner.align_signal_channels(&f, &g),
        })?;
        if let Some(path) = plot {
            picture::save(py, &path, size, || plot::alignment(["f", "g"], [f[0], g[0]], &found))?;
        }
        Ok(Found {
            peaks: found.peaks().iter().map(|peak| (peak.rotation().zyz(), peak.score())).collect(),
            uniqueness: match found.uniqueness() {
                Uniqueness::Unique => "unique",
                Uniqueness::Continuum => "continuum",
                _ => "tied",
            },
            overlap: found.overlap(),
            significance: found.significance(),
            margin: found.margin(),
            is_weak: found.is_weak(),
            warning: found.warning(),
        })
    }
}
