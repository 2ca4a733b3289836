//! The most Gaussian noise that a raster can hold, from the smallest steps between its neighbours.
//!
//! Whatever lies under the noise can only make small steps rarer (Anderson's inequality). So noise is overestimated if
//! small steps are more common than it alone would make them. That tells the blocks of a densely built city, which are
//! a few pixels wide but flat, from blotches of the same spectrum.

use std::f64::consts::SQRT_2;

use nlh_field::{Field, quantile};

use crate::{Spectrum, flats};

/// The lower quartile of `|x|` for a standard normal `x`.
const NORMAL_QUARTILE: f64 = 0.318_639_363_964_375;
/// Fewer steps give too unsteady a quartile, and more are not needed.
const LEAST_STEPS: usize = 1000;
const WANTED_STEPS: usize = 50_000;

/// The highest level of noise with this spectrum in parts with one channel; infinite if they are too small to tell.
/// Samples that differ by at most `tie` are equal.
pub(crate) fn highest_level(parts: &[Field], spectrum: &Spectrum, tie: f64) -> f64 {
    let (step, none) = ([1.0, -1.0], [1.0]);
    let across = lower_quartile(parts, Step::Across, tie) / spectrum.variance_of(&step, &none).sqrt();
    let down = lower_quartile(parts, Step::Down, tie) / spectrum.variance_of(&none, &step).sqrt();
    across.max(down) / NORMAL_QUARTILE
}

/// The highest level of independent offsets of the rows. Seas and padding have none, and are left out.
pub(crate) fn highest_row_offsets(parts: &[Field]) -> f64 {
    let land: Vec<Field> = parts.iter().map(|part| flats::cut_out(part, flats::QUANTISED_SIDE)).collect();
    lower_quartile(&land, Step::Down, f64::NEG_INFINITY) / (SQRT_2 * NORMAL_QUARTILE)
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Across,
    Down,
}

/// Steps of up to `tie` come from rounding, clipping or repeated pixels, and do not count.
fn lower_quartile(parts: &[Field], step: Step, tie: f64) -> f64 {
    let pixels: usize = parts.iter().map(|part| part.shape().pixels()).sum();
    let mut steps = Vec::new();
    for part in parts {
        let rows = part.samples().chunks_exact(part.shape().columns());
        for (row, below) in rows.clone().zip(rows.skip(1)).step_by((pixels / WANTED_STEPS) | 1) {
            let next = if step == Step::Across { &row[1..] } else { below };
            steps.extend(row.iter().zip(next).map(|(a, b)| (a - b).abs()).filter(|&step| step > tie));
        }
    }
    if steps.len() < LEAST_STEPS {
        return f64::INFINITY;
    }
    quantile(&mut steps, 0.25).unwrap_or(f64::INFINITY)
}
