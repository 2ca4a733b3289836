//! Estimates the level of white noise.
//!
//! Blocks without holes are expanded in orthonormal polynomials. Their terms of middle degree tell which
//! blocks hold nothing but a plane and noise; the terms of high degree of those blocks give the variance.
//! White noise is independent between the two, so choosing quiet blocks does not bias the estimate.

mod blocks;
mod levels;

use blocks::Block;
pub(crate) use levels::Levels;
use nlh_field::{Field, Shape};
use rayon::prelude::*;

use crate::sample::{self, quantile};

/// A smaller block is tried when holes or clipping leave fewer blocks than this.
const ENOUGH_BLOCKS: usize = 100;
/// Rows and columns, from the most exact to the most tolerant of holes and thin images.
const BLOCK_SHAPES: [(usize, usize); 6] = [(8, 8), (4, 4), (3, 3), (1, 8), (8, 1), (1, 3)];

/// The standard deviation of the image's noise, in its own units.
///
/// It ignores holes, edges, slopes, and areas that are clipped or exactly constant. It is at least the
/// rounding error of quantised data, and 0 for an image without noise. Noise that is correlated between
/// pixels is underestimated.
///
/// ```
/// use nlh::{Field, Shape};
///
/// let stairs = Field::from_fn(Shape::new(128, 128), |y, x, _| (x / 20) as f64 + 0.3 * y as f64);
/// let sigma = nlh::estimate_noise(&nlh::add_noise(&stairs, 0.05, 3)?);
/// assert!((sigma / 0.05 - 1.0).abs() < 0.05);
/// # Ok::<(), nlh::FieldError>(())
/// ```
pub fn estimate_noise(field: &Field) -> f64 {
    let parts =
        sample::windows(field.shape()).filter_map(|window| field.crop(window)).map(|part| Ok((part, None)));
    let (sample, _) = sample::collect(parts).unwrap_or_default();
    estimate(&sample, &Levels::of(&sample))
}

/// The estimate of each channel on its own.
pub(crate) fn by_channel(sample: &[Field]) -> Vec<f64> {
    let one = |channel: usize| {
        let sample: Vec<Field> = sample.iter().map(|part| part.channel(channel)).collect();
        estimate(&sample, &Levels::of(&sample))
    };
    (0..sample.first().map_or(0, |part| part.shape().channels())).into_par_iter().map(one).collect()
}

pub(crate) fn estimate(sample: &[Field], levels: &Levels) -> f64 {
    let mut blocks = best_blocks(sample, levels);
    if blocks.len() < ENOUGH_BLOCKS / 4 {
        // Where hardly any valid pixels touch, those that follow each other stand in for neighbours.
        let in_line = |part: &Field| {
            let valid = part.pixels().filter(|pixel| pixel.iter().all(|sample| sample.is_finite()));
            let samples: Vec<f64> = valid.flatten().copied().collect();
            Field::new(
                Shape::new(1, samples.len() / part.shape().channels()).with_channels(part.shape().channels()),
                samples,
            )
            .ok()
        };
        let closed = best_blocks(&sample.iter().filter_map(in_line).collect::<Vec<_>>(), levels);
        blocks = if closed.len() > 8 * blocks.len() { closed } else { blocks };
    }
    (variance(&blocks).sqrt() * levels.spread).max(levels.step / 12_f64.sqrt())
}

fn best_blocks(sample: &[Field], levels: &Levels) -> Vec<Block> {
    let mut best = Vec::new();
    for (clipping, shape) in BLOCK_SHAPES.into_iter().flat_map(|shape| [(true, shape), (false, shape)]) {
        let blocks = blocks::measure(sample, shape, levels, clipping && levels.is_clipped());
        if blocks.len() >= ENOUGH_BLOCKS || 4 * best.len() < blocks.len() {
            best = blocks;
        }
        if best.len() >= ENOUGH_BLOCKS {
            break;
        }
    }
    best
}

fn variance(blocks: &[Block]) -> f64 {
    // Padding and masked areas are exactly smooth, but so is most of a clean drawing. They are left out
    // only if much of the rest looks like noise.
    let rough = blocks.iter().filter(|block| block.high > 0.0).count();
    if 50 * (blocks.len() - rough) > blocks.len() {
        let busy: Vec<Block> =
            blocks.iter().copied().filter(|block| block.high > 0.0 && !block.has_ties).collect();
        let white = busy.iter().filter(|block| block.middle < 1.5 * block.high).count();
        if 4 * white > rough && 50 * white > blocks.len() {
            return quiet_variance(&busy);
        }
    }
    quiet_variance(blocks)
}

/// Narrows down to the blocks whose middle terms are no larger than the noise explains.
fn quiet_variance(blocks: &[Block]) -> f64 {
    let mut middles: Vec<f64> = blocks.iter().map(|block| block.middle).collect();
    let floor = quantile(&mut middles, (40.0 / blocks.len() as f64).clamp(0.05, 0.5));
    let mut variance = f64::INFINITY;
    for _ in 0..4 {
        let limit = (1.1 * variance).max(floor);
        let mut highs: Vec<f64> =
            blocks.iter().filter(|block| block.middle <= limit).map(|block| block.high).collect();
        variance = quantile(&mut highs, 0.5);
    }
    variance
}
