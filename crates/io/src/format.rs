use std::fmt;
use std::path::Path;

use crate::error::{Cause, Result};

/// A file format.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `.png`
    Png,
    /// `.jpg`, `.jpeg`
    Jpeg,
    /// `.pgm`, `.ppm`, `.pbm`, `.pnm`
    Pnm,
    /// `.pfm`, the portable float map.
    Pfm,
    /// `.npy`, a NumPy array.
    Npy,
    /// `.asc`, an ESRI ASCII grid.
    AsciiGrid,
    /// `.tif`, `.tiff`, including GeoTIFF and BigTIFF.
    Tiff,
}

const KNOWN: &str = ".png, .tif, .npy, .jpg, .pgm, .ppm, .pbm, .pfm or .asc";

/// The first bytes of files that people may try, and what to call them.
const FOREIGN: [(&[u8], &str); 12] = [
    (b"GIF8", "a GIF image"),
    (b"BM", "a BMP image"),
    (b"RIFF", "a WebP image or another RIFF file"),
    (b"\x76\x2f\x31\x01", "an OpenEXR image"),
    (b"\0\0\0\x0cjP", "a JPEG 2000 image"),
    (b"P7", "a PAM image"),
    (b"\x89HDF", "an HDF5 or netCDF file"),
    (b"CDF", "a netCDF file"),
    (b"PK\x03\x04", "a zip or .npz archive"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"%PDF", "a PDF document"),
    (b"version https://git-lfs", "a Git LFS pointer"),
];

impl Format {
    /// The format that the extension stands for, in any letter case.
    ///
    /// ```
    /// use nlh_io::Format;
    ///
    /// assert_eq!(Format::from_path("survey/DEM.TIF"), Some(Format::Tiff));
    /// assert_eq!(Format::from_path("survey/DEM.prj"), None);
    /// ```
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        Some(match extension(path.as_ref()).as_str() {
            "png" => Self::Png,
            "jpg" | "jpeg" => Self::Jpeg,
            "pgm" | "ppm" | "pbm" | "pnm" => Self::Pnm,
            "pfm" => Self::Pfm,
            "npy" => Self::Npy,
            "asc" => Self::AsciiGrid,
            "tif" | "tiff" => Self::Tiff,
            _ => return None,
        })
    }

    pub(crate) fn for_output(path: &Path) -> Result<Self> {
        Self::from_path(path).ok_or_else(|| {
            Cause::Unsupported(format!("the extension names no known format; end the name in {KNOWN}"))
        })
    }

    /// The format of a file that starts with `head`.
    pub(crate) fn sniff(head: &[u8]) -> Result<Self> {
        match head {
            [] => Err(Cause::Malformed("the file is empty".into())),
            [0x89, b'P', b'N', b'G', ..] => Ok(Self::Png),
            [0xff, 0xd8, ..] => Ok(Self::Jpeg),
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Ok(Self::Npy),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Ok(Self::Tiff),
            _ => crate::formats::sniff_text(head).ok_or_else(|| {
                let foreign = FOREIGN.iter().find(|(magic, _)| head.starts_with(magic));
                let what = foreign.map_or("not an image in a known format", |(_, name)| name);
                Cause::Unsupported(format!("this is {what}; give a {KNOWN} file"))
            }),
        }
    }
}

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Png => "PNG",
            Self::Jpeg => "JPEG",
            Self::Pnm => "PNM",
            Self::Pfm => "PFM",
            Self::Npy => ".npy",
            Self::AsciiGrid => "an ASCII grid",
            Self::Tiff => "TIFF",
        })
    }
}
