//! The chain of directories that describes the images in a file.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::sync::Arc;

use tempfile::SpooledTempFile;

use crate::error::{Cause, Result};
use crate::metadata::tiff::{Tags, Value, element, tag};
use crate::samples::swap_bytes;
use crate::storage::read_at;

/// An open TIFF file.
#[derive(Debug)]
pub(super) struct Container {
    pub file: File,
    pub length: u64,
    pub big_endian: bool,
    pub big: bool,
}

/// The sizes of an offset, of a directory's count of entries, and of an entry.
const fn sizes(big: bool) -> (usize, usize, usize) {
    if big { (8, 8, 20) } else { (4, 2, 12) }
}

impl Container {
    pub fn bytes(&self, offset: u64, count: u64) -> Result<Vec<u8>> {
        if offset.saturating_add(count) > self.length {
            return Err(Cause::truncated());
        }
        let mut bytes = crate::limits::zeroed(count as usize)?;
        read_at(&self.file, offset, &mut bytes)?;
        Ok(bytes)
    }

    fn number(&self, bytes: &[u8]) -> u64 {
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
    }

    /// All directories, each followed by those that hang from it.
    pub fn directories(self: &Arc<Self>) -> Result<Vec<Directory>> {
        let (word, counter, entry) = sizes(self.big);
        let mut waiting = vec![(self.number(&self.bytes(word as u64, word as u64)?), None)];
        let mut directories = Vec::new();
        let mut visited = HashSet::new();
        let mut total = 0_u64;
        while let Some((offset, parent_pixels)) = waiting.pop() {
            if offset == 0 || !visited.insert(offset) {
                continue;
            }
            let size = self.number(&self.bytes(offset, counter as u64)?).saturating_mul(entry as u64);
            // Overlapping directories could otherwise take far more memory than the file has bytes.
            total = total.saturating_add(size);
            if total > self.length {
                return Err(Cause::truncated());
            }
            let entries = self.bytes(offset + counter as u64, size)?;
            waiting.push((
                self.number(&self.bytes(offset + counter as u64 + size, word as u64)?),
                parent_pixels,
            ));
            let directory = Directory { container: Arc::clone(self), offset, parent_pixels, entries };
            let children = directory.integers(tag::SUBDIRECTORIES)?;
            if !children.is_empty() {
                total = total.saturating_add(children.len() as u64);
                let pixels = directory.pixels()?;
                waiting.extend(children.into_iter().rev().map(|child| (child, Some(pixels))));
            }
            if size > 0 {
                directories.push(directory);
            }
        }
        Ok(directories)
    }
}

/// The tags of one image. Their values are read on demand.
#[derive(Debug)]
pub(super) struct Directory {
    pub container: Arc<Container>,
    pub offset: u64,
    /// The size of the image that it hangs from, unless it is in the main chain.
    pub parent_pixels: Option<u64>,
    entries: Vec<u8>,
}

impl Directory {
    fn entry(&self, tag: u16) -> Option<&[u8]> {
        let mut entries = self.entries.chunks_exact(sizes(self.container.big).2);
        entries.find(|entry| self.container.number(&entry[..2]) == u64::from(tag))
    }

    /// How many elements the tag has, if it is there.
    pub fn count(&self, tag: u16) -> Option<u64> {
        Some(self.container.number(&self.entry(tag)?[4..][..sizes(self.container.big).0]))
    }

    /// Each tag with the size of its value in bytes.
    pub fn sizes(&self) -> impl Iterator<Item = (u16, u64)> {
        let (file, (word, _, entry)) = (&self.container, sizes(self.container.big));
        self.entries.chunks_exact(entry).filter_map(move |entry| {
            let (number, parts) = element(file.number(&entry[2..4]) as u16)?;
            let bytes = file.number(&entry[4..][..word]).saturating_mul((number.bytes() * parts) as u64);
            Some((file.number(&entry[..2]) as u16, bytes))
        })
    }

    pub fn pixels(&self) -> Result<u64> {
        Ok(self.integer(tag::WIDTH)?.unwrap_or(0).saturating_mul(self.integer(tag::HEIGHT)?.unwrap_or(0)))
    }

    pub fn value(&self, tag: u16) -> Result<Option<Value>> {
        let file = &self.container;
        let (word, ..) = sizes(file.big);
        let Some(entry) = self.entry(tag) else { return Ok(None) };
        let kind = file.number(&entry[2..4]) as u16;
        let (number, parts) =
            element(kind).ok_or_else(|| Cause::damaged(format!("tag {tag} has no known type")))?;
        let (count, content) = entry[4..].split_at(word);
        let length = file.number(count).saturating_mul((number.bytes() * parts) as u64);
        let mut bytes = if length <= word as u64 {
            content[..length as usize].to_vec()
        } else {
            file.bytes(file.number(content), length)?
        };
        if file.big_endian {
            swap_bytes(&mut bytes, number.bytes());
        }
        Ok(Some(Value { kind, bytes }))
    }

