//! Opening a file to read, so that its true length is known before anything is allocated.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use super::fault::{malformed, refused};
use crate::base::error::Result;
use crate::base::memory;

/// An open file that is not empty.
#[derive(Debug)]
pub struct Input {
    pub(super) path: PathBuf,
    pub(super) file: File,
    pub(super) length: u64,
}

impl Input {
    /// Opens a file. A pipe is first copied to a nameless temporary file, to learn its length.
    pub fn open(path: &Path) -> Result<Self> {
        let open = || {
            let mut file = File::open(path)?;
            let kind = file.metadata()?.file_type();
            if kind.is_dir() {
                return Err(io::Error::other("it is a folder"));
            }
            #[cfg(unix)]
            if std::os::unix::fs::FileTypeExt::is_char_device(&kind) {
                return Err(io::Error::other("it is a device, not a file or a pipe"));
            }
            if !kind.is_file() {
                let mut copy = tempfile::tempfile()?;
                io::copy(&mut file, &mut copy)?;
                copy.rewind()?;
                file = copy;
            }
            Ok((file.metadata()?.len(), file))
        };
        match open().map_err(|cause| refused("read", path, cause))? {
            (0, _) => Err(malformed(path, "the file is empty")),
            (length, file) => Ok(Self { path: path.to_owned(), file, length }),
        }
    }

    /// Up to `limit` bytes from the start of the file.
    pub(super) fn head(&mut self, limit: u64) -> Result<Vec<u8>> {
        let limit = limit.min(self.length);
        let room = usize::try_from(limit).unwrap_or(usize::MAX);
        let mut bytes = memory::with_capacity(room, &format!("reading {}", self.path.display()))?;
        (self.file.rewind())
            .and_then(|()| (&self.file).take(limit).read_to_end(&mut bytes))
            .and_then(|_| self.file.rewind())
            .map_err(|cause| refused("read", &self.path, cause))?;
        Ok(bytes)
    }
}

/// What a file that starts with these bytes is, for telling users that they gave the wrong one.
pub(super) fn foreign_kind(head: &[u8]) -> Option<&'static str> {
    let marks: [(&[u8], &str); 9] = [
        (b"PK\x03\x04", "a zip archive, such as .npz or .xlsx"),
        (b"\x1f\x8b", "compressed with gzip"),
        (b"\x89HDF", "an HDF5 file"),
        (b"MATLAB", "a MATLAB file"),
        (b"\x89PNG", "a PNG image"),
        (b"\xff\xd8\xff", "a JPEG image"),
        (b"%PDF", "a PDF document"),
        (b"\xd0\xcf\x11\xe0", "an Office document"),
        (b"version https://git-lfs", "a Git LFS pointer"),
    ];
    marks.into_iter().find(|(mark, _)| head.starts_with(mark)).map(|(_, kind)| kind)
}
