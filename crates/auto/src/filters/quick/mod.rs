//! The filters cut down for live use: a short [pilot], and one run of the [surfaces] on a short schedule.

mod pilot;

use crate::filters::surfaces::{self, SurfaceSchedule};
use crate::plane::Plane;
use crate::plane::scene::Scene;

/// The pilot's part in the result, in place of the blend. More follows folds better, and leaves more noise on walls.
const PILOT_SHARE: f32 = 0.15;

/// Removes Gaussian noise.
pub(crate) fn denoise(scene: Scene, schedule: &SurfaceSchedule) -> Plane {
    let pilot = pilot::total_variation(scene, schedule.pilot_weight);
    surfaces::estimate(scene, &pilot, schedule).towards(&pilot, PILOT_SHARE)
}

/// The surfaces alone. They suit terraces, which the pilot keeps.
pub(crate) fn fit(scene: Scene, schedule: &SurfaceSchedule) -> Plane {
    surfaces::estimate(scene, &pilot::total_variation(scene, schedule.pilot_weight), schedule)
}
