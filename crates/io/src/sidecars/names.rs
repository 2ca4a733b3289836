//! What the sidecars of a raster are called, which of them exist, and whose they are.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::listing;
use crate::Format;
use crate::format::extension;

/// What follows a raster's whole name in the files that describe its samples.
const OWN: [&str; 8] = ["aux.xml", "msk", "ovr", "aux", "msk.ovr", "msk.aux.xml", "ovr.aux.xml", "ovr.ovr"];
/// The extensions of rasters that may be placed by a world file.
const PICTURES: [&str; 13] =
    ["tif", "tiff", "png", "jpg", "jpeg", "pgm", "ppm", "pnm", "pbm", "bmp", "gif", "jp2", "webp"];
/// The extensions of data whose coordinate system is in a `.prj` file.
const WITH_PROJECTION_FILE: [&str; 10] =
    ["asc", "txt", "grd", "dem", "shp", "bil", "bip", "bsq", "flt", "sdat"];

/// The files that reading `path` draws on: itself, and those of its sidecars that exist.
pub fn files_read(path: impl AsRef<Path>) -> Vec<PathBuf> {
    let path = path.as_ref();
    let beside = Beside::new(path);
    let format = Format::from_path(path);
    // The content decides the format, and an ASCII grid goes by many names.
    let may_be_grid = matches!(format, None | Some(Format::AsciiGrid | Format::Matrix));
    let projection_file = if may_be_grid { beside.replacing("prj") } else { None };
    let world_file = format.and_then(|format| beside.world_file(format));
    let sidecars = [beside.appending("aux.xml"), beside.appending("msk"), world_file, projection_file];
    std::iter::once(path.to_owned()).chain(sidecars.into_iter().flatten()).collect()
}

/// The files that an output at `path` may write or remove, whether they exist or not.
///
/// A sidecar that also belongs to another file, as `a.wld` may to `a.png` and `a.tif`, is left alone and not listed.
pub fn files_replaced(path: impl AsRef<Path>) -> Vec<PathBuf> {
    let path = path.as_ref();
    let mut files = vec![path.to_owned()];
    if let Some(format) = Format::from_path(path) {
        let beside = Beside::new(path);
        files.extend(beside.stale(format));
        let written = written_extension(path, format).map(|extension| path.with_extension(extension));
        let written = written.filter(|file| !file.exists() || beside.other_owner(file).is_none());
        for file in written.into_iter().chain([appended(path, "aux.xml")]) {
            if !files.contains(&file) {
                files.push(file);
            }
        }
    }
    files
}

pub(super) fn appended(path: &Path, extension: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.extend([".".as_ref(), extension.as_ref()]);
    name.into()
}

/// The extension of the world file or `.prj` file that an output may get.
pub(super) fn written_extension(path: &Path, format: Format) -> Option<String> {
    match format {
        Format::AsciiGrid => Some("prj".into()),
        Format::Png | Format::Jpeg | Format::Pnm => world_extensions(path, format).into_iter().next(),
        _ => None,
    }
}

/// In the order in which GDAL tries them.
fn world_extensions(path: &Path, format: Format) -> Vec<String> {
    let usual: &[&str] = match format {
        Format::Tiff => &["tfw", "tifw", "wld"],
        Format::Png => &["pgw", "wld"],
        Format::Jpeg => &["jgw", "jpw", "wld"],
        Format::Pnm => return vec!["wld".into()],
        _ => return Vec::new(),
    };
    let own = extension(path);
    let ends = own.chars().next().zip(own.chars().last());
    let derived = ends.map(|(first, last)| [format!("{first}{last}w"), format!("{own}w")]);
    derived.into_iter().flatten().chain(usual.iter().map(|&usual| usual.into())).collect()
}

/// The surroundings of a raster.
pub(super) struct Beside<'a> {
    path: &'a Path,
    stem: OsString,
    /// The names in its folder that start like it, unless the folder is large.
    listing: Option<Vec<OsString>>,
}

impl<'a> Beside<'a> {
    pub fn new(path: &'a Path) -> Self {
        let stem = path.file_stem().unwrap_or_default().to_owned();
        let listing = listing::names_like(path, &stem);
        Self { path, stem, listing }
    }

    /// The file with `extension` in place of the raster's.
    pub fn replacing(&self, extension: &str) -> Option<PathBuf> {
        self.after_stem(&format!(".{extension}")).into_iter().next()
    }

    /// The file with `extension` after the raster's.
    pub fn appending(&self, extension: &str) -> Option<PathBuf> {
        self.after_name(extension).into_iter().next()
    }

