//! HEALPix maps in the binary tables of FITS files.

use std::io::{self, Read};

use fitsio_pure::bintable::{self, BinaryColumnDescriptor, BinaryColumnType};
use fitsio_pure::hdu::{self, Hdu, HduInfo};
use fitsio_pure::header::{Card, parse_card, serialize_header};
use fitsio_pure::value::Value;
use fitsio_pure::{BLOCK_SIZE, primary};
use flate2::read::MultiGzDecoder;

use crate::analysis::sphere::pixels::Pixels;
use crate::analysis::sphere::{Gap, Healpix, Reading, Signal};
use crate::base::error::Result;
use crate::base::float::Precision;
use crate::base::memory;
use crate::base::overflow::overflow;
use crate::io::fault::Fault;
use crate::io::input::Input;
use crate::io::output::{Output, Staged};

const MAGIC: &[u8] = b"SIMPLE  =";
const MAP: &str = "the HEALPix map";

/// The standard's limit on axes, and on columns.
const MOST_AXES: i64 = 999;

/// The cards that still hold for a map that has been turned. Its frame is not among them.
const LASTING: [&str; 6] = ["EXTNAME", "TELESCOP", "INSTRUME", "FREQ", "BUNIT", "BAD_DATA"];

pub(super) struct Fits {
    bytes: Vec<u8>,
    table: Hdu,
    columns: Vec<BinaryColumnDescriptor>,
    rows: usize,
    /// The column to read.
    chosen: usize,
}

impl Fits {
    /// The first table in `input`, or `None` if it is no FITS file.
    pub(super) fn open(input: &mut Input, reading: &Reading) -> Result<Option<Self>, Fault> {
        let head = input.head(BLOCK_SIZE as u64)?;
        let mut unpacked = [0; MAGIC.len()];
        let bytes = if head.starts_with(MAGIC) {
            input.head(u64::MAX)?
        } else if MultiGzDecoder::new(&head[..]).read_exact(&mut unpacked).is_ok()
            && unpacked == MAGIC
        {
            gunzip(&input.head(u64::MAX)?)?
        } else {
            return Ok(None);
        };
        // The parser counts on the standard's rules: ASCII alone, and few axes and columns.
        let ascii = |start: usize, block: &mut [u8]| {
            let plain =
                bytes[start..].iter().map(|&byte| if byte.is_ascii() { byte } else { b'?' });
            block.iter_mut().zip(plain).for_each(|(slot, byte)| *slot = byte);
            let is_vast =
                block.as_chunks().0.iter().flat_map(parse_card).any(|card| is_vast(&card));
            if is_vast { Err(fitsio_pure::Error::InvalidValue) } else { Ok(()) }
        };
        let units = hdu::parse_fits_headers(bytes.len(), ascii).map_err(damaged)?.hdus;
        let shaped = |unit: Hdu| match unit.info {
            HduInfo::BinaryTable { naxis1, naxis2, tfields, .. } => {
                Some((unit, naxis1, naxis2, tfields))
            }
            _ => None,
        };
        let (table, width, rows, count) = (units.into_iter().find_map(shaped))
            .ok_or("this FITS file has no binary table, where a HEALPix map would be. Save an image's values as .npy")?;
        if table.data_len > bytes.len() {
            return Err(damaged("its table is impossibly large"));
        }
        let columns = bintable::parse_binary_table_columns(&table.cards, count).map_err(damaged)?;
        let widths =
            columns.iter().try_fold(0, |sum: usize, column| sum.checked_add(column.byte_width));
        if widths != Some(width)
            || width.checked_mul(rows).is_none_or(|size| size == 0 || size > table.data_len)
        {
            return Err(damaged("its columns do not fill its table"));
        }
        let mut fits = Self { bytes, table, columns, rows, chosen: 0 };
        fits.chosen = fits.choose(reading.column.as_deref())?;
        Ok(Some(fits))
    }

    fn card(&self, keyword: &str) -> Option<&Value> {
        self.table.cards.iter().find(|card| card.keyword_str() == keyword)?.value.as_ref()
    }

    fn text(&self, keyword: &str) -> Option<String> {
        let Value::String(text) = self.card(keyword)? else { return None };
        Some(text.trim().to_uppercase())
    }

    fn number(&self, keyword: &str) -> Option<f64> {
        match *self.card(keyword)? {
            Value::Integer(number) => Some(number as f64),
            Value::Float(number) => Some(number),
            _ => None,
        }
    }

