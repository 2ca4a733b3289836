//! Between a field and the planes that the filters work on.

use std::ops::Range;

use nlh_field::{Field, median};
use nlh_noise::{GROUP_CHANNELS, rotation};
use rayon::prelude::*;

use crate::plane::Plane;

/// Samples further from the centre than this many noise levels would overflow the filters' powers.
const FURTHEST: f64 = 1e9;

/// Up to three consecutive channels: centred, divided by the noise level, and rotated into their mean and
/// differences. Rotation keeps white noise white and leaves most of a picture in the first plane.
pub(crate) struct RotatedChannels {
    channels: Range<usize>,
    /// The noise level of each plane.
    units: Vec<f64>,
    pub planes: Vec<Plane>,
}

/// 1 at valid pixels and 0 in holes.
pub(crate) fn validity(field: &Field) -> Plane {
    let (shape, valid) = (field.shape(), field.validity());
    Plane::from_rows(shape.rows(), shape.columns(), |row, line| {
        line.iter_mut()
            .zip(&valid[row * shape.columns()..])
            .for_each(|(out, &valid)| *out = f32::from(u8::from(valid)));
    })
}

impl RotatedChannels {
    /// `unit` gives the noise level of each rotated channel.
    pub(crate) fn all<'a>(
        field: &'a Field,
        valid: &'a Plane,
        unit: impl Fn(usize) -> f64 + 'a,
    ) -> impl Iterator<Item = Self> + 'a {
        let count = field.shape().channels();
        (0..count)
            .step_by(GROUP_CHANNELS)
            .map(move |first| Self::new(field, valid, first..count.min(first + GROUP_CHANNELS), &unit))
    }

    fn new(field: &Field, valid: &Plane, channels: Range<usize>, unit: impl Fn(usize) -> f64) -> Self {
        let units: Vec<f64> = channels.clone().map(unit).collect();
        let (count, columns) = (field.shape().channels(), valid.columns);
        let centres: Vec<f64> = channels.clone().map(|channel| centre(field, channel)).collect();
        let plane = |(factors, unit): (&[f64; 3], &f64)| {
            Plane::from_rows(valid.rows, columns, |row, line| {
                for ((channel, centre), factor) in channels.clone().zip(&centres).zip(factors) {
                    let samples = field.samples()[row * columns * count + channel..].iter().step_by(count);
                    for ((out, sample), &valid) in line.iter_mut().zip(samples).zip(valid.row(row)) {
                        let level = ((sample - centre) / unit).clamp(-FURTHEST, FURTHEST);
                        *out += if valid > 0.0 { (factor * level) as f32 } else { 0.0 };
                    }
                }
            })
        };
        Self { planes: rotation(channels.len()).iter().zip(&units).map(plane).collect(), channels, units }
    }

    pub(crate) fn channels(&self) -> Range<usize> {
        self.channels.clone()
    }

    /// Adds to `field` what turned plane `index` into `result`. Only the change passes through single precision.
    pub(crate) fn apply_change(&self, index: usize, result: &Plane, field: &mut Field) {
        let (count, columns) = (field.shape().channels(), result.columns);
        let factors = rotation(self.channels.len())[index];
        field.samples_mut().par_chunks_mut(columns * count).enumerate().with_min_len(16).for_each(
            |(row, line)| {
                for (channel, factor) in self.channels.clone().zip(factors) {
                    let changes = result
                        .row(row)
                        .iter()
                        .zip(self.planes[index].row(row))
                        .map(|(after, before)| after - before);
                    for (sample, change) in line[channel..].iter_mut().step_by(count).zip(changes) {
                        *sample += if change.is_finite() {
                            factor * self.units[index] * f64::from(change)
                        } else {
                            0.0
                        };
                    }
                }
            },
        );
    }
}

/// About the median of a channel.
fn centre(field: &Field, channel: usize) -> f64 {
    let finite = |step: usize| {
        field.pixels().step_by(step).map(|pixel| pixel[channel]).filter(|v| v.is_finite()).collect::<Vec<_>>()
    };
    let mut values = Some(finite((field.shape().pixels() / 1000) | 1))
        .filter(|values| !values.is_empty())
        .unwrap_or_else(|| finite(1));
    median(&mut values).unwrap_or(0.0)
}
