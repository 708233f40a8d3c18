//! Equirectangular PNG and JPEG images, as maps of the sphere.

use std::io::{BufReader, Cursor};

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::input::Input;
use super::malformed;
use crate::base::error::Result;
use crate::base::memory;

/// Deflate packs at most 1032 bytes into one, and a pixel takes at least a bit. JPEG packs less.
const MOST_PIXELS_A_BYTE: u64 = 8 * 1032;

/// An image's pixels, a plane a channel, each from 0 to 1, in rows from the top.
#[derive(Debug)]
pub struct Picture {
    /// Rows and columns.
    pub shape: [usize; 2],
    /// Grey alone, or red, green and blue. Transparency is dropped.
    pub channels: Vec<Vec<f64>>,
}

impl Picture {
    /// The image in `input`, or `None` if it is neither PNG nor JPEG.
    pub fn read(input: &mut Input) -> Result<Option<Self>> {
        let Ok(format @ (ImageFormat::Png | ImageFormat::Jpeg)) =
            image::guess_format(&input.head(16)?)
        else {
            return Ok(None);
        };
        memory::check(input.length, || format!("reading {}", input.path.display()))?;
        let bytes = input.head(u64::MAX)?;
        let damaged = |cause: &dyn std::fmt::Display| {
            malformed(&input.path, format!("the image is truncated or damaged: {cause}"))
        };
        if format == ImageFormat::Jpeg && !jpeg_is_complete(&bytes) {
            return Err(damaged(&"it has no end marker"));
        }
        let mut reader = ImageReader::with_format(BufReader::new(Cursor::new(&bytes)), format);
        reader.no_limits();
        let mut decoder = reader.into_decoder().map_err(|cause| damaged(&cause))?;
        let (width, height) = decoder.dimensions();
        let pixels = u64::from(width) * u64::from(height);
        if pixels > input.length.saturating_mul(MOST_PIXELS_A_BYTE) {
            return Err(damaged(&format!(
                "{} bytes cannot hold {width} × {height} pixels",
                input.length
            )));
        }
        memory::check(pixels.saturating_mul(40), || {
            format!("an image of {width} × {height} pixels")
        })?;
        let orientation = decoder.orientation().map_err(|cause| damaged(&cause))?;
        let mut image = DynamicImage::from_decoder(decoder).map_err(|cause| damaged(&cause))?;
        image.apply_orientation(orientation);

        let shape = [image.height() as usize, image.width() as usize];
        let (count, levels) = match image.color().has_color() {
            true => (3, image.into_rgb16().into_raw()),
            false => (1, image.into_luma16().into_raw()),
        };
        let plane = |first| {
            levels
                .iter()
                .skip(first)
                .step_by(count)
                .map(|&level| f64::from(level) / 65535.0)
                .collect()
        };
        Ok(Some(Self { shape, channels: (0..count).map(plane).collect() }))
    }
}

/// The decoder fills in a truncated JPEG with grey, in silence.
fn jpeg_is_complete(bytes: &[u8]) -> bool {
    // Step over the segments before the first scan: a thumbnail there has an end marker of its own.
    let mut rest = &bytes[2..];
    loop {
        rest = match *rest {
            [0xff, 0xda, ..] => return rest.windows(2).any(|pair| pair == [0xff, 0xd9]),
            [0xff, 1..=0xfe, high, low, ..] => {
                rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default()
            }
            [_, ..] => &rest[1..],
            [] => return false,
        };
    }
}
