//! Depth frames are described in inverse depth. Planes are planes there for any camera, and a disparity
//! sensor's noise and steps are the same at every range.

use nlh_field::Field;
use serde::{Deserialize, Serialize};

use crate::values::Values;

/// The ratio of far to near depths that it takes to see how the error grows.
const TELLING_SPAN: f64 = 1.5;

/// How a depth camera's frames are turned into inverse depth, and how their error grows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Depth {
    /// The median depth `m`. The rest of the model describes `m² / depth`, which has the same units.
    pub median: f64,
    /// The error grows as this power of the range: 2 for a disparity sensor, 0 to 1 for time of flight. It is
    /// `None` if the depths span too little to tell.
    pub growth: Option<f64>,
}

impl Depth {
    /// What many 16-bit cameras write when they have no reading.
    #[doc(hidden)]
    pub const NO_READING: f64 = 65535.0;

    /// Whether a sample is a measured depth: finite, above 0, and not 65535.
    #[inline]
    #[doc(hidden)]
    pub fn is_reading(sample: f64) -> bool {
        (sample > 0.0) & (sample < f64::INFINITY) & (sample != Self::NO_READING)
    }

    /// As a disparity sensor, until the growth is known.
    pub(crate) fn of(parts: &[Field]) -> Self {
        let readings = Values::of(parts).map(|depth| Self::is_reading(depth).then_some(depth));
        let median = readings.at(0.5);
        let growth = (readings.at(0.95) > TELLING_SPAN * readings.at(0.05)).then_some(2.0);
        Self { median: if median > 0.0 { median } else { 1.0 }, growth }
    }

    /// `m² / depth`, with holes where there is no reading.
    #[doc(hidden)]
    pub fn invert(&self, frame: &Field) -> Field {
        frame.map(|depth| if Self::is_reading(depth) { self.reciprocal(depth) } else { f64::NAN })
    }

    /// `m² / value`, which is its own inverse and has slope −1 at the median.
    #[inline]
    #[doc(hidden)]
    pub fn reciprocal(&self, value: f64) -> f64 {
        self.median * (self.median / value)
    }
}
