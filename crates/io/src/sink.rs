use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use nlh_field::Window;

use crate::atomic::Target;
use crate::blocks::{Contiguous, Layout, bands};
use crate::error::{Cause, IoError, Result};
use crate::levels::{self, Levels};
use crate::output::{Output, spooled};
use crate::plan::Plan;
use crate::quantizer::Quantizer;
use crate::raster::{check_shape, outside};
use crate::storage::Storage;
use crate::summary::Summary;
use crate::{Format, Info, Notice, Raster, formats, notice};

const BUFFER_BYTES: usize = 64 << 10;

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
    info: Info,
    /// The samples so far, as floats: how to store them may depend on all of them.
    spool: Contiguous,
    summary: Summary,
    pixels_written: usize,
    /// The levels that [`check`](Self::check) agreed to.
    promised: Option<Levels>,
}

impl Sink {
    /// Prepares to write a raster like `info`, in the format that the extension of `path` names.
    pub fn create(path: impl AsRef<Path>, info: &Info) -> Result<Self, IoError> {
        let path = path.as_ref();
        let format = Format::for_output(path).or_else(|unknown| Target::resolve(path).and(Err(unknown)));
        Self::create_as(path, format.map_err(|cause| cause.at(path))?, info)
    }

    /// Like [`create`](Self::create), whatever the extension.
    pub fn create_as(path: impl AsRef<Path>, format: Format, info: &Info) -> Result<Self, IoError> {
        let path = path.as_ref();
        let layout = Layout::plain(info.stored_shape(), info.float_type());
        let prepare = || {
            formats::check_fit(format, path, info)?;
            let target = Target::resolve(path)?;
            target.draft()?;
            Storage::scratch(layout.bytes(), target.folder())
        };
        Ok(Self {
            path: path.to_owned(),
            format,
            info: info.clone(),
            spool: Contiguous { storage: prepare().map_err(|cause| cause.at(path))?, start: 0, layout },
            summary: Summary::EMPTY,
            pixels_written: 0,
            promised: None,
        })
    }

    /// Refuses now if the format would destroy a result with samples from `low` to `high`, or its holes.
    ///
    /// Call it with the input's bounds before long work; a result that overshoots them a little is then
    /// clamped instead of refused. It assumes that the result has fractions, so leave it out for a plain copy.
    pub fn check(&mut self, low: f64, high: f64, has_holes: bool) -> Result<(), IoError> {
        let summary = Summary::expected(&self.info, low, high, has_holes);
        let plan = |levels| Plan::new(self.format, &self.info, &summary, levels).map(|_| levels);
        self.promised = self.levels(&summary).and_then(plan).map_err(|cause| cause.at(&self.path))?;
        Ok(())
    }

    /// Sets the pixels under `window`. Windows come in any order and must cover each pixel once.
    pub fn write(&mut self, window: Window, raster: &Raster) -> Result<(), IoError> {
        self.store(window, raster).map_err(|cause| cause.at(&self.path))
    }

    /// Writes the file, replaces any earlier one atomically, and says what could not be kept.
    pub fn finish(mut self) -> Result<Vec<Notice>, IoError> {
        self.commit().map_err(|cause| cause.at(&self.path))
    }

    fn store(&mut self, window: Window, raster: &Raster) -> Result<()> {
        let shape = self.info.shape;
        if !window.fits(shape) {
            return Err(outside(window, shape));
        }
        check_shape(window.shape().with_channels(shape.channels()), raster.info().shape)?;
        let quantizer =
            Quantizer { reserved: self.info.hole_values(), ..Quantizer::new(self.spool.layout.sample_type) };
        for (row, samples) in window.rows().zip(raster.stored_rows(&self.info, &quantizer)) {
            self.spool.write(row, window.columns().start, &samples)?;
        }
        self.summary.add(raster, &self.info);
        self.pixels_written += window.shape().pixels();
        Ok(())
    }

    fn levels(&self, summary: &Summary) -> Result<Option<Levels>> {
        if !matches!(self.format, Format::Png | Format::Pnm | Format::Jpeg) {
            return Ok(None);
        }
        let promised = self.promised.filter(|levels| levels.surround(summary));
        let known = Levels::of_type(self.format, &self.info).or(promised);
        known.map_or_else(|| Levels::of_samples(self.format, &self.info, summary), Ok).map(Some)
    }

    /// Refuses levels that would cut off more than the tails of noise.
    fn check_clamping(&mut self, levels: Levels) -> Result<()> {
        if Levels::of_type(self.format, &self.info).is_some() || self.summary.within(0.0, levels.white()) {
            return Ok(());
        }
        let (mut total, mut count) = (0.0, 0.0);
        for band in bands(self.info.shape) {
            let raster = spooled(&mut self.spool, &self.info, band)?;
            for sample in raster.field().samples().iter().filter(|sample| !sample.is_nan()) {
                total += (sample - sample.clamp(0.0, levels.white())).abs();
                count += 1.0;
            }
        }
        levels
            .tolerates(total / count)
            .then_some(())
            .ok_or_else(|| levels::refusal(self.format, &self.summary))
    }

    fn commit(&mut self) -> Result<Vec<Notice>> {
        let (written, pixels) = (self.pixels_written, self.info.shape.pixels());
        if written != pixels {
            return Err(Cause::Request(format!(
                "{written} pixels were written, but the raster has {pixels}"
            )));
        }
        let levels = self.levels(&self.summary)?;
        levels.map_or(Ok(()), |levels| self.check_clamping(levels))?;
        let Self { path, format, info, spool, summary, .. } = self;
        let plan = Plan::new(*format, info, summary, levels)?;
        let notices = notice::losses(*format, info, summary, &plan);
        let mut output = Output { path, info, plan: &plan, spool, notices };
        let draft = Target::resolve(path)?.draft()?;
        let mut file = BufWriter::with_capacity(BUFFER_BYTES, &draft.file);
        let companion = formats::write(*format, &mut output, &mut file)?;
        file.flush().map_err(Cause::Write)?;
        drop(file);
        draft.commit()?;
        companion.map_or(Ok(()), |companion| companion.commit())?;
        Ok(output.notices)
    }
}

/// Writes a whole raster atomically, and says what could not be kept.
pub fn write(path: impl AsRef<Path>, raster: &Raster) -> Result<Vec<Notice>, IoError> {
    let mut sink = Sink::create(path, raster.info())?;
    sink.write(raster.info().shape.window(), raster)?;
    sink.finish()
}
