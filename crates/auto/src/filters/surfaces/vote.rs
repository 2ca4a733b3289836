//! The last step of a round: each pixel takes a side.

use nlh_simd::Isa;

use super::{Planes, Scene};
use crate::plane::{Kernel, Plane, half_width};

/// How a pixel chooses among the planes around it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Prior {
    pub radius: isize,
    /// The standard deviation of the prior over the neighbours, in pixels.
    pub reach: f32,
    /// The prior of the pixel's own plane.
    pub own: f32,
    /// The prior of the pixel's lying on none of the planes.
    pub alone: f32,
    /// The evidence is this share of the way from the pixel's estimate to its sample.
    pub evidence: f32,
    /// The standard deviation of the evidence about the right plane.
    pub width: f32,
}

/// The posterior mean over the neighbours' planes: it decides which side of an edge a pixel is on.
pub(super) struct Vote<'a> {
    scene: Scene<'a>,
    planes: &'a Planes,
    trust: &'a Plane,
    prior: Prior,
    /// `(down, right, prior probability)`.
    neighbours: Vec<(isize, isize, f32)>,
}

impl<'a> Vote<'a> {
    pub(super) fn new(scene: Scene<'a>, planes: &'a Planes, trust: &'a Plane, prior: Prior) -> Self {
        let Prior { radius, reach, own, .. } = prior;
        let chance =
            |square: isize| if square == 0 { own } else { (-0.5 * square as f32 / (reach * reach)).exp() };
        let line = |down: isize| {
            (-half_width(radius, down)..=half_width(radius, down))
                .map(move |right| (down, right, chance(down * down + right * right)))
        };
        Self { scene, planes, trust, prior, neighbours: (-radius..=radius).flat_map(line).collect() }
    }
}

impl Kernel<3> for Vote<'_> {
    #[inline(always)]
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize) -> [I::V; 3] {
        let (Scene { data, guide, levels, .. }, prior) = (self.scene, self.prior);
        let (here, zero) = (data.index(row, column), isa.splat(0.0));
        let own = self.planes.value.load(isa, here);
        let evidence = isa.fma(isa.splat(prior.evidence.min(1.0)), data.load(isa, here) - own, own);
        let level = levels.load(isa, here);
        let curvature = isa.splat(-1.0 / (32.0 * prior.width * prior.width)) / (level * level);
        let (mut total, mut shift, mut across, mut down_slope) = (isa.splat(prior.alone), zero, zero, zero);
        for &(down, right, chance) in &self.neighbours {
            let Some(centre) = data.below(row, column, down) else { continue };
            let there = centre.wrapping_add_signed(right);
            let [value, slope_x, slope_y] = self.planes.load(isa, there);
            let miss = isa.fma(
                slope_x,
                isa.splat(-right as f32),
                isa.fma(slope_y, isa.splat(-down as f32), value - evidence),
            );
            // (1 − t/16)¹⁶ stands in for exp(−t); its floor keeps the powers out of the subnormal range.
            let mut weight = isa.max(isa.splat(0.05), isa.fma(miss * miss, curvature, isa.splat(1.0)));
            for _ in 0..4 {
                weight = weight * weight;
            }
            weight = weight * self.trust.load(isa, there) * isa.splat(chance);
            if let Some(guide) = guide {
                weight = weight * guide.similarity(isa, here, there);
            }
            (total, shift) = (total + weight, isa.fma(weight, miss, shift));
            (across, down_slope) = (isa.fma(weight, slope_x, across), isa.fma(weight, slope_y, down_slope));
        }
        let inverse = isa.splat(1.0) / total;
        [isa.fma(shift, inverse, evidence), across * inverse, down_slope * inverse]
    }
}
