//! Tells a file's format from its first bytes and, where it has no signature, from its name.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::conversion::gdal_translate;
use crate::error::{Cause, Result};
use crate::format::{KNOWN, extension};
use crate::formats::{is_tile, matrix};
use crate::{Format, text};

/// Enough for the settings that an instrument writes above its matrix.
const HEAD_BYTES: u64 = 16 << 10;
/// Text with fewer numbers to a line is more likely a pose, a calibration or a list than a raster.
const LEAST_COLUMNS: usize = 8;

/// The first bytes of rasters that GDAL reads, and what to call them.
const CONVERTIBLE: [(&[u8], &str); 17] = [
    (b"GIF8", "a GIF image"),
    (b"BM", "a BMP image"),
    (b"RIFF", "a WebP image or another RIFF file"),
    (b"\x76\x2f\x31\x01", "an OpenEXR image"),
    (b"\0\0\0\x0cjP", "a JPEG 2000 image"),
    (b"\x89HDF", "an HDF5 or netCDF file"),
    (b"CDF", "a netCDF file"),
    (b"%PDF", "a PDF document"),
    (b"<VRTDataset", "a virtual raster"),
    (b"EHFA_HEADER", "an ERDAS Imagine file"),
    (b"SQLite format", "a GeoPackage or another database"),
    (b"UHL1", "a DTED file"),
    (b"DSAA", "a Surfer grid"),
    (b"DSBB", "a Surfer grid"),
    (b"DSRB", "a Surfer grid"),
    (b"north:", "a GRASS grid"),
    (b"GRIB", "a GRIB file"),
];
/// The same for other files that people may try, and what to do about them.
const INCONVERTIBLE: [(&[u8], &str); 5] = [
    (b"P7", "a PAM image; convert it with pamtopng"),
    (b"PK\x03\x04", "a zip or .npz archive, or a workbook; unpack it, or save the sheet as CSV"),
    (b"\x1f\x8b", "a gzip archive; unpack it"),
    (b"LASF", "a point cloud; make a grid of it first"),
    (b"version https://git-lfs", "a Git LFS pointer; fetch the file with git lfs pull"),
];
/// The extensions of GIS formats in text, whose numbers are no matrix or not in its order.
const GIS_TEXT: [&str; 11] = ["xyz", "vrt", "dem", "grd", "gxf", "zmap", "isg", "ers", "hdr", "sgrd", "rdc"];
/// The extensions of raw samples that a header file describes.
const RAW: [&str; 9] = ["bil", "bip", "bsq", "flt", "sdat", "rst", "img", "dat", ""];

/// Whether a file in a folder of inputs is meant as a raster: its extension names a [`Format`], and if it is text,
/// it starts like an ASCII grid or like a matrix of at least 8 columns that are not the fields of records.
pub fn is_raster(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    match Format::from_path(path) {
        Some(Format::Matrix) if path.is_file() => {
            File::open(path).and_then(|file| head(&file)).is_ok_and(|head| {
                let text = text::decode(&head);
                let is_matrix =
                    || matrix::usual_width(&text) >= LEAST_COLUMNS && !matrix::lists_records(&text);
                is_ascii_grid(&text.to_ascii_lowercase(), true) || is_matrix()
            })
        }
        format => format.is_some() && path.is_file(),
    }
}

pub(super) fn head(file: &File) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD_BYTES as usize);
    file.take(HEAD_BYTES).read_to_end(&mut head).map(|_| head)
}

/// The format of the file at `path`, which has `length` bytes and starts with `head`.
pub(super) fn recognise(head: &[u8], path: &Path, length: u64) -> Result<Format> {
    match head {
        [] => Err(Cause::Malformed("the file is empty".into())),
        _ if is_tile(path, length) => Ok(Format::Hgt),
        [0x89, b'P', b'N', b'G', ..] => Ok(Format::Png),
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Ok(Format::Npy),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Ok(Format::Tiff),
        _ if extension(path) == "hgt" && !head.starts_with(b"PK\x03\x04") => Ok(Format::Hgt),
        [0xff, 0xd8, ..] => Ok(Format::Jpeg),
        _ => recognise_text(head, path).ok_or_else(|| refusal(head, path)),
    }
}

/// The formats that start with text.
fn recognise_text(head: &[u8], path: &Path) -> Option<Format> {
    let decoded = text::decode(head);
    let text = decoded.to_ascii_lowercase();
    let extension = extension(path);
    let is_named_matrix = Format::from_path(path) == Some(Format::Matrix);
    let is_binary = text.contains(|c: char| c < ' ' && !c.is_ascii_whitespace());
    let is_foreign = (name(&CONVERTIBLE, head).is_some() && (is_binary || !head.starts_with(b"BM")))
        || text.trim_start().starts_with(['<', '{', '!'])
        || GIS_TEXT.contains(&extension.as_str());
    match text.trim_start().as_bytes() {
        [b'p', b'1'..=b'6', next, ..] if next.is_ascii_whitespace() || *next == b'#' => Some(Format::Pnm),
        [b'p', b'f', next, ..] if next.is_ascii_whitespace() => Some(Format::Pfm),
        _ if extension != "hdr" && is_ascii_grid(&text, is_named_matrix) => Some(Format::AsciiGrid),
        _ if is_binary || is_foreign || name(&INCONVERTIBLE[1..], head).is_some() => None,
        _ => (is_named_matrix || matrix::usual_width(&text) > 0).then_some(Format::Matrix),
    }
}

/// The settings above a matrix may give its size too, so under such a name a position is needed.
fn is_ascii_grid(text: &str, needs_position: bool) -> bool {
    let has = |key| text::lines(text).any(|line| line.contains(key));
    (has("ncols") || has("nrows")) && (!needs_position || has("xll"))
}

fn name(table: &[(&[u8], &'static str)], head: &[u8]) -> Option<&'static str> {
    table.iter().find(|(magic, _)| head.starts_with(magic)).map(|(_, name)| *name)
}

fn refusal(head: &[u8], path: &Path) -> Cause {
    if let Some(what) = name(&INCONVERTIBLE, head) {
        return Cause::Unsupported(format!("this is {what}"));
    }
    // GDAL opens a raw raster by its samples, not by its header.
    let samples = RAW.iter().map(|raw| path.with_extension(raw)).find(|file| file.is_file());
    let is_header = matches!(extension(path).as_str(), "hdr" | "sgrd" | "rdc");
    let line = gdal_translate(if is_header { samples.as_deref().unwrap_or(path) } else { path });
    Cause::Unsupported(match name(&CONVERTIBLE, head) {
        Some(what) => format!("this is {what}; convert it with: {line}"),
        None => format!(
            "this is not an image in a known format ({KNOWN}); if GDAL reads it, convert it with: {line}"
        ),
    })
}
