//! Edges from a second image.

use nlh_field::Field;

use crate::noise::{self, Levels};

/// The change in the guide that counts as an edge: a twelfth of its spread, and well above its noise.
pub(crate) fn contrast(sample: &[Field]) -> f64 {
    let levels = Levels::of(sample);
    (levels.spread / 12.0).hypot(3.0 * noise::estimate(sample, &levels))
}

/// An image whose mean squared step is that of `estimate` plus `factor²` times that of `guide`.
/// Holes in the guide do not become holes.
pub(crate) fn stack(estimate: &Field, guide: &Field, factor: f64) -> Field {
    let (own, extra) = (estimate.shape().channels(), guide.shape().channels());
    let [own_scale, extra_scale] = [own, extra].map(|count| ((own + extra) as f64 / count as f64).sqrt());
    let in_holes = guide.bounds().map_or(0.0, |(low, _)| low);
    Field::from_fn(estimate.shape().with_channels(own + extra), |row, column, channel| {
        match channel.checked_sub(own) {
            None => own_scale * estimate.at(row, column, channel),
            Some(channel) => {
                extra_scale
                    * factor
                    * Some(guide.at(row, column, channel)).filter(|v| v.is_finite()).unwrap_or(in_holes)
            }
        }
    })
}
