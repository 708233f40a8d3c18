//! Equirectangular PNG and JPEG images, as maps of the sphere.

use std::fmt::Display;
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};

use image::codecs::png::PngEncoder;
use image::metadata::Orientation;
use image::{
    DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageFormat, ImageReader,
};

use super::fault::{malformed, refused};
use super::input::Input;
use super::output::{Output, Staged};
use crate::base::error::{Error, Result};
use crate::base::memory;

/// Deflate packs at most 1032 bytes into one, and a pixel takes at least a bit. JPEG packs less.
const MOST_PIXELS_A_BYTE: u64 = 8 * 1032;

/// An image's pixels, a plane a channel, each from 0 to 1, in rows from the top.
#[derive(Debug)]
pub struct Planes {
    /// Rows and columns.
    pub shape: [usize; 2],
    /// Grey alone, or red, green and blue.
    pub channels: Vec<Vec<f64>>,
    /// Which pixels are fully transparent. It is empty if the image has no transparency.
    pub(super) is_clear: Vec<bool>,
}

pub use self::Planes as Picture;

impl Planes {
    /// The image in `input`, or `None` if it is neither PNG nor JPEG.
    pub fn read(input: &mut Input) -> Result<Option<Self>> {
        Image::open(input)?.map(Image::read).transpose()
    }
}

/// An image whose header has been read.
pub(super) struct Image {
    path: PathBuf,
    decoder: Box<dyn ImageDecoder>,
    orientation: Orientation,
}

impl Image {
    /// The image in `input`, or `None` if it is neither PNG nor JPEG.
    pub fn open(input: &mut Input) -> Result<Option<Self>> {
        let Ok(format @ (ImageFormat::Png | ImageFormat::Jpeg)) =
            image::guess_format(&input.head(16)?)
        else {
            return Ok(None);
        };
        // JPEG's decoder copies the bytes.
        memory::check(input.length.saturating_mul(3), || {
            format!("reading {}", input.path.display())
        })?;
        let bytes = input.head(u64::MAX)?;
        let path = &input.path;
        if format == ImageFormat::Jpeg && !jpeg_is_complete(&bytes) {
            return Err(damaged(path, "it has no end marker"));
        }
        let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
        reader.no_limits();
        let mut decoder = reader.into_decoder().map_err(|cause| damaged(path, cause))?;
        let (width, height) = decoder.dimensions();
        if u64::from(width) * u64::from(height) > input.length.saturating_mul(MOST_PIXELS_A_BYTE) {
            let cause = format!("{} bytes cannot hold {width} × {height} pixels", input.length);
            return Err(damaged(path, cause));
        }
        let orientation = decoder.orientation().map_err(|cause| damaged(path, cause))?;
        let image = Self { path: path.clone(), decoder: Box::new(decoder), orientation };
        image.expect_room().map(|()| Some(image))
    }

    /// Rows and columns, as the image is meant to be seen.
    pub fn shape(&self) -> [usize; 2] {
        use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
        let (width, height) = self.decoder.dimensions();
        let on_its_side =
            matches!(self.orientation, Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH);
        if on_its_side { [width, height] } else { [height, width] }.map(|side| side as usize)
    }

    /// The value of white: 255, or 65,535 for 16 bits.
    pub fn highest_level(&self) -> u16 {
        let colour = self.decoder.color_type();
        if colour.bytes_per_pixel() > colour.channel_count() { u16::MAX } else { u8::MAX.into() }
    }

    fn plane_count(&self) -> usize {
        if self.decoder.color_type().has_color() { 3 } else { 1 }
    }

    /// The decoder's allocations cannot fail. They come to less than the planes that follow them.
    fn expect_room(&self) -> Result<()> {
        let [rows, columns] = self.shape();
        let each = self.plane_count() * (size_of::<u16>() + size_of::<f64>()) + 1;
        let bytes = (rows as u64 * columns as u64).saturating_mul(each as u64);
        memory::check(bytes, || format!("an image of {columns} × {rows} pixels"))
    }

    pub fn read(self) -> Result<Planes> {
        let shape = self.shape();
        self.expect_room()?;
        let count = self.plane_count();
        let mut image =
            DynamicImage::from_decoder(self.decoder).map_err(|cause| damaged(&self.path, cause))?;
        image.apply_orientation(self.orientation);
        let is_clear = match &image {
            DynamicImage::ImageLumaA8(pixels) => clear(pixels, 2),
            DynamicImage::ImageLumaA16(pixels) => clear(pixels, 2),
            DynamicImage::ImageRgba8(pixels) => clear(pixels, 4),
            DynamicImage::ImageRgba16(pixels) => clear(pixels, 4),
            _ => Ok(Vec::new()),
        }?;
        let levels =
            if count == 3 { image.into_rgb16().into_raw() } else { image.into_luma16().into_raw() };
        let plane = |index: usize| {
            let values = levels.chunks(count).map(|pixel| f64::from(pixel[index]) / 65535.0);
            memory::collect(values, "the image")
        };
        Ok(Planes { shape, channels: (0..count).map(plane).collect::<Result<_>>()?, is_clear })
    }
}

/// A place for a picture. Another format's ending would put PNG under a false name.
pub fn output(path: &Path, inputs: &[&Path]) -> Result<Output> {
    if path.extension().is_some_and(|ending| !ending.eq_ignore_ascii_case("png")) {
        return Err(refused("write", path, "pictures are PNG, so name it .png"));
    }
    Output::new(path, inputs)
}

/// Whether each pixel's last level, which is its opacity, is 0.
fn clear<Level: Default + PartialEq>(levels: &[Level], count: usize) -> Result<Vec<bool>> {
    memory::collect(
        levels.chunks(count).map(|pixel| pixel[count - 1] == Level::default()),
        "the image",
    )
}

/// Writes a PNG. Each pixel has `count` values from 0 to 1: grey or three colours, and then perhaps
/// its opacity.
pub(super) fn stage_png(
    output: Output,
    [rows, columns, count]: [usize; 3],
    highest_level: u16,
    values: impl Iterator<Item = f64>,
) -> Result<Staged> {
    use ExtendedColorType::{L8, L16, La8, La16, Rgb8, Rgb16, Rgba8, Rgba16};
    let is_deep = highest_level == u16::MAX;
    let mut bytes =
        memory::with_capacity((rows * columns * count) << usize::from(is_deep), "the image")?;
    for value in values {
        // The casts saturate, which clips the ripple beside sharp edges.
        let level = (f64::from(highest_level) * value).round();
        if is_deep { bytes.extend((level as u16).to_ne_bytes()) } else { bytes.push(level as u8) }
    }
    memory::check(3 * bytes.len() as u64, || "compressing the image".into())?;
    let colour =
        if is_deep { [L16, La16, Rgb16, Rgba16] } else { [L8, La8, Rgb8, Rgba8] }[count - 1];
    output.stage(|sink| {
        (PngEncoder::new(sink).write_image(&bytes, columns as u32, rows as u32, colour))
            .map_err(io::Error::other)
    })
}

fn damaged(path: &Path, cause: impl Display) -> Error {
    malformed(path, format!("the image is truncated or damaged: {cause}"))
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
