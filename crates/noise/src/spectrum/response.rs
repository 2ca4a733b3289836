//! The mean energies that a noise or a relief leaves in the terms of a [block](crate::blocks).

use std::sync::LazyLock;

use super::{Spectrum, autocorrelation};
use crate::blocks::{BASIS, PerTerm, SIDE};

/// A fractional Brownian surface whose power falls as f⁻³, as that of jumps does. It is a sum of Gaussian fields over
/// all widths, each with its width for a variance.
pub(crate) static RELIEF: LazyLock<PerTerm<f64>> = LazyLock::new(|| {
    let mut sum = [0.0; _];
    for width in (-6..16).map(|half_octaves| 2_f64.powf(0.5 * f64::from(half_octaves))) {
        let correlation: Vec<f64> =
            (0..SIDE).map(|lag| (-(0.5 * lag as f64 / width).powi(2)).exp()).collect();
        let axis = BASIS.map(|function| variance(&autocorrelation(&function), &correlation));
        for (term, energy) in sum.iter_mut().enumerate() {
            *energy += width * axis[term / SIDE] * axis[term % SIDE];
        }
    }
    sum
});

/// The variance of a weighted sum, from the autocorrelations of the weights and of the noise.
pub(super) fn variance(weights: &[f64], noise: &[f64]) -> f64 {
    let one_side: f64 = weights.iter().zip(noise).map(|(a, b)| a * b).sum();
    (2.0 * one_side - weights.first().zip(noise.first()).map_or(0.0, |(a, b)| a * b)).max(0.0)
}

pub(crate) fn of_spectrum(spectrum: &Spectrum) -> PerTerm<f64> {
    std::array::from_fn(|term| spectrum.variance_of(&BASIS[term % SIDE], &BASIS[term / SIDE]))
}
