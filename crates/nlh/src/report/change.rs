//! How far the samples moved.

use serde::{Deserialize, Serialize};

/// The distance between input and result over the valid samples, in their own units and before any rounding.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Change {
    /// The root mean square.
    pub rms: f64,
    /// The largest.
    pub largest: f64,
    /// The number of samples.
    pub samples: usize,
}

impl Change {
    /// Of the distances that some samples moved.
    pub(crate) fn of(distances: &[f64]) -> Self {
        let (largest, samples) = (distances.iter().copied().fold(0.0, f64::max), distances.len());
        if largest == 0.0 {
            return Self { samples, ..Self::default() };
        }
        // In units of the largest, the squares neither overflow nor vanish.
        let squares: f64 = distances.iter().map(|distance| (distance / largest).powi(2)).sum();
        Self { rms: largest * (squares / samples as f64).sqrt(), largest, samples }
    }

    /// Takes in that of some more samples.
    #[doc(hidden)]
    pub fn join(&mut self, other: Self) {
        let samples = self.samples + other.samples;
        let part = |change: Self| change.rms * (change.samples as f64 / samples.max(1) as f64).sqrt();
        *self =
            Self { rms: part(*self).hypot(part(other)), largest: self.largest.max(other.largest), samples };
    }
}
