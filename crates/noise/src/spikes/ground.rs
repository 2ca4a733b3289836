//! Parts a raster into its calmer and its rougher half, without looking at the sample that is judged.

use nlh_field::{Field, median};

use super::excess::sample_at;

/// About this many pixels tell the median roughness.
const WANTED_PIXELS: usize = 4000;
/// The middles of the second differences around a pixel. Each runs at right angles to its offset.
const MIDDLES: [(isize, isize); 8] = [(-2, 0), (-1, 0), (1, 0), (2, 0), (0, -2), (0, -1), (0, 1), (0, 2)];
/// Equal roughnesses of rounded samples must stay equal in any units.
const TIE: f64 = 1e-6;

pub(super) struct Ground {
    median_roughness: f64,
}

impl Ground {
    pub(super) fn of(parts: &[Field]) -> Self {
        let pixels: usize = parts.iter().map(|part| part.shape().pixels()).sum();
        let spacing = (pixels / WANTED_PIXELS).isqrt() | 1;
        let mut roughnesses = Vec::new();
        for part in parts {
            for row in (0..part.shape().rows()).step_by(spacing) {
                for column in (0..part.shape().columns()).step_by(spacing) {
                    // Seas and padding are filled in after the measurement, so no spike falls on them.
                    roughnesses.extend(roughness(part, (row, column)).filter(|&roughness| roughness > 0.0));
                }
            }
        }
        Self { median_roughness: median(&mut roughnesses).unwrap_or(0.0) }
    }

    /// Whether a pixel lies in the calmer half. Where holes hide the ground, it is taken to.
    pub(super) fn is_calm(&self, part: &Field, place: (usize, usize)) -> bool {
        roughness(part, place).is_none_or(|roughness| roughness <= (1.0 + TIE) * self.median_roughness)
    }
}

/// The mean size of the second differences that pass by a pixel.
fn roughness(image: &Field, place: (usize, usize)) -> Option<f64> {
    let (mut sum, mut count) = (0.0, 0.0);
    for (down, right) in MIDDLES {
        let at = |along: isize| {
            sample_at(image, place, (down + along * right.signum(), right + along * down.signum()))
        };
        let bend = (at(-1) - at(0)) + (at(1) - at(0));
        if bend.is_finite() {
            sum += bend.abs();
            count += 1.0;
        }
    }
    (count > 0.0).then(|| sum / count)
}
