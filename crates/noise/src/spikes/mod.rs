//! Samples that stand out alone: spikes, dead pixels, and the tails of noise that is not Gaussian.
//!
//! Real scenes have lone samples too, such as poles, stars and summits. So they are only removed from rasters in
//! which many of them [behave like spikes](tally), and lie beyond the tail of any [skewed noise](skew).

mod dense;
mod excess;
mod foot;
mod ground;
mod skew;
mod tally;

pub use dense::mark_spikes;
use ground::Ground;
use nlh_field::{Field, quantile};
use serde::{Deserialize, Serialize};
use tally::SpikeTally;

use crate::Clipping;

/// Gaussian noise exceeds its neighbours by this many standard deviations at 1 pixel in 30 000.
const CLEAR: f64 = 4.0;
/// Spikes are noise from this share of the pixels on. Less would take the posts of a city for noise.
const LEAST_SHARE: f64 = 0.0015;
/// Fewer suffice of those that stand out by this many standard deviations.
const GROSS: f64 = 12.0;
const LEAST_GROSS_SHARE: f64 = 0.0004;
const LEAST_COUNT: usize = 8;
/// Gaussian noise has 0.4 % of its pixels between this excess and [`CLEAR`].
const SHOULDER: f64 = 2.5;
const HEAVY_SHOULDER_SHARE: f64 = 0.009;
/// From this share on, spikes touch too often to be judged by their neighbours.
const DENSE_SHARE: f64 = 0.025;

/// Spikes on smooth ground speak for at most this many times as many outliers, if the others behave like relief.
const MOST_BYSTANDERS: usize = 4;

/// The excess, in standard deviations, that is halved. Lower catches more of the tail, and costs more detail.
const THRESHOLD_FOR_SPIKES: f64 = 3.0;
const THRESHOLD_FOR_HEAVY_TAILS: f64 = 1.5;

/// The outliers of one channel.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Spikes {
    /// The share of the samples that clearly stand out.
    pub share: f64,
    /// The size that 99 in 100 of them stay under.
    pub size: f64,
    /// Whether outliers of all sizes occur, and not just rare large ones.
    pub heavy_tails: bool,
    /// Whether they are common enough to be noise. Otherwise they are left alone.
    pub are_noise: bool,
    /// Whether they are to be cut out with [`mark_spikes`] and filled, instead of [`Spikes::remove`]d.
    pub are_dense: bool,
    /// Whether they all have a [stray](crate::Stray) value, so that no other sample is cut out.
    pub are_only_strays: bool,
    /// If the random noise is skewed, as photon counts and speckle are: how many standard deviations its long tail
    /// reaches, negative if downwards. Nothing within that reach is a spike.
    pub skewed_tail: Option<f64>,
}

impl Spikes {
    /// `least_scale` is a floor for the local standard deviation, as the quantisation sets one.
    pub(crate) fn estimate(parts: &[Field], least_scale: f64, clipping: Clipping) -> Option<Self> {
        let pixels = parts.iter().flat_map(Field::samples).filter(|sample| sample.is_finite()).count();
        let share_of = |count: usize| count as f64 / pixels as f64;
        let (mut outliers, mut surroundings) = (Vec::new(), Vec::new());
        let ground = Ground::of(parts);
        for part in parts {
            for outlier in excess::outliers(part, (0, 0), SHOULDER, least_scale) {
                surroundings.push(ground.around(part, outlier.place));
                outliers.push(outlier);
            }
        }
        let skewed_tail = skew::tail(&outliers, pixels, &clipping.limits());
        let (mut all_clear, mut clear, mut gross) = <(SpikeTally, SpikeTally, SpikeTally)>::default();
        let (mut shoulder, mut sizes) = (0, Vec::new());
        for (outlier, around) in outliers.iter().zip(surroundings) {
            if outlier.score() < skew::reach_towards(skewed_tail, outlier) {
                continue;
            }
            if outlier.score() < CLEAR {
                shoulder += usize::from(outlier.on_smooth_ground);
                continue;
            }
            all_clear.add(outlier, around);
            if outlier.on_smooth_ground {
                clear.add(outlier, around);
                sizes.push(outlier.excess.abs());
                if outlier.score() >= GROSS {
                    gross.add(outlier, around);
                }
            }
        }
        let are_common = |tally: SpikeTally, least_share: f64| {
            tally.spikes(&ground) >= LEAST_COUNT && share_of(tally.spikes(&ground)) >= least_share
        };
        let are_dense = are_common(all_clear, DENSE_SHARE);
        // The dots of a small print are like spikes, but their removal would take the tips of its letters along.
        let harms_scene =
            all_clear.spikes(&ground) == 0 && all_clear.count() > MOST_BYSTANDERS * clear.count();
        let are_noise = are_dense
            || (!harms_scene && (are_common(clear, LEAST_SHARE) || are_common(gross, LEAST_GROSS_SHARE)));
        (are_noise || gross.count() > 0).then(|| Self {
            share: share_of(if are_noise { all_clear.count() } else { clear.count() }),
            size: quantile(&mut sizes, 0.99).unwrap_or(0.0),
            heavy_tails: are_noise && share_of(shoulder) >= HEAVY_SHOULDER_SHARE,
            are_noise,
            are_dense,
            are_only_strays: false,
            skewed_tail,
        })
    }

    /// Draws each outlier of one channel back to its neighbours. `origin` is the image's place in its raster.
    pub(crate) fn remove(&self, image: &mut Field, origin: (usize, usize), least_scale: f64) {
        let least_threshold = if self.heavy_tails { THRESHOLD_FOR_HEAVY_TAILS } else { THRESHOLD_FOR_SPIKES };
        // Beside an edge, what is far larger than the spikes on smooth ground is part of the scene.
        let largest_at_edges = 1.3 * self.size;
        for outlier in excess::outliers(image, origin, 0.5 * least_threshold, least_scale) {
            if outlier.on_smooth_ground || outlier.excess.abs() < largest_at_edges {
                let threshold = least_threshold
                    .max(skew::reach_towards(self.skewed_tail, &outlier))
                    .max(outlier.foot.supported_score(outlier.scale, self.heavy_tails));
                let kept = (1.0 + (outlier.score() / threshold).powi(4)).recip();
                image.samples_mut()[outlier.pixel] = outlier.bound + kept * outlier.excess;
            }
        }
    }
}
