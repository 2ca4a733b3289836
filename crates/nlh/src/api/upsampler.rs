//! Upsampling.

use std::ops::ControlFlow;

use nlh_auto::upsample::Grids;
use nlh_field::{Field, Shape};

use super::{Denoised, Denoiser};
use crate::plan::Budget;
use crate::request::{Forward, Request, fine_shape_for_factor, fine_shape_for_guide};
use crate::tiles::InMemory;
use crate::{Error, Options, Report, Status, Tiles};

/// What sets the size of an upsampled image.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Target<'a> {
    /// The size of this sharper image of the same scene, whose edges the result then follows.
    Guide(&'a Field),
    /// This many times the rows and columns, rounded. It need not be whole.
    Factor(f64),
}

/// Denoises an image and puts it on a finer grid with the same outer edges. Each of its pixels is taken to be the
/// mean over its area.
///
/// ```
/// use nlh::{Field, Options, Shape, Target};
///
/// // A step at column 50 of 96, which falls in the middle of a coarse pixel.
/// let truth = Field::from_fn(Shape::new(96, 96), |_, x, _| if x < 50 { 1.0 } else { 2.0 });
/// let coarse = Field::from_fn(Shape::new(24, 24), |_, x, _| (x as f64 / 2.0 - 4.5).clamp(1.0, 2.0));
/// let photo = truth.map(|depth| 255.0 - 90.0 * depth);
///
/// let result = nlh::upsample(&nlh::add_noise(&coarse, 0.02, 1)?, Target::Guide(&photo), &Options::new())?;
/// assert!(nlh::compare(&truth, &result.field, 1.0)?.rmse < 0.02);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn upsample(field: &Field, target: Target, options: &Options) -> Result<Denoised, Error> {
    Upsampler::new(options).run(field, target)
}

/// [`upsample`] with progress, or for a raster that comes in windows.
#[derive(Clone, Copy)]
pub struct Upsampler<'a>(Denoiser<'a>);

impl<'a> Upsampler<'a> {
    /// An upsampler that nobody watches.
    pub fn new(options: &'a Options) -> Self {
        Self(Denoiser::new(options))
    }

    /// Calls `observer` as the work goes on, from any thread. Breaking ends it with [`Error::Interrupted`].
    #[must_use]
    pub fn observer(self, observer: &'a (dyn Fn(Status) -> ControlFlow<()> + Sync + 'a)) -> Self {
        Self(self.0.observer(observer))
    }

    /// Upsamples an image in memory. A fine pixel whose centre lies in a hole is NaN, unless holes are filled.
    pub fn run(&self, field: &Field, target: Target) -> Result<Denoised, Error> {
        let (fine, guide) = match target {
            Target::Guide(guide) => (fine_shape_for_guide(field.shape(), guide.shape())?, Some(guide)),
            Target::Factor(factor) => (fine_shape_for_factor(field.shape(), factor)?, None),
        };
        let mut tiles = InMemory::with_result(field, guide, fine)?;
        let report = self.run_tiles(&mut tiles, fine)?;
        Ok(Denoised { field: tiles.into_result()?, report })
    }

    /// Upsamples a raster of any size to the rows and columns of `fine`, within the memory cap.
    ///
    /// [`Tiles::shape`] and [`Tiles::read`] are those of the coarse raster. The windows of [`Tiles::read_guide`]
    /// and [`Tiles::write`] lie on the fine grid.
    pub fn run_tiles(&self, tiles: &mut dyn Tiles, fine: Shape) -> Result<Report, Error> {
        let grids = Grids::new(tiles.shape(), fine_shape_for_guide(tiles.shape(), fine)?);
        self.0.answer(Forward::BlockMean(grids), tiles)
    }
}

/// Names the first option that is out of range, or that upsampling would ignore.
pub fn check_upsampling(options: &Options, guided: bool) -> Result<(), Error> {
    let any = Grids::new(Shape::new(1, 1), Shape::new(1, 1));
    Request::new(options, Forward::BlockMean(any), guided.into())?;
    Ok(())
}

/// Refuses a result that is too large for the solver or the memory, from the shapes alone.
pub fn upsampling_budget(options: &Options, grids: Grids, guide_channels: usize) -> Result<Budget, Error> {
    Budget::new(&Request::new(options, Forward::BlockMean(grids), guide_channels)?, grids.coarse())
}
