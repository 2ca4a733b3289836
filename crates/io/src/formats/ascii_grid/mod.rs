//! ESRI ASCII grids, and the `.prj` file beside them.

mod header;
mod numbers;
mod read;
mod write;

use std::path::{Path, PathBuf};

pub(super) use read::open;
pub(super) use write::write;

fn existing_projection_file(grid: &Path) -> Option<PathBuf> {
    ["prj", "PRJ"].into_iter().map(|extension| grid.with_extension(extension)).find(|path| path.is_file())
}
