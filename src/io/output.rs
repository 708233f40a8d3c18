//! Writing files whole or not at all.
//!
//! A result goes to a temporary file beside its destination, and is renamed over it once every
//! result of the command is complete. So a failure leaves no partial file, and older files intact.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::draft::Draft;
use super::refused;
use crate::base::error::Result;

/// A place that a result can be written to.
#[derive(Debug)]
pub struct Output {
    /// As the user wrote it, for messages.
    name: PathBuf,
    destination: Destination,
}

#[derive(Debug, PartialEq)]
enum Destination {
    /// `-`.
    StandardOutput,
    /// A pipe or device, which a rename would destroy.
    Stream,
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
        let destination = locate(path).map_err(|cause| refused("write", path, cause))?;
        if let Destination::File(target) = &destination {
            if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == *target)) {
                return Err(refused("write", path, "it is also an input, which would be lost"));
            }
            Draft::new(target).map_err(|cause| refused("write", path, cause))?;
        }
        Ok(Self { name: path.to_owned(), destination })
    }

    /// Whether this is `-`, so that nothing else may be printed to standard output.
    pub fn is_standard_output(&self) -> bool {
        self.destination == Destination::StandardOutput
    }

    /// Fails if both results would go to one place.
    pub fn expect_apart(&self, other: &Self) -> Result<()> {
        if self.destination == other.destination && self.destination != Destination::Stream {
            return Err(refused("write", &self.name, "it is named for two different results"));
        }
        Ok(())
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

fn locate(path: &Path) -> io::Result<Destination> {
    if path == Path::new("-") {
        return Ok(Destination::StandardOutput);
    }
    let ends_in_separator = path.to_string_lossy().ends_with(std::path::is_separator);
    match fs::metadata(path) {
        Ok(older) if older.is_dir() => Err(io::Error::other("it is a folder")),
        Ok(older) if !older.is_file() => Ok(Destination::Stream),
        Ok(older) if older.permissions().readonly() => Err(io::Error::other("it is read-only")),
        Ok(_) => path.canonicalize().map(Destination::File),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(cause),
        Err(_) => {
            let name = (path.file_name().filter(|_| !ends_in_separator))
                .ok_or_else(|| io::Error::other("it names no file"))?;
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
            let folder = (folder.unwrap_or(Path::new(".")).canonicalize())
                .map_err(|_| io::Error::other("its folder does not exist"))?;
            match fs::read_link(path) {
                Ok(dangling) => locate(&folder.join(dangling)),
                Err(_) => Ok(Destination::File(folder.join(name))),
            }
        }
    }
}
