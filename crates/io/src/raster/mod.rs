//! A raster in memory: a field with NaN in its holes, and what the file had there.

mod bridge;

pub(crate) use bridge::is_partial_hole;
use nlh_field::{Field, Shape, Window};

use crate::error::{Cause, IoError, Result};
use crate::samples::Quantizer;
use crate::{Info, Nodata, SampleType};

/// Samples together with all that is needed to write them back as they came.
#[derive(Debug, Clone)]
pub struct Raster {
    info: Info,
    field: Field,
    /// What the file had at each NaN of `field`, in order.
    hidden: Vec<f64>,
    /// One value per pixel, or nothing.
    alpha: Vec<f64>,
}

impl Raster {
    /// A raster without metadata. Samples are rounded and clamped to `sample_type` only when written.
    pub fn from_field(mut field: Field, sample_type: SampleType) -> Self {
        let hidden = hide(field.samples_mut(), &Holes::NON_FINITE);
        Self { info: Info::new(field.shape(), sample_type), field, hidden, alpha: Vec::new() }
    }

    /// Shape, sample type and metadata.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// The samples in the file's own units, with NaN in holes.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// Gives up the samples.
    pub fn into_field(self) -> Field {
        self.field
    }

    /// Gives up the samples, with stand-ins for those that are holes in only some bands of their pixel.
    ///
    /// Work that skips every pixel with a NaN then reaches the valid bands of such pixels too.
    #[doc(hidden)]
    pub fn into_bridged_field(mut self) -> Field {
        if self.info.shape.channels() > 1 && !self.hidden.is_empty() {
            bridge::bridge(&mut self.field);
        }
        self.field
    }

    /// The same raster with other samples, of the same shape.
    ///
    /// Holes that remain are written as they were read. A hole that `field` fills becomes an ordinary,
    /// opaque pixel. No valid sample is written as a hole value.
    pub fn with_field(&self, mut field: Field) -> Result<Self, IoError> {
        let shape = self.info.shape;
        check_shape(shape, field.shape()).map_err(Cause::in_memory)?;
        let mut alpha = self.alpha.clone();
        if self.hidden.is_empty() {
            let hidden = hide(field.samples_mut(), &Holes::NON_FINITE);
            return Ok(Self { info: self.info.clone(), field, hidden, alpha });
        }
        let mut hidden = Vec::with_capacity(self.hidden.len());
        let mut old_hidden = self.hidden.iter();
        let opaque = self.info.alpha.map_or(1.0, |alpha| alpha.opaque);
        let pixels = field.samples_mut().chunks_exact_mut(shape.channels()).zip(self.field.pixels());
        for (index, (new, old)) in pixels.enumerate() {
            let was_hole = old.iter().any(|sample| sample.is_nan());
            let is_hole = new.iter().any(|sample| !sample.is_finite());
            match (was_hole, is_hole) {
                (false, false) => {}
                (false, true) => hidden.extend(hide(new, &Holes::NON_FINITE)),
                (true, _) => {
                    let before = old_hidden.by_ref().take(old.iter().filter(|v| v.is_nan()).count());
                    if is_hole {
                        let unchanged =
                            new.iter_mut().zip(old).filter(|(new, old)| !new.is_finite() || old.is_nan());
                        unchanged.for_each(|(new, old)| *new = *old);
                        hidden.extend(before);
                    } else {
                        before.for_each(drop);
                        alpha.get_mut(index).into_iter().filter(|a| **a == 0.0).for_each(|a| *a = opaque);
                    }
                }
            }
        }
        Ok(Self { info: self.info.clone(), field, hidden, alpha })
    }

