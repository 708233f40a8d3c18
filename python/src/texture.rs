//! Densities of orientations, and their pole figures.

use numpy::PyArray1;
use pyo3::prelude::*;
use so3fft::Complex;
use so3fft::evaluate::check_tolerance;
use so3fft::texture::{Density, Kernel, PoleFigure};

use crate::array::{Array, Vector, computed, read};
use crate::call::{compute_on, exception};
use crate::evaluate::size;
use crate::grid::Band;
use crate::operations::Coefficients;
use crate::rotation::rotations;
use crate::settings::EngineSettings;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Choices {
    halfwidth: f64,
    symmetry: String,
    peaks: usize,
    tolerance: f64,
}

/// The fields of the Python layer's `Density`, and a warning.
#[derive(IntoPyObject)]
pub struct Report<'py> {
    coefficients: Vector<'py, Complex<f64>>,
    count: usize,
    texture_index: f64,
    strongest: Vec<([f64; 3], f64)>,
    warning: Option<String>,
}

#[pyfunction]
pub fn density<'py>(
    band: &Band,
    rows: &Array<'py>,
    weights: Option<&Array<'py>>,
    choices: Choices,
    settings: EngineSettings,
) -> PyResult<Report<'py>> {
    let py = rows.py();
    let symmetry = choices.symmetry.parse().map_err(exception)?;
    let options = settings.options().map_err(exception)?;
    Kernel::new(choices.halfwidth).and(check_tolerance(choices.tolerance)).map_err(exception)?;
    let orientations = rotations(rows)?;
    let weights = weights.map(read::<f64>).transpose()?;
    let weights = weights.as_ref().map(|array| array.as_slice()).transpose()?;
    // A climb to one peak costs about as much as the sums of this many orientations.
    let count = orientations.len().saturating_add(choices.peaks.saturating_mul(200));
    let (density, strongest) = compute_on(py, size(band.0, count), || {
        let mut builder = Density::builder(band.0, &orientations)
            .halfwidth(choices.halfwidth)
            .symmetry(symmetry)
            .tolerance(choices.tolerance)
            .engine_options(&options);
        if let Some(weights) = weights {
            builder = builder.weights(weights);
        }
        let density = builder.build()?;
        let strongest = density.strongest(choices.peaks)?;
        Ok((density, strongest))
    })?;
    Ok(Report {
        count: density.count(),
        texture_index: density.texture_index(),
        strongest: strongest.iter().map(|peak| (peak.orientation().zyz(), peak.value())).collect(),
        warning: density.warning(),
        coefficients: PyArray1::from_vec(py, density.into_coefficients().into_vec()),
    })
}

#[pyfunction]
pub fn pole_figure<'py>(
    density: &Coefficients,
    pole: [f64; 3],
    directions: &Array<'py>,
) -> PyResult<Vector<'py, f64>> {
    let array = read::<f64>(directions)?;
    let rows = array.as_slice()?.as_chunks().0;
    computed(directions.py(), density.size().saturating_mul(rows.len()), || {
        PoleFigure::new(&density.0, pole)?.values(rows)
    })
}
