//! How calm a raster is around a sample, beside its other places, without looking at the sample itself.

use nlh_field::{Field, median, quantile};

use super::excess::{AROUND, sample_at};

/// About this many pixels tell the median roughness.
const WANTED_PIXELS: usize = 4000;
/// The middles of the second differences around a pixel. Each runs at right angles to its offset.
const MIDDLES: [(isize, isize); 8] = [(-2, 0), (-1, 0), (1, 0), (2, 0), (0, -2), (0, -1), (0, 1), (0, 2)];
/// Equal roughnesses of rounded samples must stay equal in any units.
const TIE: f64 = 1e-6;

/// At least this share of the pixels count as clearings.
const CLEARINGS: f64 = 0.1;

pub(super) struct Ground {
    median_roughness: f64,
    clearing_span: f64,
    /// Above [`CLEARINGS`] where spans tie.
    pub clearing_share: f64,
}

/// The ground around one pixel. Where holes hide it, it is taken to be calm.
#[derive(Clone, Copy)]
pub(super) struct Surroundings {
    /// Whether it lies in the calmer half.
    pub is_calm: bool,
    /// Whether its eight neighbours agree, as the paper between the strokes of a print does.
    pub is_clearing: bool,
}

impl Ground {
    pub(super) fn of(parts: &[Field]) -> Self {
        let pixels: usize = parts.iter().map(|part| part.shape().pixels()).sum();
        let spacing = (pixels / WANTED_PIXELS).isqrt() | 1;
        let (mut roughnesses, mut spans) = (Vec::new(), Vec::new());
        for part in parts {
            for row in (0..part.shape().rows()).step_by(spacing) {
                for column in (0..part.shape().columns()).step_by(spacing) {
                    // Seas and padding are filled in after the measurement, so no spike falls on them.
                    if let Some(roughness) =
                        roughness(part, (row, column)).filter(|&roughness| roughness > 0.0)
                    {
                        roughnesses.push(roughness);
                        spans.push(span(part, (row, column)));
                    }
                }
            }
        }
        let clearing_span = (1.0 + TIE) * quantile(&mut spans, CLEARINGS).unwrap_or(0.0);
        let clearings = spans.iter().filter(|&&span| span <= clearing_span).count();
        Self {
            median_roughness: median(&mut roughnesses).unwrap_or(0.0),
            clearing_span,
            clearing_share: clearings as f64 / spans.len().max(1) as f64,
        }
    }

    pub(super) fn around(&self, part: &Field, place: (usize, usize)) -> Surroundings {
        Surroundings {
            is_calm: roughness(part, place)
                .is_none_or(|roughness| roughness <= (1.0 + TIE) * self.median_roughness),
            is_clearing: span(part, place) <= self.clearing_span,
        }
    }
}

/// The greatest of a pixel's neighbours less the least.
fn span(image: &Field, place: (usize, usize)) -> f64 {
    let neighbours = AROUND.map(|offset| sample_at(image, place, offset));
    let (least, greatest) =
        (neighbours.into_iter().reduce(f64::min), neighbours.into_iter().reduce(f64::max));
    greatest.zip(least).map_or(0.0, |(greatest, least)| (greatest - least).max(0.0))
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
