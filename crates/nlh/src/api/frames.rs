//! A camera's frames, which share one noise model.

use std::ops::ControlFlow;
use std::sync::Arc;

use nlh_field::{Field, Shape, Window};

use super::Denoised;
use crate::plan::Plan;
use crate::progress::Callback;
use crate::request::{Forward, Request};
use crate::tiles::{InMemory, guide_channels, validity};
use crate::{Error, Options, Report, Tiles, run};

/// The rows of each frame that its roughness is measured on.
const SAMPLED_ROWS: usize = 16;
/// Frames whose roughness differs by this factor have different noise.
const OTHER_NOISE: f64 = 3.0;

/// Denoises frame after frame, and estimates the noise only once. Each result is made of its own frame's samples
/// alone, so motion leaves no trails.
///
/// The noise is estimated again after [`reset`](Self::reset), when the frame's shape or the guide's channels change,
/// when a frame is over three times or under a third as rough as the one that gave the model, and for as long as no noise is
/// found, as in the blank frames of a camera that is starting.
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
    kept: Option<(Kind, Arc<Plan>)>,
}

/// What frames must have in common to share a plan.
#[derive(Debug, Clone, Copy)]
struct Kind {
    shape: Shape,
    guide_channels: usize,
    roughness: f64,
}

impl Kind {
    fn of(tiles: &mut dyn Tiles, depth: bool) -> Result<Self, Error> {
        let (shape, mut roots, mut count) = (tiles.shape(), 0.0, 0.0);
        for row in (0..shape.rows()).step_by(shape.rows().div_ceil(SAMPLED_ROWS).max(1)) {
            let line = tiles.read(Window::new(row..row + 1, 0..shape.columns()))?;
            for (pixel, _) in
                validity(&line, depth).windows(3).enumerate().filter(|(_, valid)| valid == &[true; 3])
            {
                let [left, middle, right] = [0, 1, 2].map(|offset| line.pixel(pixel + offset)[0]);
                roots += (left - 2.0 * middle + right).abs().sqrt();
                count += 1.0;
            }
        }
        // The mean root of the curvature hardly feels the scene's edges.
        let roughness = (roots / f64::max(count, 1.0)).powi(2);
        Ok(Self { shape, guide_channels: guide_channels(tiles)?, roughness })
    }

    fn is_like(self, other: Self) -> bool {
        let is_blank = other.roughness == 0.0;
        let is_as_rough =
            self.roughness.max(other.roughness) <= OTHER_NOISE * self.roughness.min(other.roughness);
        (self.shape, self.guide_channels) == (other.shape, other.guide_channels) && (is_blank || is_as_rough)
    }
}

impl FrameDenoiser {
    /// [Checks](Options::check) the options. For live use, they should have [`fast`](Options::fast).
    pub fn new(options: &Options) -> Result<Self, Error> {
        options.check()?;
        Ok(Self { options: options.clone(), kept: None })
    }

    /// Denoises the next frame. Edges are also taken from `guide`, an image of the same scene and size.
    pub fn run(&mut self, frame: &Field, guide: Option<&Field>) -> Result<Denoised, Error> {
        let mut tiles = InMemory::new(frame, guide)?;
        let report = self.run_tiles(&mut tiles, &|_| ControlFlow::Continue(()))?;
        Ok(Denoised { field: tiles.into_result()?, report })
    }

    /// Forgets the noise model, so that the next frame gives a new one. Call it when the camera's settings or the
    /// scene have changed much.
    pub fn reset(&mut self) {
        self.kept = None;
    }

    /// For the command and the Python package.
    #[doc(hidden)]
    pub fn run_tiles(&mut self, tiles: &mut dyn Tiles, observer: &Callback) -> Result<Report, Error> {
        let kind = Kind::of(tiles, self.options.depth)?;
        let request = Request::new(&self.options, Forward::of(&self.options), kind.guide_channels)?;
        let kept =
            self.kept.as_ref().filter(|(kept, _)| kept.is_like(kind)).map(|(_, plan)| Arc::clone(plan));
        let (report, plan) = run::answer(&request, kept, tiles, observer)?;
        if !report.noise_reused {
            let has_noise = plan.noise().is_some_and(|noise| noise.level > 0.0);
            self.kept = has_noise.then_some((kind, plan));
        }
        Ok(report)
    }
}
