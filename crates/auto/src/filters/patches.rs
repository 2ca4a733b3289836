//! Non-local means, with patches compared on an estimate instead of on the noisy data.

use nlh_simd::Isa;

use crate::plane::scene::Scene;
use crate::plane::{Kernel, Plane, apply, half_width};

const RADIUS: isize = 6;
/// The RMS difference between two patches, in units of the noise, at which their weight is about 1/e.
const WIDTH: f32 = 0.35;

/// The mean of `data` over the pixels nearby whose 3 × 3 patches of `estimate` look alike.
pub(crate) fn means(scene: Scene, estimate: &Plane) -> Plane {
    let Scene { data, valid, levels, .. } = scene;
    let [means] = apply(&Means { data, estimate, valid, levels }, valid);
    means
}

struct Means<'a> {
    data: &'a Plane,
    estimate: &'a Plane,
    valid: &'a Plane,
    levels: &'a Plane,
}

impl Means<'_> {
    /// The rows of a patch around `row`, repeated at the border, from `before` columns to the left.
    #[inline(always)]
    fn lines(&self, row: usize, column: usize, before: usize, length: usize) -> [&[f32]; 3] {
        let line = |row: usize| &self.estimate.numbers[self.estimate.index(row, column) - before..][..length];
        [line(row.saturating_sub(1)), line(row), line((row + 1).min(self.estimate.rows - 1))]
    }
}

impl Kernel<1> for Means<'_> {
    #[inline(always)]
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize) -> [I::V; 1] {
        let (data, zero) = (self.data, isa.splat(0.0));
        let (own, mut patch) = (self.lines(row, column, 1, 2 + I::LANES), [zero; 9]);
        for (place, value) in patch.iter_mut().enumerate() {
            *value = isa.load(&own[place / 3][place % 3..]);
        }
        let level = self.levels.load(isa, data.index(row, column));
        let curvature = isa.splat(-1.0 / (4.0 * 9.0 * WIDTH * WIDTH)) / (level * level);
        let (mut total, mut sum) = (isa.splat(1e-6), zero);
        for down in -RADIUS..RADIUS + 1 {
            let Some(centre) = data.below(row, column, down) else { continue };
            let half = half_width(RADIUS, down) as usize;
            let lines = self.lines(row.wrapping_add_signed(down), column, half + 1, 2 * half + 2 + I::LANES);
            for shift in 0..2 * half + 1 {
                let mut squares = [zero; 3];
                for (place, &own) in patch.iter().enumerate() {
                    let difference =
                        own - isa.load(&lines[place / 3][shift..shift + 2 + I::LANES][place % 3..]);
                    squares[place / 3] = isa.fma(difference, difference, squares[place / 3]);
                }
                let root =
                    isa.max(zero, isa.fma(squares[0] + squares[1] + squares[2], curvature, isa.splat(1.0)));
                let there = centre + shift - half;
                let weight = (root * root) * (root * root) * self.valid.load(isa, there);
                (total, sum) = (total + weight, isa.fma(weight, data.load(isa, there) - patch[4], sum));
            }
        }
        [patch[4] + sum / total]
    }
}
