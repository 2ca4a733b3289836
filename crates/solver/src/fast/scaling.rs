//! The sizes that the steps expect of the unknowns. They change the speed, not the result.

/// `cⱼ`: auxiliary fields are slopes, which move less than `u` does.
pub(crate) fn primal_size(is_image: bool) -> f64 {
    if is_image { 1.0 } else { 0.5 }
}

/// `rᵢ`: a dual variable fills its ball, but seldom so in a group that only acts on auxiliary fields.
pub(crate) fn dual_size(radius: f64, acts_on_image: bool) -> f64 {
    if acts_on_image { radius } else { 0.3 * radius }
}
