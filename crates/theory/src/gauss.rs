//! Rules on the line, as (node, weight) pairs.

use std::num::NonZeroUsize;

use gauss_quad::{FiniteAboveNegOneF64, GaussJacobi, GaussLegendre};

pub(crate) type Rule = Vec<(f64, f64)>;

/// Gauss–Legendre on each panel between consecutive `breaks`.
pub(crate) fn legendre(breaks: &[f64], order: usize) -> Rule {
    let reference = GaussLegendre::new(count(order));
    let panel = |ends: &[f64]| {
        let (middle, half) = ((ends[0] + ends[1]) / 2.0, (ends[1] - ends[0]) / 2.0);
        reference.as_node_weight_pairs().iter().map(move |&(t, weight)| (middle + half * t, half * weight))
    };
    breaks.windows(2).flat_map(panel).collect()
}

/// Gauss–Jacobi for the weight r^`power` on (0, `end`), up to a common factor. Needs `power` > −1.
pub(crate) fn jacobi(end: f64, power: f64, order: usize) -> Rule {
    let exponent = |value| FiniteAboveNegOneF64::new(value).unwrap_or_default();
    // gauss-quad moves the middle node of an odd rule to zero, which only suits symmetric weights.
    let reference = GaussJacobi::new(count(order.next_multiple_of(2)), exponent(0.0), exponent(power));
    reference.as_node_weight_pairs().iter().map(|&(t, weight)| (end * (1.0 + t) / 2.0, weight)).collect()
}

fn count(order: usize) -> NonZeroUsize {
    NonZeroUsize::new(order).unwrap_or(NonZeroUsize::MIN)
}
