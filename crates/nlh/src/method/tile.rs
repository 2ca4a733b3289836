//! What every method is given, and what it gives back.

use nlh_auto::Misalignment;
use nlh_field::{Field, Window};
use nlh_noise::NoiseModel;

use crate::progress::Progress;
use crate::report::Note;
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
    /// The mean size of the gradient under the noise. Only measured for a named model with a forward operator.
    pub mean_slope: f64,
    /// Whether that showed no jumps or edges.
    pub is_smooth: bool,
    /// Whether a coarse pixel on a jump is the mean of both sides, and not a sample of one.
    pub mixes_at_jumps: bool,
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
            mixes_at_jumps: true,
        }
    }
}

/// One tile with its margin. A depth frame is already inverted.
#[derive(Clone, Copy)]
pub(crate) struct Tile<'a> {
    /// The measurements, and their place in the raster.
    pub data: &'a Field,
    pub window: Window,
    /// The place of the result. It is `window`, unless the forward operator changes the grid.
    pub result_window: Window,
    /// On the grid of the result.
    pub guide: Option<&'a Field>,
    /// The guide's means over the pixels of `data`, if those are coarser.
    pub coarse_guide: Option<&'a Field>,
    /// See [`Tiles::absent_pixels`](crate::Tiles::absent_pixels).
    pub absent: &'a [bool],
    pub progress: Progress<'a>,
}

impl Tile<'_> {
    /// The row and column of its top left pixel in the raster.
    pub(crate) fn origin(&self) -> (usize, usize) {
        (self.window.rows().start, self.window.columns().start)
    }
}

/// What a method finds on one tile.
pub(crate) struct Estimate {
    /// What it holds in holes does not matter, unless the method fills them.
    pub image: Field,
    /// If the image lies on another grid: what became of the measurements.
    pub fitted_data: Option<Field>,
    /// The share of the image that was enlarged with sharp jumps.
    pub sharp_share: f64,
}

impl From<Field> for Estimate {
    fn from(image: Field) -> Self {
        Self { image, fitted_data: None, sharp_share: 0.0 }
    }
}

pub(crate) trait Method {
    /// The pixels that a tile needs around it.
    fn margin(&self) -> usize;

    /// The measurements that it wants to see for a tile, given those that lie under it.
    fn context(&self, under: Window) -> Window {
        under
    }

    /// The peak memory for each pixel of the result, measured with some room.
    fn bytes_per_pixel(&self, channels: usize) -> usize;

    /// Adds to the tile's `report` on the way.
    fn run(&self, tile: Tile, report: &mut Report) -> Result<Estimate, Error>;

    fn fills_holes(&self) -> bool {
        false
    }

    /// Fills in the parameters that are its own.
    fn state_parameters(&self, parameters: &mut Parameters);

    /// What it chose and why, once all tiles are done. `sharp_share` is the mean of theirs.
    fn notes(&self, report: &Report, sharp_share: f64) -> Vec<Note>;
}
