//! The ways to denoise one tile: the [automatic] mode and the [named] models.

mod automatic;
mod named;

pub(crate) use automatic::AutomaticMode;
pub use named::TV_PILOT_STRENGTH;
pub(crate) use named::{Inverse, Named, Scales, mark_unreached_as_holes};
use nlh_auto::Misalignment;
use nlh_field::{Field, Window};
use nlh_noise::NoiseModel;

use crate::progress::Progress;
use crate::{Error, Parameters, Report};

/// What a method may know about the whole raster.
#[derive(Clone, Copy)]
pub(crate) struct Knowledge<'a> {
    /// As estimated.
    pub noise: &'a NoiseModel,
    /// The level to assume: the given one, or else the estimate.
    pub sigma: f64,
    /// How much holes cut valid pixels off from their neighbours, from 0 to 1.
    pub rim_share: f64,
    /// The change in the guide that counts as an edge.
    pub guide_contrast: f64,
    /// Set if the jumps lie beside the guide's edges, as a stereo matcher's do.
    pub misalignment: Option<Misalignment>,
    /// The share of the pixels that are no holes, where there are any.
    pub valid_share: f64,
    /// The mean size of the gradient under the noise. Only measured for a blur, or for a named model that fills.
    pub mean_slope: f64,
    /// Whether that showed no jumps or edges.
    pub is_smooth: bool,
}

impl<'a> Knowledge<'a> {
    /// Of a raster without holes or a guide.
    pub(crate) fn of_level(noise: &'a NoiseModel, sigma: f64) -> Self {
        Self {
            noise,
            sigma,
            rim_share: 0.0,
            guide_contrast: 0.0,
            misalignment: None,
            valid_share: 1.0,
            mean_slope: 0.0,
            is_smooth: false,
        }
    }
}

/// One tile with its margin. A depth frame is already inverted.
#[derive(Clone, Copy)]
pub(crate) struct Tile<'a> {
    pub data: &'a Field,
    pub guide: Option<&'a Field>,
    /// Its place in the raster.
    pub window: Window,
    pub progress: Progress<'a>,
}

impl Tile<'_> {
    /// The row and column of its top left pixel in the raster.
    pub(crate) fn origin(&self) -> (usize, usize) {
        (self.window.rows().start, self.window.columns().start)
    }
}

pub(crate) trait Method {
    /// The pixels that a tile needs around it.
    fn margin(&self) -> usize;

    /// The peak memory, measured with some room.
    fn bytes_per_pixel(&self, channels: usize) -> usize;

    /// Denoises a tile, and adds to its report. What the result holds in holes does not matter, unless it fills them.
    fn run(&self, tile: Tile, report: &mut Report) -> Result<Field, Error>;

    fn fills_holes(&self) -> bool {
        false
    }

    /// Fills in the parameters that are its own.
    fn state_parameters(&self, parameters: &mut Parameters);

    /// What it chose and why, once all tiles are done.
    fn notes(&self, report: &Report) -> Vec<String>;
}
