//! The slope of the surface around each pixel, with jumps left out.

use nlh_simd::Isa;

use crate::plane::{Kernel, Plane, apply, tukey};

/// The half-width of the window of averaged differences. Wider is steadier, but blurs creases.
const RADIUS: isize = 4;
/// A change per pixel of this many jumps is no longer taken for a slope.
const STEEPEST: f32 = 0.75;
/// The weight of a level surface, in samples. It decides where there are hardly any others.
const LEVEL_PRIOR: f32 = 4.0;

/// Changes per pixel.
pub(super) struct Slopes {
    across: Plane,
    down: Plane,
}

impl Slopes {
    /// `heights` are in units of the smallest jump.
    pub(super) fn of(heights: &Plane, valid: &Plane) -> Self {
        let along = |down, right| {
            let [weighted, weights] = apply(&Differences { heights, valid, down, right }, valid);
            let [slope] = apply(&WindowMean { weighted: &weighted, weights: &weights }, valid);
            slope
        };
        Self { across: along(0, 1), down: along(1, 0) }
    }

    /// How much the plane at `index` rises over an offset.
    #[inline(always)]
    pub(super) fn rise<I: Isa>(&self, isa: I, index: usize, down: isize, right: isize) -> I::V {
        let vertical = self.down.load(isa, index) * isa.splat(down as f32);
        isa.fma(self.across.load(isa, index), isa.splat(right as f32), vertical)
    }
}

/// The central difference in one direction times its weight, and that weight.
struct Differences<'a> {
    heights: &'a Plane,
    valid: &'a Plane,
    down: isize,
    right: isize,
}

impl Kernel<2> for Differences<'_> {
    #[inline(always)]
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize) -> [I::V; 2] {
        let Self { heights, valid, down, right } = *self;
        let (Some(before), Some(after)) = (valid.below(row, column, -down), valid.below(row, column, down))
        else {
            return [isa.splat(0.0); 2];
        };
        let (before, after) = (before.wrapping_add_signed(-right), after.wrapping_add_signed(right));
        let difference = (heights.load(isa, after) - heights.load(isa, before)) * isa.splat(0.5);
        let known = valid.load(isa, before) * valid.load(isa, after);
        let weight = known * tukey(isa, difference, isa.splat(-1.0 / (STEEPEST * STEEPEST)));
        [weight * difference, weight]
    }
}

struct WindowMean<'a> {
    weighted: &'a Plane,
    weights: &'a Plane,
}

impl Kernel<1> for WindowMean<'_> {
    #[inline(always)]
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize) -> [I::V; 1] {
        let mut sum = isa.splat(0.0);
        let mut total = isa.splat(LEVEL_PRIOR);
        for down in -RADIUS..RADIUS + 1 {
            let Some(centre) = self.weights.below(row, column, down) else { continue };
            for right in -RADIUS..RADIUS + 1 {
                let there = centre.wrapping_add_signed(right);
                sum = sum + self.weighted.load(isa, there);
                total = total + self.weights.load(isa, there);
            }
        }
        [sum / total]
    }
}
