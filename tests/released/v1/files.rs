//! Files to read, a `.npy` reader and writer of our own, and a folder to run the binaries in.

use std::path::PathBuf;
use std::process::{Command, Output};
use std::sync::OnceLock;

use serde_json::Value;
use so3fft::gpu::{Adapter, adapters};

use crate::known::{C64, Number, assert_close};

/// Two points of Iron, one of Tin, and one that is not indexed. Iron's are at `known::TURN`.
pub const ANG: &str = "\
# TEM_PIXperUM          1.000000
# Phase 1
# MaterialName  Iron
# Symmetry              43
# LatticeConstants      2.870 2.870 2.870  90.000  90.000  90.000
# Phase 2
# MaterialName  Tin
# Symmetry              42
# LatticeConstants      5.830 5.830 3.180  90.000  90.000  90.000
# GRID: SqrGrid
# NCOLS_ODD: 4
# NCOLS_EVEN: 4
# NROWS: 1
 1.870796326795 1.1 0.429203673205 0.0 0.0 95.0 0.8 1 1 0.5
 12.56637 12.56637 12.56637 1.0 0.0 0.0 -1.0 0 1 180.0
 0.4 0.5 0.6 2.0 0.0 95.0 0.7 2 1 0.5
 1.870796326795 1.1 0.429203673205 3.0 0.0 95.0 0.8 1 1 0.5
";

/// The same scan as [`ANG`].
pub const CTF: &str = "\
Channel Text File
JobMode\tGrid
XCells\t4
YCells\t1
Phases\t2
2.87;2.87;2.87\t90;90;90\tIron\t11\t229
5.83;5.83;3.18\t90;90;90\tTin\t5\t141
Phase\tX\tY\tBands\tError\tEuler1\tEuler2\tEuler3\tMAD\tBC\tBS
1\t0\t0\t8\t0\t107.188733853925\t63.025357464391\t24.591559026165\t0.5\t120\t130
0\t1\t0\t0\t3\t0\t0\t0\t0\t20\t30
2\t2\t0\t8\t0\t22.918311805233\t28.647889756541\t34.377467707849\t0.5\t120\t130
1\t3\t0\t8\t0\t107.188733853925\t63.025357464391\t24.591559026165\t0.5\t120\t130
";

/// Each group's Hermann-Mauguin, Schoenflies and Laue symbols, and its order.
pub const GROUPS: [([&str; 3], usize); 11] = [
    (["1", "C1", "-1"], 1),
    (["2", "C2", "2/m"], 2),
    (["222", "D2", "mmm"], 4),
    (["3", "C3", "-3"], 3),
    (["32", "D3", "-3m"], 6),
    (["4", "C4", "4/m"], 4),
    (["422", "D4", "4/mmm"], 8),
    (["6", "C6", "6/m"], 6),
    (["622", "D6", "6/mmm"], 12),
    (["23", "T", "m-3"], 12),
    (["432", "O", "m-3m"], 24),
];

/// The preferred adapter. A GPU test fails without one.
pub fn adapter() -> &'static Adapter {
    static FOUND: OnceLock<Vec<Adapter>> = OnceLock::new();
    FOUND.get_or_init(adapters).first().expect("the GPU tests need an adapter")
}

/// A `.npy` file of this format version around `data`.
pub fn npy_file(version: u8, descr: &str, fortran: bool, shape: &[usize], data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let lengths: String = shape.iter().map(|length| format!("{length}, ")).collect();
    let mut header =
        format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({lengths}), }}");
    let width = if version == 1 { 2 } else { 4 };
    while (8 + width + header.len() + 1) % 64 != 0 {
        header.push(' ');
    }
    header.push('\n');
    let length = (header.len() as u32).to_le_bytes();
    [b"\x93NUMPY", &[version, 0][..], &length[..width], header.as_bytes(), data].concat()
}

/// The little-endian bytes of values, as the NumPy type `descr`.
pub fn encode(descr: &str, values: &[impl Number]) -> Vec<u8> {
    let bytes = |C64 { re, im }| match descr {
        "<f4" => (re as f32).to_le_bytes().to_vec(),
        "<f8" => f64::to_le_bytes(re).to_vec(),
        "<c8" => [re as f32, im as f32].map(f32::to_le_bytes).concat(),
        "<c16" => [re, im].map(f64::to_le_bytes).concat(),
        _ => panic!("cannot write {descr}"),
    };
    values.iter().flat_map(|value| bytes(value.wide())).collect()
}

