//! The front door for a camera's frames, which share one noise model.

use std::ops::ControlFlow;

use nlh_field::{Field, Shape};

use crate::plan::{Plan, guide_channels};
use crate::progress::{Callback, Progress, Timings};
use crate::run::{self, with_threads};
use crate::tiles::InMemory;
use crate::{Denoised, Error, Options, Report, Tiles};

/// Under a smaller memory cap, there is no room for each thread to hold on to what it has freed.
const ROOMY_CAP: u64 = 1 << 30;

/// Denoises frame after frame, and estimates the noise only once. Each result is made of its own frame's samples
/// alone, so motion leaves no trails.
///
/// The noise is estimated again after [`reset`](Self::reset), when the frame's shape or the guide's channels change,
/// and for as long as no noise is found, as in the blank frames of a camera that is starting.
///
/// ```
/// use nlh::{Field, FrameDenoiser, Options, Shape};
///
/// let wall = Field::from_fn(Shape::new(48, 64), |_, x, _| 1e6 / (500.0 + x as f64));
/// let mut denoiser = FrameDenoiser::new(&Options::new().depth(true).fast(true))?;
/// for number in 0..3 {
///     let result = denoiser.run(&nlh::add_noise(&wall, 5.0, number)?, None)?;
///     assert!(nlh::compare(&wall, &result.field, 1.0)?.rmse < 2.0);
///     assert_eq!(result.report.noise_reused, number > 0);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct FrameDenoiser {
    options: Options,
    kept: Option<(Kind, Plan)>,
}

/// What frames must have in common to share a plan.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Kind {
    shape: Shape,
    guide_channels: usize,
}

impl FrameDenoiser {
    /// [Checks](Options::check) the options. For live use, they should have [`fast`](Options::fast).
    pub fn new(options: &Options) -> Result<Self, Error> {
        options.check()?;
        if options.memory_cap() >= ROOMY_CAP {
            keep_freed_buffers();
        }
        Ok(Self { options: options.clone(), kept: None })
    }

    /// Denoises the next frame. Edges are also taken from `guide`, an image of the same scene and size.
    pub fn run(&mut self, frame: &Field, guide: Option<&Field>) -> Result<Denoised, Error> {
        self.run_observed(frame, guide, &|_| ControlFlow::Continue(()))
    }

    /// Forgets the noise model, so that the next frame gives a new one. Call it when the camera's settings or the
    /// scene have changed much.
    pub fn reset(&mut self) {
        self.kept = None;
    }

    /// For the Python package.
    #[doc(hidden)]
    pub fn run_observed(
        &mut self,
        frame: &Field,
        guide: Option<&Field>,
        observer: &Callback,
    ) -> Result<Denoised, Error> {
        let mut tiles = InMemory::new(frame, guide)?;
        let report = self.run_tiles(&mut tiles, observer)?;
        Ok(Denoised { field: tiles.into_result()?, report })
    }

    /// For the command.
    #[doc(hidden)]
    pub fn run_tiles(&mut self, tiles: &mut dyn Tiles, observer: &Callback) -> Result<Report, Error> {
        let timings = Timings::default();
        let progress = Progress::new(observer, &timings);
        let kind = Kind { shape: tiles.shape(), guide_channels: guide_channels(tiles)? };
        let report = with_threads(self.options.threads, || {
            if let Some((_, plan)) = self.kept.as_ref().filter(|(kept, _)| *kept == kind) {
                return Ok(Report { noise_reused: true, ..run::raster(plan, tiles, progress)? });
            }
            let plan = progress.stage("estimate", || Plan::for_raster(&self.options, tiles))??;
            let report = run::raster(&plan, tiles, progress)?;
            let has_noise = report.noise.as_ref().is_some_and(|noise| noise.level > 0.0);
            self.kept = has_noise.then_some((kind, plan));
            Ok(report)
        })?;
        Ok(Report { seconds: timings.into_seconds(), ..report })
    }
}

/// glibc hands freed memory back to the system, and mapping it again takes a third of a frame's time. Once a large
/// block was freed, it keeps up to twice that size, which holds the buffers of a 640 × 480 frame. The block is never
/// touched, so it costs nothing with other allocators.
fn keep_freed_buffers() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(24 << 20)));
}
