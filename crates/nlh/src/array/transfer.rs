//! The way of a raster's samples to the pipeline and back: which are holes, and how a result is stored in their place.

use nlh_auto::upsample::Grids;
use nlh_field::{Field, Shape, Window};
use nlh_io::{IoError, Raster, ReadOptions, SampleType, Sink};
use nlh_noise::Depth;

use crate::report::Note;
use crate::{Error, Options, Report, Tiles};

/// Samples in one window of a pass over a raster.
const STRIP_SAMPLES: usize = 1 << 17;

/// Samples with their holes.
pub trait Origin: Send {
    /// The whole raster's shape.
    fn shape(&self) -> Shape;

    /// The part under a window.
    fn read(&mut self, window: Window) -> Result<Raster, IoError>;
}

/// Where a result is stored.
pub trait Destination: Send {
    /// Refuses now if it would destroy a result with these bounds, or its holes.
    fn check(&mut self, low: f64, high: f64, has_holes: bool) -> Result<(), IoError>;

    /// A type that rounds as it does.
    fn precision(&self) -> SampleType;

    /// Stores the part under a window.
    fn write(&mut self, window: Window, raster: &Raster) -> Result<(), IoError>;
}

impl Destination for Sink {
    fn check(&mut self, low: f64, high: f64, has_holes: bool) -> Result<(), IoError> {
        Sink::check(self, low, high, has_holes)
    }

    fn precision(&self) -> SampleType {
        Sink::precision(self)
    }

    fn write(&mut self, window: Window, raster: &Raster) -> Result<(), IoError> {
        Sink::write(self, window, raster)
    }
}

/// Nowhere, for an inspection.
impl Destination for () {
    fn check(&mut self, _: f64, _: f64, _: bool) -> Result<(), IoError> {
        Ok(())
    }

    fn precision(&self) -> SampleType {
        SampleType::F64
    }

    fn write(&mut self, _: Window, _: &Raster) -> Result<(), IoError> {
        Ok(())
    }
}

/// In a depth camera's frame, the samples without a reading are holes too.
pub fn add_depth_holes(holes: ReadOptions, depth: bool) -> ReadOptions {
    if depth { holes.positive_only(true).also_nodata(Depth::NO_READING) } else { holes }
}

/// The samples to work on. A pixel that lacks only some bands gets stand-ins for them, unless they are depths.
pub fn working_field(raster: Raster, depth: bool) -> Field {
    if depth { raster.into_field() } else { raster.into_bridged_field() }
}

/// Bands of whole rows that cover a raster, or pieces of one row where that is very long.
pub fn strips(shape: Shape) -> impl Iterator<Item = Window> {
    let pixels = (STRIP_SAMPLES / shape.channels()).max(1);
    let (height, width) = ((pixels / shape.columns()).max(1), pixels);
    (0..shape.rows()).step_by(height).flat_map(move |top| {
        let rows = top..shape.rows().min(top + height);
        let lefts = (0..shape.columns()).step_by(width);
        lefts.map(move |left| Window::new(rows.clone(), left..shape.columns().min(left + width)))
    })
}

/// An input and the place for its result.
pub struct Transfer<Input, Output> {
    /// The measurements.
    pub input: Input,
    /// It has the shape of the result.
    pub output: Output,
    grids: Grids,
    depth: bool,
    fill: bool,
    max_change: Option<f64>,
    exceeds_limit: bool,
}

impl<Input: Origin, Output: Destination> Transfer<Input, Output> {
    /// For a run with these options, whose result has this shape.
    pub fn new(input: Input, output: Output, result: Shape, options: &Options) -> Self {
        let &Options { depth, fill, max_change, .. } = options;
        let grids = Grids::new(input.shape(), result);
        Self { input, output, grids, depth, fill, max_change, exceeds_limit: false }
    }

    /// Passes over the input, and refuses an output that could not hold the result.
    pub fn check(&mut self) -> Result<(), Error> {
        let (mut low, mut high, mut has_holes) = (f64::INFINITY, f64::NEG_INFINITY, false);
        for window in strips(self.input.shape()) {
            let field = self.input.read(window)?.into_field();
            if let Some((least, greatest)) = field.bounds() {
                low = low.min(least);
                high = high.max(greatest);
            }
            has_holes |= field.samples().iter().any(|sample| !sample.is_finite());
        }
        if low <= high {
            self.output.check(low, high, has_holes && !self.fill)?;
        }
        Ok(())
    }

    /// What the result under a window replaces.
    pub fn before(&mut self, window: Window) -> Result<Field, Error> {
        Ok(working_field(self.input_under(window)?, self.depth))
    }

    /// The input under a window of the result. A finer pixel gets the sample, the alpha and the mark of a hole from the
    /// coarse one under its centre.
    fn input_under(&mut self, window: Window) -> Result<Raster, IoError> {
        if self.grids.fine() == self.grids.coarse() {
            return self.input.read(window);
        }
        let [rows, columns] = self.grids.nearest(window);
        self.input.read(self.grids.coarse_under(window))?.picked(&rows, &columns)
    }

    /// Adds what storing the result has cost to the report of its run.
    pub fn add_doubts(&self, report: &mut Report) {
        if self.output.precision().is_integer() {
            report.add_doubts_of_rounding();
        }
        if self.exceeds_limit {
            report.add_notes([Note::RoundingExceedsLimit]);
        }
    }

    /// The pipeline keeps to the limit, but rounding would not, nor a result that comes from another file of a mosaic.
    fn limit_change(&mut self, result: &mut Field, input: &Field, limit: f64) {
        let precision = self.output.precision();
        let pairs = result.samples_mut().iter_mut().zip(input.samples());
        for (after, &before) in pairs.filter(|(after, before)| after.is_finite() && before.is_finite()) {
            match precision.round_near(*after, before, limit) {
                Some(stored) => *after = stored,
                None => self.exceeds_limit = true,
            }
        }
    }
}

impl<Input: Origin, Output: Destination> Tiles for Transfer<Input, Output> {
    fn shape(&self) -> Shape {
        self.input.shape()
    }

    fn read(&mut self, window: Window) -> Result<Field, Error> {
        Ok(working_field(self.input.read(window)?, self.depth))
    }

    fn write(&mut self, window: Window, mut result: Field) -> Result<(), Error> {
        let input = self.input_under(window)?;
        if !self.fill {
            for (after, before) in result.samples_mut().iter_mut().zip(input.field().samples()) {
                *after = if before.is_nan() { f64::NAN } else { *after };
            }
        }
        if let Some(limit) = self.max_change {
            self.limit_change(&mut result, input.field(), limit);
        }
        Ok(self.output.write(window, &input.with_field(result)?)?)
    }
}
