//! A raster as a picture, or as shaded relief.

use nlh::Field;
use nlh::internal::figure;
use nlh::io::{Info, SampleType};

use super::canvas::{Colour, GREYS, Panel, Scale, ramp};
use super::quantile;

/// Heights, from low to high.
const TINTS: [Colour; 3] = [[0.62, 0.80, 0.95], [0.86, 0.93, 0.78], [1.0, 0.84, 0.66]];
/// A range under this share of its values needs more digits.
const NARROW_RANGE: f64 = 0.02;
/// Two figures with this many fit under a scale.
const MOST_DECIMALS: usize = 11;

/// How to draw the rasters of one file.
#[derive(Clone, Copy)]
pub struct Rendering {
    /// Relief, whatever the channels.
    forces_relief: bool,
    /// Whether one channel holds heights, even without holes.
    is_surface: bool,
    depth: bool,
    /// The white level of an 8-bit image, which is shown without stretching.
    white: Option<f64>,
}

impl Rendering {
    pub fn of(info: &Info, depth: bool, forces_relief: bool) -> Self {
        // Pictures come as unsigned integers.
        let is_picture = info.limits().is_some_and(|(low, _)| low == 0.0);
        Self {
            forces_relief,
            is_surface: depth || info.is_georeferenced() || !is_picture,
            depth,
            white: (info.sample_type() == SampleType::U8).then(|| info.default_range()),
        }
    }

    /// Draws all images on the scale of the last, and gives that scale. If the first has holes, they are surfaces.
    pub(super) fn draw<const N: usize>(self, images: [&Field; N]) -> ([Panel; N], Scale) {
        let shape = images[0].shape();
        let is_surface = self.is_surface || images[0].validity().contains(&false);
        let is_relief = self.forces_relief || (is_surface && shape.channels() == 1);
        // In inverse depth, a plane has one slope and so one shade.
        let images = images.map(|image| image.map(|value| if self.depth { value.recip() } else { value }));
        let scale = &images[N - 1];
        let [low, high] = match self.white {
            Some(white) if !is_relief => [0.0, white],
            _ => [0.005, 0.995].map(|share| quantile(scale.samples().iter().copied(), share)),
        };
        let steepness = (0..shape.pixels()).map(|pixel| slope(scale, pixel)).map(|[x, y]| x.hypot(y));
        let steep = quantile(steepness.filter(|&slope| slope > 0.0), 0.75);
        let panels = images.each_ref().map(|image| {
            Panel::new(shape, |pixel| {
                let level = |channel: usize| {
                    (image.pixel(pixel)[channel % shape.channels()] - low)
                        / (high - low).max(f64::MIN_POSITIVE)
                };
                if is_relief {
                    ramp(TINTS, level(0)).map(|tint| tint * shade(slope(image, pixel), steep))
                } else {
                    [0, 1, 2].map(level)
                }
            })
        });
        (panels, Scale { stops: if is_relief { TINTS } else { GREYS }, figures: self.figures(low, high) })
    }

    /// For the ends and the middle of a scale, in the file's units.
    fn figures(self, low: f64, high: f64) -> [String; 3] {
        let levels = [low, 0.5 * low + 0.5 * high, high];
        let values = levels.map(|level| if self.depth && level > 0.0 { level.recip() } else { level });
        let span = (values[2] - values[0]).abs();
        let size = values[0].abs().max(values[2].abs());
        if span == 0.0 || span >= NARROW_RANGE * size {
            return values.map(figure);
        }
        // Four digits would make the ends of a narrow range look equal, and more leave no room for the middle.
        let digits = ((size / span).log10() as usize + 2).min(MOST_DECIMALS);
        let precise = |value: f64| {
            let scientific = format!("{value:.digits$e}");
            let plain = scientific.parse().unwrap_or(value).to_string();
            if plain.len() <= scientific.len() { plain } else { scientific }
        };
        [precise(values[0]), String::new(), precise(values[2])]
    }
}

/// Central differences, or one-sided ones beside a hole.
fn slope(field: &Field, pixel: usize) -> [f64; 2] {
    [(0, 1), (1, 0)].map(|(down, right)| {
        let side = |sign: isize| {
            Some(field.pixel(field.shape().step(pixel, sign * down, sign * right)?)[0])
                .filter(|v| v.is_finite())
        };
        let (centre, ahead, behind) = (field.pixel(pixel)[0], side(1), side(-1));
        (ahead.unwrap_or(centre) - behind.unwrap_or(centre))
            / if ahead.and(behind).is_some() { 2.0 } else { 1.0 }
    })
}

/// Lambert's law with light from the top left, and heights scaled so that `steep` is about 30°.
fn shade(slope: [f64; 2], steep: f64) -> f64 {
    let [x, y] = slope.map(|slope| if steep > 0.0 { 0.6 * slope / steep } else { 0.0 });
    0.2 + 0.8 * ((0.5 * x + 0.5 * y + std::f64::consts::FRAC_1_SQRT_2) / x.hypot(y).hypot(1.0)).max(0.0)
}
