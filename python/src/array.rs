//! Borrowing NumPy's arrays as slices. Shapes and dtypes are the Python layer's business.

use numpy::prelude::*;
use numpy::{Element, PyArray1, PyArrayDyn, PyReadonlyArrayDyn, PyReadwriteArrayDyn};
use pyo3::prelude::*;

use crate::call::compute;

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

/// Runs `work` without the GIL, and gives its result to NumPy.
pub fn computed<T: Element>(
    py: Python<'_>,
    work: impl FnOnce() -> so3fft::Result<Vec<T>> + Send,
) -> PyResult<Vector<'_, T>> {
    Ok(PyArray1::from_vec(py, compute(py, work)?))
}
