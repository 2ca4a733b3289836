//! A look at what the filters removed. Noise is no stronger than its level, and symmetric. Relief is neither: it has
//! sharp valleys under round hills, or bright specks on a dark ground. Where the removed part fails either test,
//! it is put back.

use nlh_auto::Automatic;
use nlh_field::Field;

/// The side of the cells that sums are taken over. Tiles start on their grid.
const CELL: usize = Automatic::ALIGNMENT;
/// Strength shows in few samples and skewness only in many. These are the half-widths of their windows, in cells.
const STRENGTH_REACH: usize = 1;
const SKEW_REACH: usize = 4;
/// The removed variance may be this many times the noise's, since the level is cautious and varies.
const TOLERATED_STRENGTH: f64 = 1.6;
/// The skewness from which the result is held back, and from which it is all put back.
const TOLERATED_SKEW: f64 = 0.1;
const CLEAR_SKEW: f64 = 0.3;
/// Both tests allow for this many standard errors.
const STANDARD_ERRORS: f64 = 3.0;
/// A single sample counts as at most this many levels, so that one outlier decides nothing.
const FURTHEST: f64 = 4.0;

/// The noise that the filters assumed.
pub(super) struct Assumed<Level> {
    /// At a pixel.
    pub level: Level,
    pub grain_area: f64,
    /// How far it may be relief, from 0 to 1. Where it surely is noise, a skewness is its own.
    pub doubt: f64,
}

/// Sums of the powers of the removed samples, in noise levels.
#[derive(Clone, Copy, Default)]
struct Moments {
    count: f64,
    squares: f64,
    /// For each cell, in units of what was removed from it, so that no cell outweighs the others.
    cubes: f64,
}

/// Moves `result` back towards `input` where the difference does not behave like the `noise`. Gives the share of the
/// change that was taken back, as a mean over the pixels.
pub(super) fn hold_back(result: &mut Field, input: &Field, noise: &Assumed<impl Fn(usize) -> f64>) -> f64 {
    let (shape, channels) = (input.shape(), input.shape().channels());
    let (rows, columns) = (shape.rows().div_ceil(CELL), shape.columns().div_ceil(CELL));
    let mut cells = vec![Moments::default(); rows * columns];
    for (pixel, (before, after)) in input.pixels().zip(result.pixels()).enumerate() {
        let cell = &mut cells[pixel / shape.columns() / CELL * columns + pixel % shape.columns() / CELL];
        let level = (noise.level)(pixel);
        for removed in before.iter().zip(after).map(|(before, after)| (before - after) / level) {
            if removed.is_finite() {
                let removed = removed.clamp(-FURTHEST, FURTHEST);
                // The channels of a pixel are much alike, and count as one sample.
                let share = (channels as f64).recip();
                cell.count += share;
                cell.squares += share * removed * removed;
                cell.cubes += share * removed * removed * removed;
            }
        }
    }
    for cell in cells.iter_mut().filter(|cell| cell.squares > 0.0) {
        cell.cubes /= (cell.squares / cell.count).powf(1.5);
    }
    let around = |index: usize, reach: usize| {
        let window =
            |centre: usize, length: usize| centre.saturating_sub(reach)..length.min(centre + reach + 1);
        let mut sum = Moments::default();
        for row in window(index / columns, rows) {
            for cell in &cells[row * columns..][window(index % columns, columns)] {
                sum.count += cell.count;
                sum.squares += cell.squares;
                sum.cubes += cell.cubes;
            }
        }
        sum
    };
    let trust = |index: usize| {
        let asymmetry = asymmetry(around(index, SKEW_REACH), noise.grain_area);
        trust_in_strength(around(index, STRENGTH_REACH), noise.grain_area) * (1.0 - noise.doubt * asymmetry)
    };
    let trusts: Vec<f64> = (0..cells.len()).map(trust).collect();
    if trusts.iter().all(|&trust| trust == 1.0) {
        return 0.0;
    }
    let pixels = result.samples_mut().chunks_exact_mut(channels).zip(input.pixels());
    for (pixel, (after, before)) in pixels.enumerate() {
        let (above, below, t) = between(pixel / shape.columns(), rows);
        let (left, right, s) = between(pixel % shape.columns(), columns);
        let along = |row: usize| (1.0 - s) * trusts[row * columns + left] + s * trusts[row * columns + right];
        let trust = (1.0 - t) * along(above) + t * along(below);
        for (after, before) in after.iter_mut().zip(before).filter(|(_, before)| before.is_finite()) {
            *after = before + trust * (*after - before);
        }
    }
    let taken_back: f64 = cells.iter().zip(&trusts).map(|(cell, trust)| cell.count * (1.0 - trust)).sum();
    taken_back / cells.iter().map(|cell| cell.count).sum::<f64>()
}

/// If the removed variance is v times the noise's, the least error is left by removing only 1/v of it.
fn trust_in_strength(sum: Moments, grain_area: f64) -> f64 {
    let limit = TOLERATED_STRENGTH * (1.0 + STANDARD_ERRORS * (2.0 * grain_area / sum.count).sqrt());
    if sum.squares > limit * sum.count { limit * sum.count / sum.squares } else { 1.0 }
}

/// From 0 for a skewness that chance explains to 1 for a clear one.
fn asymmetry(sum: Moments, grain_area: f64) -> f64 {
    if sum.count == 0.0 {
        return 0.0;
    }
    // What is removed has lost the longer waves, so its samples are less alike than the noise's.
    let chance = STANDARD_ERRORS * (6.0 * grain_area.sqrt() / sum.count).sqrt();
    let excess = (sum.cubes / sum.count).abs() - chance;
    ((excess - TOLERATED_SKEW) / (CLEAR_SKEW - TOLERATED_SKEW)).clamp(0.0, 1.0)
}

/// The cells whose centres lie around a pixel on one axis, and how far it lies towards the second.
fn between(place: usize, cells: usize) -> (usize, usize, f64) {
    let position = ((place as f64 + 0.5) / CELL as f64 - 0.5).clamp(0.0, (cells - 1) as f64);
    (position as usize, (position as usize + 1).min(cells - 1), position.fract())
}

#[cfg(test)]
mod tests {
    use nlh_field::{Shape, add_noise};

    use super::*;

    /// The share that is put back of a change that flattens `removed`, by the function's own word and by its result.
    fn put_back(removed: impl Fn(f64) -> f64, doubt: f64) -> f64 {
        let flat = Field::constant(Shape::new(150, 170), 0.0);
        let (input, mut result) = (add_noise(&flat, 1.0, 1).unwrap().map(removed), flat);
        let share = hold_back(&mut result, &input, &Assumed { level: |_| 1.0, grain_area: 1.0, doubt });
        let size = |image: &Field| image.samples().iter().map(|sample| sample.abs()).sum::<f64>();
        assert!((size(&result) / size(&input) - share).abs() < 0.02);
        share
    }

    #[test]
    fn noise_of_the_assumed_level_stays_removed() {
        assert_eq!(put_back(|draw| draw, 1.0), 0.0);
    }

    #[test]
    fn what_is_far_stronger_is_partly_put_back() {
        assert!((0.4..0.7).contains(&put_back(|draw| 2.0 * draw, 0.0)));
    }

    #[test]
    fn what_is_skewed_is_put_back_as_far_as_it_may_be_relief() {
        let skewed = |draw: f64| 0.5 * (draw * draw - 1.0);
        for doubt in [0.0, 0.5, 1.0] {
            assert!((put_back(skewed, doubt) - doubt).abs() < 1e-9);
        }
    }
}
