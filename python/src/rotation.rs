//! Rotations, and Wigner's matrices of them.

use numpy::prelude::*;
use pyo3::prelude::*;
use so3fft::unstable::{Interrupt, memory, rotations_from_zyz};
use so3fft::{Complex, Rotation, wigner};

use crate::array::{Array, Vector, computed, read};
use crate::call::compute_on;

/// The rotations in rows of ZYZ angles (α, β, γ) or of quaternions (w, x, y, z).
pub fn rotations(rows: &Array<'_>) -> PyResult<Vec<Rotation>> {
    let array = read::<f64>(rows)?;
    let values = array.as_slice()?;
    let quaternions = array.shape().last() == Some(&4);
    compute_on(rows.py(), values.len(), || {
        if quaternions {
            each(values.as_chunks().0.iter(), |&row| Rotation::from_quaternion(row))
        } else {
            rotations_from_zyz(values.as_chunks().0)
        }
    })
}

/// The list of what `convert` makes of each rotation.
fn each<A, B>(
    items: impl ExactSizeIterator<Item = A>,
    convert: impl Fn(A) -> so3fft::Result<B>,
) -> so3fft::Result<Vec<B>> {
    let interrupt = Interrupt::current();
    let converted = items.map(|item| interrupt.check().and_then(|()| convert(item)));
    memory::try_collect(converted, "the list of rotations")
}

/// [`rotations`] of an array that holds exactly one.
pub fn rotation(row: &Array<'_>) -> PyResult<Rotation> {
    Ok(rotations(row)?[0])
}

/// The numbers that `describe` gives of each rotation, end to end.
fn listed<'py, const N: usize>(
    rows: &Array<'py>,
    describe: fn(Rotation) -> [f64; N],
) -> PyResult<Vector<'py, f64>> {
    let rotations = rotations(rows)?;
    let numbers = || each(rotations.iter(), |&rotation| Ok(describe(rotation)));
    computed(rows.py(), rotations.len(), || Ok(numbers()?.into_flattened()))
}

#[pyfunction]
pub fn zyz<'py>(rows: &Array<'py>) -> PyResult<Vector<'py, f64>> {
    listed(rows, Rotation::zyz)
}

#[pyfunction]
pub fn bunge<'py>(rows: &Array<'py>) -> PyResult<Vector<'py, f64>> {
    listed(rows, Rotation::bunge)
}

#[pyfunction]
pub fn quaternions<'py>(rows: &Array<'py>) -> PyResult<Vector<'py, f64>> {
    listed(rows, Rotation::quaternion)
}

#[pyfunction]
pub fn from_bunge<'py>(rows: &Array<'py>) -> PyResult<Vector<'py, f64>> {
    let array = read::<f64>(rows)?;
    let angles = array.as_slice()?.as_chunks().0;
    computed(rows.py(), angles.len(), || {
        let convert =
            |&[phi1, phi, phi2]: &[f64; 3]| Ok(Rotation::from_bunge(phi1, phi, phi2)?.zyz());
        Ok(each(angles.iter(), convert)?.into_flattened())
    })
}

#[pyfunction]
pub fn distances<'py>(first: &Array<'py>, second: &Array<'py>) -> PyResult<Vector<'py, f64>> {
    let pairs = rotations(first)?.into_iter().zip(rotations(second)?);
    computed(first.py(), pairs.len(), || each(pairs, |(first, second)| Ok(first.distance(second))))
}

#[pyfunction]
pub fn small_d(py: Python<'_>, degree: usize, beta: f64) -> PyResult<Vector<'_, f64>> {
    computed(py, 0, || wigner::small_d(degree, beta))
}

#[pyfunction]
pub fn big_d<'py>(degree: usize, rows: &Array<'py>) -> PyResult<Vector<'py, Complex<f64>>> {
    let rotations = rotations(rows)?;
    let size = (2 * degree + 1).pow(2).saturating_mul(rotations.len());
    computed(rows.py(), size, || wigner::big_d_of_each(degree, &rotations))
}

#[pyfunction]
pub fn real_d<'py>(degree: usize, rows: &Array<'py>) -> PyResult<Vector<'py, f64>> {
    let rotations = rotations(rows)?;
    let size = (2 * degree + 1).pow(2).saturating_mul(rotations.len());
    computed(rows.py(), size, || wigner::real_d_of_each(degree, &rotations))
}
