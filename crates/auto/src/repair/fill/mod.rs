//! Closes holes in two steps. [`front`] grows the surfaces around a hole into it, each along its own plane,
//! which decides where the jumps run. [`relax`] then bends the filled pixels as little as possible between
//! those jumps.

mod front;
mod pinholes;
mod relax;

use front::Front;
use nlh_field::Field;

/// Fills each channel's NaN and infinite samples, and changes no other. Slopes continue into a hole, and
/// jumps stay one pixel wide. Values stay within half the channel's range of it, and a channel
/// without any finite sample stays as it is.
///
/// ```
/// use nlh_field::{Field, Shape};
///
/// let plane = |y: usize, x: usize| 2.0 * x as f64 - y as f64;
/// let holed = Field::from_fn(Shape::new(20, 20), |y, x, _| if x > 5 && x < 15 { f64::NAN } else { plane(y, x) });
/// assert!((nlh_auto::fill(&holed).at(3, 10, 0) - plane(3, 10)).abs() < 1e-9);
/// ```
pub fn fill(image: &Field) -> Field {
    let mut filled = image.clone();
    for channel in 0..image.shape().channels() {
        let known = image.channel(channel);
        if known.bounds().is_some() {
            filled.set_channel(channel, &relax::relax(&Front::grow(&known, usize::MAX)));
        }
    }
    filled
}

/// As [`fill`] on one channel, but much faster where most holes are single pixels, as cut-out spikes are.
#[doc(hidden)]
pub fn fill_spikes(mut image: Field) -> Field {
    pinholes::close(&mut image);
    if image.validity().contains(&false) { fill(&image) } else { image }
}

/// The first step alone, on one channel and up to `layers` pixels deep. Deeper pixels are not finite.
pub(crate) fn extend(mut known: Field, layers: usize) -> Vec<f64> {
    pinholes::close(&mut known);
    Front::grow(&known, layers).values
}
