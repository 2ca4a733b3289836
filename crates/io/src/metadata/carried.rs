//! Metadata that go from input to output as they are.

use super::items::Items;
use super::tiff;
use crate::Notice;

/// What is handed from input to output without being interpreted.
#[derive(Debug, Clone, Default)]
pub(crate) struct Metadata {
    pub icc_profile: Option<Vec<u8>>,
    /// Chunks on colour space and calibration, by name.
    pub png_chunks: Vec<([u8; 4], Vec<u8>)>,
    pub pfm_scale: Option<f64>,
    pub tiff: Option<tiff::Carried>,
    pub items: Items,
    /// A declared nodata value that marks no holes, because the item `NODATA_VALUES` does.
    pub overruled_nodata: Option<f64>,
    /// Whether the format had no room for what sidecars said, so that an output like it needs them too.
    pub needs_sidecars: bool,
    /// The comment lines above a matrix, with their marks.
    pub comments: Vec<String>,
    /// Whether the file seems to hold measurements that were not read.
    pub has_unread_samples: bool,
    /// What the file has and no output keeps.
    pub unkept: Vec<&'static str>,
    pub notices: Vec<Notice>,
}

/// Keeps an ICC profile only if it describes these channels, which one for CMYK or a palette may not.
pub(crate) fn matching_profile(profile: Option<Vec<u8>>, channels: usize) -> Option<Vec<u8>> {
    profile.filter(|profile| match profile.get(16..20) {
        Some(b"GRAY") => channels == 1,
        Some(b"CMYK") => channels == 4,
        _ => true,
    })
}