    /// Whether the first column holds the index of each row's pixel, as for part of the sky.
    fn is_explicit(&self) -> bool {
        self.text("INDXSCHM").map_or(self.text("OBJECT").as_deref() == Some("PARTIAL"), |scheme| {
            scheme == "EXPLICIT"
        })
    }

    fn name(&self, index: usize) -> String {
        self.columns[index]
            .name
            .as_ref()
            .map_or((index + 1).to_string(), |name| name.trim().to_owned())
    }

    fn choose(&self, wanted: Option<&str>) -> Result<usize, Fault> {
        let mut maps = usize::from(self.is_explicit())..self.columns.len();
        let names = maps.clone().map(|index| self.name(index)).collect::<Vec<_>>().join(", ");
        let Some(wanted) = wanted else {
            return maps.next().ok_or("the table has no column of values".into());
        };
        let is_wanted = |&index: &usize| {
            self.name(index).eq_ignore_ascii_case(wanted) || wanted.parse() == Ok(index + 1)
        };
        maps.find(is_wanted)
            .ok_or(format!("it has no column {wanted:?}: --column takes one of {names}").into())
    }

    pub(super) fn is_single_precision(&self) -> bool {
        self.columns[self.chosen].col_type == BinaryColumnType::Float
    }

    fn column(&self, index: usize) -> Result<Vec<f64>, Fault> {
        use BinaryColumnType::{Byte, Double, Float, Int, Logical, Long, Short};
        let column = &self.columns[index];
        if !matches!(column.col_type, Logical | Byte | Short | Int | Long | Float | Double) {
            return Err(
                format!("the column {} does not hold real numbers", self.name(index)).into()
            );
        }
        // The reader's two allocations cannot fail.
        let count = column.repeat.saturating_mul(self.rows);
        memory::check(memory::bytes_of::<[f64; 2]>(count), || MAP.into())?;
        bintable::read_binary_column_physical(&self.bytes, &self.table, index).map_err(damaged)
    }

    fn pixels(&self, reading: &Reading) -> Result<Healpix, Fault> {
        if let Some(kind) = self.text("PIXTYPE").filter(|kind| kind != "HEALPIX") {
            return Err(format!("its pixels are {kind}, not HEALPIX").into());
        }
        let count = self.columns[self.chosen].repeat.saturating_mul(self.rows);
        let pixels = match self.number("NSIDE") {
            Some(nside) => Healpix::new(nside as usize)?,
            None if self.is_explicit() => return Err("the header gives no NSIDE".into()),
            None => Healpix::from_count(count)
                .map_err(|cause| format!("its table is no map: {cause}"))?,
        };
        if !self.is_explicit() && count != pixels.count() {
            return Err(format!(
                "NSIDE = {} needs {} values, and it has {count}",
                pixels.nside(),
                pixels.count()
            )
            .into());
        }
        match self.text("ORDERING").as_deref() {
            Some("RING") => Ok(pixels),
            None if !reading.is_nested => Ok(pixels),
            Some("NESTED" | "NEST") | None => Ok(pixels.nested()?),
            Some(other) => Err(format!("its ORDERING is {other}, not RING or NESTED").into()),
        }
    }

    pub(super) fn read(self, reading: &Reading) -> Result<Signal, Fault> {
        let pixels = self.pixels(reading)?;
        let mut values = self.column(self.chosen)?;
        if self.is_explicit() {
            let mut whole = memory::collect((0..pixels.count()).map(|_| Healpix::UNSEEN), MAP)?;
            for (index, value) in self.column(0)?.into_iter().zip(values) {
                let slot = whole.get_mut(index as usize).filter(|_| index >= 0.0);
                *slot.ok_or(format!("it lists pixel {index}, and has {}", pixels.count()))? = value;
            }
            values = whole;
        }
        let (scale, zero) = bintable::extract_column_scaling(&self.table.cards, self.chosen + 1);
        let null =
            self.number(&format!("TNULL{}", self.chosen + 1)).map(|null| zero + scale * null);
        let marks = self.number("BAD_DATA").into_iter().chain(null).map(Gap::Value);
        let mut signal = marks.fold(reading.clone(), Reading::gap).healpix(pixels, vec![values])?;
        if self.columns.len() > 1 + usize::from(self.is_explicit()) && reading.column.is_none() {
            signal.notes.push(format!(
                "read the column {}: --column chooses another",
                self.name(self.chosen)
            ));
        }
        if self.text("ORDERING").is_none() && !reading.is_nested {
            signal.warnings.push(
                "the header gives no ORDERING, so RING was taken: for NESTED, give --nested".into(),
            );
        }
        Ok(signal)
    }

