//! Warning that the engine "auto" gave up a GPU.
//!
//! The library tells us on any thread, without the GIL, so the news waits until a call returns.

use std::ffi::CString;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyRuntimeWarning;
use pyo3::prelude::*;

static CAUSES: Mutex<Vec<String>> = Mutex::new(Vec::new());
/// Spares every other call the lock, which a fork could leave taken.
static HAS_NEWS: AtomicBool = AtomicBool::new(false);

pub fn note(cause: &so3fft::Error) {
    CAUSES.lock().unwrap_or_else(PoisonError::into_inner).push(cause.to_string());
    HAS_NEWS.store(true, SeqCst);
}

/// Issues a `RuntimeWarning` for each cause that was noted.
pub fn warn(py: Python<'_>) -> PyResult<()> {
    if !HAS_NEWS.swap(false, SeqCst) {
        return Ok(());
    }
    let causes = std::mem::take(&mut *CAUSES.lock().unwrap_or_else(PoisonError::into_inner));
    for cause in causes {
        let message = CString::new(format!("so3fft goes on with the CPU: {cause}"))?;
        PyErr::warn(py, &py.get_type::<PyRuntimeWarning>(), &message, callers_level(py)?)?;
    }
    Ok(())
}

/// The `stacklevel` of the nearest frame outside the package.
fn callers_level(py: Python<'_>) -> PyResult<i32> {
    let mut frame = py.import("sys")?.call_method0("_getframe")?;
    let mut level = 1;
    while !frame.is_none() {
        let module = frame.getattr("f_globals")?.call_method1("get", ("__name__",))?;
        if !module.to_string().starts_with("so3fft.") {
            break;
        }
        frame = frame.getattr("f_back")?;
        level += 1;
    }
    Ok(level)
}