    pub fn world_file(&self, format: Format) -> Option<PathBuf> {
        world_extensions(self.path, format).iter().find_map(|extension| self.replacing(extension))
    }

    /// A file that GDAL would take a position from, and that is neither read nor written here.
    pub fn foreign_position(&self) -> Option<PathBuf> {
        [".rpb", "_rpc.txt", ".tab"].iter().flat_map(|ending| self.after_stem(ending)).next()
    }

    /// The world files or `.prj` files that would place a raster of this format.
    pub fn placing(&self, format: Format) -> Vec<PathBuf> {
        let mut extensions = world_extensions(self.path, format);
        if format == Format::AsciiGrid {
            extensions.push("prj".into());
        }
        let mut files: Vec<_> =
            extensions.iter().flat_map(|extension| self.after_stem(&format!(".{extension}"))).collect();
        files.sort();
        files.dedup();
        files
    }

    /// The sidecars that must go when the raster is written anew.
    pub fn stale(&self, format: Format) -> Vec<PathBuf> {
        // Without the raster, nothing says that a file of so general a name was its sidecar.
        let is_general = |file: &Path| matches!(extension(file).as_str(), "wld" | "prj" | "aux");
        let overviews = self.after_stem(".aux").into_iter().filter(|file| is_imagine(file));
        let by_stem = self.placing(format).into_iter().chain(overviews);
        let by_stem = by_stem
            .filter(|file| self.other_owner(file).is_none() && (self.path.exists() || !is_general(file)));
        let by_name = OWN.iter().flat_map(|extension| self.after_name(extension));
        let by_name = by_name.filter(|file| extension(file) != "aux" || is_imagine(file));
        by_name.chain(by_stem).collect()
    }

    /// Another file that `sidecar`, which is named by the stem alone, belongs to.
    pub fn other_owner(&self, sidecar: &Path) -> Option<PathBuf> {
        let others = |extensions: &[&str]| -> Vec<PathBuf> {
            let files = extensions.iter().flat_map(|extension| self.after_stem(&format!(".{extension}")));
            files.filter(|file| !is_same_file(file, self.path)).collect()
        };
        let mut pictures = others(&PICTURES).into_iter();
        let format = |file: &Path| Format::from_path(file).unwrap_or(Format::Pnm);
        match extension(sidecar) {
            own if own == "prj" => {
                let is_placed = |file: &PathBuf| Beside::new(file).world_file(format(file)).is_some();
                others(&WITH_PROJECTION_FILE).into_iter().next().or_else(|| pictures.find(is_placed))
            }
            own if own == "aux" => pictures.next(),
            own => pictures.find(|file| world_extensions(file, format(file)).contains(&own)),
        }
    }

    fn after_name(&self, extension: &str) -> Vec<PathBuf> {
        self.spellings(self.path.file_name().unwrap_or_default().to_owned(), &format!(".{extension}"))
    }

    fn after_stem(&self, ending: &str) -> Vec<PathBuf> {
        self.spellings(self.stem.clone(), ending)
    }

    /// The files called `start` and then `ending`, in any letter case.
    fn spellings(&self, start: OsString, ending: &str) -> Vec<PathBuf> {
        let joined = |ending: &str| OsString::from_iter([start.as_os_str(), ending.as_ref()]);
        let wanted = joined(ending);
        let mut names = match &self.listing {
            Some(listing) => {
                listing.iter().filter(|name| name.eq_ignore_ascii_case(&wanted)).cloned().collect()
            }
            None => vec![wanted.clone(), joined(&ending.to_ascii_uppercase())],
        };
        // Where `a.png` and `A.png` both exist, each has its own.
        let has_twin = self.listing.iter().flatten().any(|name| {
            self.path.file_name().is_some_and(|own| name != own && name.eq_ignore_ascii_case(own))
                && !is_same_file(&self.path.with_file_name(name), self.path)
        });
        names.retain(|name| !has_twin || name.as_encoded_bytes().starts_with(start.as_encoded_bytes()));
        names.sort_by_key(|name| *name != wanted);
        names.into_iter().map(|name| self.path.with_file_name(name)).filter(|file| file.is_file()).collect()
    }
}

/// Also where the file system ignores letter case.
pub(super) fn is_same_file(a: &Path, b: &Path) -> bool {
    a == b || a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Whether an `.aux` file holds overviews in the format of ERDAS Imagine. LaTeX uses the extension too.
fn is_imagine(path: &Path) -> bool {
    let mut head = [0; 4];
    std::fs::File::open(path).is_ok_and(|file| crate::storage::read_at(&file, 0, &mut head).is_ok())
        && &head == b"EHFA"
}
