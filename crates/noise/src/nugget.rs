//! Tells white noise from relief where the network cannot look: on sparse grids, and in thin or tiny images.
//!
//! What a quadric leaves of the nearest samples is noise plus relief. On a grid that is twice as coarse the noise is
//! the same, and the relief has grown by some factor. Three grids give that factor, and so the part that does not
//! grow, which geostatistics calls the nugget.

use nlh_field::{Field, Shape};

use crate::arithmetic::ramp;
use crate::white;

/// The relief's variance grows at least this much from one grid to the next, as that of a Brownian surface does.
const LEAST_GROWTH: f64 = 2.0;
/// Faster growth leaves more for the noise. It is believed up to this factor, and only between these numbers of samples.
const MOST_GROWTH: f64 = 8.0;
const MANY: [f64; 2] = [300.0, 3000.0];
/// Between these shares of the variance, a nugget comes to be more than the error of the extrapolation.
const TELLING: [f64; 2] = [0.3, 0.6];

/// Standard deviations of white noise.
pub(crate) struct Nugget {
    /// Relief grows fastest at the finest scale, so this errs low.
    pub cautious: f64,
    /// If the nearest samples hold no relief.
    pub at_most: f64,
}

/// For images with one channel. `unit` is about their range.
pub(crate) fn measure(parts: &[Field], unit: f64) -> Nugget {
    let variance_of = |grids: &[Field]| white::variance_among_nearest(grids, unit);
    let (fine, halved) = (variance_of(parts), coarser(parts));
    let (middle, coarse) = (variance_of(&halved), variance_of(&coarser(&halved)));
    let mut share = 1.0;
    if middle > fine && fine > 0.0 {
        let samples = parts.iter().flat_map(Field::samples).filter(|sample| sample.is_finite()).count();
        let believed = LEAST_GROWTH + (MOST_GROWTH - LEAST_GROWTH) * ramp(samples as f64, MANY);
        let growth = ((coarse - middle) / (middle - fine)).clamp(LEAST_GROWTH, believed);
        share = (1.0 - (middle / fine - 1.0) / (growth - 1.0)).max(0.0);
    }
    let at_most = unit * fine.sqrt();
    Nugget { cautious: at_most * share.sqrt() * ramp(share, TELLING), at_most }
}

/// The up to four grids of every other row and column of each image.
fn coarser(images: &[Field]) -> Vec<Field> {
    let mut grids = Vec::new();
    for image in images {
        for (top, left) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let shape =
                Shape::new((image.shape().rows() + 1 - top) / 2, (image.shape().columns() + 1 - left) / 2);
            if shape.pixels() > 0 {
                grids.push(Field::from_fn(shape, |y, x, _| image.at(2 * y + top, 2 * x + left, 0)));
            }
        }
    }
    grids
}
