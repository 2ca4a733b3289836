//! The surface that bends least while it stays within about half a step of each sample.
//!
//! Each round sets the [stiffness](super::stiffness) from the last surface, and [relaxes](super::relax)
//! from wide strides to narrow ones, since narrow differences alone would take thousands of steps to cross
//! a wide terrace. The numbers come from a search for the least error in height and in curvature on rounded
//! depth maps, terrains and generated scenes.

use super::gaps::{self, Bridged};
use super::lines::local_mean;
use super::relax::{Tether, relax};
use super::stiffness::{Stiffness, axial_bends};
use crate::plane::Plane;
use crate::plane::scene::Scene;

/// The widest stride of the first round, and of each later one. Wider strides would reach beyond a tile's margin.
const FIRST_STRIDE: isize = 8;
const LATER_STRIDES: [isize; 3] = [8, 2, 1];
/// The pull to the middle of the interval where every pixel is on a contour. More keeps more of rough
/// terrain, and more of its rounding error.
const PULL: f32 = 30.0;
/// The samples of a wide terrace repeat one another, so the pull follows the density of contours, plus this.
/// More keeps hilltops from overshooting, and leaves ripples on slopes.
const LEAST_DENSITY: f32 = 0.07;
/// The density of contours is a mean over 15 pixels each way.
const DENSITY_OCTAVES: u32 = 4;
/// The share of the pull in the first round, which must not leave terraces for later rounds to take for creases.
const FIRST_PULL_SHARE: f32 = 0.02;
/// The share of the pull at wide strides. More keeps more relief between contours, and more ripples.
const WIDE_PULL_SHARE: f32 = 0.35;
/// The variance of relief too fine to be recovered, per squared bend and per squared density of contours.
/// It blurs the ends of the intervals as dither does. More is safer on rough ground, and less exact on smooth.
const GRAIN_PER_BEND: f32 = 0.2;
const GRAIN_PER_DENSITY: f32 = 0.011;
/// A larger squared bend is a crease, and tells no more about the grain.
const MOST_SQUARED_BEND: f32 = 0.035;
/// The wall begins this many standard deviations of that blur inside the interval.
const WALL_INSET: f32 = 1.4;
/// The wall's weight, times the variance of the blur.
const WALL: f32 = 3.0;
/// The least variance of the blur. Less follows contours more closely, and also their jagged course.
const LEAST_BLUR: f32 = 7e-4;
/// What holds the surface during the polish, per density of contours. More keeps more faint creases.
const POLISH_PULL: f32 = 0.15;

/// The height of the spline at each valid pixel.
pub(super) fn fit(scene: Scene, dither: f32) -> Plane {
    let samples = gaps::bridge(scene);
    let Bridged { heights, domain } = &samples;
    let zeros = || Plane::zeros(domain.rows, domain.columns);
    let add = |change: &Plane| heights.zip(change, |height, change| height + change);
    // The samples bend by 1 or more on a contour, and not at all elsewhere.
    let density = local_mean(&axial_bends(heights, domain, 1.0), domain, DENSITY_OCTAVES);

    let first = Round {
        samples: &samples,
        tether: tether(scene.valid, &density, &zeros(), dither),
        widest: FIRST_STRIDE,
        pull_share: FIRST_PULL_SHARE,
        wide_pull_share: FIRST_PULL_SHARE,
    };
    let mut change = first.run(&Stiffness::uniform(&samples, dither), zeros());
    drop(first);
    for widest in LATER_STRIDES {
        let surface = add(&change);
        let bends = axial_bends(&surface, domain, MOST_SQUARED_BEND);
        let tether = tether(scene.valid, &density, &bends, dither);
        let round =
            Round { samples: &samples, tether, widest, pull_share: 1.0, wide_pull_share: WIDE_PULL_SHARE };
        change = round.run(&Stiffness::adapted(&samples, &surface, dither), change);
    }
    polish(&add(&change), domain, &density).zip(scene.valid, |height, valid| height * valid)
}

struct Round<'a> {
    samples: &'a Bridged,
    tether: Tether,
    /// The stride at which it begins.
    widest: isize,
    /// The shares of the tether's pull that act at a stride of 1, and at wider ones.
    pull_share: f32,
    wide_pull_share: f32,
}

impl Round<'_> {
    /// Relaxes at each stride from the widest down to that of `stiffness`.
    fn run(&self, stiffness: &Stiffness, mut change: Plane) -> Plane {
        if stiffness.stride < self.widest {
            change = self.run(&stiffness.widened(), change);
        }
        let pull_share = if stiffness.stride == 1 { self.pull_share } else { self.wide_pull_share };
        relax(&self.samples.heights, stiffness, &self.tether, pull_share, &change)
    }
}

/// Stands in for the likelihood of a rounded sample, which is level inside the interval and falls at its
/// blurred ends. Nothing holds the spline in holes.
fn tether(valid: &Plane, density: &Plane, squared_bends: &Plane, dither: f32) -> Tether {
    let blur = squared_bends.zip(valid, |square, valid| valid * (GRAIN_PER_BEND * square + dither * dither));
    Tether {
        pull: density.zip(valid, |density, valid| valid * PULL * (LEAST_DENSITY + density)),
        slack: blur.zip(density, |blur, density| {
            let variance = blur + GRAIN_PER_DENSITY * density * density;
            (0.5 - WALL_INSET * variance.sqrt()).max(0.0)
        }),
        wall: blur.zip(valid, |blur, valid| valid * WALL / (LEAST_BLUR + blur)),
    }
}

/// Smooths the faint creases that the walls leave along contours. They add little error, but show in shaded relief.
fn polish(surface: &Plane, domain: &Plane, density: &Plane) -> Plane {
    let zeros = || Plane::zeros(domain.rows, domain.columns);
    let pull = density.zip(domain, |density, inside| inside * POLISH_PULL * (LEAST_DENSITY + density));
    let tether = Tether { pull, slack: zeros(), wall: zeros() };
    let change = relax(surface, &Stiffness::where_faint(surface, domain), &tether, 1.0, &zeros());
    surface.zip(&change, |height, change| height + change)
}
