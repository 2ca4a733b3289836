//! Depth cameras measure disparity, so their noise is uniform, and planes are planes, in inverse depth.

use nlh_field::{Field, Shape};

use crate::sample::{self, quantile};

/// Makes holes of depths of 0 or less.
pub(crate) fn mark_holes(field: &Field) -> Field {
    field.map(|depth| if depth > 0.0 { depth } else { f64::NAN })
}

pub(crate) fn median(sample: &[Field]) -> f64 {
    Some(quantile(&mut sample::values(sample, 16_000), 0.5)).filter(|&median| median > 0.0).unwrap_or(1.0)
}

/// `median² / value`, which is its own inverse and has slope −1 at the median.
pub(crate) fn invert(field: &Field, median: f64) -> Field {
    field.map(|value| if value > 0.0 { median * (median / value) } else { f64::NAN })
}

/// The typical gap between the values that samples take, if the gaps are regular and many samples share a
/// value. Depth is stored in whole units, so in inverse depth the gaps are only roughly equal.
pub(crate) fn quantisation_step(sample: &[Field]) -> Option<f64> {
    let mut gaps = gaps(sample)?;
    let step = quantile(&mut gaps, 0.5);
    let regular = gaps.iter().filter(|&&gap| (gap / step - 1.0).abs() < 0.4).count();
    (5 * regular >= 3 * gaps.len()).then_some(step)
}

/// For each sample in rising order, the gap to the nearest other value; `None` unless most values repeat.
fn gaps(sample: &[Field]) -> Option<Vec<f64>> {
    let mut values = sample::values(sample, 8000);
    values.sort_unstable_by(f64::total_cmp);
    let runs: Vec<&[f64]> = values.chunk_by(|a, b| a == b).collect();
    let gap = |index: usize| {
        let others = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|other| runs.get(other));
        std::iter::repeat_n(
            others.map(|other| (other[0] - runs[index][0]).abs()).fold(f64::INFINITY, f64::min),
            runs[index].len(),
        )
    };
    (runs.len() >= 5 && 4 * runs.len() < values.len()).then(|| (0..runs.len()).flat_map(gap).collect())
}

/// Whether raw data look like a depth camera's: zeros far from all other values, which are whole numbers
/// beyond 8 bits; or steps that widen with the value and are regular in its inverse.
pub(crate) fn is_plausible(sample: &[Field]) -> bool {
    let values = sample::values(sample, 4000);
    if sample.iter().any(|part| part.shape().channels() > 1) || values.iter().any(|&value| value < 0.0) {
        return false;
    }
    let mut depths: Vec<f64> = values.iter().copied().filter(|&value| value > 0.0).collect();
    let has_holes = 100 * depths.len() < 99 * values.len()
        && depths.iter().all(|&depth| depth > 100.0 && depth.fract() == 0.0);
    if has_holes && quantile(&mut depths, 0.9) > 255.0 {
        return true;
    }
    let parts = |values: Vec<f64>| Vec::from_iter(Field::new(Shape::new(1, values.len()), values));
    let widens = gaps(&parts(depths.clone())).is_some_and(|mut gaps| {
        let third = gaps.len() / 3;
        quantile(&mut gaps[2 * third..], 0.5) > 1.5 * quantile(&mut gaps[..third], 0.5)
    });
    widens && quantisation_step(&parts(depths.iter().map(|depth| depth.recip()).collect())).is_some()
}
