//! Rasters that wait in one temporary file, so that neither memory nor open files grow with their number.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use nlh::{Field, Shape, Window};

const SAMPLE_BYTES: usize = size_of::<f64>();

pub struct Scratch {
    file: File,
    length: u64,
}

/// Where one raster lies in the file.
#[derive(Clone, Copy)]
pub struct Slot {
    start: u64,
    shape: Shape,
}

impl Scratch {
    /// The file has no name, so the system removes it however the process ends.
    pub fn new(folder: &Path) -> io::Result<Self> {
        Ok(Self { file: tempfile::tempfile_in(folder)?, length: 0 })
    }

    pub fn reserve(&mut self, shape: Shape) -> Slot {
        let slot = Slot { start: self.length, shape };
        self.length += shape.samples() as u64 * SAMPLE_BYTES as u64;
        slot
    }

    /// Hands `visit` each row of the slot's `window` with its place in that window.
    pub fn read(
        &mut self,
        slot: Slot,
        window: Window,
        mut visit: impl FnMut(usize, &[f64]),
    ) -> io::Result<()> {
        let mut bytes = vec![0; window.columns().len() * slot.shape.channels() * SAMPLE_BYTES];
        let mut samples = Vec::new();
        for (place, row) in window.rows().enumerate() {
            self.seek(slot, row, window.columns().start)?;
            self.file.read_exact(&mut bytes)?;
            samples.clear();
            samples.extend(bytes.as_chunks().0.iter().map(|&bytes| f64::from_ne_bytes(bytes)));
            visit(place, &samples);
        }
        Ok(())
    }

    /// Sets the slot's `window` to the `part` of `field`.
    pub fn write(&mut self, slot: Slot, window: Window, field: &Field, part: Window) -> io::Result<()> {
        let mut bytes = Vec::new();
        for (row, own_row) in window.rows().zip(part.rows()) {
            bytes.clear();
            let samples = &field.samples()[span(field.shape(), own_row, part)];
            bytes.extend(samples.iter().flat_map(|sample| sample.to_ne_bytes()));
            self.seek(slot, row, window.columns().start)?;
            self.file.write_all(&bytes)?;
        }
        Ok(())
    }

    fn seek(&mut self, slot: Slot, row: usize, column: usize) -> io::Result<()> {
        let pixel = row as u64 * slot.shape.columns() as u64 + column as u64;
        let offset = pixel * (slot.shape.channels() * SAMPLE_BYTES) as u64;
        self.file.seek(SeekFrom::Start(slot.start + offset)).map(drop)
    }
}

/// The samples of a field of this `shape` that lie in one `row`, under the columns of `window`.
pub fn span(shape: Shape, row: usize, window: Window) -> std::ops::Range<usize> {
    let index = |column| (row * shape.columns() + column) * shape.channels();
    index(window.columns().start)..index(window.columns().end)
}
