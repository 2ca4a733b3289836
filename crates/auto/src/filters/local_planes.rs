//! A least-squares plane under a Gaussian bell around each pixel. It needs no two samples to touch.

use nlh_simd::Isa;

use crate::plane::moments::{Line, Moments};
use crate::plane::{Kernel, Plane, apply};

/// The bell's standard deviation in pixels. Wider removes more noise, and more of the relief.
const WIDTH: f32 = 2.0;
const RADIUS: isize = 6;
/// Holds the slope at zero where the samples lie in a line.
const RIDGE: f32 = 1e-3;

/// The height of each pixel's plane.
pub(crate) fn fit(data: &Plane, valid: &Plane) -> Plane {
    let bell = std::array::from_fn(|place| (-0.5 * ((place as isize - RADIUS) as f32 / WIDTH).powi(2)).exp());
    let [heights] = apply(&Fit { data, valid, bell }, valid);
    heights
}

struct Fit<'a> {
    data: &'a Plane,
    valid: &'a Plane,
    bell: [f32; 2 * RADIUS as usize + 1],
}

impl Kernel<1> for Fit<'_> {
    #[inline(always)]
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize) -> [I::V; 1] {
        let own = self.data.load(isa, self.data.index(row, column));
        let mut moments = Moments::new(isa);
        for (down, &vertical) in (-RADIUS..).zip(&self.bell) {
            let Some(centre) = self.data.below(row, column, down) else { continue };
            let mut line = Line::new(isa);
            for (right, &horizontal) in (-RADIUS..).zip(&self.bell) {
                let there = centre.wrapping_add_signed(right);
                let weight = isa.splat(vertical * horizontal) * self.valid.load(isa, there);
                line.add(isa.splat(right as f32), weight, self.data.load(isa, there) - own);
            }
            moments.add(isa.splat(down as f32), line);
        }
        [own + moments.plane(RIDGE).height]
    }
}
