//! TIFF, BigTIFF and GeoTIFF.
//!
//! The container is handled here because the `tiff` crate decodes a strip only as a whole, which bounds
//! neither memory nor file size, and lacks palettes, packed samples and sparse tiles.

mod codec;
mod colour;
mod directory;
mod metadata;
mod predictor;
mod read;
mod samples;
mod tag;
mod value;
mod write;

pub(crate) use metadata::Carried;
pub(super) use read::open;
pub(super) use write::write;

use crate::error::Cause;

fn unsupported(what: impl std::fmt::Display) -> Cause {
    Cause::Unsupported(format!(
        "TIFF with {what} is not supported; convert it first, as with gdal_translate -co COMPRESS=DEFLATE"
    ))
}
