//! A change of the values under which skewed noise is symmetric and more even, in the manner of Anscombe's transform.
//! Its slope follows from the measured level at each value, so it needs no model of the sensor.

use nlh_field::Field;

use crate::Variation;

/// The straight pieces between two knots of the level, and beyond the last.
const PIECES: usize = 4;
/// The level is taken to grow on as it does between the knots, up to this many times their span.
const EXTRAPOLATION: f64 = 16.0;

/// The slope is the level to this negative power. 1 would make the level even; two thirds make counts and speckle
/// symmetric, which the filters need more.
const SYMMETRISING: f64 = 2.0 / 3.0;

/// A rising function, made of straight pieces.
#[doc(hidden)]
pub struct Stabiliser {
    values: Vec<f64>,
    stabilised: Vec<f64>,
    /// The value of the last knot of the level.
    highest: f64,
}

impl Stabiliser {
    /// `None` unless the level depends on the value.
    pub(crate) fn of(variation: &Variation) -> Option<Self> {
        let mut knots: Vec<(f64, f64)> =
            variation.by_value.iter().map(|knot| (knot.value, knot.factor)).collect();
        let (&(lowest, least), &(highest, greatest)) = (knots.first()?, knots.last()?);
        if highest <= lowest || greatest <= least {
            return None;
        }
        // Bright spots fill no cell, so the knots end below them. There the variance rises linearly, as for counts.
        let mut spans = 2.0;
        while spans <= EXTRAPOLATION {
            let variance = least * least + spans * (greatest * greatest - least * least);
            knots.push((lowest + spans * (highest - lowest), variance.sqrt()));
            spans *= 2.0;
        }
        let (mut values, mut stabilised) = (vec![lowest], vec![0.0]);
        for pair in knots.windows(2) {
            let [(from, first), (to, last)] = [pair[0], pair[1]];
            let width = (to - from) / PIECES as f64;
            for piece in 0..PIECES {
                let factor = first + (last - first) * (piece as f64 + 0.5) / PIECES as f64;
                values.push(from + (piece + 1) as f64 * width);
                stabilised.push(stabilised[stabilised.len() - 1] + width / factor.powf(SYMMETRISING));
            }
        }
        Some(Self { values, stabilised, highest })
    }

    /// What becomes of a step at the highest value that is common, where it is smallest.
    pub(crate) fn least_step(&self, step: f64) -> f64 {
        interpolate(&self.values, &self.stabilised, self.highest + step)
            - interpolate(&self.values, &self.stabilised, self.highest)
    }

    /// The image under the function.
    pub fn apply(&self, image: &Field) -> Field {
        image.map(|value| interpolate(&self.values, &self.stabilised, value))
    }

    /// The image under its inverse.
    pub fn undo(&self, image: &Field) -> Field {
        image.map(|value| interpolate(&self.stabilised, &self.values, value))
    }
}

/// The first and the last piece go on for ever.
fn interpolate(from: &[f64], to: &[f64], value: f64) -> f64 {
    let end = from.partition_point(|&point| point < value).clamp(1, from.len() - 1);
    to[end - 1] + (to[end] - to[end - 1]) * (value - from[end - 1]) / (from[end] - from[end - 1])
}
