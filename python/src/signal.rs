//! Signals on the sphere in their owners' forms.

use std::path::PathBuf;

use numpy::Element;
use numpy::prelude::*;
use pyo3::prelude::*;
use so3fft::io::output::Output;
use so3fft::io::sphere::{Origin, SignalFile};
use so3fft::sphere::{self, Gap, Reading};
use so3fft::{Complex, Sample, plot};

use crate::array::{Array, Vector, computed, holds, read};
use crate::call::{compute_on, exception};
use crate::picture;
use crate::rotation::rotation;
use crate::sphere::work_at;

/// The keywords of the Python layer's `ReadOptions`, checked for their types.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Choices {
    rows: Option<String>,
    longitudes: Option<String>,
    nested: bool,
    harmonics: Option<String>,
    column: Option<String>,
    gaps: Vec<String>,
}

impl Choices {
    fn reading(&self) -> so3fft::Result<Reading> {
        let mut reading = Reading::new().nested(self.nested);
        if let Some(name) = &self.rows {
            reading = reading.rows(name.parse()?);
        }
        if let Some(name) = &self.longitudes {
            reading = reading.longitudes(name.parse()?);
        }
        if let Some(name) = &self.harmonics {
            reading = reading.harmonics(name.parse()?);
        }
        reading = self.column.iter().fold(reading, Reading::column);
        self.gaps.iter().try_fold(reading, |reading, gap| Ok(reading.gap(gap.parse::<Gap>()?)))
    }
}

#[pyclass(frozen, module = "so3fft._native")]
pub struct Signal {
    pub signal: sphere::Signal,
    origin: Origin,
    is_single_precision: bool,
}

impl Signal {
    /// How many numbers of a transform on SO(3) take as long as work on the whole signal.
    pub fn size(&self) -> usize {
        work_at(self.signal.band_limit()).max(self.signal.shape().iter().product())
    }
}

#[pymethods]
impl Signal {
    #[new]
    fn new(array: &Array<'_>, choices: Choices, is_single_precision: bool) -> PyResult<Self> {
        fn copy<S: Sample + Element>(
            array: &Array<'_>,
            choices: &Choices,
        ) -> PyResult<sphere::Signal> {
            let borrowed = read::<S>(array)?;
            let (shape, values) = (borrowed.shape(), borrowed.as_slice()?);
            compute_on(array.py(), values.len() / 64, || {
                sphere::Signal::from_array(shape, values, &choices.reading()?)
            })
        }
        let copy = if holds::<f64>(array) { copy::<f64> } else { copy::<Complex<f64>> };
        let signal = copy(array, &choices)?;
        Ok(Self { origin: Origin::of_array(&signal), signal, is_single_precision })
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, choices: Choices) -> PyResult<Self> {
        compute_on(py, 0, || {
            let file = SignalFile::open(&path, &choices.reading()?)?;
            let (origin, is_single_precision) = (file.origin(), file.is_single_precision());
            Ok(Self { signal: file.read()?, origin, is_single_precision })
        })
    }

    /// Its band-limit, shape, whether it has gaps, and whether it was in single precision.
    fn describe(&self) -> (usize, Vec<usize>, bool, bool) {
        (
            self.signal.band_limit(),
            self.signal.shape(),
            self.signal.has_gaps(),
            self.is_single_precision,
        )
    }

    /// Its notes, and its warnings.
    fn remarks(&self) -> (Vec<String>, Vec<String>) {
        (self.signal.notes().to_vec(), self.signal.warnings().to_vec())
    }

    fn warning_beside(&self, other: &Self) -> Option<String> {
        self.signal.warning_beside(&other.signal)
    }

    fn harmonics<'py>(
        &self,
        py: Python<'py>,
        band_limit: usize,
    ) -> PyResult<Vector<'py, Complex<f64>>> {
        computed(py, self.size(), || Ok(self.signal.harmonics(band_limit)?.into_vec()))
    }

    fn rotated(&self, row: &Array<'_>) -> PyResult<Self> {
        let rotation = rotation(row)?;
        let signal = compute_on(row.py(), self.size(), || self.signal.rotated(rotation))?;
        Ok(Self { signal, origin: self.origin.clone(), ..*self })
    }

    fn to_array<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        Ok(match self.signal.is_complex() {
            true => computed(py, 0, || self.signal.to_array::<Complex<f64>>())?.into_any(),
            false => computed(py, 0, || self.signal.to_array::<f64>())?.into_any(),
        })
    }

    fn save(&self, py: Python<'_>, path: PathBuf, precision: &str) -> PyResult<()> {
        compute_on(py, 0, || {
            let encoding = self.origin.encoding_for(&path, precision.parse()?)?;
            encoding.stage(Output::new(&path, &[])?, &self.signal)?.commit()
        })
    }

    fn plot(&self, py: Python<'_>, path: PathBuf, title: &str) -> PyResult<()> {
        picture::save(py, &path, self.size(), || plot::signal(title, &self.signal))
    }
}

/// Fails if `choices` name a convention that none of the signals has.
#[pyfunction]
pub fn expect_used(choices: Choices, signals: Vec<PyRef<'_, Signal>>) -> PyResult<()> {
    let signals: Vec<_> = signals.iter().map(|one| &one.signal).collect();
    choices.reading().and_then(|reading| reading.expect_used(&signals)).map_err(exception)
}
