//! One reader and one writer for each format.

mod ascii_grid;
mod jpeg;
mod npy;
mod pfm;
mod png;
mod pnm;
pub(crate) mod text;
pub(crate) mod tiff;

use std::fs::File;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use crate::atomic::Draft;
use crate::blocks::Pixels;
use crate::error::{Cause, Result};
use crate::orientation::Orientation;
use crate::output::Output;
use crate::{Format, Info, limits, storage};

/// A file to be read.
pub(crate) struct Input<'a> {
    pub path: &'a Path,
    pub file: File,
    pub length: u64,
    pub page: Option<usize>,
}

impl Input<'_> {
    /// The first `count` bytes, or all if there are fewer.
    fn head(&self, count: u64) -> Result<Vec<u8>> {
        let mut bytes = limits::zeroed(count.min(self.length) as usize)?;
        storage::read_at(&self.file, 0, &mut bytes)?;
        Ok(bytes)
    }

    fn bytes(&self) -> Result<Vec<u8>> {
        self.head(self.length)
    }

    /// The index of the page to read, out of `pages`.
    fn choose_page(&self, pages: usize) -> Result<usize> {
        let problem = match self.page {
            None if pages == 1 => return Ok(0),
            Some(page) if (1..=pages).contains(&page) => return Ok(page - 1),
            None => format!("this is a stack of {pages} pages; choose one with --page N, from 1 to {pages}"),
            Some(page) if pages == 1 => {
                format!("there is no page {page}: the file has 1 page; leave out --page")
            }
            Some(page) => {
                format!("there is no page {page}: the file has {pages} pages; give --page 1 to {pages}")
            }
        };
        Err(Cause::Request(problem))
    }
}

/// A file whose header has been read. Its reader gives `info` the shape as stored, before `orientation`.
pub(crate) struct Opened {
    pub info: Info,
    pub pixels: Box<dyn Pixels>,
    pub orientation: Orientation,
}

impl Opened {
    fn new(info: Info, pixels: impl Pixels + 'static) -> Self {
        Self { info, pixels: Box::new(pixels), orientation: Orientation::default() }
    }

    fn oriented(self, orientation: Orientation) -> Self {
        Self { orientation, ..self }
    }
}

/// Recognises the formats that start with text.
pub(crate) fn sniff_text(head: &[u8]) -> Option<Format> {
    let text = text::decode(head).to_ascii_lowercase();
    match text.trim_start().as_bytes() {
        [b'p', b'1'..=b'6', next, ..] if !next.is_ascii_alphanumeric() => Some(Format::Pnm),
        [b'p', b'f', next, ..] if next.is_ascii_whitespace() => Some(Format::Pfm),
        _ => (text.contains("ncols") || text.contains("nrows")).then_some(Format::AsciiGrid),
    }
}

pub(crate) fn open(format: Format, input: Input) -> Result<Opened> {
    if format != Format::Tiff {
        input.choose_page(1)?;
    }
    match format {
        Format::Png => png::open(&input),
        Format::Npy => npy::open(input),
        Format::Jpeg => jpeg::open(&input),
        Format::Pnm => pnm::open(&input),
        Format::Pfm => pfm::open(input),
        Format::AsciiGrid => ascii_grid::open(&input),
        Format::Tiff => tiff::open(input),
    }
}

/// Refuses a shape that the format cannot hold.
pub(crate) fn check_fit(format: Format, path: &Path, info: &Info) -> Result<()> {
    let shape = info.shape;
    limits::check_streamed(shape)?;
    let extension = crate::format::extension(path);
    let (name, fits, holds) = match (format, extension.as_str()) {
        (Format::Tiff | Format::Npy, _) => return Ok(()),
        (Format::AsciiGrid, _) => (format.to_string(), shape.channels() == 1, "1 channel"),
        (Format::Pnm, "pgm" | "pbm") => (extension.to_uppercase(), shape.channels() == 1, "1 channel"),
        _ => (format.to_string(), matches!(shape.channels(), 1 | 3), "1 or 3 channels"),
    };
    if !fits {
        let others = if shape.channels() == 3 { ".png, .tif or .npy" } else { ".tif or .npy" };
        let channels = shape.channels();
        return Err(Cause::Destructive(format!(
            "{name} holds {holds}, not {channels}; write {others} instead"
        )));
    }
    if format == Format::Pnm && extension == "pbm" && info.limits() != Some((0.0, 1.0)) {
        return Err(Cause::Destructive("PBM holds only black and white; write .pgm instead".into()));
    }
    if format == Format::Jpeg && shape.rows().max(shape.columns()) > usize::from(u16::MAX) {
        return Err(Cause::TooLarge("JPEG holds at most 65535 pixels a side; write .tif instead".into()));
    }
    if matches!(format, Format::Png | Format::Jpeg) { limits::check_held(shape) } else { Ok(()) }
}

/// Writes the file. Returns the draft of a second file, if one belongs beside it.
pub(crate) fn write(
    format: Format,
    output: &mut Output,
    file: &mut (impl Write + Seek),
) -> Result<Option<Draft>> {
    match format {
        Format::Png => png::write(output, file)?,
        Format::Npy => npy::write(output, file)?,
        Format::Jpeg => jpeg::write(output, file)?,
        Format::Pnm => pnm::write(output, file)?,
        Format::Pfm => pfm::write(output, file)?,
        Format::AsciiGrid => return ascii_grid::write(output, file),
        Format::Tiff => tiff::write(output, file)?,
    }
    Ok(None)
}

/// The file of the same name as `path` with one of these extensions, in lower or upper case.
fn beside(path: &Path, extensions: &[&str]) -> Option<PathBuf> {
    let spellings = extensions.iter().flat_map(|extension| [extension.to_string(), extension.to_uppercase()]);
    spellings.map(|extension| path.with_extension(extension)).find(|path| path.is_file())
}

/// Keeps an ICC profile only if it describes these channels, which one for CMYK or a palette may not.
fn matching_profile(profile: Option<Vec<u8>>, channels: usize) -> Option<Vec<u8>> {
    profile.filter(|profile| match profile.get(16..20) {
        Some(b"GRAY") => channels == 1,
        Some(b"CMYK") => channels == 4,
        _ => true,
    })
}