    pub(super) fn lasting_cards(&self) -> Vec<Card> {
        let of_column = ["TTYPE", "TUNIT"].into_iter().filter_map(|stem| {
            Card::new(
                &format!("{stem}1"),
                self.card(&format!("{stem}{}", self.chosen + 1))?.clone(),
            )
            .ok()
        });
        let others = self.table.cards.iter().filter(|card| LASTING.contains(&card.keyword_str()));
        of_column.chain(others.cloned()).collect()
    }
}

/// Whether a card holds a count that the parser would allocate or multiply unchecked.
fn is_vast(card: &Card) -> bool {
    match (card.keyword_str(), &card.value) {
        ("NAXIS" | "ZNAXIS" | "TFIELDS", Some(Value::Integer(count))) => {
            !(0..=MOST_AXES).contains(count)
        }
        (keyword, Some(Value::String(form))) if keyword.starts_with("TFORM") => {
            form.chars().filter(char::is_ascii_digit).count() > 15
        }
        _ => false,
    }
}

fn damaged(cause: impl std::fmt::Display) -> Fault {
    format!("the FITS file is truncated or damaged: {cause}").into()
}

fn gunzip(packed: &[u8]) -> Result<Vec<u8>, Fault> {
    let unpack = || MultiGzDecoder::new(packed);
    // A first pass finds the size, which the file itself gives only modulo 4 GiB.
    let size = io::copy(&mut unpack(), &mut io::sink()).map_err(damaged)?;
    let mut bytes =
        memory::zeros(usize::try_from(size).unwrap_or(usize::MAX), "the unpacked file")?;
    unpack().read_exact(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

/// Writes a whole map, a pixel a row, with these further cards.
pub(super) fn stage(
    output: Output,
    signal: &Signal,
    precision: Precision,
    further: &[Card],
) -> Result<Staged> {
    let Some(Pixels::Healpix(pixels)) = signal.raster().map(|raster| raster.pixels) else {
        return Err(output.refusal("the signal is no HEALPix map, so name it .npy"));
    };
    let values = signal.to_array::<f64>()?;
    if precision == Precision::F32
        && values.iter().any(|&value| value.is_finite() && (value as f32).is_infinite())
    {
        return Err(overflow::<f32>());
    }
    let (col_type, byte_width) = match precision {
        Precision::F32 => (BinaryColumnType::Float, 4),
        Precision::F64 => (BinaryColumnType::Double, 8),
    };
    let is_named = further.iter().any(|card| card.keyword_str() == "TTYPE1");
    let name = (!is_named).then(|| "SIGNAL".to_owned());
    let column = BinaryColumnDescriptor { name, repeat: 1, col_type, byte_width, tdim: None };
    let headers = || -> fitsio_pure::Result<Vec<u8>> {
        let text = |text: &str| Value::String(text.into());
        let mut cards = bintable::build_binary_table_cards(&[column], pixels.count(), 0)?;
        for (keyword, value) in [
            ("PIXTYPE", text("HEALPIX")),
            ("ORDERING", text(if pixels.is_nested() { "NESTED" } else { "RING" })),
            ("NSIDE", Value::Integer(pixels.nside() as i64)),
            ("FIRSTPIX", Value::Integer(0)),
            ("LASTPIX", Value::Integer(pixels.count() as i64 - 1)),
            ("INDXSCHM", text("IMPLICIT")),
            ("OBJECT", text("FULLSKY")),
        ] {
            cards.push(Card::new(keyword, value)?);
        }
        cards.extend_from_slice(further);
        let mut first = primary::build_primary_header(8, &[])?;
        if !first.iter().any(|card| card.keyword_str() == "EXTEND") {
            first.push(Card::new("EXTEND", Value::Logical(true))?);
        }
        Ok([serialize_header(&first)?, serialize_header(&cards)?].concat())
    };
    let headers = headers()
        .map_err(|cause| output.refusal(&format!("its header cannot be written: {cause}")))?;
    output.stage(|sink| {
        sink.write_all(&headers)?;
        for block in values.chunks(1 << 14) {
            sink.write_all(&match precision {
                Precision::F32 => {
                    block.iter().flat_map(|&value| (value as f32).to_be_bytes()).collect::<Vec<_>>()
                }
                Precision::F64 => block.iter().flat_map(|value| value.to_be_bytes()).collect(),
            })?;
        }
        let length = values.len() * byte_width;
        sink.write_all(&[0; BLOCK_SIZE][..length.next_multiple_of(BLOCK_SIZE) - length])
    })
}
