//! The slopes that the first round starts from.

use nlh_simd::Isa;

use crate::plane::{Kernel, Plane};

/// First slopes: on each axis the median of five differences in a line, which ignores up to two jumps.
/// Slopes well below `least` are more likely noise, and fade to zero.
pub(super) struct Slopes<'a> {
    pub pilot: &'a Plane,
    pub valid: &'a Plane,
    pub levels: &'a Plane,
    pub least: f32,
}

impl Kernel<2> for Slopes<'_> {
    #[inline(always)]
    fn vector<I: Isa>(&self, isa: I, row: usize, column: usize) -> [I::V; 2] {
        let (pilot, zero) = (self.pilot, isa.splat(0.0));
        let least = isa.splat(self.least) * self.levels.load(isa, pilot.index(row, column));
        let mut slopes = [zero; 2];
        for (axis, slope) in slopes.iter_mut().enumerate() {
            let (mut values, mut present) = ([zero; 6], [zero; 6]);
            for place in 0..6 {
                let (down, right) = if axis == 0 { (0, place as isize - 2) } else { (place as isize - 2, 0) };
                if let Some(centre) = pilot.below(row, column, down) {
                    let there = centre.wrapping_add_signed(right);
                    (values[place], present[place]) = (pilot.load(isa, there), self.valid.load(isa, there));
                }
            }
            let (mut steps, mut sum, mut count) = ([zero; 5], zero, isa.splat(1e-6));
            for place in 0..5 {
                present[place] = present[place] * present[place + 1];
                steps[place] = (values[place + 1] - values[place]) * present[place];
                (sum, count) = (sum + steps[place], count + present[place]);
            }
            // A missing difference takes the mean of the others.
            for place in 0..5 {
                steps[place] = isa.fma(isa.splat(1.0) - present[place], sum / count, steps[place]);
            }
            let [a, b, c, d, e] = steps;
            let (low, high) = (isa.max(isa.min(a, b), isa.min(c, d)), isa.min(isa.max(a, b), isa.max(c, d)));
            let median = isa.max(isa.min(low, high), isa.min(isa.max(low, high), e));
            *slope = median * (median * median / isa.fma(median, median, least * least));
        }
        slopes
    }
}
