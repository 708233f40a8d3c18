//! What the commands that draw have in common.

use std::path::Path;

use so3fft::io::output::{Output, Staged};
use so3fft::plot::{self, Picture};
use so3fft::texture::Pole;

use crate::Result;

/// Refuses more poles than one picture holds.
pub fn expect_few(poles: &[Pole]) -> Result<()> {
    Ok(plot::check_panel_count(poles.len().max(1))?)
}

/// A place for a picture. Another format's ending would put PNG under a false name.
pub fn output(path: &Path, inputs: &[&Path]) -> Result<Output> {
    if path.extension().is_some_and(|ending| !ending.eq_ignore_ascii_case("png")) {
        return Err(
            format!("cannot write {}: pictures are PNG, so name it .png", path.display()).into()
        );
    }
    Ok(Output::new(path, inputs)?)
}

pub fn stage(output: Output, picture: &Picture) -> Result<Staged> {
    let bytes = picture.to_png()?;
    Ok(output.stage(|sink| sink.write_all(&bytes))?)
}

/// A file's name, without its folder.
pub fn title(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
