//! Removes the error of rounding to multiples of a step. All heights are in steps.
//!
//! The truth lies within half a step of each sample, and is known almost exactly along the contours between
//! terraces. A [spline] bends as little as it can within those intervals. Where [planes] fit the intervals
//! as well they take its place, because they pool more contours. [Flats](flats) that no contour touches
//! stay as they are, and so do steps among higher [risers].

mod flats;
mod gaps;
mod lines;
mod planes;
mod relax;
mod risers;
mod spline;
mod stiffness;

use nlh_solver::SolverError;

use crate::filters::pilot::Image;
use crate::filters::quick;
use crate::filters::surfaces::{self, SurfaceSchedule};
use crate::plane::Plane;
use crate::plane::scene::Scene;

/// Just under half a step, so that without dither the result rounds to the data.
const HALF_STEP: f32 = 0.499;
/// A sample may move this many times the dither beyond its interval.
const MOST_DITHERS: f32 = 3.0;
/// Neighbours that differ by more than this lie across a jump, and not across a contour or two.
const JUMP: f32 = 2.5;
/// A depth camera's sample moves this far at most. More would flatten thin objects, and less would leave the deepest
/// blotches.
const MOST_STEPS: f32 = 2.0;

/// The surface that was rounded. `dither` is the standard deviation of any noise before the rounding.
pub(crate) fn remove(scene: Scene, dither: f32) -> Plane {
    let spline = spline::fit(scene, dither);
    let surface = planes::where_they_fit(scene, &spline, dither);
    let restrained = restrain(scene, &surface, HALF_STEP + MOST_DITHERS * dither);
    let change = restrained.zip(scene.data, |height, sample| height - sample);
    let allowed = change.zip(&risers::freedom(scene), |change, freedom| change * freedom);
    scene.data.zip(&allowed, |sample, change| sample + change)
}

/// As [`remove`], for a depth camera whose error also has blotches of about a step.
///
/// Nothing in the data tells such blotches from relief, so this takes for granted that the scene is
/// piecewise planar. It harms terrain.
pub(crate) fn remove_with_blotches(scene: Scene) -> Result<Plane, SolverError> {
    let pilot = Image::new(&[scene], false).for_rounding()?.remove(0);
    Ok(restrain(scene, &surfaces::estimate(scene, &pilot, &SurfaceSchedule::quantised()), MOST_STEPS))
}

/// As [`remove_with_blotches`], for live use. It does not look for flats, which planes hardly change.
pub(crate) fn remove_with_blotches_quickly(scene: Scene) -> Plane {
    let surface = quick::fit(scene, &SurfaceSchedule::quick_quantised());
    surface.zip(scene.data, |height, sample| height.max(sample - MOST_STEPS).min(sample + MOST_STEPS))
}

/// `surface`, but at most `limit` from the samples, and equal to them on flats.
fn restrain(scene: Scene, surface: &Plane, limit: f32) -> Plane {
    let change = surface.zip(scene.data, |height, sample| (height - sample).clamp(-limit, limit));
    let allowed = change.zip(&flats::freedom(scene), |change, freedom| change * freedom);
    scene.data.zip(&allowed, |sample, change| sample + change)
}
