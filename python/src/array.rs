//! Borrowing NumPy's arrays as slices. Shapes and dtypes are the Python layer's business.

use numpy::prelude::*;
use numpy::{Element, PyArray1, PyArrayDyn, PyReadonlyArrayDyn, PyReadwriteArrayDyn};
use pyo3::prelude::*;
use so3fft::unstable::memory;

use crate::call::{compute, compute_on, exception};

/// An array whose dtype is found at run time.
pub type Array<'py> = Bound<'py, PyAny>;

/// Whether the array's elements are `T`.
pub fn holds<T: Element>(array: &Array<'_>) -> bool {
    array.is_instance_of::<PyArrayDyn<T>>()
}

/// Fails, where extraction would panic, if another thread is writing to the array.
pub fn read<'py, T: Element>(array: &Array<'py>) -> PyResult<PyReadonlyArrayDyn<'py, T>> {
    Ok(array.cast::<PyArrayDyn<T>>()?.try_readonly()?)
}

/// Fails, where extraction would panic, if the array is read-only or in use.
pub fn write<'py, T: Element>(array: &Array<'py>) -> PyResult<PyReadwriteArrayDyn<'py, T>> {
    Ok(array.cast::<PyArrayDyn<T>>()?.try_readwrite()?)
}

/// A new array that takes over `values`.
pub type Vector<'py, T> = Bound<'py, PyArray1<T>>;

/// Runs `work` on `size` numbers without the GIL, and gives its result to NumPy.
pub fn computed<T: Element>(
    py: Python<'_>,
    size: usize,
    work: impl FnOnce() -> so3fft::Result<Vec<T>> + Send,
) -> PyResult<Vector<'_, T>> {
    Ok(PyArray1::from_vec(py, compute_on(py, size, work)?))
}

/// A copy of the array's elements.
pub fn copied<T: Element + Copy>(array: &Array<'_>) -> PyResult<Vec<T>> {
    memory::copied(read(array)?.as_slice()?, "a copy of the array").map_err(exception)
}

/// Fails if a new array, given as its bytes, could not be filled.
#[pyfunction]
pub fn claim(bytes: &Array<'_>, what: &str) -> PyResult<()> {
    let mut array = write::<u8>(bytes)?;
    let values = array.as_slice_mut()?;
    compute(bytes.py(), || memory::claim(values, what))
}
