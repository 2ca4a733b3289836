//! `--preview`: input, result and their difference side by side.

use std::path::Path;

use anyhow::Result;
use nlh::io::{Info, Raster, SampleType};
use nlh::{Field, Shape, Window};

use crate::args::Denoise;

/// Larger rasters are thinned out, and smaller ones enlarged.
const PANEL_SIDES: (usize, usize) = (320, 1200);
const GUTTER: usize = 8;
const HOLE: Colour = [0.13, 0.15, 0.24];
/// Heights, from low to high.
const TINTS: [Colour; 3] = [[0.62, 0.80, 0.95], [0.86, 0.93, 0.78], [1.0, 0.84, 0.66]];
/// Differences, from negative to positive.
const DIVERGING: [Colour; 3] = [[0.13, 0.35, 0.70], [0.97, 0.97, 0.97], [0.72, 0.12, 0.15]];

type Colour = [f64; 3];

pub struct Preview {
    input: Field,
    result: Field,
    stride: usize,
    relief: bool,
    depth: bool,
    /// The white level of an 8-bit image, which is shown without stretching.
    white: Option<f64>,
}

impl Preview {
    pub fn new(info: &Info, has_holes: bool, arguments: &Denoise) -> Self {
        let shape = info.shape();
        let stride = shape.rows().max(shape.columns()).div_ceil(PANEL_SIDES.1);
        let channels = if shape.channels() >= 3 && !arguments.relief { 3 } else { 1 };
        let small = Shape::new(shape.rows().div_ceil(stride), shape.columns().div_ceil(stride))
            .with_channels(channels);
        let is_signed = info.limits().is_some_and(|(low, _)| low < 0.0);
        let is_surface = arguments.depth || info.is_georeferenced() || is_signed || has_holes;
        Self {
            input: Field::constant(small, f64::NAN),
            result: Field::constant(small, f64::NAN),
            stride,
            relief: channels == 1 && (arguments.relief || is_surface),
            depth: arguments.depth,
            white: (info.sample_type() == SampleType::U8).then(|| info.default_range()),
        }
    }

    pub fn add(&mut self, window: Window, input: &Field, result: &Field) {
        let (small, stride) = (self.input.shape(), self.stride);
        for row in window.rows().filter(|row| row % stride == 0) {
            for column in window.columns().filter(|column| column % stride == 0) {
                let pixel =
                    (row - window.rows().start) * window.columns().len() + column - window.columns().start;
                let first = (row / stride * small.columns() + column / stride) * small.channels();
                for (kept, full) in [(&mut self.input, input), (&mut self.result, result)] {
                    kept.samples_mut()[first..][..small.channels()]
                        .copy_from_slice(&full.pixel(pixel)[..small.channels()]);
                }
            }
        }
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        // In inverse depth, a plane has one slope and so one shade.
        let height = |field: &Field| {
            field.map(|v| {
                if !self.depth {
                    v
                } else if v > 0.0 {
                    v.recip()
                } else {
                    f64::NAN
                }
            })
        };
        let (input, result) = (height(&self.input), height(&self.result));
        let [low, high] = match self.white.filter(|_| !self.relief) {
            Some(white) => [0.0, white],
            None => quantiles(result.samples().iter().copied(), [0.005, 0.995]),
        };
        let shape = input.shape();
        let steepness = (0..shape.pixels()).map(|pixel| slope(&result, pixel)).map(|[x, y]| x.hypot(y));
        let [steep] = quantiles(steepness.filter(|&slope| slope > 0.0), [0.75]);
        let picture = |field: &Field, pixel: usize| {
            let level = |channel: usize| {
                (field.pixel(pixel)[channel % shape.channels()] - low) / (high - low).max(f64::MIN_POSITIVE)
            };
            if self.relief {
                ramp(TINTS, level(0)).map(|tint| tint * shade(slope(field, pixel), steep))
            } else {
                [0, 1, 2].map(level)
            }
        };
        let change = |pixel: usize| {
            self.input.pixel(pixel).iter().zip(self.result.pixel(pixel)).map(|(a, b)| a - b).sum::<f64>()
        };
        let [large] = quantiles((0..shape.pixels()).map(|pixel| change(pixel).abs()), [0.99]);
        let panel = |panel: usize, pixel: usize| match panel {
            0 => picture(&input, pixel),
            1 => picture(&result, pixel),
            _ => ramp(DIVERGING, 0.5 + 0.5 * change(pixel) / large.max(f64::MIN_POSITIVE)),
        };
        let panels =
            [0, 1, 2].map(|number| (0..shape.pixels()).map(|pixel| panel(number, pixel)).collect::<Vec<_>>());
        let zoom = (PANEL_SIDES.0 / shape.rows().max(shape.columns())).max(1);
        let pitch = zoom * shape.columns() + GUTTER;
        let sheet = Field::from_fn(
            Shape::new(zoom * shape.rows(), 3 * pitch - GUTTER).with_channels(3),
            |y, x, channel| {
                let (row, column) = (y / zoom, x % pitch / zoom);
                let colour = if column < shape.columns() {
                    panels[x / pitch][row * shape.columns() + column]
                } else {
                    [1.0; 3]
                };
                255.0
                    * if colour.iter().any(|value| value.is_nan()) {
                        HOLE[channel]
                    } else {
                        colour[channel].clamp(0.0, 1.0)
                    }
            },
        );
        nlh::io::write(path, &Raster::from_field(sheet, SampleType::U8))?;
        Ok(())
    }
}

/// Of the finite values; 0 if there are none.
fn quantiles<const N: usize>(values: impl Iterator<Item = f64>, shares: [f64; N]) -> [f64; N] {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    values.sort_unstable_by(f64::total_cmp);
    shares.map(|share| values.get((share * values.len() as f64) as usize).copied().unwrap_or(0.0))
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

fn ramp(stops: [Colour; 3], level: f64) -> Colour {
    let t = 2.0 * level.clamp(0.0, 1.0) - 1.0;
    let end = if t < 0.0 { stops[0] } else { stops[2] };
    [0, 1, 2].map(|channel| stops[1][channel] + t.abs() * (end[channel] - stops[1][channel]))
}
