//! A file that is being written beside its destination, and vanishes unless it is published.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

#[derive(Debug)]
pub(super) struct Draft {
    pub file: File,
    /// Where the system allows, a draft has no name, so even a killed process leaves nothing.
    name: Option<TempPath>,
    target: PathBuf,
}

impl Draft {
    pub fn new(target: &Path) -> io::Result<Self> {
        // Opened as any new file is, so that the user's umask sets its permissions.
        let create = |path: &Path| File::options().write(true).create_new(true).open(path);
        let (file, name) = match nameless::create(folder_of(target)) {
            Some(file) => (file, None),
            None => {
                let (file, name) = beside(target, create)?.into_parts();
                (file, Some(name))
            }
        };
        Ok(Self { file, name, target: target.to_owned() })
    }

    /// Fails if the destination cannot be replaced, though its folder takes new files. In a shared
    /// folder such as `/tmp`, only the owner of a file, or of the folder, may do that. On
    /// Windows, a program that has the file open may forbid it.
    pub fn expect_publishable(&self) -> io::Result<()> {
        #[cfg(unix)]
        if let Ok(older) = self.target.metadata() {
            use std::os::unix::fs::MetadataExt;
            const STICKY: u32 = 0o1000;
            let folder = folder_of(&self.target).metadata()?;
            let user = self.file.metadata()?.uid();
            if folder.mode() & STICKY != 0 && ![0, older.uid(), folder.uid()].contains(&user) {
                return Err(io::Error::other("it is another user's file, in a shared folder"));
            }
        }
        #[cfg(windows)]
        {
            use std::os::windows::fs::OpenOptionsExt;
            const RIGHT_TO_DELETE: u32 = 0x1_0000;
            const SHARING_VIOLATION: i32 = 32;
            match File::options().access_mode(RIGHT_TO_DELETE).open(&self.target) {
                Err(cause) if cause.raw_os_error() == Some(SHARING_VIOLATION) => {
                    return Err(io::Error::other("another program has it open"));
                }
                Err(cause) if cause.kind() == io::ErrorKind::PermissionDenied => return Err(cause),
                _ => {}
            }
        }
        Ok(())
    }

    /// Replaces the destination in one step.
    pub fn publish(self) -> io::Result<()> {
        let mut name = match self.name {
            Some(name) => name,
            // A link cannot replace a file, but a rename can.
            None => beside(&self.target, |path| nameless::link(&self.file, path))?.into_temp_path(),
        };
        drop(self.file);
        // On Windows, `persist` would fail on a file that is open, even with leave to delete it.
        std::fs::rename(&name, self.target)?;
        name.disable_cleanup(true);
        Ok(())
    }
}

fn folder_of(target: &Path) -> &Path {
    target.parent().unwrap_or(Path::new("."))
}

fn beside<T>(
    target: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".so3fft-").suffix(".part").make_in(folder_of(target), make)
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }

    /// `None` where the file system has no such files, or they could not be linked later.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let open = || rustix::fs::open(folder, flags, Mode::from(0o666)).map(File::from).ok();
        // Some file systems make them but have no links, so one is tried first.
        let trial = open()?;
        super::beside(&folder.join("trial"), |path| link(&trial, path)).ok()?;
        open()
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub fn link(_file: &File, _path: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
