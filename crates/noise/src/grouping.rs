//! Which channels are filtered together.

use nlh_field::Field;
use rayon::prelude::*;

use crate::component::ROUNDING;
use crate::{Channel, white};

/// Channels whose levels differ by more than this ratio are better filtered apart, unless they share their noise.
const ALIKE: f64 = 1.5;
/// They share it if their curvatures have the same sign this often, as a correlation of 0.6 makes them.
const AGREEMENT: f64 = 0.7;

/// Whether the channels gain from being filtered together: their levels are alike, and none will have holes of its own.
pub(crate) fn belong_together(channels: &[Channel], parts: &[Vec<Field>]) -> bool {
    if channels.len() < 2 || channels.iter().any(Channel::has_dense_spikes) {
        return false;
    }
    let level = |(channel, parts): (&Channel, &Vec<Field>)| {
        white::level(parts, channel.spread).max(channel.step.map_or(0.0, |step| ROUNDING * step))
    };
    let levels: Vec<f64> = channels.par_iter().zip(parts).map(level).collect();
    levels.iter().all(|a| levels.iter().all(|b| *a <= ALIKE * b))
        || parts.windows(2).all(|pair| share_their_noise(&pair[0], &pair[1]))
}

/// Whether the curvatures of two channels, along rows and columns, mostly have one sign and are about as large.
fn share_their_noise(first: &[Field], second: &[Field]) -> bool {
    let (mut same, mut counted, mut sizes) = (0.0, 0.0, [0.0; 2]);
    for (first, second) in first.iter().zip(second) {
        for step in [1, first.shape().columns()] {
            for pixel in step..first.samples().len().saturating_sub(step) {
                let curvature = |line: &[f64]| line[pixel - step] - 2.0 * line[pixel] + line[pixel + step];
                let (a, b) = (curvature(first.samples()), curvature(second.samples()));
                if a.is_normal() && b.is_normal() {
                    same += f64::from(u8::from(a.signum() == b.signum()));
                    counted += 1.0;
                    sizes = [sizes[0] + a.abs(), sizes[1] + b.abs()];
                }
            }
        }
    }
    same > AGREEMENT * counted && sizes[0].max(sizes[1]) < ALIKE * sizes[0].min(sizes[1])
}

/// From the parts of each channel to parts with all of them.
pub(crate) fn stack(channels: Vec<Vec<Field>>) -> Vec<Field> {
    let part = |index: usize| {
        let mut part = Field::constant(channels[0][index].shape().with_channels(channels.len()), 0.0);
        channels
            .iter()
            .enumerate()
            .for_each(|(channel, parts)| part.set_channel(channel, parts[index].samples()));
        part
    };
    (0..channels[0].len()).map(part).collect()
}
