//! NumPy's `.npy` files.
//!
//! Values are converted and reordered a block at a time, straight into the array that the caller
//! keeps, so a file of any type or order costs no second copy.

mod element;
mod header;
mod write;

use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use num_complex::Complex;

use self::header::{Header, MAGIC};
pub(super) use self::write::stage_with_gaps;
pub use self::write::{stage, stage_rounded};
use super::fault::{malformed, refused};
use super::input::{Input, foreign_kind};
use crate::base::error::{Error, Result};
use crate::base::float::Sample;
use crate::base::float::sealed::Rounding;
use crate::base::memory;

/// How many values are converted at once: few enough to stay in cache.
const BLOCK: usize = 8192;

/// A `.npy` file whose header has been read, and checked against the file's length.
#[derive(Debug)]
pub struct Array {
    input: Input,
    header: Header,
}

impl Array {
    /// Opens the file and reads its header.
    pub fn open(path: &Path) -> Result<Self> {
        Self::from_input(Input::open(path)?)
    }

    /// Reads the header of a file that is already open.
    pub fn from_input(mut input: Input) -> Result<Self> {
        let head = input.head(header::MAX_BYTES)?;
        let fail = |cause| malformed(&input.path, cause);
        if !head.iter().zip(MAGIC).all(|(have, want)| have == want) {
            let kind = foreign_kind(&head).map(|kind| format!(": it is {kind}"));
            return Err(fail(format!("not a NumPy .npy file{}", kind.unwrap_or_default())));
        }
        let header = Header::parse(&head).map_err(fail)?;
        let shape = &header.shape;
        // Empty axes are left out, so that no product of any of the axes can overflow later.
        let bytes = (shape.iter().filter(|&&axis| axis > 0))
            .try_fold(header.element.bytes(), |bytes, &axis| bytes.checked_mul(axis))
            .ok_or_else(|| fail(format!("the header's shape {shape:?} is impossibly large")))?;
        let want = if shape.contains(&0) { 0 } else { bytes as u64 };
        let have = input.length.saturating_sub(header.bytes as u64);
        if have != want {
            let fault =
                if have < want { "is truncated" } else { "holds more than one array's data" };
            return Err(fail(format!(
                "the file {fault}: shape {shape:?} needs {want} bytes of values, and it has {have}"
            )));
        }
        Ok(Self { input, header })
    }

    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        &self.header.shape
    }

    /// How many values there are.
    pub fn count(&self) -> usize {
        self.shape().iter().product()
    }

    /// Whether the values are complex.
    pub fn is_complex(&self) -> bool {
        self.header.element.parts == 2
    }

    /// Whether the values are f16, f32 or complex64.
    pub fn is_single_precision(&self) -> bool {
        self.header.element.is_float && self.header.element.part_bytes <= 4
    }

    /// An error about this file's contents.
    pub fn fault(&self, cause: impl std::fmt::Display) -> Error {
        malformed(&self.input.path, cause)
    }

    /// The values in C order. NaN, infinity and values past the range of `S` are refused.
    pub fn read<S: Sample>(self) -> Result<Vec<S>> {
        let largest = <S::Float as num_traits::Float>::max_value().widened();
        self.read_unless(|part| part.is_nan() || part.abs() > largest)
    }

    /// The values in C order, if no real or imaginary part `is_bad`.
    pub(super) fn read_unless<S: Sample>(mut self, is_bad: impl Fn(f64) -> bool) -> Result<Vec<S>> {
        if self.is_complex() && S::IS_REAL {
            return Err(self.fault("the array is complex, where real numbers are needed"));
        }
        let what = format!("the array in {}", self.input.path.display());
        let mut values = memory::zeros::<S>(self.count(), &what)?;
        let element = self.header.element;
        let count = values.len();
        let mut bytes = vec![0; BLOCK * element.bytes()];
        let mut parts = vec![0.0; BLOCK * element.parts];
        for start in (0..count).step_by(BLOCK) {
            let length = BLOCK.min(count - start);
            let bytes = &mut bytes[..length * element.bytes()];
            let parts = &mut parts[..length * element.parts];
            let offset = self.header.bytes as u64 + start as u64 * element.bytes() as u64;
            (self.input.file.seek(SeekFrom::Start(offset)))
                .and_then(|_| self.input.file.read_exact(bytes))
                .map_err(|cause| refused("read", &self.input.path, cause))?;
            element.decode(bytes, parts);
            if let Some(bad) = parts.iter().position(|&part| is_bad(part)) {
                return Err(self.bad_value(start + bad / element.parts, parts[bad]));
            }
            let block = (parts.chunks_exact(element.parts))
                .map(|parts| S::from_c64(Complex::new(parts[0], *parts.get(1).unwrap_or(&0.0))));
            if self.header.fortran_order {
                (self.positions_from(start).zip(block)).for_each(|(at, value)| values[at] = value);
            } else {
                values[start..].iter_mut().zip(block).for_each(|(slot, value)| *slot = value);
            }
        }
        Ok(values)
    }

    /// The index, one entry an axis, of the value stored at `position` in the file.
    fn index(&self, mut position: usize) -> Vec<usize> {
        let rank = self.shape().len();
        let mut index = vec![0; rank];
        for step in 0..rank {
            let axis = if self.header.fortran_order { step } else { rank - 1 - step };
            index[axis] = position % self.shape()[axis];
            position /= self.shape()[axis];
        }
        index
    }

    /// Where in C order each value of a Fortran-ordered file belongs, from the `start`th on.
    fn positions_from(&self, start: usize) -> impl Iterator<Item = usize> {
        let shape = self.shape();
        let mut index = self.index(start);
        std::iter::repeat_with(move || {
            let position = shape.iter().zip(&index).fold(0, |sum, (axis, at)| sum * axis + at);
            for (at, &axis) in index.iter_mut().zip(shape) {
                *at += 1;
                if *at < axis {
                    break;
                }
                *at = 0;
            }
            position
        })
    }

    fn bad_value(&self, position: usize, value: f64) -> Error {
        let what = match value {
            _ if value.is_nan() => "NaN".to_owned(),
            _ if value.is_infinite() => "infinite".to_owned(),
            _ => format!("{value:e}, which is too large for f32"),
        };
        self.fault(format!("the value at {:?} is {what}", self.index(position)))
    }
}

pub(super) fn is_npy(input: &mut Input) -> Result<bool> {
    Ok(input.head(MAGIC.len() as u64)? == MAGIC)
}
