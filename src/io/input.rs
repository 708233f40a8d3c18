//! Opening a file to read, so that its true length is known before anything is allocated.

use std::ffi::OsString;
use std::fmt::Debug;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Component, Path, PathBuf, Prefix};

use super::fault::{malformed, refused};
use crate::base::error::Result;
use crate::base::memory;

/// A file, or its bytes in memory.
pub(super) trait Source:
    Read + Seek + Debug + Send + Sync + UnwindSafe + RefUnwindSafe
{
}
impl Source for File {}
impl Source for Cursor<Vec<u8>> {}

/// An open file that is not empty.
#[derive(Debug)]
pub struct Input {
    pub(super) path: PathBuf,
    pub(super) file: Box<dyn Source>,
    pub(super) length: u64,
}

impl Input {
    /// Opens a file. A pipe is first copied to a nameless temporary file, to learn its length.
    pub fn open(path: &Path) -> Result<Self> {
        let open = || {
            let folder = || io::Error::other("it is a folder");
            // Windows will not open a folder, and calls that a lack of permission.
            let mut file =
                File::open(path).map_err(|cause| if path.is_dir() { folder() } else { cause })?;
            let is_file = !is_windows_device(path) && file.metadata()?.is_file();
            if !is_file {
                if file.metadata().is_ok_and(|about| about.is_dir()) {
                    return Err(folder());
                }
                if is_endless(path, &file) {
                    return Err(io::Error::other("it is a device, not a file or a pipe"));
                }
                let mut copy = tempfile::tempfile()?;
                io::copy(&mut file, &mut copy)?;
                copy.rewind()?;
                file = copy;
            }
            Ok((file.metadata()?.len(), file))
        };
        let (length, file) = open().map_err(|cause| refused("read", path, cause))?;
        Self::new(path, Box::new(file), length)
    }

    /// The contents of a file that is not on a disk, as in a browser. Its name is for messages.
    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Self> {
        let length = bytes.len() as u64;
        Self::new(Path::new(name), Box::new(Cursor::new(bytes)), length)
    }

    fn new(path: &Path, file: Box<dyn Source>, length: u64) -> Result<Self> {
        if length == 0 {
            return Err(malformed(path, "the file is empty"));
        }
        Ok(Self { path: path.to_owned(), file, length })
    }

    /// Up to `limit` bytes from the start of the file.
    pub(super) fn head(&mut self, limit: u64) -> Result<Vec<u8>> {
        let limit = limit.min(self.length);
        let room = usize::try_from(limit).unwrap_or(usize::MAX);
        let mut bytes = memory::with_capacity(room, &format!("reading {}", self.path.display()))?;
        (self.file.rewind())
            .and_then(|()| (&mut self.file).take(limit).read_to_end(&mut bytes))
            .and_then(|_| self.file.rewind())
            .map_err(|cause| refused("read", &self.path, cause))?;
        Ok(bytes)
    }
}

/// Whether this is a name such as `NUL` or `\\.\pipe\name`, which Windows gives no metadata for.
pub(super) fn is_windows_device(path: &Path) -> bool {
    windows_device(path).is_some()
}

fn windows_device(path: &Path) -> Option<OsString> {
    let path = std::path::absolute(path).ok()?;
    let Component::Prefix(prefix) = path.components().next()? else { return None };
    match prefix.kind() {
        // A drive can be named in that way too.
        Prefix::DeviceNS(name) if !name.as_encoded_bytes().ends_with(b":") => Some(name.to_owned()),
        _ => None,
    }
}

/// Whether this is a device, such as a terminal, that might be read for ever.
#[cfg(unix)]
fn is_endless(_: &Path, file: &File) -> bool {
    use std::os::unix::fs::FileTypeExt;
    file.metadata().is_ok_and(|about| about.file_type().is_char_device())
}

#[cfg(not(unix))]
fn is_endless(path: &Path, _: &File) -> bool {
    windows_device(path).is_some_and(|name| !name.eq_ignore_ascii_case("pipe"))
}

/// What a file that starts with these bytes is, for telling users that they gave the wrong one.
pub(super) fn foreign_kind(head: &[u8]) -> Option<&'static str> {
    let marks: [(&[u8], &str); 10] = [
        (b"SIMPLE  =", "a FITS file"),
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
