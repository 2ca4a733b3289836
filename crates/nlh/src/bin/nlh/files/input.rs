//! An input file, read window by window.

use std::path::Path;

use anyhow::ensure;
use nlh::internal::{Budget, Origin};
use nlh::io::{Format, Info, IoError, Raster, ReadOptions, Source, WriteOptions};
use nlh::{Shape, Window};

use crate::flags::Order;

/// A raster up to this size is decoded once and kept, unless memory is tight.
const KEPT_BYTES: u64 = 8 << 20;
/// A file that is decoded or encoded in one piece may take one part in this many of `--memory` for that moment.
const ONE_PIECE_DIVISOR: u64 = 3;

/// How a command opens its files.
pub struct Access {
    pub reading: ReadOptions,
    pub writing: WriteOptions,
    cap: Option<u64>,
}

impl Access {
    pub fn new(reading: ReadOptions, writing: WriteOptions) -> Self {
        Self { reading, writing, cap: None }
    }

    /// For the inputs of an order.
    pub fn to_inputs(order: &Order) -> Self {
        Self::under_memory(order, order.flags.files.reading.options_for(order.flags.depth))
    }

    /// With each file held to its share of `--memory`, if that was given.
    pub fn under_memory(order: &Order, reading: ReadOptions) -> Self {
        let writing = order.flags.files.writing();
        let Some(cap) = order.flags.memory else { return Self::new(reading, writing) };
        let share = Budget::file_bytes(cap);
        let reading = reading.memory(share).decoding_memory(cap / ONE_PIECE_DIVISOR);
        Self { reading, writing: writing.memory(share), cap: Some(cap) }
    }

    pub fn input(&self, source: Source) -> Result<Input, IoError> {
        Input::keeping(source, self.cap.map_or(KEPT_BYTES, |cap| Budget::file_bytes(cap).min(KEPT_BYTES)))
    }

    /// Refuses an output that could not be encoded within the cap. Only JPEG is held whole, at a byte a sample.
    pub fn check_output(&self, path: &Path, shape: Shape) -> anyhow::Result<()> {
        let needed = (shape.samples() as u64).saturating_mul(ONE_PIECE_DIVISOR);
        ensure!(
            Format::from_path(path) != Some(Format::Jpeg) || self.cap.is_none_or(|cap| needed <= cap),
            "{}: JPEG is encoded in one piece; raise --memory to {}M, or write .png or .tif",
            path.display(),
            needed.div_ceil(1 << 20)
        );
        Ok(())
    }
}

pub enum Input {
    Kept(Box<Raster>),
    Open(Box<Source>),
}

impl Input {
    pub fn new(source: Source) -> Result<Self, IoError> {
        Self::keeping(source, KEPT_BYTES)
    }

    fn keeping(mut source: Source, bytes: u64) -> Result<Self, IoError> {
        let shape = source.info().shape();
        // A source that is not streamed already holds the whole file.
        if source.info().is_streamed() && shape.samples() as u64 <= bytes / size_of::<f64>() as u64 {
            return Ok(Self::Kept(Box::new(source.read(shape.window())?)));
        }
        Ok(Self::Open(Box::new(source)))
    }

    pub fn info(&self) -> &Info {
        match self {
            Self::Kept(raster) => raster.info(),
            Self::Open(source) => source.info(),
        }
    }
}

impl Origin for Input {
    fn shape(&self) -> Shape {
        self.info().shape()
    }

    fn read(&mut self, window: Window) -> Result<Raster, IoError> {
        match self {
            Self::Kept(raster) => raster.crop(window),
            Self::Open(source) => source.read(window),
        }
    }
}
