//! A scratch folder to run the command in, and `.npy` files made and read without the crate.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::common::C64;

pub const ENGINES: &[&str] =
    if cfg!(feature = "gpu") { &["reference", "cpu", "gpu"] } else { &["reference", "cpu"] };

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        // Truncating a file in place makes some file systems wait for the disk.
        fs::remove_file(self.path(name)).ok();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Brings in a file from elsewhere under a short name.
    pub fn bring(&self, name: &str, from: &Path) {
        self.write(name, fs::read(from).unwrap());
    }

    pub fn save(&self, name: &str, shape: &[usize], values: &[C64]) {
        let parts = values.iter().flat_map(|value| [value.re, value.im]);
        self.write(name, npy("<c16", shape, parts.flat_map(f64::to_le_bytes)));
    }

    pub fn save_real(&self, name: &str, shape: &[usize], values: &[f64]) {
        self.write(name, npy("<f8", shape, values.iter().flat_map(|value| value.to_le_bytes())));
    }

    pub fn load(&self, name: &str) -> Loaded {
        load(&self.path(name))
    }

    /// The command with these space-separated arguments.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_so3fft"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    /// Runs a command that must succeed, and returns its standard output and standard error.
    pub fn run(&self, arguments: &str) -> (String, String) {
        let output = self.command(arguments).output().unwrap();
        assert!(output.status.success(), "so3fft {arguments}: {}", text(&output.stderr));
        (text(&output.stdout), text(&output.stderr))
    }

    /// Runs a command that must fail with one message that holds every `word`, and change no file.
    pub fn refuses(&self, arguments: &str, words: &[&str]) {
        self.expect_refusal(&mut self.command(arguments), words);
    }

    pub fn expect_refusal(&self, command: &mut Command, words: &[&str]) {
        let before = self.contents();
        let Output { status, stdout, stderr } = command.output().unwrap();
        let message = text(&stderr);
        assert!(matches!(status.code(), Some(1 | 2)), "{command:?}: {status}: {message}");
        assert_eq!(message.matches("error: ").count(), 1, "{command:?}: {message}");
        for word in words {
            assert!(message.contains(word), "{command:?} does not say {word:?}: {message}");
        }
        assert!(stdout.is_empty() && self.contents() == before, "{command:?} left something");
    }

    fn contents(&self) -> std::collections::BTreeMap<PathBuf, Option<Vec<u8>>> {
        let paths = fs::read_dir(self.0.path()).unwrap().map(|entry| entry.unwrap().path());
        // Sparse files stand in for huge inputs, and must not be read.
        let small = |path: &Path| path.metadata().is_ok_and(|about| about.len() < 1 << 24);
        paths
            .map(|path| (path.clone(), small(&path).then(|| fs::read(path).ok()).flatten()))
            .collect()
    }
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

pub fn npy(descr: &str, shape: &[usize], data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    npy_in_style(1, false, descr, shape, data)
}

pub fn npy_in_style(
    version: u8,
    fortran: bool,
    descr: &str,
    shape: &[usize],
    data: impl IntoIterator<Item = u8>,
) -> Vec<u8> {
    let axes: String = shape.iter().map(|axis| format!("{axis}, ")).collect();
    let order = if fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({axes}), }}\n");
    let length = &(header.len() as u32).to_le_bytes()[..if version == 1 { 2 } else { 4 }];
    let mut bytes = [b"\x93NUMPY", &[version, 0][..], length, header.as_bytes()].concat();
    bytes.extend(data);
    bytes
}

#[derive(Debug, PartialEq)]
pub struct Loaded {
    pub descr: String,
    pub shape: Vec<usize>,
    pub values: Vec<C64>,
}

/// Reads a little-endian, C-ordered file of version 1.
pub fn load(path: &Path) -> Loaded {
    let bytes = fs::read(path).unwrap();
    assert_eq!(&bytes[..8], b"\x93NUMPY\x01\x00");
    let start = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
    let header = text(&bytes[10..start]);
    assert!(header.contains("'fortran_order': False") && header.ends_with('\n'));
    let descr = header.split('\'').nth(3).unwrap().to_owned();
    let axes = header.split(['(', ')']).nth(1).unwrap().split(',');
    let shape: Vec<usize> = axes.filter_map(|axis| axis.trim().parse().ok()).collect();
    let parts: Vec<f64> = match descr.as_str() {
        "<f4" | "<c8" => bytes[start..]
            .as_chunks()
            .0
            .iter()
            .map(|&part| f32::from_le_bytes(part).into())
            .collect(),
        _ => bytes[start..].as_chunks().0.iter().map(|&part| f64::from_le_bytes(part)).collect(),
    };
    let values: Vec<C64> = match descr.contains('c') {
        true => parts.chunks(2).map(|pair| C64::new(pair[0], pair[1])).collect(),
        false => parts.iter().map(C64::from).collect(),
    };
    assert_eq!(values.len(), shape.iter().product::<usize>());
    Loaded { descr, shape, values }
}
