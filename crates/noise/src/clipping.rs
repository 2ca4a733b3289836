//! Clipped noise has a mean: a black area with noise cut off at 0 averages to 0.4 σ.

use serde::{Deserialize, Serialize};

/// Further from a limit than this many noise levels, clipping shifts the mean by under 0.001 σ.
const REACH: f64 = 3.0;
/// The spacing of the table of biases, in noise levels.
const TABLE_STEP: f64 = 0.02;
/// These bring the truth within 0.001 σ.
const NEWTON_STEPS: usize = 3;
/// Keeps a step finite where the noise is so much wider than the limits that the mean hardly follows the truth.
const LEAST_SLOPE: f64 = 0.05;

/// The values at which samples were cut off.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Clipping {
    /// The lower limit, if there is one.
    pub low: Option<f64>,
    /// The upper limit, if there is one.
    pub high: Option<f64>,
}

impl Clipping {
    /// The limits that exist.
    #[doc(hidden)]
    pub fn limits(self) -> Vec<f64> {
        self.low.into_iter().chain(self.high).collect()
    }

    /// Maps each mean of clipped samples back to the true value that has it. `level` gives the noise's
    /// standard deviation at an index. The limits come from a sample of the raster, so where one of the `samples`
    /// lies beyond them, nothing was clipped.
    #[doc(hidden)]
    pub fn remove_bias(self, means: &mut [f64], samples: &[f64], level: impl Fn(usize) -> f64) {
        if self == Self::default() {
            return;
        }
        let table = biases();
        let (low, high) = (self.low.unwrap_or(f64::MIN), self.high.unwrap_or(f64::MAX));
        for (index, (mean, sample)) in means.iter_mut().zip(samples).enumerate() {
            let sigma = level(index);
            if !(mean.is_finite() && sigma > 0.0 && (low..=high).contains(sample)) {
                continue;
            }
            // Newton's method on the mean of clipped samples, which each limit shifts by its own bias.
            let mut truth = mean.max(low).min(high);
            for _ in 0..NEWTON_STEPS {
                let (raised, fading_below) = bias_at(&table, (truth - low) / sigma);
                let (lowered, fading_above) = bias_at(&table, (high - truth) / sigma);
                if raised + lowered == 0.0 {
                    break;
                }
                let miss = truth - *mean + sigma * (raised - lowered);
                let slope = (1.0 - fading_below - fading_above).max(LEAST_SLOPE);
                truth = (truth - miss / slope).max(low).min(high);
            }
            *mean = truth;
        }
    }
}

/// The bias this many noise levels inside a limit, and how fast it falls there.
fn bias_at(table: &[f64], distance: f64) -> (f64, f64) {
    let place = distance / TABLE_STEP;
    if place >= (table.len() - 1) as f64 {
        return (0.0, 0.0);
    }
    let index = place as usize;
    let fall = table[index] - table[index + 1];
    (table[index] - fall * (place - index as f64), fall / TABLE_STEP)
}

/// The mean of max(t + noise, 0) is t + b(t), with b(0) = φ(0), b′(0) = −½ and b″ = φ, the normal density.
fn biases() -> Vec<f64> {
    let density = |t: f64| (-0.5 * t * t).exp() / std::f64::consts::TAU.sqrt();
    let mut table = vec![density(0.0)];
    let mut slope = -0.5 + 0.5 * TABLE_STEP * density(0.0);
    for index in 1..(REACH / TABLE_STEP) as usize {
        table.push(table[index - 1] + TABLE_STEP * slope);
        slope += TABLE_STEP * density(index as f64 * TABLE_STEP);
    }
    table
}
