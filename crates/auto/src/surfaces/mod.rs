//! Gives each pixel a plane, fitted only over pixels of the same surface.
//!
//! A round [gathers](gather) the data over the pixels that the last estimate puts on a pixel's plane,
//! [fits](fit) planes through those means at growing strides, and lets each pixel [vote] for the planes
//! around it. All numbers are in units of the noise.

mod fit;
mod gather;
mod schedules;
mod slopes;
mod vote;

use fit::Fit;
use gather::Gather;
use nlh_simd::Isa;
pub(crate) use schedules::{GAUSSIAN, QUANTISED, Schedule};
use slopes::Slopes;
use vote::Vote;

use crate::guide::Guide;
use crate::plane::{Plane, apply};

/// What every stage reads.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub data: &'a Plane,
    /// 1 at valid pixels.
    pub valid: &'a Plane,
    pub guide: Option<&'a Guide>,
}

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
pub(crate) fn estimate(scene: Scene, pilot: &Plane, schedule: &Schedule) -> Plane {
    let valid = scene.valid;
    let [across, down] = apply(&Slopes { pilot, valid, flat: schedule.flat }, valid);
    let mut planes = Planes { value: pilot.clone(), across, down };
    for round in schedule.rounds {
        let [value, mut mass, trust] = apply(&Gather { scene, planes: &planes, width: round.width }, valid);
        planes.value = value;
        for &scale in round.scales {
            let fit = Fit { planes: &planes, mass: &mass, trust: &trust, scale, mutual: schedule.mutual };
            let [value, across, down, weights] = apply(&fit, valid);
            (planes, mass) = (Planes { value, across, down }, weights);
        }
        let [value, across, down] = apply(&Vote::new(scene, &planes, &trust, round.ballot), valid);
        planes = Planes { value, across, down };
    }
    planes.value
}
