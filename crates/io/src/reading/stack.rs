//! Opening a file, and then any of its pages.

use std::fmt;
use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use super::options::ReadOptions;
use super::{mask_file, signature};
use crate::error::{Cause, IoError, Result};
use crate::formats::Contents;
use crate::formats::input::{Input, Opened};
use crate::sidecars::Sidecars;
use crate::{Format, storage};

/// An open file with one or more pages. Only a TIFF has more.
///
/// See [`StackSink`](crate::StackSink) for an example.
pub struct Stack {
    input: Input,
    contents: Contents,
    chosen: Range<usize>,
    options: ReadOptions,
}

impl Stack {
    /// Finds the pages and reads the sidecars. If `options` name a [page](ReadOptions::page), it is the only one.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, IoError> {
        let path = path.as_ref();
        Self::scan(path, options).map_err(|cause| cause.at(path))
    }

    /// The number of pages, at least 1. They may differ in shape and sample type.
    pub fn pages(&self) -> usize {
        self.chosen.len()
    }

    pub(crate) fn path(&self) -> &Path {
        &self.input.path
    }

    pub(crate) fn is_ascii_grid(&self) -> bool {
        matches!(self.contents, Contents::Single(Format::AsciiGrid))
    }

    fn scan(path: &Path, options: &ReadOptions) -> Result<Self> {
        let mut file = File::open(path).map_err(Cause::Read)?;
        let head = signature::head(&file).map_err(Cause::Read)?;
        let found = file.metadata().map_err(Cause::Read)?;
        let format = signature::recognise(&head, path, found.len())?;
        let mut sidecars = Sidecars::default();
        if found.is_file() {
            sidecars = Sidecars::read(path, format)?;
        } else {
            // A pipe cannot seek.
            let mut copy = storage::scratch_file(None)?;
            copy.write_all(&head).and_then(|()| io::copy(&mut file, &mut copy)).map_err(Cause::Read)?;
            file = copy;
        }
        let length = file.metadata().map_err(Cause::Read)?.len();
        let (is_page_chosen, memory) = (options.page.is_some(), options.memory);
        let decoding_memory = options.decoding_memory;
        let input =
            Input { path: path.to_owned(), file, length, sidecars, is_page_chosen, memory, decoding_memory };
        let contents = Contents::scan(format, &input)?;
        let chosen = choose(options.page, contents.pages())?;
        Ok(Self { input, contents, chosen, options: options.clone() })
    }

    pub(super) fn open_page(&self, index: usize) -> Result<Opened> {
        let page = self.chosen.clone().nth(index).ok_or_else(|| {
            Cause::Request(format!("there is no page at index {index}: the stack has {}", self.pages()))
        })?;
        let mut opened = self.contents.open(page, &self.input)?;
        if let Some(path) = self.input.sidecars.mask.as_ref()
            && page == 0
            && !opened.has_mask()
        {
            opened = mask_file::apply(opened, path, self.options.memory);
        }
        let mut opened = opened.with_nodata_values();
        opened.info.shape = opened.orientation.turn(opened.info.shape);
        self.options.add_holes(&mut opened.info);
        Ok(opened)
    }
}

impl fmt::Debug for Stack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stack")
            .field("path", &self.path())
            .field("pages", &self.pages())
            .finish_non_exhaustive()
    }
}

/// The indices of the pages to read, out of `pages`.
fn choose(page: Option<usize>, pages: usize) -> Result<Range<usize>> {
    Err(Cause::Request(match page {
        None => return Ok(0..pages),
        Some(page) if (1..=pages).contains(&page) => return Ok(page - 1..page),
        Some(page) if pages == 1 => format!("there is no page {page}: the file has 1 page; leave out --page"),
        Some(page) => {
            format!("there is no page {page}: the file has {pages} pages; give --page 1 to {pages}")
        }
    }))
}
