//! Writing a file page by page.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use super::options::WriteOptions;
use super::sink::{BUFFER_BYTES, Sink};
use crate::error::{Cause, IoError, Result};
use crate::format::extension;
use crate::formats::tiff;
use crate::sidecars::{Companions, Update};
use crate::storage::{Draft, Target};
use crate::{Format, Info, Notice, Stack};

/// An output with a page for each of a [`Stack`]'s. Nothing changes at its path before [`finish`](Self::finish).
///
/// Pages go to disk as they come. One page can be written in any format, and more only as TIFF.
///
/// ```
/// use nlh_io::{ReadOptions, Stack, StackSink, WriteOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # let (input, output) = (folder.path().join("in.csv"), folder.path().join("out.tif"));
/// # std::fs::write(&input, "5,7\n6,9\n")?;
/// let stack = Stack::open(&input, &ReadOptions::new())?;
/// let mut copy = StackSink::create(&output, &stack, &WriteOptions::new())?;
/// for index in 0..stack.pages() {
///     let mut source = stack.source(index)?;
///     let mut sink = copy.sink(source.info())?;
///     let window = source.info().shape().window();
///     sink.write(window, &source.read(window)?)?;
///     copy.push(sink)?;
/// }
/// assert!(copy.finish()?.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct StackSink {
    path: PathBuf,
    options: WriteOptions,
    pages: usize,
    pushed: usize,
    content: Content,
}

#[derive(Debug)]
enum Content {
    /// No page yet, or none since one failed.
    Nothing,
    Single(Box<Sink>),
    Several(Box<Growing>),
}

#[derive(Debug)]
struct Growing {
    draft: Draft,
    writer: tiff::Writer,
    is_placed: bool,
    notices: Vec<Notice>,
}

impl StackSink {
    /// Prepares to write as many pages as `stack` has, or refuses a format that cannot hold them.
    pub fn create(path: impl AsRef<Path>, stack: &Stack, options: &WriteOptions) -> Result<Self, IoError> {
        let path = path.as_ref();
        let mut options = WriteOptions { has_draft: stack.pages() > 1, ..options.clone() };
        // A grid goes by many names. Under its own, it stays a grid and keeps its position.
        if stack.is_ascii_grid()
            && Format::from_path(path).is_some()
            && extension(path) == extension(stack.path())
        {
            options.format.get_or_insert(Format::AsciiGrid);
        }
        let content = Self::start(path, stack, &options).map_err(|cause| cause.at(path))?;
        Ok(Self { path: path.to_owned(), options, pages: stack.pages(), pushed: 0, content })
    }

    /// Room for a page like `info`. Fill it, and [`push`](Self::push) it instead of finishing it.
    pub fn sink(&self, info: &Info) -> Result<Sink, IoError> {
        Sink::create_with(&self.path, info, &self.options)
    }

    /// Adds the next page. After an error, the output cannot be finished.
    pub fn push(&mut self, page: Sink) -> Result<(), IoError> {
        self.append(page).map_err(|cause| cause.at(&self.path))
    }

    /// Replaces any earlier file atomically, and says once what could not be kept.
    pub fn finish(self) -> Result<Vec<Notice>, IoError> {
        match self.content {
            Content::Single(sink) => sink.finish(),
            Content::Several(growing) if self.pushed == self.pages => {
                growing.commit(&self.path).map_err(|cause| cause.at(&self.path))
            }
            _ => Err(self.miscount(self.pushed).at(&self.path)),
        }
    }

    fn start(path: &Path, stack: &Stack, options: &WriteOptions) -> Result<Content> {
        let (format, pages) = (options.format_for(path)?, stack.pages());
        if pages == 1 {
            return Ok(Content::Nothing);
        }
        if format != Format::Tiff {
            return Err(Cause::Destructive(format!(
                "{} is a stack of {pages} pages, but {format} holds one; write .tif, or choose one with --page N, \
                 from 1 to {pages}",
                stack.path().display()
            )));
        }
        let mut draft = Target::resolve(path)?.draft()?;
        let writer = tiff::Writer::new(&mut draft.file, pages)?;
        Ok(Content::Several(Box::new(Growing { draft, writer, is_placed: true, notices: Vec::new() })))
    }

    fn append(&mut self, page: Sink) -> Result<()> {
        self.content = match std::mem::replace(&mut self.content, Content::Nothing) {
            _ if self.pushed == self.pages => return Err(self.miscount(self.pushed + 1)),
            Content::Nothing if self.pages == 1 => Content::Single(Box::new(page)),
            Content::Several(mut growing) => growing.append(page).map(|()| Content::Several(growing))?,
            _ => return Err(self.miscount(self.pushed)),
        };
        self.pushed += 1;
        Ok(())
    }

    fn miscount(&self, pushed: usize) -> Cause {
        Cause::Request(format!("{pushed} pages were written, but the stack has {}", self.pages))
    }
}

impl Growing {
    fn append(&mut self, mut page: Sink) -> Result<()> {
        let mut file = BufWriter::with_capacity(BUFFER_BYTES, &self.draft.file);
        let notices = page.encode(false, |output| {
            self.is_placed &= output.info.geotransform().is_some();
            self.writer.append(output, &mut file)
        })?;
        for notice in notices {
            // Notices with the bounds of each page would run to thousands, so the first of each kind stands for all.
            let words = |notice: &Notice| notice.0.replace(|c: char| !c.is_alphabetic(), "");
            if !self.notices.iter().any(|earlier| words(earlier) == words(&notice)) {
                self.notices.push(notice);
            }
        }
        file.flush().map_err(Cause::Write)
    }

    fn commit(mut self, path: &Path) -> Result<Vec<Notice>> {
        self.writer.finish(&mut self.draft.file)?;
        let update = Update::prepare(path, Format::Tiff, Companions::default(), self.is_placed)?;
        self.notices.extend(update.commit(self.draft)?);
        Ok(self.notices)
    }
}
