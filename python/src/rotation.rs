//! Rotations, and Wigner's matrices of them.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use numpy::prelude::*;
use pyo3::prelude::*;
use rayon::prelude::*;
use so3fft::unstable::{Interrupt, memory};
use so3fft::{Complex, Rotation, wigner};

use crate::array::{Array, Vector, computed, read};
use crate::call::compute_on;

/// Fewer rotations than this are not worth a thread.
const BLOCK: usize = 2048;

/// The rotations in rows of ZYZ angles (α, β, γ) or of quaternions (w, x, y, z).
pub fn rotations(rows: &Array<'_>) -> PyResult<Vec<Rotation>> {
    let array = read::<f64>(rows)?;
    let values = array.as_slice()?;
    let quaternions = array.shape().last() == Some(&4);
    compute_on(rows.py(), values.len(), || {
        let width = if quaternions { 4 } else { 3 };
        let convert = |row: &[f64]| match *row {
            [w, x, y, z] => Rotation::from_quaternion([w, x, y, z]),
            _ => Rotation::from_zyz(row[0], row[1], row[2]),
        };
        if values.len() <= width * BLOCK {
            return each(values.chunks(width), convert);
        }
        let mut list = memory::with_capacity(values.len() / width, "the list of rotations")?;
        let interrupt = Interrupt::current();
        let rows = values.par_chunks(width).with_min_len(BLOCK);
        let is_sound = AtomicBool::new(true);
        rows.map(|row| {
            interrupt
                .check()
                .and_then(|()| convert(row))
                .inspect_err(|_| is_sound.store(false, Relaxed))
                .unwrap_or_default()
        })
        .collect_into_vec(&mut list);
        // Taken in order, the first fault is the one that is reported.
        if is_sound.into_inner() { Ok(list) } else { each(values.chunks(width), convert) }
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

#[pyfunction]
pub fn zyz<'py>(rows: &Array<'py>) -> PyResult<Vector<'py, f64>> {
    let rotations = rotations(rows)?;
    let angles = || each(rotations.iter(), |rotation| Ok(rotation.zyz()));
    computed(rows.py(), rotations.len(), || Ok(angles()?.into_flattened()))
}

#[pyfunction]
pub fn quaternions<'py>(rows: &Array<'py>) -> PyResult<Vector<'py, f64>> {
    let rotations = rotations(rows)?;
    let parts = || each(rotations.iter(), |rotation| Ok(rotation.quaternion()));
    computed(rows.py(), rotations.len(), || Ok(parts()?.into_flattened()))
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
