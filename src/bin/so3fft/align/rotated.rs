//! Writing the first signal, turned onto the second, in the form that it came in.

use std::io;
use std::path::Path;

use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};
use so3fft::io::npy;
use so3fft::io::output::{Output, Staged};
use so3fft::sphere::MapGrid;
use so3fft::{Complex, Rotation};

use crate::Result;
use crate::options::Precision;
use crate::signal::Signal;

/// Whether `path` asks for an image, and not an array.
pub fn is_image(path: &Path, signal: &Signal) -> Result<bool> {
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let cause = match (ending.as_str(), signal) {
        ("png", Signal::Image(..)) => return Ok(true),
        ("png", _) => "F is an array, so name it .npy (--plot draws a picture)",
        ("jpg" | "jpeg", _) => "the rotated signal is written as .npy or .png",
        _ => return Ok(false),
    };
    Err(format!("cannot write {}: {cause}", path.display()).into())
}

/// It keeps all the detail that the signal resolves, not only what the alignment used.
pub fn stage(
    output: Output,
    signal: &Signal,
    rotation: Rotation,
    as_image: bool,
    precision: Precision,
) -> Result<Staged> {
    let channels = signal.channels(signal.band_limit(), as_image)?;
    let turned: Vec<_> = channels.iter().map(|channel| channel.rotated(rotation)).collect();
    let Some(grid) = signal.grid() else {
        return precision.stage(output, &[turned[0].as_slice().len()], turned[0].as_slice());
    };
    let (shape, first) = (grid.shape(), &turned[0]);
    match (signal, precision) {
        _ if as_image => {
            let planes = turned.iter().map(|channel| grid.synthesise(channel));
            stage_png(output, grid, &planes.collect::<so3fft::Result<Vec<_>>>()?)
        }
        (Signal::ComplexMap(..), _) => {
            precision.stage(output, &shape, &grid.synthesise::<Complex<f64>>(first)?)
        }
        (_, Precision::F32) => Ok(npy::stage(output, &shape, &grid.synthesise::<f32>(first)?)?),
        (_, Precision::F64) => Ok(npy::stage(output, &shape, &grid.synthesise::<f64>(first)?)?),
    }
}

fn stage_png(output: Output, grid: MapGrid, planes: &[Vec<f64>]) -> Result<Staged> {
    let [rows, columns] = grid.shape();
    // The cast saturates, which clips the ripple beside sharp edges.
    let levels: Vec<u8> = (0..rows * columns)
        .flat_map(|pixel| planes.iter().map(move |plane| (255.0 * plane[pixel]).round() as u8))
        .collect();
    let colour = if planes.len() == 3 { ExtendedColorType::Rgb8 } else { ExtendedColorType::L8 };
    Ok(output.stage(|sink| {
        (PngEncoder::new(sink).write_image(&levels, columns as u32, rows as u32, colour))
            .map_err(io::Error::other)
    })?)
}
