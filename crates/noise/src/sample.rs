//! The part of a raster that its noise is estimated from. It depends on the raster alone, not on
//! how that is tiled.

use nlh_field::{Field, Shape, Window};

use crate::rotation::GROUP_CHANNELS;

/// Smaller rasters are their own sample, and larger ones give this many valid pixels; fewer with many channels.
const SAMPLE_PIXELS: usize = 1 << 19;
const CELL_SIDE: usize = 96;
/// Bounds the sample's memory where valid pixels are scattered thinly.
const MAX_CELLS: usize = 256;

/// Cells that cover the raster, in an order whose every beginning is spread evenly over it.
#[doc(hidden)]
pub fn windows(shape: Shape) -> impl Iterator<Item = Window> {
    let side =
        if size(shape.pixels(), shape.channels()) <= SAMPLE_PIXELS { SAMPLE_PIXELS } else { CELL_SIDE };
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

/// What this many valid pixels count for. Beyond three channels they count several times, to bound the memory.
#[doc(hidden)]
pub fn size(valid: usize, channels: usize) -> usize {
    valid.saturating_mul(channels.div_ceil(GROUP_CHANNELS))
}

/// Whether this many parts of this total [`size`] end the sample.
#[doc(hidden)]
pub fn is_enough(size: usize, parts: usize) -> bool {
    size >= SAMPLE_PIXELS || parts >= MAX_CELLS
}

/// Parts that are spread evenly over an image in memory, without those that are all holes.
pub fn of(image: &Field) -> Vec<Field> {
    let (mut parts, mut valid) = (Vec::new(), 0);
    for part in windows(image.shape()).filter_map(|window| image.crop(window)) {
        let count = part.validity().iter().filter(|&&valid| valid).count();
        if count > 0 {
            parts.push(part);
        }
        valid += count;
        if is_enough(size(valid, image.shape().channels()), parts.len()) {
            break;
        }
    }
    parts
}

/// The finite samples of all parts in rising order, thinned evenly to about `most`.
pub(crate) fn sorted_values(parts: &[Field], most: usize) -> Vec<f64> {
    let all = || parts.iter().flat_map(Field::samples).copied().filter(|value| value.is_finite());
    let mut values: Vec<f64> = all().step_by((all().count() / most) | 1).collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// The values of all pixels that are next to each other in a row or a column, for one value a pixel.
#[doc(hidden)]
pub fn neighbour_pairs<T: Copy>(values: &[T], shape: Shape) -> impl Iterator<Item = (T, T)> {
    let across = values.chunks(shape.columns()).flat_map(|line| line.iter().zip(&line[1..]));
    across.chain(values.iter().zip(&values[shape.columns()..])).map(|(&a, &b)| (a, b))
}
