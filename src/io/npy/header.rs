//! The header of a `.npy` file: a magic string, a version, a length and a Python dictionary.

use super::element::Dtype;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// Far more than any array of plain numbers needs.
pub(super) const MAX_BYTES: u64 = 1 << 17;

#[derive(Debug)]
pub(super) struct Header {
    pub element: Dtype,
    pub fortran_order: bool,
    pub shape: Vec<usize>,
    /// Where the values start in the file.
    pub bytes: usize,
}

impl Header {
    /// Parses the first [`MAX_BYTES`] of a file that starts with [`MAGIC`].
    pub fn parse(head: &[u8]) -> Result<Self, String> {
        let part = |start: usize, length: usize| {
            (head.get(start..).and_then(|rest| rest.get(..length)))
                .ok_or("the file is truncated or damaged: it ends inside its .npy header")
        };
        let width = match *part(MAGIC.len(), 2)? {
            [1, _] => 2,
            [2 | 3, _] => 4,
            ref other => {
                return Err(format!(".npy version {} is unknown: 1 to 3 are read", other[0]));
            }
        };
        let length = part(8, width)?.iter().rev().fold(0, |sum, &byte| sum << 8 | byte as usize);
        let text = String::from_utf8_lossy(part(8 + width, length)?);
        let text: String = text.split_whitespace().collect::<String>().replace('"', "'");
        let damaged = |key| format!("the .npy header is damaged: it has no valid '{key}'");
        let after = |key| text.split_once(&format!("'{key}':")).map_or("", |(_, rest)| rest);

        if after("descr").starts_with('[') {
            return Err("the array has named fields: save it as an array of plain numbers".into());
        }
        // Python 2 wrote text as u'<f8'.
        let descr = after("descr").trim_start_matches('u');
        let element = enclosed(descr, '\'', '\'').ok_or_else(|| damaged("descr"))?;
        let fortran_order = match after("fortran_order") {
            rest if rest.starts_with("True") => true,
            rest if rest.starts_with("False") => false,
            _ => return Err(damaged("fortran_order")),
        };
        let shape = (enclosed(after("shape"), '(', ')'))
            // Python 2 wrote long integers as 5L.
            .map(|axes| axes.split_terminator(',').map(|axis| axis.trim_end_matches('L').parse()))
            .and_then(|axes| axes.collect::<Result<_, _>>().ok())
            .ok_or_else(|| damaged("shape"))?;
        Ok(Self { element: element.parse()?, fortran_order, shape, bytes: 8 + width + length })
    }
}

fn enclosed(text: &str, open: char, close: char) -> Option<&str> {
    Some(text.strip_prefix(open)?.split_once(close)?.0)
}

/// The header of a C-ordered array, padded to a multiple of 64 bytes as NumPy's are.
pub(super) fn encode(descr: &str, shape: &[usize]) -> Vec<u8> {
    let axes = shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    let comma = if shape.len() == 1 { "," } else { "" };
    let text =
        format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({axes}{comma}), }}");
    let (version, width) = if text.len() < 65_000 { (1, 2) } else { (2, 4) };
    let total = (8 + width + text.len() + 1).next_multiple_of(64);
    let length = (total - 8 - width).to_le_bytes();
    let mut bytes = [MAGIC, &[version, 0], &length[..width], text.as_bytes()].concat();
    bytes.resize(total - 1, b' ');
    bytes.push(b'\n');
    bytes
}
