//! Denoising.

use std::ops::ControlFlow;

use nlh_field::{Field, Shape};

use crate::plan::Budget;
use crate::progress::Callback;
use crate::request::{Forward, Request};
use crate::tiles::{InMemory, guide_channels};
use crate::{Error, Options, Report, Status, Tiles, run};

/// A result and its report.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Denoised {
    /// The result, in the input's units. Holes are as they were, unless they were to be filled.
    pub field: Field,
    /// What was done.
    pub report: Report,
}

/// Denoises an image. See the [crate's example](crate).
pub fn denoise(field: &Field, options: &Options) -> Result<Denoised, Error> {
    Denoiser::new(options).run(field, None)
}

/// [`denoise`] with a guide image, progress, or a raster that comes in windows.
///
/// ```
/// use std::ops::ControlFlow;
/// use nlh::{Denoiser, Error, Field, Options, Shape};
///
/// let image = nlh::add_noise(&Field::constant(Shape::new(32, 32), 1.0), 0.1, 0)?;
/// let give_up = |_| ControlFlow::Break(());
/// let outcome = Denoiser::new(&Options::new()).observer(&give_up).run(&image, None);
/// assert!(matches!(outcome, Err(Error::Interrupted)));
/// # Ok::<(), nlh::FieldError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Denoiser<'a> {
    options: &'a Options,
    observer: &'a Callback<'a>,
}

impl<'a> Denoiser<'a> {
    /// A denoiser that nobody watches.
    pub fn new(options: &'a Options) -> Self {
        Self { options, observer: &|_| ControlFlow::Continue(()) }
    }

    /// Calls `observer` as the work goes on, from any thread. Breaking ends it with [`Error::Interrupted`].
    #[must_use]
    pub fn observer(self, observer: &'a (dyn Fn(Status) -> ControlFlow<()> + Sync + 'a)) -> Self {
        Self { observer, ..self }
    }

    /// Denoises an image in memory. Edges are also taken from `guide`, an image of the same scene and size.
    pub fn run(&self, field: &Field, guide: Option<&Field>) -> Result<Denoised, Error> {
        let mut tiles = InMemory::new(field, guide)?;
        let report = self.run_tiles(&mut tiles)?;
        Ok(Denoised { field: tiles.into_result()?, report })
    }

    /// Denoises a raster of any size within the memory cap, with one noise model and one set of
    /// parameters for all of it.
    pub fn run_tiles(&self, tiles: &mut dyn Tiles) -> Result<Report, Error> {
        self.answer(Forward::of(self.options), tiles)
    }

    pub(super) fn answer(&self, forward: Forward, tiles: &mut dyn Tiles) -> Result<Report, Error> {
        let request = Request::new(self.options, forward, guide_channels(tiles)?)?;
        let (report, _) = run::answer(&request, None, tiles, self.observer)?;
        Ok(report)
    }
}

/// Refuses a raster that is too large for the solver or the memory, from its shape alone.
pub fn denoising_budget(options: &Options, shape: Shape, guide_channels: usize) -> Result<Budget, Error> {
    Budget::new(&Request::new(options, Forward::of(options), guide_channels)?, shape)
}