pub fn decode(descr: &str, data: &[u8]) -> Vec<C64> {
    let parts: Vec<f64> = match descr {
        "<f4" | "<c8" => data.as_chunks().0.iter().map(|&b| f32::from_le_bytes(b).into()).collect(),
        "<f8" | "<c16" => data.as_chunks().0.iter().map(|&b| f64::from_le_bytes(b)).collect(),
        _ => panic!("cannot read {descr}"),
    };
    if descr.contains('c') {
        parts.chunks(2).map(|pair| C64::new(pair[0], pair[1])).collect()
    } else {
        parts.into_iter().map(C64::from).collect()
    }
}

/// A `.npy` file in C order.
pub struct Array {
    pub descr: String,
    pub shape: Vec<usize>,
    pub values: Vec<C64>,
}

impl Array {
    pub fn parse(file: &[u8]) -> Self {
        assert!(file.starts_with(b"\x93NUMPY"), "this is no .npy file");
        let start = if file[6] == 1 { 10 } else { 12 };
        let end = start + usize::from(u16::from_le_bytes([file[8], file[9]]));
        let header = String::from_utf8_lossy(&file[start..end]).replace(' ', "");
        assert!(header.contains("'fortran_order':False"), "{header}");
        let between = |open, close| header.split_once(open).unwrap().1.split_once(close).unwrap().0;
        let descr = between("'descr':'", '\'').to_owned();
        let lengths = between("'shape':(", ')').split_terminator(',');
        let shape = lengths.map(|length| length.parse().unwrap()).collect();
        Self { values: decode(&descr, &file[end..]), descr, shape }
    }

    #[track_caller]
    pub fn assert_is(&self, descr: &str, shape: &[usize], values: &[impl Number], tolerance: f64) {
        assert_eq!(self.descr, descr);
        assert_eq!(self.shape, shape);
        assert_close(&self.values, values, tolerance);
    }
}

/// Asserts that this is a whole PNG, and gives its rows, columns, bit depth and colour type.
#[track_caller]
pub fn assert_png(file: &[u8]) -> [u32; 4] {
    assert!(file.starts_with(b"\x89PNG\r\n\x1a\n") && file.ends_with(b"IEND\xae\x42\x60\x82"));
    let word = |at: usize| u32::from_be_bytes(file[at..at + 4].try_into().unwrap());
    [word(20), word(16), file[24].into(), file[25].into()]
}

/// The numbers in a JSON number, list or list of lists.
#[track_caller]
pub fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        _ => vec![value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))],
    }
}

/// The keys `alpha`, `beta` and `gamma`.
#[track_caller]
pub fn angles(object: &Value) -> [f64; 3] {
    ["alpha", "beta", "gamma"].map(|key| object[key].as_f64().expect(key))
}

/// Asserts that `object` has these keys and values. It may have others.
#[track_caller]
pub fn assert_has(object: &Value, want: Value) {
    for (key, value) in want.as_object().unwrap() {
        assert_eq!(object.get(key), Some(value), "{key} in {object}");
    }
}

/// A temporary folder.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn save(&self, name: &str, descr: &str, shape: &[usize], values: &[impl Number]) {
        self.write(name, npy_file(1, descr, false, shape, &encode(descr, values)));
    }

    /// Reads a file and removes it, so that it cannot pass for the result of a later command.
    #[track_caller]
    pub fn take(&self, name: &str) -> Vec<u8> {
        let bytes = std::fs::read(self.path(name)).expect(name);
        std::fs::remove_file(self.path(name)).unwrap();
        bytes
    }

    #[track_caller]
    pub fn take_array(&self, name: &str) -> Array {
        Array::parse(&self.take(name))
    }

    /// A command line, split at spaces. `ADAPTER` and `BACKEND` stand for those of [`adapter`].
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let mut command = Command::new(match words.next() {
            Some("so3fft") => env!("CARGO_BIN_EXE_so3fft"),
            Some("so3fft-bench") => env!("CARGO_BIN_EXE_so3fft-bench"),
            other => panic!("no program {other:?}"),
        });
        command.current_dir(self.0.path()).args(words.map(|word| match word {
            "ADAPTER" => adapter().name().to_owned(),
            "BACKEND" => adapter().backend().to_string(),
            _ => word.to_owned(),
        }));
        command
    }

    /// Runs a command, asserts that it succeeds, and gives its standard output.
    #[track_caller]
    pub fn run(&self, line: &str) -> Vec<u8> {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        assert!(status.success(), "`{line}`: {status}: {}", String::from_utf8_lossy(&stderr));
        stdout
    }

    /// Runs a command whose whole standard output is one JSON value.
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_slice(&self.run(line)).expect(line)
    }
}
