//! The random noise of one image, and how sure it is.

use serde::{Deserialize, Serialize};

use crate::Spectrum;

/// The standard deviation of rounding to multiples of 1, which is 1/√12.
pub const ROUNDING: f64 = 0.288_675_134_594_812_9;
/// An interval that starts above this share of the level leaves no doubt that there is noise.
const SURE: f64 = 0.6;

/// Gaussian noise.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Component {
    /// Its standard deviation; the RMS over the raster, if it varies. This is a cautious estimate.
    pub level: f64,
    /// Its correlation between pixels.
    pub spectrum: Spectrum,
    /// Where the true level probably lies; `None` in the models of release 0.2.0.
    pub interval: Option<Interval>,
    /// Set if the image holds much more that may be noise or relief.
    pub suspicion: Option<Suspicion>,
}

/// A range that holds the true level about nine times in ten.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Interval {
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

/// What the noise is, if the detail that may be relief is noise too.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Suspicion {
    /// Its standard deviation.
    pub level: f64,
    /// Its correlation between pixels.
    pub spectrum: Spectrum,
}

impl Component {
    /// How little the estimate rules out that the noise is relief: 1 if the interval reaches 0, and 0 if it is narrow.
    #[doc(hidden)]
    pub fn doubt(&self) -> f64 {
        let sureness = self.interval.map_or(1.0, |interval| interval.low / (SURE * self.level));
        if sureness < 1.0 { 1.0 - sureness } else { 0.0 }
    }

    /// White noise whose level is known.
    pub(crate) fn white(level: f64) -> Self {
        Self { level, interval: Some(Interval { low: level, high: level }), ..Self::default() }
    }
}
