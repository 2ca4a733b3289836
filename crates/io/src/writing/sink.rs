//! Writing a file, whole or window by window.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use nlh_field::Window;

use super::capacity;
use super::options::WriteOptions;
use crate::encoding::{EncodingPlan, Levels, Spool, Summary, levels, losses, retype};
use crate::error::{Cause, IoError, Result};
use crate::formats::output::Output;
use crate::raster::check_shape;
use crate::sidecars::{Companions, Update};
use crate::storage::{MEMORY_BYTES, Target, runs};
use crate::{Format, Info, Notice, Raster, SampleType, formats};

pub(super) const BUFFER_BYTES: usize = 64 << 10;

/// An output that is written window by window. Nothing changes at its path before [`finish`](Self::finish).
///
/// ```
/// use nlh_field::{Field, Shape, Window};
/// use nlh_io::{Raster, ReadOptions, SampleType, Sink, Source};
///
/// # let folder = tempfile::tempdir()?;
/// # let (input, output) = (folder.path().join("in.npy"), folder.path().join("out.npy"));
/// # nlh_io::write(&input, &Raster::from_field(Field::constant(Shape::new(4, 6), 1.0), SampleType::F32))?;
/// let mut source = Source::open(&input, &ReadOptions::new())?;
/// let mut sink = Sink::create(&output, source.info())?;
/// for window in [Window::new(0..4, 3..6), Window::new(0..4, 0..3)] {
///     let tile = source.read(window)?;
///     sink.write(window, &tile.with_field(tile.field().map(|sample| 2.0 * sample))?)?;
/// }
/// assert!(sink.finish()?.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Sink {
    path: PathBuf,
    format: Format,
    /// The raster in the sample type that was asked for, if one was.
    retyped: Option<Info>,
    spool: Spool,
    summary: Summary,
    pixels_written: usize,
    /// Whether [`check`](Self::check) has passed, and the levels that it agreed to.
    checked: bool,
    promised: Option<Levels>,
}

impl Sink {
    /// Prepares to write a raster like `info`, in the format that the extension of `path` names.
    pub fn create(path: impl AsRef<Path>, info: &Info) -> Result<Self, IoError> {
        Self::create_with(path, info, &WriteOptions::new())
    }

    /// Like [`create`](Self::create), whatever the extension.
    pub fn create_as(path: impl AsRef<Path>, format: Format, info: &Info) -> Result<Self, IoError> {
        Self::create_with(path, info, &WriteOptions::new().format(Some(format)))
    }

    /// Like [`create`](Self::create), with a choice of format and sample type.
    pub fn create_with(path: impl AsRef<Path>, info: &Info, options: &WriteOptions) -> Result<Self, IoError> {
        let path = path.as_ref();
        Self::prepare(path, info, options).map_err(|cause| cause.at(path))
    }

    /// Refuses now if the format or the sample type would destroy a result with samples from `low` to `high`,
    /// or its holes.
    ///
    /// Call it with the input's bounds before long work; a result that overshoots them a little is then
    /// clamped instead of refused. It assumes that the result has fractions, so leave it out for a plain copy.
    pub fn check(&mut self, low: f64, high: f64, has_holes: bool) -> Result<(), IoError> {
        let expected = Summary::expected(self.spool.info(), low, high, has_holes);
        self.agree_to(&expected).map_err(|cause| cause.at(&self.path))
    }

    /// Whether the samples will be rounded to whole numbers.
    ///
    /// Floats on a scale of 0 to 1 are not: a picture format scales them. Only [`check`](Self::check) can tell
    /// that they are on that scale, so ask after it.
    fn rounds_to_whole_numbers(&self) -> bool {
        let info = self.spool.info();
        match (&self.retyped, self.format) {
            (Some(retyped), _) => retyped.is_integer(),
            (None, Format::Tiff) => info.is_integer(),
            (None, Format::Npy | Format::Pfm | Format::AsciiGrid | Format::Matrix) => false,
            (None, Format::Hgt) => true,
            (None, Format::Png | Format::Pnm | Format::Jpeg) => {
                let levels = Levels::of_type(self.format, info).or(self.promised);
                levels.is_none_or(|levels| levels.factor == 1.0)
            }
        }
    }

    /// A type that rounds as the stored samples will be rounded. Ask after [`check`](Self::check).
    #[doc(hidden)]
    pub fn precision(&self) -> SampleType {
        let info = self.spool.info();
        match (&self.retyped, self.format) {
            _ if self.rounds_to_whole_numbers() => SampleType::I64,
            (Some(retyped), _) => retyped.sample_type,
            (None, Format::Tiff) => info.sample_type,
            (None, Format::Pfm) => SampleType::F32,
            (None, Format::Npy) => info.float_type(),
            (None, _) => SampleType::F64,
        }
    }

    /// Sets the pixels under `window`. Windows come in any order and must cover each pixel once.
    pub fn write(&mut self, window: Window, raster: &Raster) -> Result<(), IoError> {
        self.store(window, raster).map_err(|cause| cause.at(&self.path))
    }

    /// Writes the file, replaces any earlier one atomically, removes that one's sidecars, and says
    /// what could not be kept.
    pub fn finish(mut self) -> Result<Vec<Notice>, IoError> {
        self.commit().map_err(|cause| cause.at(&self.path))
    }

