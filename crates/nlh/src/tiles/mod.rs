//! Where the raster comes from, and how it is cut up to fit in memory.

mod footprint;
mod in_memory;
mod layout;

pub(crate) use footprint::{Footprint, padded_pixels};
pub(crate) use in_memory::{InMemory, crop};
pub(crate) use layout::{Layout, Placement};
use nlh_field::{Field, Shape, Window};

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
}
