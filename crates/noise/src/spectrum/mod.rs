//! How the noise of one pixel is correlated with that of the others.

pub(crate) mod bands;
mod fit;
pub(crate) mod response;

pub(crate) use fit::fit;
use serde::{Deserialize, Serialize};

/// A sum of white noises, each blurred with a Gaussian of its own. Its variance is 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Spectrum {
    grains: Vec<Grain>,
}

/// White noise, blurred with a Gaussian.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Grain {
    /// Its share of the variance.
    pub share: f64,
    /// The blur along rows.
    pub across: Blur,
    /// The blur along columns.
    pub down: Blur,
}

/// A Gaussian blur along one axis.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Blur(pub(crate) f64);

impl Blur {
    pub(crate) const NONE: Self = Self(0.0);

    /// The Gaussian's standard deviation in pixels; 0 for no blur.
    pub fn width(self) -> f64 {
        self.0
    }

    /// An odd number of taps whose squares sum to 1.
    #[doc(hidden)]
    pub fn taps(self) -> Vec<f64> {
        let reach = (3.5 * self.0).ceil().min(64.0) as i32;
        let tap =
            |offset: i32| if offset == 0 { 1.0 } else { (-0.5 * (f64::from(offset) / self.0).powi(2)).exp() };
        let norm = (-reach..=reach).map(|offset| tap(offset).powi(2)).sum::<f64>().sqrt();
        (-reach..=reach).map(|offset| tap(offset) / norm).collect()
    }

    /// The variance of `Σ weightᵢ × noiseᵢ` over consecutive pixels, for noise of variance 1.
    #[doc(hidden)]
    pub fn variance_of(self, weights: &[f64]) -> f64 {
        response::variance(&autocorrelation(weights), &autocorrelation(&self.taps()))
    }

    /// The power at a frequency in cycles per pixel; 1 for no blur.
    #[doc(hidden)]
    pub fn power(self, frequency: f64) -> f64 {
        let taps = self.taps();
        let phase =
            |place: usize| std::f64::consts::TAU * frequency * (place as f64 - (taps.len() / 2) as f64);
        taps.iter().enumerate().map(|(place, tap)| tap * phase(place).cos()).sum::<f64>().powi(2)
    }
}

/// `Σ valueᵢ × valueᵢ₊ₗ` for each lag `l` from 0.
fn autocorrelation(values: &[f64]) -> Vec<f64> {
    (0..values.len()).map(|lag| values.iter().zip(&values[lag..]).map(|(a, b)| a * b).sum()).collect()
}

impl Default for Spectrum {
    fn default() -> Self {
        Self::white()
    }
}

impl Spectrum {
    /// No correlation.
    pub fn white() -> Self {
        Self::blurred(0.0, 0.0)
    }

    /// White noise, blurred with these standard deviations in pixels. Negative ones count as 0.
    pub fn blurred(across: f64, down: f64) -> Self {
        Self { grains: vec![Grain { share: 1.0, across: Blur(across.max(0.0)), down: Blur(down.max(0.0)) }] }
    }

    /// With white noise of this share of its variance added, and scaled to a variance of 1 again.
    pub(crate) fn with_white(mut self, share: f64) -> Self {
        self.grains[0].share += share;
        self.grains.iter_mut().for_each(|grain| grain.share /= 1.0 + share);
        self
    }

    /// Its parts. Their shares sum to 1.
    pub fn grains(&self) -> &[Grain] {
        &self.grains
    }

    /// Whether pixels are independent.
    pub fn is_white(&self) -> bool {
        self.grains.iter().all(|grain| grain.across == Blur::NONE && grain.down == Blur::NONE)
    }

    /// The variance of a separable weighted sum of pixels.
    #[doc(hidden)]
    pub fn variance_of(&self, across: &[f64], down: &[f64]) -> f64 {
        let part =
            |grain: &Grain| grain.share * grain.across.variance_of(across) * grain.down.variance_of(down);
        self.grains.iter().map(part).sum()
    }

    /// The power at these frequencies, in cycles per pixel. White noise has 1 everywhere.
    pub fn power(&self, across: f64, down: f64) -> f64 {
        self.grains
            .iter()
            .map(|grain| grain.share * grain.across.power(across) * grain.down.power(down))
            .sum()
    }

    /// The pixels that one independent draw covers, `Σ correlation²` over all lags. White noise has 1.
    #[doc(hidden)]
    pub fn grain_area(&self) -> f64 {
        let overlap = |a: Blur, b: Blur| a.variance_of(&b.taps());
        let pair =
            |a: &Grain, b: &Grain| a.share * b.share * overlap(a.across, b.across) * overlap(a.down, b.down);
        self.grains.iter().flat_map(|a| self.grains.iter().map(move |b| pair(a, b))).sum()
    }
}