    /// The part under `window`, in its right place on the map.
    pub fn crop(&self, window: Window) -> Result<Self, IoError> {
        let shape = self.info.shape;
        let field = self.field.crop(window).ok_or_else(|| Cause::outside(window, shape).in_memory())?;
        let (mut hidden, mut alpha) = (Vec::new(), Vec::new());
        let holes = |from: usize, to: usize| {
            let samples = &self.field.samples()[from * shape.channels()..to * shape.channels()];
            if self.hidden.is_empty() { 0 } else { samples.iter().filter(|v| v.is_nan()).count() }
        };
        let (mut pixels_passed, mut holes_passed) = (0, 0);
        for row in window.rows() {
            let start = row * shape.columns() + window.columns().start;
            let end = start + window.columns().len();
            let first = holes_passed + holes(pixels_passed, start);
            pixels_passed = end;
            holes_passed = first + holes(start, end);
            hidden.extend_from_slice(&self.hidden[first..holes_passed]);
            alpha.extend_from_slice(self.alpha.get(start..end).unwrap_or_default());
        }
        Ok(Self { info: self.info.cropped(window), field, hidden, alpha })
    }

    /// The pixels in these `rows` and `columns`, which may repeat, with their holes and alpha.
    ///
    /// It covers the same ground, as [`Info::resampled`] says.
    #[doc(hidden)]
    pub fn picked(&self, rows: &[usize], columns: &[usize]) -> Result<Self, IoError> {
        let shape = self.info.shape;
        let fit = |indices: &[usize], extent| indices.iter().max().is_some_and(|&last| last < extent);
        if !fit(rows, shape.rows()) || !fit(columns, shape.columns()) {
            return Err(
                Cause::Request(format!("the rows and columns to pick are not a part of {shape}")).in_memory()
            );
        }
        // Where the values that each pixel hides start.
        let mut starts = vec![0];
        if !self.hidden.is_empty() {
            for pixel in self.field.pixels() {
                starts.push(starts[starts.len() - 1] + pixel.iter().filter(|sample| sample.is_nan()).count());
            }
        }
        let (mut samples, mut hidden, mut alpha) = (Vec::new(), Vec::new(), Vec::new());
        for index in
            rows.iter().flat_map(|row| columns.iter().map(move |column| row * shape.columns() + column))
        {
            samples.extend_from_slice(self.field.pixel(index));
            if let Some(&[start, end]) = starts.get(index..index + 2) {
                hidden.extend_from_slice(&self.hidden[start..end]);
            }
            alpha.extend(self.alpha.get(index));
        }
        let info = self.info.resampled(rows.len(), columns.len());
        let field = Field::new(info.shape, samples).map_err(|error| Cause::damaged(error).in_memory())?;
        Ok(Self { info, field, hidden, alpha })
    }

    /// Finds the holes in samples as a file has them.
    pub(crate) fn from_stored(info: Info, mut samples: Vec<f64>) -> Result<Self> {
        let holes = Holes::of(&info);
        let channels = info.shape.channels();
        let (mut hidden, mut alpha) = (Vec::new(), Vec::new());
        if let Some(layout) = info.alpha {
            let mut kept = 0;
            for start in (0..samples.len()).step_by(channels + 1) {
                let opacity = samples[start + layout.position];
                alpha.push(opacity);
                for channel in (0..=channels).filter(|&channel| channel != layout.position) {
                    let sample = samples[start + channel];
                    let hole = opacity == 0.0 || holes.include(sample, kept);
                    if hole {
                        hidden.push(sample);
                    }
                    samples[kept] = if hole { f64::NAN } else { sample };
                    kept += 1;
                }
            }
            samples.truncate(kept);
        } else {
            hidden = hide(&mut samples, &holes);
        }
        let field = Field::new(info.shape, samples).map_err(Cause::damaged)?;
        Ok(Self { info, field, hidden, alpha })
    }

    /// As [`from_stored`](Self::from_stored) without alpha. The samples that are `masked` are holes too.
    pub(crate) fn from_masked(info: Info, mut samples: Vec<f64>, masked: &[bool]) -> Result<Self> {
        let (holes, mut hidden) = (Holes::of(&info), Vec::new());
        for (index, (sample, &is_masked)) in samples.iter_mut().zip(masked).enumerate() {
            if is_masked || holes.include(*sample, index) {
                hidden.push(std::mem::replace(sample, f64::NAN));
            }
        }
        let field = Field::new(info.shape, samples).map_err(Cause::damaged)?;
        Ok(Self { info, field, hidden, alpha: Vec::new() })
    }

