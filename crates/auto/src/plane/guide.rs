//! A second image of the scene, in coordinates where distance tells how likely two pixels are to lie on different
//! objects.

use nlh_field::Field;
use nlh_simd::Isa;

use super::Plane;

/// Even across an edge of the guide, the data may outvote it.
const FLOOR: f32 = 0.03;
/// In [`Axes::Hues`], how much more hue counts than brightness, which also changes with shading. More would trust
/// colour fringes.
const HUE_GAIN: f64 = 3.0;
/// The same in [`Axes::Opponents`].
const OPPONENT_GAIN: f64 = 4.4;

/// The coordinates in which colours are compared. Each user's constants were fitted with its own.
#[derive(Clone, Copy)]
pub(crate) enum Axes {
    /// The channels as they are.
    Channels,
    /// Each channel, with its difference from the brightness enlarged.
    Hues,
    /// Brightness, red against blue, and green against both. Fewer than three channels stay as they are.
    Opponents,
}

impl Axes {
    /// One coordinate of a `colour` of up to three channels, counted from the `darkest` sample.
    #[inline]
    fn coordinate(self, colour: &[f64], darkest: f64, axis: usize) -> f64 {
        match (self, colour.len()) {
            (Self::Hues, channels) => {
                let brightness = colour.iter().sum::<f64>() / channels as f64;
                brightness - darkest + HUE_GAIN * (colour[axis] - brightness)
            }
            (Self::Opponents, 3) => {
                let (red_blue, green) = (OPPONENT_GAIN / 6_f64.sqrt(), OPPONENT_GAIN / 18_f64.sqrt());
                let shares = [[1.0 / 3.0; 3], [red_blue, 0.0, -red_blue], [-green, 2.0 * green, -green]];
                colour.iter().zip(shares[axis]).map(|(sample, share)| share * (sample - darkest)).sum()
            }
            (Self::Channels | Self::Opponents, _) => colour[axis] - darkest,
        }
    }

    /// The distance at which two colours differ by `contrast`, and the greatest coordinate in that unit, which keeps
    /// the powers that its user takes within single precision.
    fn unit_and_limit(self, contrast: f64, channels: usize) -> (f64, f64) {
        let over_channels = contrast * (channels as f64).sqrt();
        match self {
            Self::Channels => (over_channels, 1e9),
            Self::Hues => (over_channels, 1e4),
            Self::Opponents => (contrast, 1e4),
        }
    }
}

/// Up to three planes, scaled so that a distance of 1 between two pixels is a clear edge.
#[derive(Default)]
pub(crate) struct Guide {
    pub planes: Vec<Plane>,
}

impl Guide {
    /// `contrast` is the RMS difference over channels that makes an edge. Holes take the darkest colour.
    pub(crate) fn new(image: &Field, contrast: f64, axes: Axes) -> Self {
        let shape = image.shape();
        let used = shape.channels().min(3);
        let darkest = image.bounds().map_or(0.0, |(low, _)| low);
        let (unit, limit) = axes.unit_and_limit(contrast, used);
        let plane = |axis: usize| {
            Plane::from_rows(shape.rows(), shape.columns(), |row, line| {
                for (pixel, out) in (row * shape.columns()..).zip(line) {
                    let level = axes.coordinate(&image.pixel(pixel)[..used], darkest, axis) / unit;
                    *out = if level.is_finite() { level.clamp(-limit, limit) as f32 } else { 0.0 };
                }
            })
        };
        Self { planes: (0..used).map(plane).collect() }
    }

    /// The squared distance between the colours at two indices of a [`Plane`].
    #[inline(always)]
    pub(crate) fn squared_distance<I: Isa>(&self, isa: I, here: usize, there: usize) -> I::V {
        self.add_squared_distance(isa, isa.splat(0.0), here, there)
    }

    /// From 1 for equal colours down to nearly 0.
    #[inline(always)]
    pub(crate) fn similarity<I: Isa>(&self, isa: I, here: usize, there: usize) -> I::V {
        let squares = self.add_squared_distance(isa, isa.splat(1.0), here, there);
        isa.splat(FLOOR) + isa.splat(1.0 - FLOOR) / (squares * squares)
    }

    #[inline(always)]
    fn add_squared_distance<I: Isa>(&self, isa: I, mut sum: I::V, here: usize, there: usize) -> I::V {
        for plane in &self.planes {
            let difference = plane.load(isa, here) - plane.load(isa, there);
            sum = isa.fma(difference, difference, sum);
        }
        sum
    }
}
