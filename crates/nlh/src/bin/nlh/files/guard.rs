//! Keeps a run from replacing or removing a file that it reads.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use nlh::io::{files_read, files_replaced};

use crate::terminal::usage;

/// The system gives up on a chain of symbolic links of this length.
const MAX_LINKS: usize = 40;

/// Some rasters and their sidecars.
pub struct Guard(HashMap<Identity, PathBuf>);

impl Guard {
    pub fn new(rasters: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let files = rasters.into_iter().flat_map(|raster| files_read(raster.as_ref()));
        Self(files.map(|file| (identity(&file), file)).collect())
    }

    /// A guarded file that would be lost by writing `output`, or its sidecars.
    pub fn lost_to(&self, output: &Path) -> Option<&Path> {
        files_replaced(output).iter().find_map(|file| self.0.get(&identity(file))).map(PathBuf::as_path)
    }

    /// Refuses an output that a guarded file would be lost to, as wrong usage.
    pub fn check(&self, output: &Path) -> Result<()> {
        let Some(lost) = self.lost_to(output) else { return Ok(()) };
        let (output, lost) = (output.display(), lost.display());
        Err(usage(format!("{output}: it would replace {lost}, which this run reads; choose another name")))
    }
}

/// What all paths to one file have in common. It changes when the file is created or replaced.
#[derive(PartialEq, Eq, Hash)]
pub enum Identity {
    /// Sees through hard links, bind mounts and file systems that ignore letter case.
    #[cfg(unix)]
    Inode {
        device: u64,
        number: u64,
    },
    Path(PathBuf),
}

/// The file need not exist yet.
pub fn identity(path: &Path) -> Identity {
    #[cfg(unix)]
    if let Some(file) = path.metadata().ok().filter(std::fs::Metadata::is_file) {
        use std::os::unix::fs::MetadataExt;
        return Identity::Inode { device: file.dev(), number: file.ino() };
    }
    Identity::Path(path.canonicalize().ok().or_else(|| future_path(path)).unwrap_or_else(|| path.to_owned()))
}

/// Where writing to `path` would create a file. It may be a link that leads nowhere yet.
fn future_path(path: &Path) -> Option<PathBuf> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let end = std::iter::successors(Some(Path::new(".").join(path)), follow).take(MAX_LINKS).last()?;
    Some(end.parent()?.canonicalize().ok()?.join(end.file_name()?))
}
