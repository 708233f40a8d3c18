//! NumPy's number types, and their bytes.

use std::str::FromStr;

use bytemuck::Pod;
use half::f16;

/// Turns native-endian bytes into one f64 for each real number, or each part of a complex one.
type Widen = fn(&[u8], &mut [f64]);

#[derive(Clone, Copy, Debug)]
pub(super) struct Element {
    /// 1 for a real type, 2 for a complex one.
    pub parts: usize,
    pub part_bytes: usize,
    pub is_float: bool,
    swapped: bool,
    widen: Widen,
}

impl Element {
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

impl FromStr for Element {
    type Err = String;

    fn from_str(descr: &str) -> Result<Self, String> {
        let code = descr.strip_prefix(['<', '>', '|', '=']).unwrap_or(descr);
        let (parts, part_bytes, widen): (_, _, Widen) = match code {
            "b1" | "u1" => (1, 1, widen::<u8>),
            "u2" => (1, 2, widen::<u16>),
            "u4" => (1, 4, widen::<u32>),
            "u8" => (1, 8, widen::<u64>),
            "i1" => (1, 1, widen::<i8>),
            "i2" => (1, 2, widen::<i16>),
            "i4" => (1, 4, widen::<i32>),
            "i8" => (1, 8, widen::<i64>),
            "f2" => (1, 2, widen_half),
            "f4" => (1, 4, widen::<f32>),
            "f8" => (1, 8, widen::<f64>),
            "c8" => (2, 4, widen::<f32>),
            "c16" => (2, 8, widen::<f64>),
            "f12" | "f16" | "c24" | "c32" => {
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
        Ok(Self { parts, part_bytes, is_float: code.starts_with(['f', 'c']), swapped, widen })
    }
}
