//! The part of a raster that its parameters are estimated from. It depends on the raster alone, not on
//! how that is tiled.

use nlh_field::{Field, Shape, Window};

use crate::Error;

/// Smaller rasters are their own sample, and larger ones give this many valid pixels.
const SAMPLE_PIXELS: usize = 1 << 19;
const CELL_SIDE: usize = 96;
/// Bounds the sample's memory where valid pixels are scattered thinly.
const MAX_CELLS: usize = 256;

/// Cells that cover the raster, in an order whose every beginning is spread evenly over it.
pub(crate) fn windows(shape: Shape) -> impl Iterator<Item = Window> {
    let side = if shape.pixels() <= SAMPLE_PIXELS { SAMPLE_PIXELS } else { CELL_SIDE };
    let across = shape.columns().div_ceil(side);
    let count = shape.rows().div_ceil(side) * across;
    let coprime = |stride: &usize| {
        let (mut a, mut b) = (*stride, count);
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a == 1
    };
    // Steps of the golden ratio never fall into a pattern.
    let stride = ((0.618_034 * count as f64) as usize..).find(coprime).unwrap_or(1);
    (0..count).map(move |index| {
        let cell = (index as u128 * stride as u128 % count as u128) as usize;
        let (top, left) = (cell / across * side, cell % across * side);
        Window::new(top..shape.rows().min(top + side), left..shape.columns().min(left + side))
    })
}

/// Whether this many valid pixels in this many parts end the sample.
pub(crate) fn is_enough(valid: usize, parts: usize) -> bool {
    valid >= SAMPLE_PIXELS || parts >= MAX_CELLS
}

/// A window of the raster and of its guide.
pub(crate) type Part = (Field, Option<Field>);

/// Takes parts until they hold enough valid pixels, and leaves out those that hold none. Returns those of the
/// raster and those of its guide.
pub(crate) fn collect(
    parts: impl Iterator<Item = Result<Part, Error>>,
) -> Result<(Vec<Field>, Vec<Field>), Error> {
    let (mut sample, mut guides, mut valid) = (Vec::new(), Vec::new(), 0);
    for part in parts {
        let (part, guide) = part?;
        let count = part.validity().iter().filter(|&&valid| valid).count();
        if count > 0 {
            sample.push(part);
            guides.extend(guide);
        }
        valid += count;
        if is_enough(valid, sample.len()) {
            break;
        }
    }
    Ok((sample, guides))
}

/// The finite samples of all parts, thinned evenly to about `most`.
pub(crate) fn values(sample: &[Field], most: usize) -> Vec<f64> {
    let all = || sample.iter().flat_map(Field::samples).copied().filter(|value| value.is_finite());
    all().step_by((all().count() / most) | 1).collect()
}

/// The value that this share of the others lie below, or 0 if there are none. Reorders `values`.
pub(crate) fn quantile(values: &mut [f64], share: f64) -> f64 {
    let rank = ((share * values.len() as f64) as usize).min(values.len().saturating_sub(1));
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(rank, f64::total_cmp).1 }
}
