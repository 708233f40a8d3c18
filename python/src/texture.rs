//! Densities of orientations, and their pole figures.

use numpy::PyArray1;
use numpy::prelude::*;
use pyo3::prelude::*;
use so3fft::Complex;
use so3fft::texture::{Density, PoleFigure};

use crate::array::{Array, Vector, computed, read};
use crate::call::compute;
use crate::grid::Band;
use crate::operations::Coefficients;
use crate::rotation::rotations;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Choices {
    halfwidth: f64,
    symmetry: String,
    peaks: usize,
    tolerance: f64,
    engine: String,
    threads: Option<usize>,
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
) -> PyResult<Report<'py>> {
    let (py, orientations) = (rows.py(), rotations(rows)?);
    let weights = weights.map(|array| PyResult::Ok(read::<f64>(array)?.to_vec()?)).transpose()?;
    let (density, strongest) = compute(py, || {
        let mut builder = Density::builder(band.0, &orientations)
            .halfwidth(choices.halfwidth)
            .symmetry(choices.symmetry.parse()?)
            .tolerance(choices.tolerance)
            .engine(choices.engine.parse()?);
        if let Some(weights) = &weights {
            builder = builder.weights(weights);
        }
        if let Some(threads) = choices.threads {
            builder = builder.threads(threads);
        }
        let density = builder.build()?;
        let strongest = match choices.peaks {
            0 => Vec::new(),
            count => density.strongest(count)?,
        };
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
    computed(directions.py(), || PoleFigure::new(&density.0, pole)?.values(rows))
}
