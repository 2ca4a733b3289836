//! The noise that a camera leaves along edges. It smooths and compresses the calm parts of a picture, so that is where
//! the noise is measured as weak and blotchy. At edges and in texture it keeps the sensor's white noise, and adds the
//! ringing of JPEG.

use nlh_noise::Spectrum;

use crate::blend::candidates::Decisions;
use crate::filters::{groups, local_planes};
use crate::plane::Plane;
use crate::plane::scene::Scene;

/// Smoothing leaves the power of the noise at this frequency, in cycles per pixel, about as the sensor had it.
const UNSMOOTHED_FREQUENCY: f64 = 0.06;
/// Ringing and sharpening raise that power by about this factor.
const RINGING: f64 = 3.0;
/// Detail with this share of the noise's variance makes a place half busy.
const BUSY: f32 = 0.1;
/// A change of this many times the noise's variance is halved, in brightness and in colour. Far more is no noise, but
/// an edge that is too sharp for a cosine transform.
const MOST_CHANGE: [f32; 2] = [8.0, 3.0];

/// Moves the `result` of the blend for this rotated `channel`, in its busy parts and by up to this `share`, to that of
/// the groups of similar blocks under white noise.
pub(crate) fn clean_edges(
    scene: Scene,
    channel: usize,
    result: &Plane,
    decisions: &Decisions,
    share: f32,
) -> Plane {
    let Scene { data, valid, levels, spectrum, .. } = scene;
    let power = 0.5 * (spectrum.power(UNSMOOTHED_FREQUENCY, 0.0) + spectrum.power(0.0, UNSMOOTHED_FREQUENCY));
    let level = (RINGING * power).sqrt().max(1.0) as f32;
    let (filled, matches) = (decisions.filled(data, result, valid), decisions.matches(result, valid));
    let cleaned = groups::filter(&filled, matches, &Spectrum::white(), levels, level);
    let local_variance =
        |plane: &Plane| local_planes::fit(&plane.zip(levels, |value, level| (value / level).powi(2)), valid);
    let detail = result.zip(&local_planes::fit(result, valid), |value, plane| value - plane);
    let change = cleaned.zip(result, |cleaned, result| cleaned - result);
    let shares = local_variance(&detail).zip(&local_variance(&change), |detail, change| {
        let (detail, excess) = (detail.max(0.0), change.max(0.0) / MOST_CHANGE[channel.min(1)]);
        share * detail / (detail + BUSY) / (1.0 + excess * excess)
    });
    result.zip(&change.zip(&shares, |change, share| change * share), |result, change| result + change)
}
