//! Depth cameras measure disparity, so their noise is uniform, and planes are planes, in inverse depth.

use nlh_field::Field;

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