    /// The inverse of [`from_stored`](Self::from_stored) for a raster like `info`, a row at a time.
    pub(crate) fn stored_rows(&self, info: &Info, quantizer: &Quantizer) -> impl Iterator<Item = Vec<f64>> {
        let (columns, channels) = (self.info.shape.columns(), self.info.shape.channels());
        let mut hidden = self.hidden.iter().copied();
        self.field.samples().chunks_exact(columns * channels).enumerate().map(move |(row, samples)| {
            let mut colours = quantizer.quantize(samples, 1.0);
            if !self.hidden.is_empty() {
                colours
                    .iter_mut()
                    .filter(|v| v.is_nan())
                    .zip(&mut hidden)
                    .for_each(|(hole, held)| *hole = held);
            }
            match info.alpha {
                Some(alpha) => insert_channel(&colours, channels, alpha.position, |column| {
                    self.alpha.get(row * columns + column).copied().unwrap_or(alpha.opaque)
                }),
                None => colours,
            }
        })
    }

    pub(crate) fn hidden(&self) -> &[f64] {
        &self.hidden
    }

    pub(crate) fn alpha(&self) -> &[f64] {
        &self.alpha
    }
}

/// Which samples are holes.
struct Holes {
    values: Vec<Nodata>,
    /// For each band, if they differ.
    band_values: Vec<Option<Nodata>>,
    /// Every sample up to this is one.
    floor: f64,
}

impl Holes {
    const NON_FINITE: Self = Self { values: Vec::new(), band_values: Vec::new(), floor: f64::NEG_INFINITY };

    fn of(info: &Info) -> Self {
        let common = if info.band_nodata.is_empty() { info.nodata } else { None };
        Self {
            values: common
                .into_iter()
                .chain(info.users_nodata())
                .filter_map(|value| info.matcher(value))
                .collect(),
            band_values: info.band_nodata.iter().map(|&value| info.matcher(value?)).collect(),
            floor: if info.positive_only { 0.0 } else { f64::NEG_INFINITY },
        }
    }

    /// Whether the sample at `index` of a field is one.
    #[inline(always)]
    fn include(&self, sample: f64, index: usize) -> bool {
        let own = || index.checked_rem(self.band_values.len()).and_then(|band| self.band_values[band]);
        !sample.is_finite()
            || sample <= self.floor
            || self.values.iter().any(|hole| hole.matches(sample))
            || own().is_some_and(|hole| hole.matches(sample))
    }

    /// Rules most runs of samples out. Without an early exit, its loops are vectorised.
    fn may_include_any(&self, run: &[f64]) -> bool {
        let matches = |hole: &Nodata| run.iter().fold(false, |any, &sample| any | hole.matches(sample));
        !run.iter().fold(true, |all, &sample| all & (sample > self.floor) & (sample < f64::INFINITY))
            || self.values.iter().any(matches)
            || self.band_values.iter().flatten().any(matches)
    }
}

/// Puts NaN in the holes, and returns what they held.
fn hide(samples: &mut [f64], holes: &Holes) -> Vec<f64> {
    const RUN: usize = 64;
    let mut hidden = Vec::new();
    for (start, run) in (0..).step_by(RUN).zip(samples.chunks_mut(RUN)) {
        if holes.may_include_any(run) {
            for (index, sample) in (start..).zip(run) {
                if holes.include(*sample, index) {
                    hidden.push(std::mem::replace(sample, f64::NAN));
                }
            }
        }
    }
    hidden
}

/// Gives each pixel of `channels` samples a further one, `value(pixel)`, at `position`.
pub(crate) fn insert_channel(
    samples: &[f64],
    channels: usize,
    position: usize,
    value: impl Fn(usize) -> f64,
) -> Vec<f64> {
    let mut wider = Vec::with_capacity(samples.len() / channels * (channels + 1));
    for (index, pixel) in samples.chunks_exact(channels).enumerate() {
        pixel[..position].iter().for_each(|&sample| wider.push(sample));
        wider.push(value(index));
        pixel[position..].iter().for_each(|&sample| wider.push(sample));
    }
    wider
}

pub(crate) fn check_shape(expected: Shape, found: Shape) -> Result<()> {
    if expected == found {
        return Ok(());
    }
    Err(Cause::Request(format!("the sizes differ: {expected} against {found}")))
}
