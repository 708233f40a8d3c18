//! Writing files whole or not at all.
//!
//! A result goes to a temporary file beside its destination, and is renamed over it once every
//! result of the command is complete. So a failure leaves no partial file, and older files intact.

#[cfg(unix)]
mod descriptor;
mod draft;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use self::draft::Draft;
use super::fault::refused;
use super::input::is_windows_device;
use crate::base::error::{Error, Result};

/// A place that a result can be written to.
#[derive(Debug)]
pub struct Output {
    /// As the user wrote it, for messages.
    name: PathBuf,
    destination: Destination,
}

#[derive(Debug, PartialEq)]
enum Destination {
    /// `-`, or another name for it.
    StandardOutput,
    /// A pipe or device, which a rename would destroy.
    Stream,
    /// A file that the shell has opened, as `/dev/fd/3` names it. It is written where it stands.
    #[cfg(unix)]
    Open(descriptor::Descriptor),
    /// An ordinary file, with links resolved so that they survive.
    File(PathBuf),
}

/// A complete result that has not yet replaced its destination. Dropping it removes it.
#[derive(Debug)]
#[must_use]
pub struct Staged {
    name: PathBuf,
    draft: Option<Draft>,
}

impl Output {
    /// Checks, before any long work, that `path` can be written and is none of the `inputs`.
    pub fn new(path: &Path, inputs: &[&Path]) -> Result<Self> {
        let checked = || {
            let destination = locate(path)?;
            if inputs.iter().any(|input| destination.would_change(input)) {
                return Err(io::Error::other("it is also an input, which would be lost"));
            }
            destination.expect_writable(path).map(|()| destination)
        };
        let destination = checked().map_err(|cause| refused("write", path, cause))?;
        Ok(Self { name: path.to_owned(), destination })
    }

    /// Whether this is standard output, so that nothing else may be printed there.
    pub fn is_standard_output(&self) -> bool {
        self.destination == Destination::StandardOutput
    }

    /// Fails if both results would go to one place.
    pub fn expect_apart(&self, other: &Self) -> Result<()> {
        if self.destination.is_the_place_of(&other.destination) {
            return Err(self.refusal("it is named for two different results"));
        }
        Ok(())
    }

    pub(super) fn refusal(&self, cause: &str) -> Error {
        refused("write", &self.name, cause)
    }

    /// Writes the result. It appears at its destination on [`Staged::commit`].
    pub fn stage(self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Staged> {
        let fill = |sink: &mut dyn Write| {
            let mut sink = BufWriter::new(sink);
            write(&mut sink).and_then(|()| sink.flush())
        };
        let draft = match self.destination {
            Destination::StandardOutput => fill(&mut io::stdout().lock()).map(|()| None),
            Destination::Stream => (File::options().write(true).open(&self.name))
                .and_then(|mut file| fill(&mut file).map(|()| None)),
            #[cfg(unix)]
            Destination::Open(descriptor) => {
                descriptor.open().and_then(|mut file| fill(&mut file).map(|()| None))
            }
            Destination::File(target) => Draft::new(&target).and_then(|mut draft| {
                fill(&mut draft.file)?;
                if let Ok(older) = fs::metadata(&target) {
                    // The older file is about to go, so its successor must be on the disk first.
                    draft.file.sync_all()?;
                    // Some file systems have no permissions to keep.
                    draft.file.set_permissions(older.permissions()).ok();
                }
                Ok(Some(draft))
            }),
        };
        let draft = draft.map_err(|cause| refused("write", &self.name, cause))?;
        Ok(Staged { name: self.name, draft })
    }
}

impl Staged {
    /// Puts the result in place.
    pub fn commit(self) -> Result<()> {
        self.draft
            .map_or(Ok(()), Draft::publish)
            .map_err(|cause| refused("write", &self.name, cause))
    }
}

impl Destination {
    fn is_the_place_of(&self, other: &Self) -> bool {
        let ignores_case = cfg!(any(windows, target_vendor = "apple"));
        let lowered = |path: &Path| path.to_string_lossy().to_lowercase();
        match (self, other) {
            (Self::Stream, _) => false,
            // Files that exist go by their true names already.
            (Self::File(own), Self::File(other)) if ignores_case && !own.exists() => {
                lowered(own) == lowered(other)
            }
            _ => self == other,
        }
    }

    fn would_change(&self, input: &Path) -> bool {
        match self {
            Self::File(target) => resolved(input).is_ok_and(|input| input == *target),
            #[cfg(unix)]
            Self::StandardOutput => descriptor::Descriptor::STANDARD_OUTPUT.is_the_file(input),
            #[cfg(unix)]
            Self::Open(descriptor) => descriptor.is_the_file(input),
            _ => false,
        }
    }

    #[cfg_attr(not(unix), expect(unused_variables))]
    fn expect_writable(&self, name: &Path) -> io::Result<()> {
        match self {
            Self::File(target) => Draft::new(target).and_then(|draft| draft.expect_publishable()),
            #[cfg(unix)]
            Self::StandardOutput => descriptor::Descriptor::STANDARD_OUTPUT.open().map(drop),
            #[cfg(unix)]
            Self::Open(descriptor) => descriptor.open().map(drop),
            // Opening a pipe, to try it, would tell its reader that the result had ended.
            #[cfg(unix)]
            Self::Stream => Ok(rustix::fs::access(name, rustix::fs::Access::WRITE_OK)?),
            #[cfg(not(unix))]
            Self::StandardOutput if io::IsTerminal::is_terminal(&io::stdout()) => {
                Err(io::Error::other("a console takes only text, so name a file"))
            }
            #[cfg(not(unix))]
            _ => Ok(()),
        }
    }
}

/// The true name of a path that exists. Windows has none to give on some drives.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    match path.canonicalize() {
        Err(_) if cfg!(windows) && path.exists() => std::path::absolute(path),
        outcome => outcome,
    }
}

fn locate(path: &Path) -> io::Result<Destination> {
    if path == Path::new("-") {
        return Ok(Destination::StandardOutput);
    }
    #[cfg(unix)]
    match descriptor::Descriptor::named_by(path) {
        Some(descriptor::Descriptor::STANDARD_OUTPUT) => return Ok(Destination::StandardOutput),
        Some(descriptor) => return Ok(Destination::Open(descriptor)),
        None => {}
    }
    if is_windows_device(path) {
        return Ok(Destination::Stream);
    }
    let ends_in_separator = path.to_string_lossy().ends_with(std::path::is_separator);
    match fs::metadata(path) {
        Ok(older) if older.is_dir() => Err(io::Error::other("it is a folder")),
        Ok(older) if !older.is_file() => Ok(Destination::Stream),
        Ok(older) if older.permissions().readonly() => Err(io::Error::other("it is read-only")),
        Ok(_) => resolved(path).map(Destination::File),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(cause),
        Err(_) => {
            let name = (path.file_name().filter(|_| !ends_in_separator))
                .ok_or_else(|| io::Error::other("it names no file"))?;
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
            let folder = resolved(folder.unwrap_or(Path::new(".")))
                .map_err(|_| io::Error::other("its folder does not exist"))?;
            match fs::read_link(path) {
                Ok(dangling) => locate(&folder.join(dangling)),
                Err(_) => Ok(Destination::File(folder.join(name))),
            }
        }
    }
}
