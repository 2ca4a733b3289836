//! Why a file cannot be read or written.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use nlh_field::{Shape, Window};

/// A failure to read or write. It prints as the file, the cause and, where there is one, the remedy.
#[derive(Debug, thiserror::Error)]
pub struct IoError {
    path: Option<PathBuf>,
    cause: Cause,
}

impl IoError {
    /// The file concerned, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// What went wrong.
    pub fn cause(&self) -> &Cause {
        &self.cause
    }
}

impl fmt::Display for IoError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.path {
            Some(path) => write!(f, "{}: {}", path.display(), self.cause),
            None => self.cause.fmt(f),
        }
    }
}

/// The kinds of [`IoError`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The operating system refused to read.
    #[error("cannot read: {}", in_words(.0))]
    Read(io::Error),
    /// The operating system refused to write.
    #[error("cannot write: {0}")]
    Write(io::Error),
    /// The file is truncated, damaged or ambiguous.
    #[error("{0}")]
    Malformed(String),
    /// The format or encoding is not one that this crate handles.
    #[error("{0}")]
    Unsupported(String),
    /// The raster is past a limit on size.
    #[error("{0}")]
    TooLarge(String),
    /// The output's format cannot hold the data.
    #[error("{0}")]
    Destructive(String),
    /// The request does not suit the raster: a missing page, a window outside it, another shape.
    #[error("{0}")]
    Request(String),
}

fn in_words(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::IsADirectory => "it is a folder, and one file is needed here".into(),
        _ => error.to_string(),
    }
}

pub(crate) type Result<T, E = Cause> = std::result::Result<T, E>;

impl Cause {
    pub(crate) fn at(self, path: &Path) -> IoError {
        IoError { path: Some(path.to_owned()), cause: self }
    }

    pub(crate) fn in_memory(self) -> IoError {
        IoError { path: None, cause: self }
    }

    pub(crate) fn damaged(detail: impl fmt::Display) -> Self {
        Self::Malformed(format!("the file is damaged: {detail}"))
    }

    pub(crate) fn truncated() -> Self {
        Self::Malformed("the file is truncated; copy or download it again".into())
    }

    pub(crate) fn outside(window: Window, shape: Shape) -> Self {
        let (rows, columns) = (window.rows(), window.columns());
        Self::Request(format!("rows {rows:?} and columns {columns:?} are not a part of {shape}"))
    }

    pub(crate) fn reading(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::UnexpectedEof { Self::truncated() } else { Self::Read(error) }
    }

    pub(crate) fn encoding(error: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::Write(io::Error::other(error))
    }
}
