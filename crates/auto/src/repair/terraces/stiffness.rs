//! How firmly the spline resists bending, at each pixel and in each direction.
//!
//! A stiffness is the inverse of the variance that a second difference is expected to have. It is zero
//! where the three pixels are not all in the domain.

use nlh_field::{DIRECTIONS, Direction};

use super::gaps::Bridged;
use super::lines::along;
use crate::plane::Plane;

/// Diagonal differences span twice the squared distance, and so count for about a quarter.
const DIAGONAL_SHARE: f32 = 0.3;
/// Rounding alone gives second differences of 1, and now and then 2. What exceeds this is part of a jump.
const ROUNDING_BEND: f32 = 1.5;
/// Dither raises that bound by this multiple: about two standard deviations of its own second difference.
const DITHER_BEND: f32 = 5.0;
/// The variance per squared excess. More parts small jumps cleanly, but leaves rough terrain unsmoothed.
const JUMP_VARIANCE: f32 = 8.0;
/// The bend that the first round expects everywhere. Less suits wider terraces, and rounds more creases.
const FIRST_BEND: f32 = 0.013;
/// No later round expects less bend. Less makes planes flatter, and gentle hills faceted.
const LEAST_BEND: f32 = 6e-4;
/// The polish removes creases up to about this bend. More would blur real furrows.
const FAINT_BEND: f32 = 0.04;

/// One plane for each of [`DIRECTIONS`], for differences between pixels that lie `stride` apart.
pub(super) struct Stiffness {
    pub planes: [Plane; 4],
    pub stride: isize,
}

impl Stiffness {
    /// The same everywhere but at the jumps of the samples.
    pub(super) fn uniform(samples: &Bridged, dither: f32) -> Self {
        Self::from_variances(&samples.domain, |direction| {
            along(&samples.heights, direction, |line| FIRST_BEND.powi(2) + jump_variance(line, dither))
        })
    }

    /// Also yields where `surface` bends already, so creases and small jumps sharpen from round to round.
    pub(super) fn adapted(samples: &Bridged, surface: &Plane, dither: f32) -> Self {
        Self::from_variances(&samples.domain, |direction| {
            // A crease goes on at right angles to its bend.
            let squares = squared_bends(surface, &samples.domain, direction);
            let expected = along(&squares, direction.normal(), |[before, here, after]| {
                // The power ¾ lies between a penalty on the bend's size (½) and one on its logarithm (1).
                let bend = (LEAST_BEND.powi(2) + (before + after + here) / 3.0).sqrt();
                bend * bend.sqrt()
            });
            let jumps = along(&samples.heights, direction, |line| jump_variance(line, dither));
            expected.zip(&jumps, |expected, jump| expected + jump)
        })
    }

    /// About 1 where `surface` bends faintly, and about 0 elsewhere.
    pub(super) fn where_faint(surface: &Plane, domain: &Plane) -> Self {
        Self::from_variances(domain, |direction| {
            along(surface, direction, |line| (1.0 + (bend(line) / FAINT_BEND).powi(2)).powi(2))
        })
    }

    /// About the same energy at twice the stride. A wide difference is the sum of three narrow ones with the
    /// weights 1, 2 and 1, so it is as weak as the weakest of them.
    pub(super) fn widened(&self) -> Self {
        let widen = |index: usize| {
            along(&self.planes[index], DIRECTIONS[index].times(self.stride), |[before, here, after]| {
                0.25 / (before.recip() + after.recip() + 2.0 / here)
            })
        };
        Self { planes: std::array::from_fn(widen), stride: 2 * self.stride }
    }

    /// Each plane, with the offset between the pixels of its differences.
    pub(super) fn with_offsets(&self) -> impl Iterator<Item = (&Plane, Direction)> {
        self.planes.iter().zip(DIRECTIONS.map(|direction| direction.times(self.stride)))
    }

    fn from_variances(domain: &Plane, variances: impl Fn(Direction) -> Plane) -> Self {
        let planes = DIRECTIONS.map(|direction| {
            let share = if direction.is_diagonal() { DIAGONAL_SHARE } else { 1.0 };
            variances(direction).zip(&links(domain, direction), |variance, link| share * link / variance)
        });
        Self { planes, stride: 1 }
    }
}

/// The sum of the squared second differences along both axes, up to `most`.
pub(super) fn axial_bends(surface: &Plane, domain: &Plane, most: f32) -> Plane {
    let [across, down] = [0, 1].map(|axis| squared_bends(surface, domain, DIRECTIONS[axis]));
    across.zip(&down, |across, down| (across + down).min(most))
}

/// The squared second differences that lie in the domain, and zero for the others.
fn squared_bends(surface: &Plane, domain: &Plane, direction: Direction) -> Plane {
    along(surface, direction, bend).zip(&links(domain, direction), |bend, link| link * bend * bend)
}

fn links(domain: &Plane, direction: Direction) -> Plane {
    along(domain, direction, |[before, here, after]| before * here * after)
}

fn bend([before, here, after]: [f32; 3]) -> f32 {
    (before - here) + (after - here)
}

fn jump_variance(samples: [f32; 3], dither: f32) -> f32 {
    let excess = bend(samples).abs() - ROUNDING_BEND - DITHER_BEND * dither;
    JUMP_VARIANCE * excess.max(0.0).powi(2)
}
