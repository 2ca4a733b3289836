//! Typed samples in memory, under the rules that files have for holes, rounding and types that are too narrow.

use nlh_field::{Shape, Window};

use crate::encoding::{Summary, losses, retype};
use crate::error::{Cause, IoError, Result};
use crate::raster::check_shape;
use crate::samples::Quantizer;
use crate::{Info, Nodata, Notice, Raster, ReadOptions, SampleType};

/// From little-endian samples in row-major order. `masked` marks further holes, or is empty.
pub fn read_array(
    bytes: &[u8],
    sample_type: SampleType,
    shape: Shape,
    masked: &[bool],
    holes: &ReadOptions,
) -> Result<Raster, IoError> {
    let mut info = Info::new(shape, sample_type);
    holes.add_holes(&mut info);
    let mut samples = vec![0.0; bytes.len() / sample_type.bytes()];
    sample_type.decode(bytes, &mut samples);
    let raster = if masked.is_empty() {
        Raster::from_stored(info, samples)
    } else {
        Raster::from_masked(info, samples, masked)
    };
    raster.map_err(Cause::in_memory)
}

/// Collects a result as little-endian samples in row-major order. Each hole keeps the value that it had.
#[derive(Debug)]
pub struct ArraySink {
    bytes: Vec<u8>,
    info: Info,
    quantizer: Quantizer,
    mask: Option<Vec<bool>>,
    summary: Summary,
    is_from_integers: bool,
}

impl ArraySink {
    /// Fills the empty `room`. No valid sample becomes one of the `holes`. Under the `mask`, a hole needs no value.
    pub fn new(
        room: Vec<u8>,
        shape: Shape,
        sample_type: SampleType,
        holes: &ReadOptions,
        mask: Option<Vec<bool>>,
    ) -> Self {
        let mut info = Info::new(shape, sample_type);
        holes.add_holes(&mut info);
        let reserved =
            info.hole_values().map(|value| Nodata::new(value, sample_type)).filter(Nodata::is_finite);
        let quantizer = Quantizer { reserved: reserved.collect(), ..info.quantizer() };
        Self { bytes: room, info, quantizer, mask, summary: Summary::EMPTY, is_from_integers: false }
    }

    /// The type of its samples.
    pub fn sample_type(&self) -> SampleType {
        self.info.sample_type
    }

    /// Refuses now if the type would destroy a result with samples from `low` to `high`.
    pub fn check(&self, low: f64, high: f64) -> Result<(), IoError> {
        let expected = Summary::expected(&self.info, low, high, false);
        retype::check_range(self.sample_type(), &expected).map_err(Cause::in_memory)
    }

    /// Sets the pixels under `window`.
    pub fn write(&mut self, window: Window, raster: &Raster) -> Result<(), IoError> {
        self.store(window, raster).map_err(Cause::in_memory)
    }

    /// The samples, the mask without the holes that were filled, and what was lost.
    pub fn finish(self) -> (Vec<u8>, Option<Vec<bool>>, Vec<Notice>) {
        let mut notices = Vec::new();
        if self.info.is_integer() && !self.is_from_integers && !self.summary.whole {
            notices.extend(losses::coarse_rounding(&self.summary));
        }
        notices.extend(losses::clamping(&self.summary, self.sample_type().bounds(), 0.5));
        (self.bytes, self.mask, notices.into_iter().map(Notice).collect())
    }

    fn store(&mut self, window: Window, raster: &Raster) -> Result<()> {
        let (shape, sample_type) = (self.info.shape, self.sample_type());
        if !window.fits(shape) {
            return Err(Cause::outside(window, shape));
        }
        check_shape(window.shape().with_channels(shape.channels()), raster.info().shape)?;
        self.summary.add(raster, &self.info);
        self.is_from_integers = raster.info().is_integer();
        self.bytes.resize(shape.samples() * sample_type.bytes(), 0);
        let lines = raster.field().samples().chunks_exact(window.columns().len() * shape.channels());
        let mut hidden = raster.hidden().iter();
        for (row, line) in window.rows().zip(lines) {
            let start = (row * shape.columns() + window.columns().start) * shape.channels();
            let mut stored = self.quantizer.quantize(line, 1.0);
            if let Some(mask) = &mut self.mask {
                mask[start..]
                    .iter_mut()
                    .zip(line)
                    .for_each(|(is_masked, sample)| *is_masked &= sample.is_nan());
            }
            for (index, &held) in (0..line.len()).filter(|&index| line[index].is_nan()).zip(&mut hidden) {
                stored[index] = self.hole(held, start + index)?;
            }
            let bytes = sample_type.encode(&stored);
            self.bytes[start * sample_type.bytes()..][..bytes.len()].copy_from_slice(&bytes);
        }
        Ok(())
    }

    /// What to store for the hole at `index`, which `held` a value.
    fn hole(&self, held: f64, index: usize) -> Result<f64> {
        let sample_type = self.sample_type();
        match self.quantizer.represent(held) {
            Some(value) => Ok(value),
            None if !sample_type.is_integer() => Ok(held),
            None if self.mask.as_ref().is_some_and(|mask| mask[index]) => Ok(0.0),
            None => Err(Cause::Destructive(format!(
                "{sample_type} cannot mark the image's holes; fill them, or choose a type of floats"
            ))),
        }
    }
}
