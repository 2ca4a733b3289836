//! Gives a result the input's local means back. Filters that keep edges act like medians, and under skewed noise a
//! median lies below the mean: speckle would darken, and photons would be lost.

use nlh_field::Field;

/// The pixels between the places at which the loss is summed.
const SPACING: usize = 24;

/// Hands what `result` has lost against `input` back to the samples nearby, in proportion to the noise's `level` at
/// their values, since the loss grows with that. The weights that sum the loss also hand it out, so the total of the
/// samples is kept exactly. The images lie at `origin` in their raster.
pub(super) fn restore(result: &mut Field, input: &Field, origin: (usize, usize), level: impl Fn(f64) -> f64) {
    let (shape, channels) = (input.shape(), input.shape().channels());
    let (top, left) = (origin.0 % SPACING, origin.1 % SPACING);
    let (down, across) = ((top + shape.rows()) / SPACING + 2, (left + shape.columns()) / SPACING + 2);
    let nodes_of = |index: usize| {
        let (row, column) = (index / channels / shape.columns(), index / channels % shape.columns());
        let (rows, columns) = (between(top + row), between(left + column));
        [0, 1, 2, 3].map(|corner| {
            let ((y, vertical), (x, horizontal)) = (rows[corner / 2], columns[corner % 2]);
            ((y * across + x) * channels + index % channels, vertical * horizontal)
        })
    };
    let (mut losses, mut claims) =
        (vec![0.0; down * across * channels], vec![f64::MIN_POSITIVE; down * across * channels]);
    for (index, (&after, before)) in result.samples().iter().zip(input.samples()).enumerate() {
        if (before - after).is_finite() {
            let claim = level(after);
            for (node, weight) in nodes_of(index) {
                losses[node] += weight * (before - after);
                claims[node] += weight * claim;
            }
        }
    }
    for (index, (after, before)) in result.samples_mut().iter_mut().zip(input.samples()).enumerate() {
        if (before - *after).is_finite() {
            let share: f64 =
                nodes_of(index).iter().map(|&(node, weight)| weight * losses[node] / claims[node]).sum();
            *after += share * level(*after);
        }
    }
}

/// The two nodes around a place on one axis, with their weights.
fn between(place: usize) -> [(usize, f64); 2] {
    let beyond = (place % SPACING) as f64 / SPACING as f64;
    [(place / SPACING, 1.0 - beyond), (place / SPACING + 1, beyond)]
}
