//! Rotations, and Wigner's matrices of them.

use numpy::prelude::*;
use pyo3::prelude::*;
use so3fft::{Complex, Rotation, wigner};

use crate::array::{Array, Vector, computed, read};
use crate::call::compute;

/// The rotations in rows of ZYZ angles (α, β, γ) or of quaternions (w, x, y, z).
pub fn rotations(rows: &Array<'_>) -> PyResult<Vec<Rotation>> {
    let array = read::<f64>(rows)?;
    let (values, quaternions) = (array.as_slice()?, array.shape().last() == Some(&4));
    compute(rows.py(), || {
        if quaternions {
            values.as_chunks().0.iter().map(|&row| Rotation::from_quaternion(row)).collect()
        } else {
            values.as_chunks().0.iter().map(|&[a, b, g]| Rotation::from_zyz(a, b, g)).collect()
        }
    })
}

/// [`rotations`] of an array that holds exactly one.
pub fn rotation(row: &Array<'_>) -> PyResult<Rotation> {
    Ok(rotations(row)?[0])
}

#[pyfunction]
pub fn zyz<'py>(rows: &Array<'py>) -> PyResult<Vector<'py, f64>> {
    let rotations = rotations(rows)?;
    computed(rows.py(), || Ok(rotations.iter().flat_map(|rotation| rotation.zyz()).collect()))
}

#[pyfunction]
pub fn quaternions<'py>(rows: &Array<'py>) -> PyResult<Vector<'py, f64>> {
    let rotations = rotations(rows)?;
    computed(rows.py(), || Ok(rotations.into_iter().flat_map(Rotation::quaternion).collect()))
}

#[pyfunction]
pub fn from_bunge<'py>(rows: &Array<'py>) -> PyResult<Vector<'py, f64>> {
    let array = read::<f64>(rows)?;
    let angles = array.as_slice()?.as_chunks().0;
    computed(rows.py(), || {
        let convert =
            |&[phi1, phi, phi2]: &[f64; 3]| Ok(Rotation::from_bunge(phi1, phi, phi2)?.zyz());
        Ok(angles.iter().map(convert).collect::<so3fft::Result<Vec<_>>>()?.into_flattened())
    })
}

#[pyfunction]
pub fn distances<'py>(first: &Array<'py>, second: &Array<'py>) -> PyResult<Vector<'py, f64>> {
    let pairs = rotations(first)?.into_iter().zip(rotations(second)?);
    computed(first.py(), || Ok(pairs.map(|(first, second)| first.distance(second)).collect()))
}

#[pyfunction]
pub fn small_d(py: Python<'_>, degree: usize, beta: f64) -> PyResult<Vector<'_, f64>> {
    computed(py, || wigner::small_d(degree, beta))
}

#[pyfunction]
pub fn big_d<'py>(degree: usize, row: &Array<'py>) -> PyResult<Vector<'py, Complex<f64>>> {
    let rotation = rotation(row)?;
    computed(row.py(), || wigner::big_d(degree, rotation))
}
