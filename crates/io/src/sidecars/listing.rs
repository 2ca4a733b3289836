//! The names in a folder, which show a sidecar in any mix of letter case.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Like GDAL, list a folder of up to this many files. In a larger one, only lower and upper case are tried.
const LISTED_FILES: usize = 1000;
/// Enough for the folders of the inputs, the outputs, the previews and a guide.
const KEPT_FOLDERS: usize = 8;

static KEPT: Mutex<Kept> = Mutex::new(Kept { holders: 0, folders: Vec::new() });

struct Kept {
    holders: usize,
    folders: Vec<(PathBuf, Listing)>,
}

/// In the order of their [keys](key); `None` if the folder is large or cannot be listed.
type Listing = Option<Vec<OsString>>;

/// While one of these lives, each folder is listed once and not for each of its files. Sidecars that another program
/// adds meanwhile go unseen.
#[derive(Debug)]
pub struct KeptListings(());

impl KeptListings {
    /// For the length of a batch.
    pub fn hold() -> Self {
        kept().holders += 1;
        Self(())
    }
}

impl Drop for KeptListings {
    fn drop(&mut self) {
        let mut kept = kept();
        kept.holders -= 1;
        if kept.holders == 0 {
            kept.folders.clear();
        }
    }
}

/// The names beside `path` that start with `stem` in any letter case, unless the folder is large.
pub(super) fn names_like(path: &Path, stem: &OsStr) -> Option<Vec<OsString>> {
    let (folder, mut kept) = (folder_of(path), kept());
    if kept.holders == 0 {
        drop(kept);
        return list(&folder).map(|names| starting_with(&names, stem));
    }
    let index = kept.folders.iter().position(|(known, _)| *known == folder);
    let entry = match index {
        Some(index) => kept.folders.remove(index),
        None => (folder.clone(), list(&folder)),
    };
    let names = entry.1.as_ref().map(|names| starting_with(names, stem));
    kept.folders.insert(0, entry);
    kept.folders.truncate(KEPT_FOLDERS);
    names
}

/// Notes a file that is being written. A file that is removed may stay listed, since each is looked at before use.
pub(super) fn add(path: &Path) {
    let (folder, mut kept) = (folder_of(path), kept());
    let Some((_, listing)) = kept.folders.iter_mut().find(|(known, _)| *known == folder) else { return };
    let (Some(names), Some(name)) = (listing.as_mut(), path.file_name()) else { return };
    if let Err(index) =
        names.binary_search_by(|known| (key(known), known.as_os_str()).cmp(&(key(name), name)))
    {
        names.insert(index, name.to_owned());
    }
    if names.len() > LISTED_FILES {
        *listing = None;
    }
}

fn kept() -> MutexGuard<'static, Kept> {
    KEPT.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One name for all paths to it.
fn folder_of(path: &Path) -> PathBuf {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    folder.canonicalize().unwrap_or_else(|_| folder.to_owned())
}

fn key(name: &OsStr) -> Vec<u8> {
    name.as_encoded_bytes().to_ascii_lowercase()
}

fn list(folder: &Path) -> Listing {
    let entries = folder.read_dir().ok()?.flatten().take(LISTED_FILES + 1);
    let mut names: Vec<OsString> = entries.map(|entry| entry.file_name()).collect();
    names.sort_by_cached_key(|name| (key(name), name.clone()));
    (names.len() <= LISTED_FILES).then_some(names)
}

fn starting_with(names: &[OsString], stem: &OsStr) -> Vec<OsString> {
    let start = key(stem);
    let first = names.partition_point(|name| key(name) < start);
    names[first..].iter().take_while(|name| key(name).starts_with(&start)).cloned().collect()
}
