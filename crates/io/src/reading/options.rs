//! Which page to read, which further samples are holes, and how much to keep in memory.

use crate::Info;

/// What to take from a file.
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    pub(super) page: Option<usize>,
    nodata: Option<f64>,
    also_nodata: Vec<f64>,
    positive_only: bool,
    pub(super) memory: Option<u64>,
    pub(super) decoding_memory: Option<u64>,
}

impl ReadOptions {
    /// The file's only page, with the holes that the file itself marks.
    pub fn new() -> Self {
        Self::default()
    }

    /// One page of a stack, from 1. Without it, only a [`Stack`](crate::Stack) opens a file of several.
    #[must_use]
    pub fn page(mut self, page: Option<usize>) -> Self {
        self.page = page;
        self
    }

    /// The most bytes of decoded samples that an open page keeps in memory. More go to a temporary file.
    ///
    /// Without it, that is 16 MiB for a compressed TIFF, and no limit for the formats that are decoded whole.
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// The most bytes that opening a page may take for a moment. JPEG, interlaced PNG, PBM and text are decoded in
    /// one piece, and are refused if they need more.
    #[must_use]
    pub fn decoding_memory(mut self, bytes: u64) -> Self {
        self.decoding_memory = Some(bytes);
        self
    }

    /// A further hole value, compared as [`Nodata`](crate::Nodata) says.
    #[must_use]
    pub fn nodata(mut self, nodata: Option<f64>) -> Self {
        self.nodata = nodata;
        self
    }

    /// Whether samples of 0 or less are holes too, as in a depth camera's frame. An output then treats 0 like
    /// the [further hole value](Self::nodata), and keeps its valid samples above 0.
    #[must_use]
    pub fn positive_only(mut self, positive_only: bool) -> Self {
        self.positive_only = positive_only;
        self
    }

    /// One more hole value, after that of [`nodata`](Self::nodata).
    #[doc(hidden)]
    #[must_use]
    pub fn also_nodata(mut self, nodata: f64) -> Self {
        self.also_nodata.push(nodata);
        self
    }

    /// Adds the user's holes to those that a raster declares.
    pub(crate) fn add_holes(&self, info: &mut Info) {
        info.further_nodata = self.nodata.iter().chain(&self.also_nodata).copied().collect();
        info.positive_only = self.positive_only;
    }
}
