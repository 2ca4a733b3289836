//! Tells the contours that rounding draws from real steps of the same height, as between flat roofs.
//!
//! Rounding a slope never puts a riser of two steps or more between two flat treads. Where such risers are about as
//! common as single steps, the scene has steps of every height, and the single ones are real too.

use nlh_field::DIRECTIONS;

use super::lines::{Rows, blur};
use crate::plane::Plane;
use crate::plane::scene::Scene;

/// The real single steps, as a share of all, at which the samples move half the way. Less spares more roofs, and
/// leaves more terraces beside the jumps of a depth map.
const TOLERATED_SHARE: f32 = 0.5;
/// The share is measured up to 63 pixels each way. Further would need a wider margin around tiles.
const OCTAVES: u32 = 6;

/// The share of its change that each pixel may take, from 0 among real steps to 1 among contours.
pub(super) fn freedom(scene: Scene) -> Plane {
    let singles =
        count(scene, |[_, before, after, _]| f32::from((0.5..1.5).contains(&(after - before).abs())));
    let real = count(scene, |[first, before, after, last]| {
        let height = (after - before).abs();
        let has_treads = (before - first).abs() < 0.5 && (last - after).abs() < 0.5;
        // A riser of two steps stands for one real single step. Higher ones say less about those.
        if has_treads && height > 1.5 { 2.0 / height } else { 0.0 }
    });
    real.zip(&singles, |real, singles| {
        let excess = real / (TOLERATED_SHARE * singles).max(f32::MIN_POSITIVE);
        let squared = excess * excess;
        1.0 / (1.0 + squared * squared)
    })
}

/// The local density of `weight` over the runs of four samples, in a row or a column, that have a pixel in their middle.
fn count(Scene { data, valid, .. }: Scene, weight: impl Fn([f32; 4]) -> f32 + Sync) -> Plane {
    let rows = Rows::new(data.columns);
    let weights = Plane::from_rows(data.rows, data.columns, |row, line| {
        line.fill(0.0);
        for axis in &DIRECTIONS[..2] {
            let heights: [&[f32]; 5] = rows.line(data, row, *axis);
            let known: [&[f32]; 5] = rows.line(valid, row, *axis);
            for first in [0, 1] {
                for (column, sum) in line.iter_mut().enumerate() {
                    let run = |lines: [&[f32]; 5]| [0, 1, 2, 3].map(|place| lines[first + place][column]);
                    *sum += run(known).iter().product::<f32>() * weight(run(heights));
                }
            }
        }
    });
    blur(weights, OCTAVES)
}