    fn prepare(path: &Path, info: &Info, options: &WriteOptions) -> Result<Self> {
        let format = options.format_for(path)?;
        if let Some(sample_type) = options.sample_type {
            capacity::check_sample_type(format, path, sample_type)?;
        }
        capacity::check_shape(format, path, info)?;
        let target = Target::resolve(path)?;
        if !options.has_draft {
            target.draft()?;
        }
        if format == Format::AsciiGrid {
            Update::check_projection_file(path, info)?;
        }
        Ok(Self {
            path: path.to_owned(),
            format,
            retyped: options.sample_type.map(|sample_type| info.retyped(sample_type)),
            spool: Spool::new(
                info,
                options.sample_type,
                options.memory.unwrap_or(MEMORY_BYTES),
                target.folder(),
            )?,
            summary: Summary::EMPTY,
            pixels_written: 0,
            checked: false,
            promised: None,
        })
    }

    fn agree_to(&mut self, expected: &Summary) -> Result<()> {
        if let Some(retyped) = &self.retyped {
            retype::check_range(retyped.sample_type, expected)?;
            EncodingPlan::retyped(self.format, retyped, expected)?;
        } else {
            let levels = self.levels(expected)?;
            EncodingPlan::new(self.format, self.spool.info(), expected, levels)?;
            self.promised = levels;
        }
        self.checked = true;
        Ok(())
    }

    fn store(&mut self, window: Window, raster: &Raster) -> Result<()> {
        let shape = self.spool.info().shape;
        if !window.fits(shape) {
            return Err(Cause::outside(window, shape));
        }
        check_shape(window.shape().with_channels(shape.channels()), raster.info().shape)?;
        self.spool.write(window, raster)?;
        self.summary.add(raster, self.spool.info());
        self.pixels_written += window.shape().pixels();
        Ok(())
    }

    fn levels(&self, summary: &Summary) -> Result<Option<Levels>> {
        if !matches!(self.format, Format::Png | Format::Pnm | Format::Jpeg) {
            return Ok(None);
        }
        let promised = self.promised.filter(|levels| levels.surround(summary));
        let known = Levels::of_type(self.format, self.spool.info()).or(promised);
        known.map_or_else(|| Levels::of_samples(self.format, self.spool.info(), summary), Ok).map(Some)
    }

    /// Refuses levels that would cut off more than the tails of noise.
    fn check_clamping(&mut self, levels: Levels) -> Result<()> {
        let info = self.spool.info();
        if Levels::of_type(self.format, info).is_some() || self.summary.within(0.0, levels.white()) {
            return Ok(());
        }
        let (mut total, mut count) = (0.0, 0.0);
        for band in runs(info.shape.window(), info.shape.channels()) {
            let raster = self.spool.read(band)?;
            for sample in raster.field().samples().iter().filter(|sample| !sample.is_nan()) {
                total += (sample - sample.clamp(0.0, levels.white())).abs();
                count += 1.0;
            }
        }
        if levels.tolerates(total / count) {
            Ok(())
        } else {
            Err(levels::refusal(self.format, &self.summary))
        }
    }

    /// How to store the samples, now that all are known.
    fn plan(&mut self) -> Result<EncodingPlan> {
        if let Some(retyped) = &self.retyped {
            if !self.checked {
                retype::check_range(retyped.sample_type, &self.summary)?;
            }
            return EncodingPlan::retyped(self.format, retyped, &self.summary);
        }
        let levels = self.levels(&self.summary)?;
        if let Some(levels) = levels {
            self.check_clamping(levels)?;
        }
        EncodingPlan::new(self.format, self.spool.info(), &self.summary, levels)
    }

    fn commit(&mut self) -> Result<Vec<Notice>> {
        let (path, format) = (self.path.clone(), self.format);
        let target = Target::resolve(&path)?;
        let draft = target.draft()?;
        let (mut companions, mut is_placed) = (Companions::default(), false);
        let mut notices = self.encode(target.folder().is_some(), |output| {
            let mut file = BufWriter::with_capacity(BUFFER_BYTES, &draft.file);
            formats::write(format, output, &mut file)?;
            companions.placing = output.projection_file.take();
            if output.with_sidecars {
                companions.describe(format, output.info);
            }
            is_placed =
                output.info.geotransform().is_some() && (output.with_sidecars || format == Format::Tiff);
            file.flush().map_err(Cause::Write)
        })?;
        notices.extend(Update::prepare(&path, format, companions, is_placed)?.commit(draft)?);
        Ok(notices)
    }

    /// Plans how to store the finished raster, lets `write` do it, and says what could not be kept.
    pub(super) fn encode(
        &mut self,
        allows_sidecars: bool,
        write: impl FnOnce(&mut Output) -> Result<()>,
    ) -> Result<Vec<Notice>> {
        let written = self.pixels_written;
        let pixels = self.spool.info().shape.pixels();
        if written != pixels {
            return Err(Cause::Request(format!(
                "{written} pixels were written, but the raster has {pixels}"
            )));
        }
        let plan = self.plan()?;
        let Self { path, format, retyped, spool, summary, .. } = self;
        let with_sidecars = allows_sidecars
            && spool.info().metadata.needs_sidecars
            && plan.factor == 1.0
            && matches!(format, Format::Png | Format::Jpeg | Format::Pnm | Format::AsciiGrid);
        let notices = losses::losses(*format, spool.info(), summary, &plan, retyped.is_some(), with_sidecars);
        let info = &retyped.take().unwrap_or_else(|| spool.info().clone());
        let mut output =
            Output { path, info, plan: &plan, spool, with_sidecars, projection_file: None, notices };
        write(&mut output)?;
        Ok(output.notices)
    }
}

/// Writes a whole raster atomically, and says what could not be kept.
pub fn write(path: impl AsRef<Path>, raster: &Raster) -> Result<Vec<Notice>, IoError> {
    let mut sink = Sink::create(path, raster.info())?;
    sink.write(raster.info().shape.window(), raster)?;
    sink.finish()
}
