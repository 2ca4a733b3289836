use std::ops::ControlFlow;

use nlh_field::{Field, FieldError, Shape, Window};

use crate::tiling::Layout;
use crate::watch::{Callback, Timings, Watch};
use crate::{Error, Options, Recipe, Report, Solver, Status, Tiles, sample};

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
        check_guide(field, guide)?;
        let mut tiles = InMemory { field, guide, result: None };
        let report = self.run_tiles(&mut tiles)?;
        Ok(Denoised { field: tiles.result.unwrap_or_else(|| field.clone()), report })
    }

    /// Denoises a raster of any size within the memory cap, with one noise level and one set of
    /// parameters for all of it.
    pub fn run_tiles(&self, tiles: &mut dyn Tiles) -> Result<Report, Error> {
        self.options.check()?;
        let timings = Timings::default();
        let watch = Watch::new(self.observer, &timings);
        let report = with_threads(self.options.threads, || self.tile_by_tile(tiles, watch))?;
        Ok(Report { seconds: timings.into_seconds(), ..report })
    }

    fn tile_by_tile(&self, tiles: &mut dyn Tiles, watch: Watch) -> Result<Report, Error> {
        let (shape, options) = (tiles.shape(), self.options);
        if options.solver == Solver::Conic {
            nlh_solver::check_conic_size(shape)?;
        }
        let guide_channels = tiles.read_guide(Window::new(0..1, 0..1))?.map(|guide| guide.shape().channels());

        let mut decide = |will_tile: bool| {
            let parts =
                sample::windows(shape).map(|window| Ok((tiles.read(window)?, tiles.read_guide(window)?)));
            watch.stage("estimate", || Recipe::decide(options, guide_channels.is_some(), will_tile, parts))?
        };
        let lay_out = |recipe: &Recipe| match options.solver {
            Solver::Conic => Ok(Layout::whole(shape)),
            Solver::Fast => {
                let bytes = recipe.bytes_per_pixel(shape.channels(), guide_channels.unwrap_or(0));
                Layout::within(shape, recipe.margin(), bytes, options.memory_cap())
            }
        };
        let mut recipe = decide(false)?;
        if !recipe.has_survey() && lay_out(&recipe)?.len() > 1 {
            recipe = decide(true)?;
        }
        let layout = lay_out(&recipe)?;
        let (mut report, mut valid) = (recipe.blank_report(), 0);
        let work = |number, window, tiles: &mut (dyn Tiles + '_)| {
            let watch = watch.nth(number, layout.len());
            let field = watch.stage("read", || tiles.read(window))??;
            let count = recipe.valid_pixels(&field);
            if count == 0 {
                return Ok(field);
            }
            let guide = watch.stage("read", || tiles.read_guide(window))??;
            let tile = recipe.cook(field, guide.as_ref(), window, watch)?;
            valid += count;
            report.add_tile(tile.report, count as f64 / valid as f64);
            Ok(tile.field)
        };
        layout
            .run(tiles, work, |tiles, window, result| watch.time("write", || tiles.write(window, result)))?;
        report.energy = report.energy.filter(|_| layout.len() == 1);
        recipe.explain(&mut report);
        if layout.len() > 1 && layout.margin() < recipe.margin() {
            report.notes.push("the tiles overlap less than this smoothing needs, so they may differ a little; allow more memory".into());
        }
        if options.fill && report.tiles < layout.len() {
            report.notes.push("holes that cover a whole tile were left open".into());
        }
        Ok(report)
    }
}

pub(crate) fn check_guide(field: &Field, guide: Option<&Field>) -> Result<(), Error> {
    match guide.map(Field::shape).filter(|guide| !guide.same_grid(field.shape())) {
        Some(guide) => {
            Err(FieldError::ShapeMismatch(field.shape().with_channels(1), guide.with_channels(1)).into())
        }
        None => Ok(()),
    }
}

/// Runs `work` on a thread of a pool with at most `cap` threads.
pub(crate) fn with_threads<T: Send>(
    cap: Option<usize>,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let Some(cap) = cap else { return rayon::scope(|_| work()) };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cap.min(cores)).build();
    pool.map_err(|error| Error::Threads(error.to_string()))?.install(work)
}

struct InMemory<'a> {
    field: &'a Field,
    guide: Option<&'a Field>,
    result: Option<Field>,
}

fn crop(field: &Field, window: Window) -> Result<Field, Error> {
    Ok(field.crop(window).ok_or(FieldError::ShapeMismatch(field.shape(), window.shape()))?)
}

impl Tiles for InMemory<'_> {
    fn shape(&self) -> Shape {
        self.field.shape()
    }

    fn read(&mut self, window: Window) -> Result<Field, Error> {
        crop(self.field, window)
    }

    fn read_guide(&mut self, window: Window) -> Result<Option<Field>, Error> {
        self.guide.map(|guide| crop(guide, window)).transpose()
    }

    fn write(&mut self, window: Window, result: Field) -> Result<(), Error> {
        if result.shape() == self.field.shape() {
            self.result = Some(result);
            return Ok(());
        }
        Ok(self.result.get_or_insert_with(|| self.field.clone()).paste(window, &result)?)
    }
}
