//! The first step of a round: means of the data along each pixel's plane.

use nlh_simd::Isa;

use super::{Planes, Scene};
use crate::plane::{Kernel, half_width, tukey};

const RADIUS: isize = 3;
/// The pixels of that disc.
const AREA: f32 = 37.0;

/// The mean of the data, less each pixel's own slope, over the pixels nearby whose estimate lies within
/// `tolerance` of its plane. Gives that mean, the sum of the weights, and the root of its share of the disc.
pub(super) struct Gather<'a> {
    pub scene: Scene<'a>,
    pub planes: &'a Planes,
    pub tolerance: f32,
}

impl Kernel<3> for Gather<'_> {
    #[inline(always)]
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize) -> [I::V; 3] {
        let (Scene { data, valid, guide, levels, .. }, planes) = (self.scene, self.planes);
        let here = data.index(row, column);
        let [value, across, down_slope] = planes.load(isa, here);
        let level = levels.load(isa, here);
        let curvature = isa.splat(-self.tolerance.powi(-2)) / (level * level);
        let (mut support, mut sum) = (isa.splat(1e-6), isa.splat(0.0));
        for down in -RADIUS..=RADIUS {
            let Some(centre) = data.below(row, column, down) else { continue };
            let base = isa.fma(down_slope, isa.splat(down as f32), value);
            let half = half_width(RADIUS, down);
            for right in -half..half + 1 {
                let there = centre.wrapping_add_signed(right);
                let expected = isa.fma(across, isa.splat(right as f32), base);
                let mut weight =
                    tukey(isa, planes.value.load(isa, there) - expected, curvature) * valid.load(isa, there);
                if let Some(guide) = guide {
                    weight = weight * guide.similarity(isa, here, there);
                }
                (support, sum) = (support + weight, isa.fma(weight, data.load(isa, there) - expected, sum));
            }
        }
        [value + sum / support, support, isa.sqrt(support * isa.splat(AREA.recip()))]
    }
}
