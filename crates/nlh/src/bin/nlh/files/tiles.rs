//! A raster in files, with its guide and its preview, as the library's [`Tiles`].

use nlh::internal::{Origin, Transfer};
use nlh::io::Sink;
use nlh::{Error, Field, Shape, Tiles, Window};

use super::input::Input;
use crate::pictures::Preview;

/// An input and the sink for its result.
pub type FilePair = Transfer<Input, Sink>;

/// Tiles that can show what their result replaces.
pub trait Previewed: Tiles {
    /// The input under a window of the result.
    fn before(&mut self, window: Window) -> Result<Field, Error>;
}

impl Previewed for FilePair {
    fn before(&mut self, window: Window) -> Result<Field, Error> {
        Transfer::before(self, window)
    }
}

pub struct FileTiles<T> {
    pub raster: T,
    pub guide: Option<Input>,
    pub preview: Option<Preview>,
}

impl<T: Previewed> Tiles for FileTiles<T> {
    fn shape(&self) -> Shape {
        self.raster.shape()
    }

    fn read(&mut self, window: Window) -> Result<Field, Error> {
        self.raster.read(window)
    }

    fn read_guide(&mut self, window: Window) -> Result<Option<Field>, Error> {
        let Some(guide) = &mut self.guide else { return Ok(None) };
        Ok(Some(guide.read(window)?.into_field()))
    }

    fn write(&mut self, window: Window, result: Field) -> Result<(), Error> {
        if let Some(preview) = &mut self.preview {
            preview.add(window, &self.raster.before(window)?, &result);
        }
        self.raster.write(window, result)
    }

    fn is_absent(&self, window: Window) -> bool {
        self.raster.is_absent(window)
    }

    fn absent_pixels(&self, window: Window) -> Vec<bool> {
        self.raster.absent_pixels(window)
    }
}
