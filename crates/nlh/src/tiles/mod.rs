//! Where the raster comes from, and how it is cut up to fit in memory.

mod footprint;
mod in_memory;
mod layout;
mod measured;

pub(crate) use footprint::{Footprint, padded_pixels};
pub(crate) use in_memory::{InMemory, check_guide, crop, reserve};
pub(crate) use layout::{Layout, Placement};
pub(crate) use measured::guide_means;
use nlh_field::{Field, Shape, Window};
use nlh_noise::Depth;

use crate::Error;

/// A raster that is read, and whose result is written, window by window.
pub trait Tiles: Send {
    /// The whole raster's shape.
    fn shape(&self) -> Shape;

    /// The input under a window. Windows may overlap and come more than once.
    fn read(&mut self, window: Window) -> Result<Field, Error>;

    /// The result under a window. Each pixel comes exactly once, unless it is [absent](Self::is_absent).
    fn write(&mut self, window: Window, result: Field) -> Result<(), Error>;

    /// The guide image under a window, if there is one.
    fn read_guide(&mut self, _window: Window) -> Result<Option<Field>, Error> {
        Ok(None)
    }

    /// Whether nothing at all lies under a window, as between the files of a mosaic. It may then be skipped. Where
    /// absent pixels are read all the same, they must be holes.
    fn is_absent(&self, _window: Window) -> bool {
        false
    }

    /// For each pixel of a window, whether it is absent; or nothing, if none is. Such a hole is never filled.
    #[doc(hidden)]
    fn absent_pixels(&self, _window: Window) -> Vec<bool> {
        Vec::new()
    }
}

/// 0 if there is no guide.
pub(crate) fn guide_channels(tiles: &mut dyn Tiles) -> Result<usize, Error> {
    let corner = tiles.read_guide(Window::new(0..1, 0..1))?;
    Ok(corner.map_or(0, |guide| guide.shape().channels()))
}

/// For each pixel, whether all its samples hold a value.
pub(crate) fn validity(image: &Field, depth: bool) -> Vec<bool> {
    match (depth, image.shape().channels()) {
        (false, _) => image.validity(),
        (true, 1) => image.samples().iter().map(|&sample| Depth::is_reading(sample)).collect(),
        (true, _) => image.pixels().map(|pixel| pixel.iter().copied().all(Depth::is_reading)).collect(),
    }
}

/// The number of valid pixels under a window.
pub fn count_valid(image: &Field, window: Window, depth: bool) -> usize {
    let valid = validity(image, depth);
    let line = |row: usize| &valid[row * image.shape().columns()..][window.columns()];
    window.rows().map(|row| line(row).iter().filter(|&&valid| valid).count()).sum()
}
