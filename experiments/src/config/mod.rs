//! Reading TOML configs, with errors that name the file, the line and the key.
//!
//! Give a config's structs `#[serde(deny_unknown_fields)]` and fields of the checked types here. Avoid
//! `flatten`, `untagged` and `tag`, which make serde forget where a value stood.

mod document;
mod source;
mod values;

use std::fmt;
use std::path::PathBuf;

pub use document::Document;
pub use source::Source;
pub use values::{Count, NonEmpty, NonNegative, Positive};

/// A fault in a config, and where it is.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct ConfigError {
    file: PathBuf,
    line: Option<usize>,
    key: String,
    reason: String,
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file.display())?;
        if let Some(line) = self.line {
            write!(f, ", line {line}")?;
        }
        if !self.key.is_empty() {
            write!(f, ", key `{}`", self.key.escape_debug())?;
        }
        write!(f, ": {}", self.reason)
    }
}

/// A value that is well-formed but impossible beside the others.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("key `{key}`: {reason}")]
pub struct Invalid {
    key: String,
    reason: String,
}

impl Invalid {
    /// A fault at `key`.
    pub fn new(key: impl ToString, reason: impl ToString) -> Self {
        Self { key: key.to_string(), reason: reason.to_string() }
    }

    /// The same fault, with its key inside `table`.
    #[must_use]
    pub fn under(self, table: impl fmt::Display) -> Self {
        Self { key: format!("{table}.{}", self.key), ..self }
    }

    /// Fails unless `holds`. The `key` is a full path, such as `setup.rules[1].dimension`.
    pub fn unless(holds: bool, key: impl ToString, reason: impl ToString) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::new(key, reason)) }
    }
}

/// Refuses a list under `key` that has under two values or does not rise.
pub fn check_rising<T: PartialOrd>(values: &[T], key: &str) -> Result<(), Invalid> {
    let rises = values.len() > 1 && values.is_sorted_by(|a, b| a < b);
    Invalid::unless(rises, key, "must be two or more increasing values")
}