    /// Empty if the tag is absent.
    pub fn numbers(&self, tag: u16) -> Result<Vec<f64>> {
        Ok(self.value(tag)?.map_or_else(Vec::new, |value| value.to_numbers()))
    }

    /// Empty if the tag is absent.
    pub fn integers(&self, tag: u16) -> Result<Vec<u64>> {
        Ok(self.numbers(tag)?.into_iter().map(|number| number as u64).collect())
    }

    pub fn integer(&self, tag: u16) -> Result<Option<u64>> {
        Ok(self.integers(tag)?.first().copied())
    }
}

/// The room that either kind of header needs.
pub(super) const HEADER_BYTES: usize = 16;
/// The directories of a long stack wait on disk from this size on.
const WAITING_BYTES: usize = 1 << 20;

/// Directories that wait for the samples to be written, and for the choice between TIFF and BigTIFF.
#[derive(Debug)]
pub(super) struct Directories {
    /// For each directory its number of tags, and for each of those its number, type, length and bytes.
    waiting: SpooledTempFile,
    count: usize,
}

impl Directories {
    pub fn new() -> Self {
        Self { waiting: SpooledTempFile::new(WAITING_BYTES), count: 0 }
    }

    pub fn push(&mut self, tags: &Tags) -> io::Result<()> {
        let mut record = (tags.len() as u64).to_le_bytes().to_vec();
        for (&tag, value) in tags {
            record.extend(
                [tag.into(), value.kind.into(), value.bytes.len() as u64]
                    .map(u64::to_le_bytes)
                    .as_flattened(),
            );
            record.extend(&value.bytes);
        }
        self.count += 1;
        self.waiting.write_all(&record)
    }

    /// Writes a little-endian header at the start of `file`, and the directories at its end.
    pub fn write(mut self, file: &mut (impl Write + Seek), big: bool) -> io::Result<()> {
        file.rewind()?;
        file.write_all(if big { b"II\x2b\0\x08\0\0\0" } else { b"II\x2a\0" })?;
        self.waiting.rewind()?;
        let mut records = BufReader::new(self.waiting);
        let mut link = sizes(big).0 as u64;
        for _ in 0..self.count {
            let mut tags = Tags::new();
            for _ in 0..next_number(&mut records)? {
                let (tag, kind) = (next_number(&mut records)? as u16, next_number(&mut records)? as u16);
                let mut bytes = vec![0; next_number(&mut records)? as usize];
                records.read_exact(&mut bytes)?;
                let value = Value { kind, bytes };
                tags.insert(tag, if big { value } else { value.narrowed() });
            }
            link = append(file, big, link, &tags)?;
        }
        Ok(())
    }
}

fn next_number(records: &mut impl Read) -> io::Result<u64> {
    let mut bytes = [0; 8];
    records.read_exact(&mut bytes).map(|()| u64::from_le_bytes(bytes))
}

/// Appends a directory and stores its offset at `link`. Returns where the offset of the next one belongs.
fn append(file: &mut (impl Write + Seek), big: bool, link: u64, tags: &Tags) -> io::Result<u64> {
    let (word, counter, entry) = sizes(big);
    let start = file.seek(SeekFrom::End(0))?.next_multiple_of(2);
    let next_link = start + (counter + tags.len() * entry) as u64;
    let mut table = (tags.len() as u64).to_le_bytes()[..counter].to_vec();
    let mut overflow = vec![0; word];
    for (tag, value) in tags {
        table.extend([tag.to_le_bytes(), value.kind.to_le_bytes()].as_flattened());
        table.extend(&(value.count() as u64).to_le_bytes()[..word]);
        if value.bytes.len() <= word {
            table.extend(value.bytes.iter().chain(&[0; 8]).take(word));
        } else {
            table.extend(&(next_link + overflow.len() as u64).to_le_bytes()[..word]);
            overflow.extend(&value.bytes);
            overflow.resize(overflow.len().next_multiple_of(2), 0);
        }
    }
    if !big && next_link + overflow.len() as u64 > u64::from(u32::MAX) {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    file.seek(SeekFrom::Start(start))?;
    file.write_all(&[table, overflow].concat())?;
    file.seek(SeekFrom::Start(link))?;
    file.write_all(&start.to_le_bytes()[..word])?;
    Ok(next_link)
}
