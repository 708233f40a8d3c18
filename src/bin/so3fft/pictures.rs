//! What the commands that draw have in common.

use std::path::Path;

use so3fft::io::output::{Output, Staged};
pub use so3fft::io::picture::output;
use so3fft::plot::Picture;

use crate::Result;

pub fn stage(output: Output, picture: &Picture) -> Result<Staged> {
    let bytes = picture.to_png()?;
    Ok(output.stage(|sink| sink.write_all(&bytes))?)
}

/// A file's name, without its folder.
pub fn title(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
