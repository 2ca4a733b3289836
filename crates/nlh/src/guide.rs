//! Edges from a second image.

use nlh_field::Field;

/// Stacks the guide on the estimate.
pub(crate) fn stack(estimate: &Field, guide: &Field, factor: f64) -> Field {
    let (own, shape) = (estimate.shape().channels(), estimate.shape());
    Field::from_fn(shape.with_channels(own + guide.shape().channels()), |row, column, channel| {
        if channel < own {
            estimate.at(row, column, channel)
        } else {
            factor * guide.at(row, column, channel - own)
        }
    })
}
