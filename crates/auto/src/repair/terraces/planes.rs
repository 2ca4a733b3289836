//! Replaces the spline by fitted planes where the samples do not contradict them.

use super::lines::local_mean;
use super::stiffness::axial_bends;
use crate::filters::surfaces::{self, SurfaceSchedule};
use crate::plane::Plane;
use crate::plane::scene::Scene;

/// The standard deviation by which a plane may miss an interval without dither. More flattens gentle relief.
const LEEWAY: f32 = 0.07;
/// One sample counts as a miss of at most this many variances, so that a misplaced edge does not spoil a wall.
const MOST_MISFIT: f32 = 2.7;
/// The mean misfit, beyond the spline's, at which the planes get half the weight.
const TOLERATED_MISFIT: f32 = 0.03;
/// That mean reaches 31 pixels each way, so as to hold several contours.
const MISFIT_OCTAVES: u32 = 5;
/// On rough ground each pixel gets a plane of its own, which fits and means nothing. Fitted heights that bend by
/// this much are taken for such. Less would also reject curved surfaces.
const ROUGH_BEND: f32 = 0.15;
/// The share of such pixels, up to 15 pixels each way, at which the planes get half the weight. Less would
/// reject them between edges that lie close together.
const TOLERATED_ROUGHNESS: f32 = 0.6;
const ROUGHNESS_OCTAVES: u32 = 4;
/// Planes further from the spline than this belong to another surface.
const MOST_SHIFT: f32 = 0.5;

/// A blend of `spline` and the planes, which gives way to the spline where they miss the intervals or are rough.
pub(super) fn where_they_fit(scene: Scene, spline: &Plane, dither: f32) -> Plane {
    let planes = surfaces::estimate(scene, spline, &SurfaceSchedule::quantised());
    let excess =
        misfit(scene, &planes, dither).zip(&misfit(scene, spline, dither), |planes, spline| planes - spline);
    let excess = local_mean(&excess, scene.valid, MISFIT_OCTAVES);
    let bends =
        local_mean(&axial_bends(&planes, scene.valid, ROUGH_BEND.powi(2)), scene.valid, ROUGHNESS_OCTAVES);
    let weights = excess.zip(&bends, |excess, bends| {
        let roughness = bends / ROUGH_BEND.powi(2);
        let penalty = excess.max(0.0) / TOLERATED_MISFIT + (roughness / TOLERATED_ROUGHNESS).powi(2);
        1.0 / (1.0 + penalty * penalty)
    });
    let shifts = planes.zip(spline, |plane, spline| (plane - spline).clamp(-MOST_SHIFT, MOST_SHIFT));
    spline.zip(&shifts.zip(&weights, |shift, weight| shift * weight), |height, shift| height + shift)
}

/// The squared distance of `surface` from each interval, in variances. Dither narrows the interval and softens it.
fn misfit(scene: Scene, surface: &Plane, dither: f32) -> Plane {
    let slack = (0.5 - 0.5 * dither).max(0.0);
    let variance = LEEWAY * LEEWAY + dither * dither;
    surface.zip(scene.data, |height, sample| {
        let miss = ((height - sample).abs() - slack).max(0.0);
        (miss * miss / variance).min(MOST_MISFIT)
    })
}
