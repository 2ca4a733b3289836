//! An image, its guide and its result in typed buffers, for the bindings.

use nlh_auto::upsample::Grids;
use nlh_field::{Field, Shape, Window};
use nlh_io::{ArraySink, IoError, Raster, SampleType};

use super::{Destination, Origin, Transfer, View, add_depth_holes};
use crate::report::Spelling;
use crate::tiles::{check_guide, reserve};
use crate::{Error, Options, Report, Tiles};

impl Destination for ArraySink {
    fn check(&mut self, low: f64, high: f64, _: bool) -> Result<(), IoError> {
        ArraySink::check(self, low, high)
    }

    fn precision(&self) -> SampleType {
        self.sample_type()
    }

    fn write(&mut self, window: Window, raster: &Raster) -> Result<(), IoError> {
        ArraySink::write(self, window, raster)
    }
}

/// The arrays of one run.
pub struct Arrays<'a> {
    transfer: Transfer<View<'a>, ArraySink>,
    guide: Option<View<'a>>,
}

/// A result in row-major order.
#[derive(Debug)]
pub struct Stored {
    /// Little-endian samples.
    pub bytes: Vec<u8>,
    /// If the image has a mask: those of its samples that are still holes.
    pub mask: Option<Vec<bool>>,
}

impl<'a> Arrays<'a> {
    /// For a result of this shape and type.
    pub fn new(
        image: View<'a>,
        guide: Option<View<'a>>,
        result: Shape,
        sample_type: SampleType,
        options: &Options,
    ) -> Result<Self, Error> {
        check_guide(result, guide.as_ref().map(View::shape))?;
        let image = image.holes(|holes| add_depth_holes(holes, options.depth));
        let room = reserve(result, sample_type.bytes())?;
        let [rows, columns] = Grids::new(image.shape(), result).nearest(result.window());
        let sink =
            ArraySink::new(room, result, sample_type, image.hole_options(), image.mask_of(&rows, &columns));
        Ok(Self { transfer: Transfer::new(image, sink, result, options), guide })
    }

    /// Refuses a type that could not hold the result. Without this, samples beyond it are clamped with a warning.
    pub fn check(&mut self) -> Result<(), Error> {
        self.transfer.check()
    }

    /// Completes the report of the run, and words it for users who spell options like this.
    pub fn finish(self, report: &mut Report, spelling: Spelling) -> Stored {
        self.transfer.add_doubts(report);
        report.reword(spelling);
        let (bytes, mask, losses) = self.transfer.output.finish();
        report.warnings.extend(losses.iter().map(ToString::to_string));
        Stored { bytes, mask }
    }
}

impl Tiles for Arrays<'_> {
    fn shape(&self) -> Shape {
        self.transfer.shape()
    }

    fn read(&mut self, window: Window) -> Result<Field, Error> {
        self.transfer.read(window)
    }

    fn write(&mut self, window: Window, result: Field) -> Result<(), Error> {
        self.transfer.write(window, result)
    }

    fn read_guide(&mut self, window: Window) -> Result<Option<Field>, Error> {
        let Some(guide) = &mut self.guide else { return Ok(None) };
        Ok(Some(guide.read(window)?.into_field()))
    }
}
