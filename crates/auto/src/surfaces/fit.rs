use nlh_simd::Isa;

use super::Planes;
use crate::plane::{Kernel, Plane, half_width, tukey};

/// One step to a larger scale.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// The disc of samples, in strides.
    pub radius: isize,
    pub stride: isize,
    /// A sample counts if it lies within `√(width² + doubt / mass)` of the pixel's plane, so a pixel that
    /// has seen few others accepts more.
    pub width: f32,
    pub doubt: f32,
    /// Holds the slope where it was when the samples do not determine it.
    pub ridge: f32,
}

/// A weighted least-squares plane through the estimates on a sparse disc. Each must lie near the pixel's
/// plane, and the pixel near theirs. Gives the plane and the sum of the weights.
pub(super) struct Fit<'a> {
    pub planes: &'a Planes,
    pub mass: &'a Plane,
    pub trust: &'a Plane,
    pub scale: Scale,
    /// How much wider the second test is, as the inverse of the squared ratio.
    pub mutual: f32,
}

impl Kernel<4> for Fit<'_> {
    #[inline(always)]
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize) -> [I::V; 4] {
        let (Scale { radius, stride, width, doubt, ridge }, trust) = (self.scale, self.trust);
        let here = trust.index(row, column);
        let [value, across, down_slope] = self.planes.load(isa, here);
        let spread =
            isa.splat(width * width) + isa.splat(doubt) / (self.mass.load(isa, here) + isa.splat(0.01));
        let (curvature, zero) = (isa.splat(-1.0) / spread, isa.splat(0.0));
        let mutual_curvature = curvature * isa.splat(self.mutual);
        // Weighted sums of 1, x, y, x², xy, y², and of the residual r times 1, x and y.
        let [mut sx, mut sy, mut sxx, mut sxy, mut syy, mut r, mut rx, mut ry] = [zero; 8];
        let mut s = isa.splat(1e-6);
        for down in -radius..radius + 1 {
            let Some(centre) = trust.below(row, column, down * stride) else { continue };
            let y = isa.splat((down * stride) as f32);
            let (base, half) = (isa.fma(down_slope, y, value), half_width(radius, down));
            let (mut line, mut line_x, mut line_r) = (zero, zero, zero);
            let mut x = isa.splat((-half * stride) as f32);
            for right in -half..half + 1 {
                let there = centre.wrapping_add_signed(right * stride);
                let [other, other_across, other_down] = self.planes.load(isa, there);
                let residual = other - isa.fma(across, x, base);
                let back = isa.fma(other_across, x, isa.fma(other_down, y, value - other));
                let weight = tukey(isa, residual, curvature)
                    * tukey(isa, back, mutual_curvature)
                    * trust.load(isa, there);
                let moment = weight * x;
                (line, line_x, line_r) = (line + weight, line_x + moment, isa.fma(weight, residual, line_r));
                (sxx, rx) = (isa.fma(moment, x, sxx), isa.fma(moment, residual, rx));
                x = x + isa.splat(stride as f32);
            }
            (s, sx, sy, r) = (s + line, sx + line_x, isa.fma(line, y, sy), r + line_r);
            (sxy, syy, ry) = (isa.fma(line_x, y, sxy), isa.fma(line * y, y, syy), isa.fma(line_r, y, ry));
        }
        let (inverse, ridge) = (isa.splat(1.0) / s, isa.splat(ridge * (stride * stride) as f32));
        let (mean_x, mean_y) = (sx * inverse, sy * inverse);
        let (xx, xy, yy) = (sxx + ridge - mean_x * sx, sxy - mean_x * sy, syy + ridge - mean_y * sy);
        let (rx, ry, inverse_determinant) =
            (rx - mean_x * r, ry - mean_y * r, isa.splat(1.0) / (xx * yy - xy * xy));
        let (tilt_x, tilt_y) =
            ((yy * rx - xy * ry) * inverse_determinant, (xx * ry - xy * rx) * inverse_determinant);
        [value + (r * inverse - tilt_x * mean_x - tilt_y * mean_y), across + tilt_x, down_slope + tilt_y, s]
    }
}
