//! Gives each pixel a plane, fitted only over pixels of the same surface.
//!
//! A round [gathers](gather) the data over the pixels that the last estimate puts on a pixel's plane,
//! [fits](fit) planes through those means at growing strides, and lets each pixel [vote] for the planes
//! around it. All numbers are in units of the noise.

mod fit;
mod gather;
mod quick_schedule;
mod schedule;
mod slopes;
mod vote;

use fit::Fit;
use gather::Gather;
use nlh_simd::Isa;
#[cfg(test)]
pub(crate) use schedule::BLOTCHY_AREA;
pub(crate) use schedule::SurfaceSchedule;
use slopes::Slopes;
use vote::Vote;

use crate::plane::scene::Scene;
use crate::plane::{Plane, apply};

/// A plane through each pixel.
struct Planes {
    value: Plane,
    across: Plane,
    down: Plane,
}

impl Planes {
    #[inline(always)]
    fn load<I: Isa>(&self, isa: I, index: usize) -> [I::V; 3] {
        [self.value.load(isa, index), self.across.load(isa, index), self.down.load(isa, index)]
    }
}

/// The height of each pixel's final plane.
pub(crate) fn estimate(scene: Scene, pilot: &Plane, schedule: &SurfaceSchedule) -> Plane {
    let Scene { valid, levels, .. } = scene;
    let [across, down] = apply(&Slopes { pilot, valid, levels, least: schedule.least_slope }, valid);
    let mut planes = Planes { value: pilot.clone(), across, down };
    for round in &schedule.rounds {
        let gather = Gather { scene, planes: &planes, tolerance: round.tolerance };
        let [value, mut support, trust] = apply(&gather, valid);
        planes.value = value;
        for &scale in &round.scales {
            let mutual_strictness = schedule.mutual_strictness;
            let fit =
                Fit { planes: &planes, support: &support, trust: &trust, levels, scale, mutual_strictness };
            let [value, across, down, weights] = apply(&fit, valid);
            planes = Planes { value, across, down };
            support = weights;
        }
        let [value, across, down] = apply(&Vote::new(scene, &planes, &trust, round.prior), valid);
        planes = Planes { value, across, down };
    }
    planes.value
}
