//! Photon counts and speckle have one long tail. It holds part of their mean, so it must not be cut off.
//!
//! Such a tail carries on from the body of the noise, and thins out exponentially or faster. One-sided spikes,
//! such as hot pixels, are no more common near the body than further out.

use super::excess::Outlier;
use super::{CLEAR, SHOULDER};

/// The share of the pixels by which one shoulder must outnumber the other. Less protects counts of more photons,
/// and more of the faintest hot pixels.
const LEAST_SURPLUS: f64 = 0.002;
/// The standard deviations of that surplus that chance does not reach.
const SIGNIFICANT: f64 = 3.0;
/// From the shoulder to the next stretch of that width, a tail thins by at least this factor. Speckle of one look
/// thins by about 2.5.
const LEAST_THINNING: f64 = 1.7;
/// A tail ends where it holds this share of the pixels, as that of Gaussian noise does at [`CLEAR`].
const END_SHARE: f64 = 1.0 / 30_000.0;

/// The score at which the noise's long tail ends, with the sign of its side; `None` if it has none.
/// Outliers at the `limits` of the values have no say, since they may be salt and pepper.
pub(super) fn tail(outliers: &[Outlier], pixels: usize, limits: &[f64]) -> Option<f64> {
    let width = CLEAR - SHOULDER;
    let count = |side: f64, from: f64| {
        let is_inside = |outlier: &&Outlier| {
            outlier.excess.signum() == side && (from..from + width).contains(&outlier.score())
        };
        outliers.iter().filter(is_inside).filter(|outlier| !limits.contains(&outlier.sample)).count() as f64
    };
    let (above, below) = (count(1.0, SHOULDER), count(-1.0, SHOULDER));
    let (side, surplus) = ((above - below).signum(), (above - below).abs());
    let is_lopsided = surplus > (LEAST_SURPLUS * pixels as f64).max(SIGNIFICANT * (above + below).sqrt());
    let shoulder = above.max(below);
    let thinning = shoulder / count(side, CLEAR).max(1.0);
    if !is_lopsided || surplus < 0.5 * shoulder || thinning < LEAST_THINNING {
        return None;
    }
    let stretches = (shoulder / (END_SHARE * pixels as f64)).ln() / thinning.ln();
    Some(side * (SHOULDER + width * stretches))
}

/// The score up to which an outlier is part of that `tail`: 0 on its other side.
pub(super) fn reach_towards(tail: Option<f64>, outlier: &Outlier) -> f64 {
    tail.map_or(0.0, |tail| (tail * outlier.excess.signum()).max(0.0))
}
