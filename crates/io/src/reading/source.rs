//! Reading a file, whole or window by window.

use std::fmt;
use std::path::{Path, PathBuf};

use nlh_field::Window;

use super::options::ReadOptions;
use super::stack::Stack;
use crate::error::{Cause, IoError, Result};
use crate::formats::input::Opened;
use crate::{Info, Raster, limits};

/// An open file, from which windows are read in any order. Its content decides its format.
pub struct Source {
    path: PathBuf,
    opened: Opened,
}

impl Source {
    /// Reads the header, and the samples too unless the format is [streamed](Info::is_streamed).
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, IoError> {
        let stack = Stack::open(path, options)?;
        match stack.pages() {
            1 => stack.source(0),
            pages => {
                let message =
                    format!("this is a stack of {pages} pages; choose one with --page N, from 1 to {pages}");
                Err(Cause::Request(message).at(stack.path()))
            }
        }
    }

    /// The most bytes of samples that it keeps in memory between reads.
    #[doc(hidden)]
    pub fn held_bytes(&self) -> u64 {
        self.opened.pixels.held_bytes()
    }

    /// Shape, sample type and metadata of the whole raster.
    pub fn info(&self) -> &Info {
        &self.opened.info
    }

    /// The part under `window`.
    pub fn read(&mut self, window: Window) -> Result<Raster, IoError> {
        read_window(&mut self.opened, window).map_err(|cause| cause.at(&self.path))
    }
}

impl Stack {
    /// Opens the page at `index`, from 0. Pages may be open together, and on several threads.
    pub fn source(&self, index: usize) -> Result<Source, IoError> {
        let opened = self.open_page(index).map_err(|cause| cause.at(self.path()))?;
        Ok(Source { path: self.path().to_owned(), opened })
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("path", &self.path).field("info", self.info()).finish_non_exhaustive()
    }
}

/// Reads a whole raster.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Raster, IoError> {
    let mut source = Source::open(path, options)?;
    source.read(source.info().shape().window())
}

fn read_window(opened: &mut Opened, window: Window) -> Result<Raster> {
    let Opened { info, pixels, orientation } = opened;
    if !window.fits(info.shape) {
        return Err(Cause::outside(window, info.shape));
    }
    let part = info.cropped(window);
    limits::check_held(part.shape)?;
    let stored = pixels.read(orientation.stored_window(window, info.shape))?;
    Raster::from_stored(part, orientation.apply(stored, window.shape()))
}
