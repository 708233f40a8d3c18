//! Text as people save it: any encoding, any line ends, and numbers in any locale.

use std::borrow::Cow;

use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252, WINDOWS_1253,
};

use crate::base::error::Result;
use crate::base::memory;

/// The text in `bytes`, or `None` if they are binary.
pub(super) fn decode(bytes: &[u8]) -> Result<Option<Cow<'_, str>>> {
    let encoding = unmarked_encoding(bytes);
    if encoding != encoding_rs::UTF_8 {
        // No byte becomes more than three.
        memory::check(3 * bytes.len() as u64, || "decoding the text".into())?;
    }
    Ok(decode_as(encoding, bytes))
}

fn decode_as<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Option<Cow<'a, str>> {
    let utf32 = |rest: &[u8], read: fn([u8; 4]) -> u32| {
        rest.as_chunks().0.iter().map(|&unit| char::from_u32(read(unit))).collect::<Option<_>>()
    };
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => Cow::Owned(utf32(rest, u32::from_le_bytes)?),
        [0, 0, 0xfe, 0xff, rest @ ..] => Cow::Owned(utf32(rest, u32::from_be_bytes)?),
        // `decode` obeys a byte-order mark, whatever encoding it is called on.
        _ => encoding.decode(bytes).0,
    };
    (!text.contains('\0')).then_some(text)
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    if zeros(0).max(zeros(1)) > head.len() / 4 {
        return if zeros(0) > zeros(1) { UTF_16BE } else { UTF_16LE };
    }
    if str::from_utf8(bytes).is_ok() {
        return encoding_rs::UTF_8;
    }
    // Numbers are the same in every code page. Only Greek names of columns can differ and matter.
    let spells_greek = |encoding: &&'static Encoding| {
        let text = encoding.decode(head).0.to_lowercase();
        ["α", "β", "γ"].iter().all(|name| text.contains(name))
            || ["φ1", "φ2"].iter().all(|name| text.contains(name))
    };
    [SHIFT_JIS, GBK, EUC_KR, BIG5, WINDOWS_1253]
        .into_iter()
        .find(spells_greek)
        .unwrap_or(WINDOWS_1252)
}

/// Each line that is not blank, with its number from 1.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    // DOS ends a file with Ctrl-Z, and joining files leaves byte-order marks inside.
    let lines = text.trim_end_matches('\x1a').split('\n');
    let lines = lines.flat_map(|line| line.trim_end_matches('\r').split('\r'));
    (1..)
        .zip(lines.map(|line| line.trim_start_matches('\u{feff}')))
        .filter(|(_, line)| !line.trim().is_empty())
}

/// How much a text can ask of a parser.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// How many lines are not blank.
    pub lines: usize,
    longest: usize,
}

impl Extent {
    /// Fails if there is no room to parse the longest line.
    pub fn of(text: &str) -> Result<Self> {
        let extent = lines(text).fold(Self { lines: 0, longest: 0 }, |extent, (_, line)| Self {
            lines: extent.lines + 1,
            longest: extent.longest.max(line.len()),
        });
        extent.expect_room_for_a_line().map(|()| extent)
    }

    /// Each character may start a field, which has a place and a name in lists that grow.
    pub fn expect_room_for_a_line(self) -> Result<()> {
        memory::check(1024 * self.longest as u64, || format!("a line of {} bytes", self.longest))
    }
}

/// A number with a decimal point or comma. It may be NaN or infinite.
pub(super) fn number(field: &str) -> Option<f64> {
    field.parse().ok().or_else(|| {
        let plain = field.chars().map(|character| match character {
            ',' => '.',
            '−' => '-',
            // Fortran's exponent.
            'D' | 'd' => 'e',
            other => other,
        });
        plain.collect::<String>().parse().ok()
    })
}

/// [`number`], or what is wrong with the field that should hold `name`.
pub(super) fn finite_number(field: &str, name: &str) -> Result<f64, String> {
    match number(field) {
        Some(value) if value.is_finite() => Ok(value),
        _ if field.is_empty() => Err(format!("{name} is missing")),
        _ => Err(format!("{name} is \"{field:.40}\", which is not a finite number")),
    }
}

/// Names the line that a fault is on.
pub(super) fn at_line(line: usize) -> impl Fn(String) -> String {
    move |cause| format!("line {line}: {cause}")
}
