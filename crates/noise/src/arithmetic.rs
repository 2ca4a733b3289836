//! Small formulas that several parts of the estimate share.

/// Safe from overflow; 0 if there are no values.
pub(crate) fn root_mean_square(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().fold(0.0, f64::hypot) / (values.count().max(1) as f64).sqrt()
}

/// From 0 at the first bound to 1 at the second.
pub(crate) fn ramp(value: f64, [from, to]: [f64; 2]) -> f64 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}
