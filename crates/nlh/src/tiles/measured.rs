//! A fine guide on the grid of the coarse measurements.

use nlh_auto::upsample::Grids;
use nlh_field::{Field, Window};

use super::Tiles;
use crate::Error;

/// The fine pixels of the guide that are read at once.
const STRIP_PIXELS: usize = 1 << 16;

/// The means of a guide with this many `channels` over the pixels of a coarse window.
pub(crate) fn guide_means(
    tiles: &mut dyn Tiles,
    grids: Grids,
    channels: usize,
    window: Window,
) -> Result<Option<Field>, Error> {
    let mut means = Field::constant(window.shape().with_channels(channels), f64::NAN);
    let fine_pixels = grids.fine_under(window).shape().pixels();
    let height = (window.rows().len() / fine_pixels.div_ceil(STRIP_PIXELS)).max(1);
    for top in window.rows().step_by(height) {
        let strip = Window::new(top..window.rows().end.min(top + height), window.columns());
        let fine = grids.fine_under(strip);
        let Some(guide) = tiles.read_guide(fine)? else { return Ok(None) };
        means.paste(strip.relative_to(window), &grids.means(&guide, fine, strip))?;
    }
    Ok(Some(means))
}
