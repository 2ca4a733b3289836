//! A pair of files as the library's [`Tiles`].

use std::path::Path;

use anyhow::{Result, ensure};
use nlh::io::{Format, Info, Notice, ReadOptions, Sink, Source};
use nlh::{Error, Field, Shape, Tiles, Window};

use crate::args::Denoise;
use crate::batch::Job;
use crate::preview::Preview;

/// Samples in one window of a pass over a file.
const STRIP_SAMPLES: usize = 1 << 18;

/// Bands of whole rows that cover a raster.
pub fn strips(shape: Shape) -> impl Iterator<Item = Window> {
    let height = (STRIP_SAMPLES / (shape.columns() * shape.channels())).max(1);
    (0..shape.rows())
        .step_by(height)
        .map(move |top| Window::new(top..shape.rows().min(top + height), 0..shape.columns()))
}

pub struct FileTiles {
    source: Source,
    guide: Option<Source>,
    sink: Sink,
    preview: Option<Preview>,
    /// Whether samples of 0 or less are holes that the output marks with NaN.
    hides_non_positive: bool,
}

impl FileTiles {
    /// Opens everything, and refuses now what would fail after the work.
    pub fn open(job: &Job, arguments: &Denoise) -> Result<Self> {
        let mut reading = arguments.files.reading;
        reading.nodata = reading.nodata.or(arguments.depth.then_some(0.0));
        let mut source = Source::open(&job.input, &reading.options())?;
        let info = source.info().clone();
        if arguments.solver == nlh::Solver::Conic {
            nlh::solver::check_conic_size(info.shape())
                .map_err(|error| anyhow::anyhow!("{}: {error}", job.input.display()))?;
        }
        let guide =
            arguments.guide.as_deref().map(|path| open_guide(path, &job.input, info.shape())).transpose()?;
        let mut sink = Sink::create(&job.output, &info)?;
        let (mut low, mut high, mut has_holes) = (f64::INFINITY, f64::NEG_INFINITY, false);
        for window in strips(info.shape()) {
            let field = source.read(window)?.into_field();
            (low, high) =
                field.bounds().map_or((low, high), |bounds| (low.min(bounds.0), high.max(bounds.1)));
            has_holes |= field.samples().iter().any(|sample| !sample.is_finite());
        }
        if low <= high {
            sink.check(low, high, has_holes && !arguments.fill)?;
        }
        let preview = arguments.preview.is_some().then(|| Preview::new(&info, has_holes, arguments));
        let hides_non_positive = arguments.depth && Format::from_path(&job.output) == Some(Format::Npy);
        Ok(Self { source, guide, sink, preview, hides_non_positive })
    }

    pub fn info(&self) -> &Info {
        self.source.info()
    }

    /// Puts the output in place.
    pub fn finish(self) -> Result<(Vec<Notice>, Option<Preview>)> {
        Ok((self.sink.finish()?, self.preview))
    }
}

fn open_guide(path: &Path, input: &Path, shape: Shape) -> Result<Source> {
    let guide = Source::open(path, &ReadOptions::new())?;
    let (found, needed) = (guide.info().shape().with_channels(1), shape.with_channels(1));
    ensure!(
        found == needed,
        "{}: the guide has {found} but {} has {needed}; resample it to the same size",
        path.display(),
        input.display()
    );
    Ok(guide)
}

impl Tiles for FileTiles {
    fn shape(&self) -> Shape {
        self.info().shape()
    }

    fn read(&mut self, window: Window) -> Result<Field, Error> {
        Ok(self.source.read(window)?.into_field())
    }

    fn read_guide(&mut self, window: Window) -> Result<Option<Field>, Error> {
        self.guide.as_mut().map(|guide| Ok(guide.read(window)?.into_field())).transpose()
    }

    fn write(&mut self, window: Window, mut result: Field) -> Result<(), Error> {
        let input = self.source.read(window)?;
        if self.hides_non_positive {
            result = result.map(|depth| if depth > 0.0 { depth } else { f64::NAN });
        }
        if let Some(preview) = &mut self.preview {
            preview.add(window, input.field(), &result);
        }
        Ok(self.sink.write(window, &input.with_field(result)?)?)
    }
}
