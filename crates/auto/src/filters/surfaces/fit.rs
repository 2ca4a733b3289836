//! The second step of a round: a plane through the gathered means, on a sparse disc.

use nlh_simd::Isa;

use super::Planes;
use crate::plane::moments::{Line, Moments};
use crate::plane::{Kernel, PADDING, Plane, half_width, tukey};

/// One step to a larger scale.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    /// The disc of samples, in strides.
    pub radius: isize,
    /// Pixels between samples; it is rounded. More removes longer waves of noise, and bends fewer surfaces right.
    pub stride: f32,
    /// A sample counts if it lies within `√(tolerance² + variance / support)` of the pixel's plane, so a pixel
    /// whose plane rests on few others accepts more.
    pub tolerance: f32,
    pub variance: f32,
    /// Holds the slope where it was when the samples do not determine it.
    pub ridge: f32,
}

/// A weighted least-squares plane through the estimates on a sparse disc. Each must lie near the pixel's
/// plane, and the pixel near theirs. Gives the plane and the sum of the weights.
pub(super) struct Fit<'a> {
    pub planes: &'a Planes,
    /// The sum of the weights behind each pixel's plane.
    pub support: &'a Plane,
    pub trust: &'a Plane,
    pub levels: &'a Plane,
    pub scale: Scale,
    /// The squared ratio of the first test's tolerance to the second's.
    pub mutual_strictness: f32,
}

impl Kernel<4> for Fit<'_> {
    #[inline(always)]
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize) -> [I::V; 4] {
        let Scale { radius, stride, tolerance, variance, ridge } = self.scale;
        let stride = ((stride + 0.5) as isize).clamp(1, PADDING as isize / radius);
        let here = self.trust.index(row, column);
        let [value, across, down_slope] = self.planes.load(isa, here);
        let level = self.levels.load(isa, here);
        let uncertainty = isa.splat(variance) / (self.support.load(isa, here) + isa.splat(0.01));
        let curvature = isa.splat(-1.0) / ((isa.splat(tolerance * tolerance) + uncertainty) * level * level);
        let mutual_curvature = curvature * isa.splat(self.mutual_strictness);
        let mut moments = Moments::new(isa);
        for down in -radius..radius + 1 {
            let Some(centre) = self.trust.below(row, column, down * stride) else { continue };
            let half = half_width(radius, down);
            let y = isa.splat((down * stride) as f32);
            let base = isa.fma(down_slope, y, value);
            let mut x = isa.splat((-half * stride) as f32);
            let mut line = Line::new(isa);
            for right in -half..half + 1 {
                let there = centre.wrapping_add_signed(right * stride);
                let [other, other_across, other_down] = self.planes.load(isa, there);
                let residual = other - isa.fma(across, x, base);
                let back = isa.fma(other_across, x, isa.fma(other_down, y, value - other));
                let agreement = tukey(isa, residual, curvature) * tukey(isa, back, mutual_curvature);
                line.add(x, agreement * self.trust.load(isa, there), residual);
                x = x + isa.splat(stride as f32);
            }
            moments.add(y, line);
        }
        let change = moments.plane(ridge * (stride * stride) as f32);
        [value + change.height, across + change.across, down_slope + change.down, change.weight]
    }
}
