//! NumPy's number types, and their bytes.

use std::str::FromStr;

use bytemuck::Pod;
use half::f16;

/// Turns native-endian bytes into one f64 for each real number, or each part of a complex one.
type Widen = fn(&[u8], &mut [f64]);

#[derive(Clone, Copy, Debug)]
pub(super) struct Dtype {
    /// 1 for a real type, 2 for a complex one.
    pub parts: usize,
    pub part_bytes: usize,
    pub is_float: bool,
    swapped: bool,
    widen: Widen,
}

impl Dtype {
    pub fn bytes(self) -> usize {
        self.parts * self.part_bytes
    }

    /// Decodes `bytes`, which it may reorder, into `parts`.
    pub fn decode(self, bytes: &mut [u8], parts: &mut [f64]) {
        if self.swapped {
            bytes.chunks_exact_mut(self.part_bytes).for_each(<[u8]>::reverse);
        }
        (self.widen)(bytes, parts);
    }
}

fn widen_with<T: Pod>(bytes: &[u8], parts: &mut [f64], convert: impl Fn(T) -> f64) {
    for (part, bytes) in parts.iter_mut().zip(bytes.chunks_exact(size_of::<T>())) {
        *part = convert(bytemuck::pod_read_unaligned(bytes));
    }
}

fn widen<T: Pod + num_traits::AsPrimitive<f64>>(bytes: &[u8], parts: &mut [f64]) {
    widen_with(bytes, parts, T::as_);
}

fn widen_half(bytes: &[u8], parts: &mut [f64]) {
    widen_with(bytes, parts, |bits| f16::from_bits(bits).to_f64());
}

/// NumPy takes any byte but 0 for true.
fn widen_bool(bytes: &[u8], parts: &mut [f64]) {
    widen_with(bytes, parts, |byte: u8| f64::from(byte != 0));
}

/// The kind and the bytes of a number type, from any spelling that `numpy.dtype` takes: a name, a
/// letter, or a kind followed by its bytes. C's types have the sizes that they have here.
fn kind_and_bytes(code: &str) -> Option<(char, usize)> {
    let long = size_of::<std::ffi::c_long>();
    let pointer = size_of::<usize>();
    Some(match code {
        "?" | "bool" | "bool_" | "bool8" => ('b', 1),
        "b" | "byte" => ('i', 1),
        "B" | "ubyte" => ('u', 1),
        "h" | "short" => ('i', 2),
        "H" | "ushort" => ('u', 2),
        "i" | "intc" => ('i', 4),
        "I" | "uintc" => ('u', 4),
        "l" | "long" => ('i', long),
        "L" | "ulong" => ('u', long),
        "q" | "longlong" => ('i', 8),
        "Q" | "ulonglong" => ('u', 8),
        "n" | "p" | "int" | "int_" | "intp" => ('i', pointer),
        "N" | "P" | "uint" | "uintp" => ('u', pointer),
        "e" | "half" => ('f', 2),
        "f" | "single" => ('f', 4),
        "d" | "double" | "float" | "float_" => ('f', 8),
        "g" | "longdouble" => ('f', 16),
        "F" | "csingle" => ('c', 8),
        "D" | "cdouble" | "complex" | "complex_" => ('c', 16),
        "G" | "clongdouble" => ('c', 32),
        _ => {
            let (stem, digits) = code.split_at(code.find(|mark: char| mark.is_ascii_digit())?);
            let kind = stem.chars().next()?;
            let size: usize = digits.parse().ok()?;
            match stem {
                "b" | "i" | "u" | "f" | "c" => (kind, size),
                "int" | "uint" | "float" | "complex" if size.is_multiple_of(8) => (kind, size / 8),
                _ => return None,
            }
        }
    })
}

impl FromStr for Dtype {
    type Err = String;

    fn from_str(descr: &str) -> Result<Self, String> {
        let code = descr.strip_prefix(['<', '>', '|', '=']).unwrap_or(descr);
        let (kind, bytes) = kind_and_bytes(code).unwrap_or_default();
        let widen: Widen = match (kind, bytes) {
            ('b', 1) => widen_bool,
            ('u', 1) => widen::<u8>,
            ('u', 2) => widen::<u16>,
            ('u', 4) => widen::<u32>,
            ('u', 8) => widen::<u64>,
            ('i', 1) => widen::<i8>,
            ('i', 2) => widen::<i16>,
            ('i', 4) => widen::<i32>,
            ('i', 8) => widen::<i64>,
            ('f', 2) => widen_half,
            ('f', 4) | ('c', 8) => widen::<f32>,
            ('f', 8) | ('c', 16) => widen::<f64>,
            ('f', 12 | 16) | ('c', 24 | 32) => {
                return Err(format!(
                    "the array holds long doubles ({descr}), whose bytes differ between machines: save it as float64 or complex128"
                ));
            }
            _ => {
                let what = match code.chars().next() {
                    Some('O') => "Python objects",
                    Some('U' | 'S') => "text",
                    _ => "values of an unknown type",
                };
                return Err(format!("the array holds {what} ({descr:.20}), not numbers"));
            }
        };
        let swapped = descr.starts_with(if cfg!(target_endian = "big") { '<' } else { '>' });
        let parts = if kind == 'c' { 2 } else { 1 };
        let is_float = matches!(kind, 'f' | 'c');
        Ok(Self { parts, part_bytes: bytes / parts, is_float, swapped, widen })
    }
}
