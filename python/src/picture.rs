//! Saving the library's pictures.

use std::path::Path;

use pyo3::prelude::*;
use so3fft::io::picture;
use so3fft::plot::Picture;

use crate::call::compute_on;

/// Checks the place, then draws, which is work on `size` numbers, and writes a PNG.
pub fn save(
    py: Python<'_>,
    path: &Path,
    size: usize,
    draw: impl FnOnce() -> so3fft::Result<Picture> + Send,
) -> PyResult<()> {
    compute_on(py, size, || {
        let output = picture::output(path, &[])?;
        let bytes = draw()?.to_png()?;
        output.stage(|sink| sink.write_all(&bytes))?.commit()
    })
}
