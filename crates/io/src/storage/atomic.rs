//! Replacing a file all at once or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::bytes::{MEMORY_BYTES, scratch_file};
use crate::error::{Cause, IoError, Result};

const MAX_LINKS: usize = 40;

/// Replaces the file at `path` with `bytes`, or leaves it as it was.
///
/// An existing file keeps its permissions, and a symbolic link is followed. A device or a pipe, such as
/// `/dev/stdout`, is written to and never replaced.
pub fn write_bytes_atomically(path: impl AsRef<Path>, bytes: &[u8]) -> Result<(), IoError> {
    let path = path.as_ref();
    Draft::with_bytes(path, bytes).and_then(Draft::commit).map_err(|cause| cause.at(path))
}

/// As [`write_bytes_atomically`], for content that comes in pieces.
#[doc(hidden)]
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), IoError> {
    let replace = || {
        let draft = Target::resolve(path)?.draft()?;
        let mut file = io::BufWriter::new(&draft.file);
        write(&mut file).and_then(|()| file.flush()).map_err(Cause::Write)?;
        drop(file);
        draft.commit()
    };
    replace().map_err(|cause| cause.at(path))
}

/// Fails if `path` could not be written now. Changes nothing.
pub fn check_writable(path: impl AsRef<Path>) -> Result<(), IoError> {
    let path = path.as_ref();
    Target::resolve(path).and_then(|target| target.draft()).map(drop).map_err(|cause| cause.at(path))
}

/// Where an output goes, once links are followed.
#[derive(Debug, Clone)]
pub(crate) enum Target {
    Regular(PathBuf),
    Stream(PathBuf),
}

impl Target {
    pub fn resolve(path: &Path) -> Result<Self> {
        let folder = || refusal(ErrorKind::IsADirectory, "it is a folder; give a file name".into());
        let exists = match fs::metadata(path) {
            Ok(found) if found.is_dir() => return Err(folder()),
            Ok(found) if !found.is_file() => return Ok(Self::Stream(path.to_owned())),
            Ok(_) => true,
            Err(error) if error.kind() == ErrorKind::NotFound => false,
            Err(error) => return Err(Cause::Write(error)),
        };
        if path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(folder());
        }
        let mut real = path.to_owned();
        for _ in 0..MAX_LINKS {
            let Ok(link) = fs::read_link(&real) else { break };
            // A redirected `/dev/stdout` leads to a regular file, but one that the shell holds open.
            if fs::canonicalize(parent(&real)).is_ok_and(|folder| folder.starts_with("/proc")) {
                return Ok(Self::Stream(path.to_owned()));
            }
            real = parent(&real).join(link);
        }
        if exists {
            // Renaming would get round a file's write protection.
            OpenOptions::new().write(true).open(&real).map_err(Cause::Write)?;
        } else if !parent(&real).is_dir() {
            let message = format!("the folder {} does not exist; create it first", parent(&real).display());
            return Err(refusal(ErrorKind::NotFound, message));
        }
        Ok(Self::Regular(real))
    }

    /// The folder that holds a regular file.
    pub fn folder(&self) -> Option<&Path> {
        match self {
            Self::Regular(path) => Some(parent(path)),
            Self::Stream(_) => None,
        }
    }

    pub fn draft(&self) -> Result<Draft> {
        let (file, name) = match self.folder() {
            None => (scratch_file(None)?, None),
            Some(folder) => match unnamed::create(folder) {
                Some(file) => (file, None),
                None => {
                    let named = hidden_names().make_in(folder, |path| File::create_new(path));
                    let (file, name) = named.map_err(|error| Cause::Write(error.kind().into()))?.into_parts();
                    (file, Some(name))
                }
            },
        };
        Ok(Draft { file, name, target: self.clone() })
    }
}

/// The next content of a target. Dropping it leaves no trace.
#[derive(Debug)]
pub(crate) struct Draft {
    pub file: File,
    name: Option<TempPath>,
    target: Target,
}

impl Draft {
    pub fn with_bytes(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mut draft = Target::resolve(path)?.draft()?;
        draft.file.write_all(bytes).map_err(Cause::Write)?;
        Ok(draft)
    }

    pub fn commit(self) -> Result<()> {
        let Self { mut file, name, target } = self;
        match target {
            Target::Regular(path) => replace(&file, name, &path),
            Target::Stream(path) => OpenOptions::new().append(true).open(path).and_then(|mut stream| {
                file.rewind()?;
                io::copy(&mut file, &mut stream).map(drop)
            }),
        }
        .map_err(Cause::Write)
    }
}

fn replace(file: &File, name: Option<TempPath>, path: &Path) -> io::Result<()> {
    let earlier = fs::metadata(path).ok();
    if let Some(earlier) = &earlier {
        // Some file systems have neither owners nor permissions, which is no reason to lose the result.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(file, Some(earlier.uid()), Some(earlier.gid()))
                .or_else(|_| fchown(file, None, Some(earlier.gid())));
        }
        let _ = file.set_permissions(earlier.permissions());
    }
    // Waiting for the disk is cheap beside making a large output, but not beside making a small one.
    if file.metadata()?.len() > MEMORY_BYTES {
        file.sync_data()?;
    }
    let name = match name {
        Some(name) => name,
        None if earlier.is_none() && unnamed::link(file, path).is_ok() => return Ok(()),
        None => hidden_names().make_in(parent(path), |name| unnamed::link(file, name))?.into_temp_path(),
    };
    name.persist(path).map_err(|failure| failure.error)
}

fn hidden_names() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".nlh-");
    builder
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn refusal(kind: ErrorKind, message: String) -> Cause {
    Cause::Write(io::Error::new(kind, message))
}

/// Files that get a name only when they are complete, so that even a killed process leaves nothing.
#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, PathBuf, io};

    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{ErrorKind, File, Path, io};

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}
