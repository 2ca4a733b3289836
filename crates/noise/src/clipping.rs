//! Clipped noise has a mean: a black area with noise cut off at 0 averages to 0.4 σ.

use serde::{Deserialize, Serialize};

/// Further from a limit than this many noise levels, clipping shifts the mean by under 0.001 σ.
const REACH: f64 = 3.0;
/// The spacing of the table of means, in noise levels.
const TABLE_STEP: f64 = 0.02;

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
        let table = clipped_means();
        let bias = |mean: f64| match table.partition_point(|&entry| entry < mean) {
            0 => mean,
            index if index == table.len() => 0.0,
            index => {
                let beyond = (table[index] - mean) / (table[index] - table[index - 1]);
                mean - TABLE_STEP * (index as f64 - beyond)
            }
        };
        let (low, high) = (self.low.unwrap_or(f64::MIN), self.high.unwrap_or(f64::MAX));
        for (index, (mean, sample)) in means.iter_mut().zip(samples).enumerate() {
            let sigma = level(index);
            if mean.is_finite() && sigma > 0.0 && (low..=high).contains(sample) {
                let raised = self.low.map_or(0.0, |low| bias((*mean - low) / sigma));
                let lowered = self.high.map_or(0.0, |high| bias((high - *mean) / sigma));
                let corrected = *mean - sigma * (raised - lowered);
                *mean = corrected.max(low).min(high);
            }
        }
    }
}

/// The mean of max(t + noise, 0) is m(t), with m(0) = φ(0), m′(0) = ½ and m″ = φ, the normal density.
fn clipped_means() -> Vec<f64> {
    let density = |t: f64| (-0.5 * t * t).exp() / std::f64::consts::TAU.sqrt();
    let mut table = vec![density(0.0)];
    let mut slope = 0.5 + 0.5 * TABLE_STEP * density(0.0);
    for index in 1..(REACH / TABLE_STEP) as usize {
        table.push(table[index - 1] + TABLE_STEP * slope);
        slope += TABLE_STEP * density(index as f64 * TABLE_STEP);
    }
    table
}
