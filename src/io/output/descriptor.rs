//! Paths such as `/dev/stdout` and `/dev/fd/3`, which name a file that is already open.
//!
//! They look like links to that file. But to replace it, or even to open it anew, would destroy
//! what a shell's `>>` meant to keep.

use std::fs::{self, File};
use std::io;
use std::os::fd::{BorrowedFd, RawFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::fs::OFlags;

/// The most links that Linux follows in one path.
const MOST_LINKS: usize = 40;

#[derive(Debug, PartialEq)]
pub(super) enum Descriptor {
    Own(RawFd),
    /// Another process's, by its path under `/proc`.
    Foreign(PathBuf),
}

impl Descriptor {
    pub const STANDARD_OUTPUT: Self = Self::Own(1);

    /// The descriptor that `path` leads to, through any links.
    pub fn named_by(path: &Path) -> Option<Self> {
        let mut path = std::path::absolute(path).ok()?;
        for _ in 0..MOST_LINKS {
            let folder = path.parent()?.canonicalize().ok()?;
            let number = path.file_name()?.to_str().and_then(|name| name.parse().ok());
            let is_of_a_process = folder.starts_with("/proc") && folder.ends_with("fd");
            if let Some(number) =
                number.filter(|_| is_of_a_process || folder == Path::new("/dev/fd"))
            {
                let own = Path::new("/proc/self").canonicalize();
                let is_own = !is_of_a_process || own.is_ok_and(|own| folder.starts_with(own));
                return Some(if is_own { Self::Own(number) } else { Self::Foreign(path) });
            }
            path = folder.join(fs::read_link(&path).ok()?);
        }
        None
    }

    /// A handle that writes where the descriptor would.
    pub fn open(&self) -> io::Result<File> {
        let number = match self {
            Self::Own(number) => *number,
            Self::Foreign(path) => return File::options().append(true).open(path),
        };
        if number < 0 {
            return Err(io::ErrorKind::NotFound.into());
        }
        // SAFETY: the number goes straight to `fcntl`, which duplicates it, or fails if it is not
        // open. Only a duplicate shares the position that the shell will write at next.
        let file = File::from(unsafe { BorrowedFd::borrow_raw(number) }.try_clone_to_owned()?);
        if rustix::fs::fcntl_getfl(&file)? & OFlags::RWMODE == OFlags::RDONLY {
            return Err(io::Error::other("it is open only for reading"));
        }
        Ok(file)
    }

    /// Whether it writes to the ordinary file at `path`.
    pub fn is_the_file(&self, path: &Path) -> bool {
        match (self.open().and_then(|file| file.metadata()), fs::metadata(path)) {
            (Ok(own), Ok(other)) => {
                own.is_file() && (own.dev(), own.ino()) == (other.dev(), other.ino())
            }
            _ => false,
        }
    }
}
